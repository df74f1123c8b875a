"""A budget for each year."""

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.benchmarks.planning import years_gap
from experiments.plan_rules import is_valid
from experiments.small_protected import index
from problems.invest import Invest
from swopt.errors import InputError
from tests.investment.cases import staying

QUICK = {"problem": "invest", "effort": 0.05, "jobs": 1, "curve": False}


def test_the_sum_over_the_years_is_the_enumerated_optimum():
    assert years_gap(3, effort=0.05, jobs=1, curve=False) < 1e-8


def test_each_year_adds_to_the_last_within_the_money_so_far():
    case = staying()
    budgets = [3_000, 0, 10_000, 50_000]
    result = swopt.optimize(case, budget=budgets, **QUICK)
    assert result.budget == 63_000
    assert result.years[-1].plan.tolist() == result.plan.tolist()

    plan = case.in_place.copy()
    for year, money in zip(result.years, np.cumsum(budgets), strict=True):
        for step in (step for step in result.steps if step.year == year.number):
            plan[list(step.sites)] = result.plan[list(step.sites)]
            by_feeder = case.score(plan).by_feeder
            assert is_valid(case, plan)
            assert (by_feeder.dec_h <= case.before.by_feeder.dec_h + 1e-9).all()
            assert (by_feeder.fec <= case.before.by_feeder.fec + 1e-9).all()
        assert plan.tolist() == year.plan.tolist()
        assert year.score.outlay + year.carried_over == approx(money)
    assert sum(year.spent for year in result.years) == approx(result.after.outlay)
    # The recloser costs more than the first three years have together.
    assert result.years[-1].spent >= 45_000

    at_once = swopt.optimize(case, budget=63_000, **QUICK)
    cut = [
        [case.before, *(step for step in at_once.steps if step.spent <= money)][-1]
        for money in np.cumsum(budgets)
    ]
    by_years = sum(index(case, year.score) for year in result.years)
    assert by_years <= sum(index(case, reached) for reached in cut) + 1e-12


def test_money_is_saved_until_a_required_job_is_paid_for(tmp_path):
    path = tmp_path / "decisions.csv"
    path.write_text("branch,decision,type\nb2,require,A400")
    result = swopt.optimize(staying(), budget=[20_000, 7_000, 5_000], decisions=path, **QUICK)
    assert [year.spent for year in result.years[:2]] == [0, 27_000]
    assert (result.steps[0].year, result.steps[0].required) == (2, True)


def test_a_limit_binds_only_the_last_year():
    result = swopt.optimize(staying(), budget=[2_000, 18_000], dec_ratio=0.9, **QUICK)
    first, last = result.years
    assert first.spent == 2_000
    assert not result.limits.met(first.score)
    assert result.limits.met(last.score)


@pytest.mark.parametrize(
    ("budget", "message"),
    [([], "an empty list"), ([5_000, -1], "year 2 of problem.budget is -1"), ([[1]], "year 1")],
)
def test_a_bad_list_is_refused(budget, message):
    with pytest.raises(InputError, match=message):
        Invest(staying(), budget=budget)

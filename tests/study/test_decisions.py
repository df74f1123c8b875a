"""Studies under a planner's decisions, and the answer that comes before the curve."""

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.benchmarks.planning import decided_gaps
from swopt.reliability.case import Case
from swopt.settings import Protection
from tests.investment.cases import STAY, staying

QUICK = {"effort": 0.05, "jobs": 1}


@pytest.fixture
def decisions(tmp_path):
    """Require a remote switch that does little, and forbid what every good plan has."""
    path = tmp_path / "decisions.csv"
    rows = ["b2,require,A400,,", "a5,forbid,,fuse,", "across,forbid,,,"]
    path.write_text("\n".join(["branch,decision,type,device,within_km", *rows]))
    return path


def types_of(case, plan):
    sites = np.flatnonzero(plan)
    ids = [case.network.branch_ids[site] for site in sites]
    return dict(zip(ids, case.kinds.type_ids(sites, plan[sites]), strict=True))


@pytest.mark.parametrize("problem", ["invest", "min_cost"])
@pytest.mark.parametrize("seed", [0, 3])
def test_the_plans_with_and_without_the_decisions_are_the_enumerated_optima(seed, problem):
    assert max(decided_gaps(seed, problem, effort=0.1, jobs=1)) < 1e-8


@pytest.mark.parametrize(
    ("algorithm", "keys"),
    [
        ("memetic", {"problem": "invest"}),
        ("ga", {"problem": "invest", "budget": 35_000, "curve": False}),
        ("ils", {"problem": "invest", "budget": 35_000, "curve": False}),
        ("memetic_paper", {"problem": "min_cost"}),
        ("constructive", {"problem": "min_cost"}),
        ("nsga2", {"problem": "cost_vs_dec"}),
    ],
)
def test_every_plan_of_every_algorithm_follows_the_decisions(decisions, algorithm, keys):
    case = staying()
    result = swopt.optimize(case, algorithm, decisions=decisions, **keys, **QUICK)
    for plan in (result.plan, *(point.plan for point in (*result.front, *result.alternatives))):
        types = types_of(case, plan)
        assert types["b2"] == "A400"
        assert types.get("a5") != "F65"
        assert "across" not in types
    assert result.feasible
    assert result.undecided is not None


def test_a_required_job_is_paid_from_the_budget_and_comes_first(decisions):
    case = staying()
    keys = {"problem": "invest", "budget": 35_000, **QUICK}
    free = swopt.optimize(case, **keys)
    result = swopt.optimize(case, decisions=decisions, **keys)
    assert types_of(case, free.plan).get("a5") == "F65"

    first, *others = result.steps
    assert (first.sites, first.spent) == ((case.network.branch_index["b2"],), 25_000)
    assert [step.required for step in result.steps] == [True] + [False] * len(others)
    assert 25_000 < result.after.outlay <= 35_000
    assert result.undecided.dec_h == approx(free.after.dec_h)
    assert result.undecided.dec_h < result.after.dec_h
    assert all(result.steps_of(point.plan)[0].required for point in result.front)


def test_a_banned_job_is_not_offered_as_the_cheapest_useful_one(decisions):
    case = staying()
    keys = {"problem": "invest", "budget": 0, **QUICK}
    best = swopt.optimize(case, **keys).cheapest_useful_job
    decisions.write_text(
        f"branch,decision,device\n{case.network.branch_ids[best.site]},forbid,fuse"
    )
    assert swopt.optimize(case, decisions=decisions, **keys).cheapest_useful_job.site != best.site


def graded(**changes):
    """Return `two_feeders` with impedances, under the graded rules of protection."""
    lines = {
        name: {"r_ohm": 0.5, "x_ohm": 0.5} for name in ["a1", "a2", "a3", "a4", "a5", "b1", "b2"]
    }
    return Case(staying(lines, **changes).given, costs=STAY, protection=Protection("graded"))


def test_required_fuses_may_break_the_graded_rules_with_a_warning(decisions):
    # Both are on a tie's loop. The inrush gives both the largest link, so they are not selective.
    case = graded(nodes={"A2": {"peak_kw": 100}, "A3": {"peak_kw": 100, "kva": 5_000}})
    decisions.write_text("branch,decision,type\na2,require,F65\na3,require,F65")
    result = swopt.optimize(case, problem="invest", budget=15_000, decisions=decisions, **QUICK)
    warnings = " ".join(result.notes)
    assert "line 2 is followed as required" in warnings
    assert "branch a3 breaks the loop rule" in warnings
    assert "branch a3 breaks the selectivity rule" in warnings
    assert not result.broken
    assert result.after.outlay > 4_000


def test_a_given_plan_that_breaks_a_graded_rule_gets_only_a_warning():
    result = swopt.evaluate(graded(), {"a5": "F65"}, problem="invest")
    assert result.feasible
    assert "branch a5 breaks the loop rule" in " ".join(result.notes)

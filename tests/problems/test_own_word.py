"""A plug-in's objectives and constraints decide, the quick way and the slow."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.enumeration import Enumeration
from experiments.small_networks import small_case, small_limits
from problems.min_cost import MinCost
from swopt.cli.main import run
from tests.command import THREE, summary
from tests.data import CASES
from tests.problems import plugins
from tests.problems.plugins import solve

NETWORK = CASES / "three_feeders"
SEED = 3
BRIEF = ("tracking=none", "report=false", "output_dir=out", "effort=0.05", "jobs=1")


@cache
def enumerated(seed=SEED):
    """Return all the plans of a small network, and their kinds by branch and plan."""
    plans = Enumeration(small_case(seed))
    kinds = np.zeros((plans.case.network.n_branches, len(plans)), np.int8)
    kinds[plans._sites] = plans._kinds
    return plans, kinds


def rows_of(kind, keys, seed):
    """Return a plug-in's objective for every plan, and whether the plan keeps its constraint."""
    plans, kinds = enumerated(seed)
    on, name = kinds[plans._sites] > 0, kind.__name__.removeprefix("Quick")
    tolls = plugins.tolls_by_branch(plans.case)[plans._sites] @ on
    objective = {
        "Taxed": plans.cost + 1e7 * plans.switches,
        "Tolled": plans.cost + tolls + 3000 * plans.dec_h + 500 * plans.fec,
        "LeastDec": plans.dec_h,
        "CostTimesDec": plans.cost * plans.dec_h,
        "WorstFeeder": plans.cost + 5000 * plans.feeder_dec_h.max(axis=0),
    }
    kept = {
        "FewSwitches": plans.switches <= keys.get("most", 0),
        "ExactlySoMany": plans.switches == keys.get("most", 0),
        "FewRemote": plans.case.kinds.remote[kinds].sum(axis=0) <= keys.get("most", 0),
        "Spaced": ~(on[1:] & on[:-1]).any(axis=0),
    }
    return objective.get(name, plans.cost), kept.get(name, np.ones(len(plans), bool))


def within(seed):
    """Return a ratio that binds, and by plan whether it is met."""
    (plans, _), ratio = enumerated(seed), small_limits(seed)
    most = plans.case.before.by_feeder.dec_h[:, None] * ratio * (1 + 1e-9)
    return ratio, (plans.feeder_dec_h <= most).all(axis=0)


@pytest.mark.parametrize("seed", [1, SEED])
@pytest.mark.parametrize(
    "name",
    ["Taxed", "QuickTaxed", "Tolled", "QuickTolled", "LeastDec", "CostTimesDec", "WorstFeeder"],
)
def test_an_objective_gives_its_enumerated_optimum(name, seed):
    kind, (ratio, met) = getattr(plugins, name), within(seed)
    values, _ = rows_of(kind, {}, seed)
    result = solve(enumerated(seed)[0].case, kind, dec_ratio=ratio, effort=0.3)
    assert result.feasible and result.problem == name
    assert [*result.objectives.values()] == approx([values[met].min()], rel=1e-9)
    assert any("slow way" in note for note in result.notes) == (not name.startswith("Quick"))


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("FewSwitches", 2), ("QuickFewSwitches", 2), ("FewRemote", 1), ("QuickFewRemote", 1),
        ("ExactlySoMany", 2), ("Spaced", 1),
    ],
)  # fmt: skip
def test_a_constraint_gives_its_enumerated_optimum(name, most):
    # At this price of energy the best plan of all has many switches, and remote ones.
    kind, (plans, _) = getattr(plugins, name), enumerated()
    case, kept = plans.case, rows_of(kind, {"most": most}, SEED)[1]
    cost = plans.cost + (20_000 - case.costs.energy_price) * plans.end_mwh
    dear = {"costs.energy_price": 20_000}
    result = solve(case, kind, overrides=dear, most=most, dec_max=None, effort=0.3)
    assert result.feasible and result.after.cost == approx(cost[kept].min(), rel=1e-9)
    assert not kept[cost.argmin()]


@pytest.mark.parametrize("algorithm", ["nsga2", "sms_emoa"])
@pytest.mark.parametrize("kind", [plugins.SwitchesVsEnd, plugins.QuickSwitchesVsEnd])
def test_two_objectives_give_their_enumerated_front(kind, algorithm):
    plans, _ = enumerated()
    result = solve(plans.case, kind, algorithm, dec_max=None, effort=0.05)
    least = [plans.end_mwh[plans.switches <= n].min() for n in range(plans.switches.max() + 1)]
    true = [(n, mwh) for n, mwh in enumerate(least) if not n or mwh < least[n - 1] * (1 - 1e-9)]
    assert list(result.front[0].objectives) == ["switches", "end_mwh"]
    assert np.array([[*p.objectives.values()] for p in result.front]) == approx(np.array(true))


@pytest.mark.parametrize("algorithm", ["ga", "ils", "memetic_paper", "constructive"])
@pytest.mark.parametrize("kind", [plugins.FewSwitches, plugins.QuickFewSwitches])
def test_at_most_eight_switches_means_eight_in_all_under_every_algorithm(kind, algorithm):
    result = solve(NETWORK, kind, algorithm, effort=0.03)
    assert result.feasible and result.after.switches <= 8


@pytest.mark.parametrize("algorithm", ["ga", "ils", "memetic_paper", "constructive"])
@pytest.mark.parametrize("kind", [plugins.Taxed, plugins.QuickTaxed])
def test_ten_million_a_switch_buys_none_under_every_algorithm(kind, algorithm):
    assert solve(NETWORK, kind, algorithm, dec_max=None, effort=0.03).after.switches == 0


def test_settling_does_not_overrule_the_problem():
    settle = {"operators/settle": "iterated"}
    result = solve(NETWORK, plugins.FewSwitches, "memetic_paper", settle, effort=0.03)
    assert result.feasible and result.after.switches <= 8


def test_every_point_of_a_front_keeps_the_constraint():
    unpolished = {"algorithm.polish": False}
    result = solve(NETWORK, plugins.FewOnTheFront, "nsga2", unpolished, effort=0.01)
    assert len(result.front) > 5 and max(p.score.switches for p in result.front) == 8


def test_an_investment_keeps_a_constraint_along_its_curve():
    keys = {"problem": "invest", "budget": 1e5, "most": 3, "effort": 0.03}
    result = solve(NETWORK, plugins.FewInvested, **keys)
    jobs = [np.count_nonzero(point.plan != result.case.in_place) for point in result.front]
    assert result.feasible and len(result.steps) and max(jobs) == 3


def test_an_investment_with_its_own_objective_keeps_its_budget():
    keys = {"problem": "invest", "budget": 2e4, "effort": 0.03}
    result = solve(NETWORK, plugins.CostTimesDecInvested, **keys)
    assert result.feasible and 0 < result.after.outlay <= 2e4
    assert result.objectives == {"objective": approx(result.after.cost * result.after.dec_h)}


def test_alternatives_are_judged_as_whole_plans():
    result = solve(NETWORK, plugins.Tolled, effort=0.05)
    tolls = plugins.tolls_by_branch(result.case)
    assert result.alternatives
    for other in result.alternatives:
        score = other.score
        value = score.cost + tolls[other.plan > 0].sum() + 3000 * score.dec_h + 500 * score.fec
        assert other.objectives == {"tolled": approx(value)}


@pytest.mark.parametrize("name", ["FewSwitches", "QuickFewSwitches", "ExactlySoMany"])
def test_a_constraint_that_is_broken_is_named_and_exits_3(name, here):
    problem = (f"problem._target_=tests.problems.plugins.{name}", "problem.dec_max=null")
    assert run([THREE, *problem, "problem.most=-1", *BRIEF]) == 3
    assert summary("out")["broken"] == [f"Constraint 1 of problem {name} is broken by 1."]
    # 16 switches are in place.
    assert run([THREE, *problem, "task=evaluate", *BRIEF]) == 3
    assert summary("out")["broken"] == [f"Constraint 1 of problem {name} is broken by 8."]


def test_a_front_of_its_own_objectives_is_written_under_their_names(here):
    target = "problem._target_=tests.problems.plugins.SwitchesVsEnd"
    keys = ("algorithm=nsga2", "algorithm.polish=false", target, *BRIEF[:1], *BRIEF[2:])
    assert run([THREE, *keys]) == 0
    assert summary("out")["problem"] == "SwitchesVsEnd"
    assert list(summary("out")["objectives"]) == ["switches", "end_mwh"]


class OneForAll(MinCost):
    def objectives(self, X, batch):
        return batch.cost.sum()


class Three(MinCost):
    def objectives(self, X, batch):
        return np.column_stack([batch.cost, batch.dec_h, batch.fec])


@pytest.mark.parametrize(
    ("kind", "why"), [(OneForAll, "one row for each plan"), (Three, "two, and not 3")]
)
def test_objectives_of_the_wrong_shape_are_refused(kind, why):
    with pytest.raises(swopt.InputError, match=why):
        solve(NETWORK, kind)

"""What a study does with `proof=`: what it reports, and how its search uses the bound."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.enumeration import Enumeration
from experiments.small_networks import small_enumeration
from experiments.small_protected import budgeted, index
from problems.forms import Bound, device_form, total_form
from problems.min_cost import MinCost
from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.totals import Totals

ROUNDING = 1 + 1e-9

investment = cache(budgeted)


def optimize(subject, algorithm="memetic", proof="bound", guides=True, effort=0.05, **keys):
    overrides = {"proof": proof, "proof_guides": guides}
    return swopt.optimize(subject, algorithm, effort=effort, jobs=1, overrides=overrides, **keys)


def one_line():
    """Return a feeder on which the relaxation's solution is whole."""
    draft = Draft(Provenance("line"), [NodeRow("0", source=True, kv=13.8)])
    for number in range(1, 9):
        draft.nodes.append(NodeRow(str(number), peak_kw=200, customers=100))
        draft.branches.append(BranchRow(f"b{number}", str(number - 1), str(number), 2.0))
    return build_network(draft)


def test_a_budget_is_proved_with_its_gain_and_its_curve():
    case, keys, best = investment(0)
    result = optimize(case, problem="invest", **keys)
    proof = result.proof
    value = index(case, result.after)
    assert proof.method == "bound"
    assert proof.lower_bound <= index(case, case.score(best.plan)) * ROUNDING
    assert proof.gap == approx(1 - proof.lower_bound / value)
    assert proof.gain_gap == approx((value - proof.lower_bound) / (2 - value))
    assert len(proof.curve) == len(result.front) > 2
    for bound, point in zip(proof.curve, result.front, strict=True):
        assert 0 < bound <= index(case, point.score) * ROUNDING


def test_with_no_budget_the_plan_is_proved_for_its_own_outlay():
    case, keys, _ = investment(0)
    result = optimize(case, problem="invest", proof="branch", **(keys | {"budget": None}))
    plans = Enumeration(case, coordination=result.coordination)
    optimum = index(case, plans)[plans.outlay <= result.after.outlay + 1e-6].min()
    assert result.proof.method == "branch"
    assert 0.998 * optimum < result.proof.lower_bound <= optimum * ROUNDING


def test_the_search_stops_once_its_plan_is_proved_unless_that_is_turned_off():
    guided = optimize(one_line(), dec_max=None)
    unguided = optimize(one_line(), dec_max=None, guides=False)
    unproved = optimize(one_line(), dec_max=None, proof="none")
    assert guided.stopped_by == "proof" and guided.proof.gap <= 1e-3
    assert guided.scored < unguided.scored / 2
    assert unguided.stopped_by is None
    assert unguided.proof.lower_bound == approx(guided.proof.lower_bound)
    assert unproved.proof is None and unproved.scored == unguided.scored


def test_the_rounded_solution_joins_the_first_population():
    class Spy:
        def do(self, problem, population, **_):
            seen.append(population.get("X").copy())
            return population

        __call__ = do

    seen = []
    optimum = swopt.optimize(one_line(), "exact", dec_max=None, ties=False)
    optimize(one_line(), dec_max=None, repair=Spy())
    assert np.array_equal(seen[0][0], optimum.plan[optimum.sites])


def test_the_papers_methods_are_proved_but_not_helped():
    proved = optimize(one_line(), "constructive")
    plain = optimize(one_line(), "constructive", proof="none")
    assert np.array_equal(proved.plan, plain.plan) and proved.scored == plain.scored
    assert proved.proof.lower_bound <= proved.after.cost


def test_a_limit_that_is_out_of_reach_is_said_to_be_and_is_not_searched_for():
    plans = small_enumeration(0, "replace")
    keys = {"dec_max": float(plans.dec_h.min()) / 2, "dec_scope": "system"}
    result = optimize(plans.case, **keys)
    assert result.out_of_reach == "at_any_price" and result.proof is None
    assert result.reachable.dec_h == approx(plans.dec_h.min(), rel=0.01)
    assert result.scored < optimize(plans.case, guides=False, **keys).scored


@pytest.mark.parametrize(("ratio", "verdict"), [(0.7, "within_budget"), (0.01, "at_any_price")])
def test_it_tells_a_budget_that_is_too_small_from_a_limit_that_is_too_tight(ratio, verdict):
    keys = {"problem": "invest", "budget": 3000, "dec_ratio": ratio, "curve": False}
    result = optimize(one_line(), costs=swopt.Costs(existing="stay"), **keys)
    assert result.out_of_reach == verdict


def test_where_the_budget_buys_nothing_doing_nothing_is_proved_the_best():
    result = optimize(one_line(), costs=swopt.Costs(existing="stay"), problem="invest", budget=1000)
    assert result.proof.optimal and result.proof.gain_gap is None


def test_decisions_are_inside_the_bound(tmp_path):
    table = tmp_path / "decisions.csv"
    table.write_text("branch,decision,type\nb8,require,C100\nb4,forbid,\nb5,forbid,\n")
    free = optimize(one_line(), dec_max=None, proof="branch")
    decided = optimize(one_line(), dec_max=None, proof="branch", decisions=str(table))
    assert decided.proof.lower_bound > free.after.cost
    assert 0 <= decided.proof.gap <= 1e-3


def test_a_plug_in_with_linear_terms_gets_a_bound():
    class TwoDevices(MinCost):
        def form_bounds(self):
            return [*super().form_bounds(), Bound(device_form(self.case), 2)]

    plans = small_enumeration(0, "replace")
    optimum = plans.cost[plans.switches <= 2].min()
    assert optimum > plans.cost.min()
    result = optimize(TwoDevices(plans.case, dec_max=None), proof="branch")
    assert result.proof.lower_bound == approx(optimum, rel=1e-3)


class OwnCode(MinCost):
    def objectives(self, X, batch):
        return np.sqrt(batch.cost)[:, None]


class LikesOutages(MinCost):
    def aims(self):
        return (total_form(self.planned, Totals(hours=-1))._replace(spend=1),)


@pytest.mark.parametrize(("kind", "why"), [(OwnCode, "in Python"), (LikesOutages, "negative")])
def test_other_plug_ins_are_told_why_they_get_none(kind, why):
    result = optimize(kind(one_line()), effort=0.01)
    assert result.proof is None
    assert any("no proof" in note and why in note for note in result.notes)


def test_a_front_is_told_why_it_gets_none():
    result = optimize(one_line(), "nsga2", effort=0.01)
    assert result.proof is None
    assert any("two objectives" in note for note in result.notes)


def test_a_study_with_no_proof_loads_nothing_for_it():
    code = "import sys, swopt.study.run; assert 'swopt.bound' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)

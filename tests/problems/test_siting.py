"""The problems' objectives and constraints, against the fault-by-fault reference."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import swopt
from problems.budget import Budget
from problems.cost_vs_dec import CostVsDec
from problems.forms import device_form, outlay_form, total_form
from problems.min_cost import MinCost
from swopt.network.build import build_network
from swopt.reliability.case import Case
from tests.data import CASES
from tests.networks import random_plan, seeded, studies
from tests.reference import Reference


@pytest.fixture(scope="module")
def two_feeders():
    return Case(swopt.read_network(CASES / "two_feeders"))


@seeded(80)
@given(studies())
def test_a_batch_scores_as_fault_by_fault(study):
    draft, model, costs, rng = study
    case, reference = Case(build_network(draft), model, costs), Reference(draft, model, costs)
    plans = [random_plan(rng, reference) for _ in range(3)]
    # A tie between two sources serves no feeder, and is no variable.
    plans = [{b: t for b, t in plan.items() if reference.feeders_of(b)} for plan in plans]
    problem, trade = MinCost(case, dec_max=2.0), CostVsDec(case)
    rows = np.array([case.plan_from(types)[problem.sites] for types in plans])
    for types, f, g, both in zip(
        plans, *problem.evaluate(rows), trade.evaluate(rows)[0], strict=True
    ):
        expected = reference.evaluate(types)
        served = [x for x, count in zip(case.network.feeders, case.customers, strict=True) if count]
        over_h = [expected.by_feeder[feeder.id].dec_h - 2.0 for feeder in served]
        assert f[0] == approx(expected.total.cost, abs=1e-6)
        assert g.tolist() == approx([*over_h, 0, 0], abs=1e-6)
        assert both.tolist() == approx([expected.total.cost, expected.total.dec_h], abs=1e-6)


@seeded(80)
@given(studies())
def test_a_part_prices_a_change_as_the_whole_network_does(study):
    draft, model, costs, rng = study
    case, reference = Case(build_network(draft), model, costs), Reference(draft, model, costs)
    first, second = random_plan(rng, reference), random_plan(rng, reference)
    plan = case.plan_from(first)
    part = MinCost(case).part([rng.randrange(len(case.customers))], plan)
    part = pickle.loads(pickle.dumps(part))
    ours = {case.network.branch_ids[site] for site in part.sites}
    mixed = {b: t for b, t in first.items() if b not in ours}
    mixed |= {b: t for b, t in second.items() if b in ours}
    values = part.evaluate(np.array([plan[part.sites], case.plan_from(mixed)[part.sites]]))[0]
    expected = reference.evaluate(mixed).total.cost - reference.evaluate(first).total.cost
    assert values[1, 0] - values[0, 0] == approx(expected, abs=1e-6)


def test_the_variables_are_sectionalizers_and_then_ties(two_feeders):
    problem = MinCost(two_feeders)
    names = [two_feeders.network.branch_ids[site] for site in problem.sites]
    assert sorted(names[: problem.n_sectionalizers]) == ["a2", "a3", "a5", "b2"]
    assert names[problem.n_sectionalizers :] == ["across", "loop"]
    assert MinCost(two_feeders, ties=False).n_var == 4


def test_a_switch_under_its_load_is_a_violation_until_it_is_mended(two_feeders):
    # a2 carries 2,700 kW. At 13.8 kV and a power factor of 0.92, 100 A is 2,199 kW.
    problem = MinCost(two_feeders, dec_max=None)
    at_a2 = problem.sites == two_feeders.network.branch_ids.index("a2")
    row = two_feeders.plan_from({"a2": "C200"})[problem.sites]
    too_small = np.where(at_a2, 1, 0)
    assert problem.evaluate(np.array([too_small, row]))[1].tolist() == [[1, 0], [0, 0]]
    assert problem.legalise(too_small)[0].tolist() == row.tolist()


def test_forms_add_up_what_the_whole_networks_score_has(two_feeders):
    plan = two_feeders.plan_from({"a3": "C100", "b2": "A400", "across": "C100"})
    problem, score = MinCost(two_feeders), two_feeders.score(plan)
    row = plan[problem.sites][None]
    end, remote = total_form([1], (1, 0, 0)), device_form(two_feeders, problem.kind_remote)
    forms = (device_form(two_feeders), remote, outlay_form(two_feeders), end.plus(remote, 10))
    values = [problem.value(form, row, problem.score_batch(row))[0] for form in forms]
    assert values == approx([3, 1, score.outlay, score.by_feeder.end_mwh[1] + 10])


def test_terms_are_still_where_version_1_had_them():
    from problems.opening import NO_BUDGET, Terms

    assert Terms(200.0, 1.0, np.ones(3, bool)).max_switches == NO_BUDGET


def test_a_budget_counts_ties_and_sectionalizers(two_feeders):
    problem = Budget(two_feeders, max_switches=1)
    row = two_feeders.plan_from({"a3": "C100", "b2": "C100", "across": "C100"})[problem.sites]
    assert problem.evaluate(row[None])[1].tolist() == [[0, 2]]
    assert np.count_nonzero(problem.legalise(row)) == 1

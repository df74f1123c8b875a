"""What holds for the plan of any study, judged by the fault-by-fault reference."""

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import swopt
from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from tests.data import CASES
from tests.networks import seeded, studies
from tests.reference import Reference

THREE = CASES / "three_feeders"
QUICK = 0.1


def types_of(result):
    return {switch.branch: switch.type for switch in result.switches}


def twin_feeders(tie_site_cost=0.0, failure_rate=1.0, customers=10, fixed=False):
    """Two feeders of two branches, whose first fails. A tie joins their loaded ends."""
    nodes, branches = [NodeRow("S", source=True, kv=13.8)], []
    for name in "ab":
        nodes += [NodeRow(f"{name}1"), NodeRow(f"{name}2", peak_kw=500, customers=customers)]
        branches += [
            BranchRow(f"{name}1", "S", f"{name}1", failure_rate=failure_rate, repair_h=10),
            BranchRow(f"{name}2", f"{name}1", f"{name}2", failure_rate=0, fixed=fixed),
        ]
    branches.append(BranchRow("tie", "a2", "b2", open=True, site_cost=tie_site_cost, fixed=fixed))
    return build_network(Draft(Provenance("twins"), nodes, branches))


@seeded(25)
@given(studies(most_branches=14, most_ties=4))
def test_no_single_change_improves_the_plan_and_it_beats_today(study):
    draft, model, costs, _ = study
    reference = Reference(draft, model, costs)
    result = swopt.optimize(build_network(draft), model=model, costs=costs, effort=0.02)
    today = reference.evaluate()

    def within_limits(score, slack_h=0.0):
        limits = today.by_feeder
        return all(f.dec_h <= limits[i].dec_h + slack_h for i, f in score.by_feeder.items())

    assert result.feasible
    assert result.after.cost <= today.total.cost * (1 + 1e-9)
    if (result.plan > len(costs.catalogue)).any():
        return  # A switch in place stays, which the reference's plans cannot express.
    plan = types_of(result)
    assert result.after.cost == approx(reference.evaluate(plan).total.cost)
    assert within_limits(reference.evaluate(plan), 1e-9)
    for site in reference.sites:
        rest = {branch: kind for branch, kind in plan.items() if branch != site}
        rated = [kind.id for kind in costs.catalogue if reference.carries(site, kind.rating_a)]
        for score in map(reference.evaluate, [rest, *({**rest, site: kind} for kind in rated)]):
            assert score.total.cost > result.after.cost - 1e-4 or not within_limits(score)


@pytest.mark.parametrize(("site_cost", "bought"), [(4_000, {"a2", "b2", "tie"}), (8_000, set())])
def test_a_tie_that_only_both_feeders_together_can_afford_is_bought(site_cost, bought):
    # Each side saves 10 h × 0.5 MW × 200 = 1,000 a year, or 630 after its own C100. The tie costs
    # 0.131474 × (2,817 + site cost): 896 a year, or 1,422.
    model, costs = swopt.Model(load_factor=1), swopt.Costs(energy_price=200)
    result = swopt.optimize(twin_feeders(site_cost), model=model, costs=costs, effort=QUICK)
    assert set(types_of(result)) == bought


@pytest.mark.parametrize("algorithm", ["memetic", "ga", "ils", "memetic_paper"])
def test_one_seed_gives_one_plan_whatever_the_number_of_jobs(algorithm):
    one, three = (swopt.optimize(THREE, algorithm, effort=0.03, jobs=jobs) for jobs in (1, 3))
    assert one.feasible
    assert (one.plan.tolist(), one.evaluations) == (three.plan.tolist(), three.evaluations)


def test_a_network_split_into_groups_gives_one_plan_whatever_the_number_of_jobs():
    split = {"effort": 0.03, "dec_ratio": 0.8, "overrides": {"algorithm.group_size": 1}}
    one, two = (swopt.optimize(THREE, jobs=jobs, **split) for jobs in (1, 2))
    whole = swopt.optimize(THREE, effort=0.03, dec_ratio=0.8)
    assert one.feasible and one.plan.tolist() == two.plan.tolist()
    assert one.evaluations != whole.evaluations and one.after.cost < 1.03 * whole.after.cost


@pytest.mark.parametrize(
    ("algorithm", "keys", "cost"),
    [
        ("constructive", {}, 26_379.06),
        ("constructive", {"problem": "budget"}, 24_068.97),
        ("memetic_paper", {"dec_ratio": 0.8, "seed": 3}, 24_769.12),
        ("memetic_paper", {"dec_scope": "system"}, 21_808.24),
        ("memetic_paper", {"problem": "budget"}, 23_779.11),
    ],
)
def test_the_baselines_find_the_plans_that_version_1_found(algorithm, keys, cost):
    result = swopt.optimize(THREE, algorithm, effort=0.1, **keys)
    assert result.after.cost == approx(cost, abs=0.006)


def test_the_searches_beat_the_heuristic_alone():
    memetic, paper, heuristic = (
        swopt.optimize(THREE, name, effort=QUICK).after.cost
        for name in ("memetic", "memetic_paper", "constructive")
    )
    assert memetic <= paper < heuristic


def test_one_limit_for_the_system_costs_no_more_than_limits_by_feeder():
    by_feeder, system = (
        swopt.optimize(THREE, dec_scope=scope, effort=QUICK) for scope in ("feeder", "system")
    )
    assert system.after.dec_h <= system.before.dec_h
    assert system.after.cost <= by_feeder.after.cost


def test_a_limit_out_of_reach_gives_the_nearest_plan():
    # With a remote tie and sectionalizer, nobody would wait; manual ones leave 1 h + 0.5 h.
    manual = swopt.Costs(catalogue=[swopt.SwitchType("M", 100, False, 3000)])
    model = swopt.Model(locate_h=1, transfer_h=0.5)
    result = swopt.optimize(twin_feeders(), model=model, costs=manual, dec_max=1, effort=QUICK)
    assert not result.feasible
    assert result.after.by_feeder.dec_h.tolist() == approx([1.5, 1.5])


def test_feeders_that_are_not_planned_keep_their_switches_and_their_dec():
    network = swopt.read_network(THREE)
    result = swopt.optimize(network, feeders=[network.feeders[0].name], effort=QUICK)
    changed = result.plan != result.case.in_place
    assert changed.any() and (network.branch_feeders[changed] == 0).any(axis=1).all()
    assert (result.after.by_feeder.dec_h <= result.before.by_feeder.dec_h + 1e-9).all()


def test_alternatives_are_feasible_distinct_and_in_order_of_cost():
    result = swopt.optimize(THREE, effort=QUICK)
    costs = [result.after.cost, *(other.score.cost for other in result.alternatives)]
    assert 1 < len(costs) <= 6 and costs == sorted(costs)
    assert all(result.limits.met(other.score) for other in result.alternatives)
    sites = [result.plan > 0, *(other.plan > 0 for other in result.alternatives)]
    assert len(np.unique(sites, axis=0)) == len(costs)


def test_a_time_limit_ends_a_search_that_would_not_end():
    assert swopt.optimize(THREE, effort=1e6, time_limit_s=0.5).feasible


@pytest.mark.parametrize("algorithm", ["memetic", "memetic_paper", "nsga2"])
@pytest.mark.parametrize("keys", [{"fixed": True}, {"failure_rate": 0}, {"customers": 0}])
def test_no_sites_no_failures_or_no_customers_need_no_switch(algorithm, keys):
    free_energy = swopt.Costs(energy_price=0)
    result = swopt.optimize(twin_feeders(**keys), algorithm, costs=free_energy, effort=0.02)
    assert result.feasible and result.after.switches == 0


@pytest.mark.parametrize(
    ("algorithm", "problem"),
    [("memetic", "cost_vs_dec"), ("ga", "cost_vs_dec"), ("nsga2", "min_cost")],
)
def test_an_algorithm_that_does_not_fit_the_problem_is_refused(algorithm, problem):
    with pytest.raises(swopt.InputError, match=f"{algorithm} does not fit problem={problem}"):
        swopt.optimize(THREE, algorithm, problem=problem)


@pytest.mark.parametrize("algorithm", ["constructive", "memetic_paper"])
def test_the_repair_upsizes_what_blocks_a_neighbours_transfer(algorithm):
    result = swopt.optimize(THREE, algorithm, feeders=["LA0"], effort=QUICK)
    assert result.feasible and (result.plan != result.case.in_place).any()


def test_a_neighbour_that_loses_a_tie_is_named_and_breaks_no_limit():
    keys = {"feeders": ["LA0"], "ties": False}
    by_feeder = swopt.optimize(THREE, effort=QUICK, **keys)
    system = swopt.optimize(THREE, effort=QUICK, dec_scope="system", **keys)
    assert any("LB0 is not planned" in note for note in by_feeder.notes)
    assert by_feeder.feasible and swopt.evaluate(THREE, by_feeder.switches, **keys).feasible
    assert system.feasible and system.after.cost <= by_feeder.after.cost


def test_effort_does_not_turn_the_heuristic_into_a_search():
    once, tenfold = (swopt.optimize(THREE, "constructive", effort=effort) for effort in (1, 10))
    assert once.evaluations == tenfold.evaluations

"""The graded rules, as the searches keep them, against the plain reference and other engines."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.fault_study import against_opendss, against_pandapower
from experiments.plan_rules import is_valid, site_options
from experiments.small_graded import (
    draw_network,
    draw_settings,
    graded_study,
    rules_of,
    search_gap,
    types_of,
)
from problems.min_cost import MinCost
from swopt.investment.protection import audit, breaches
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.settings import Protection
from tests.data import shared


def generated(seed):
    rng = np.random.default_rng([seed, 5])
    return Case(build_network(draw_network(rng, laterals=3)), *draw_settings(rng)), rng


def random_plan(case, rng):
    """A plan within the counts, whose devices mostly stand where each alone may."""
    plan = case.in_place.copy()
    for site, options in site_options(case).items():
        kind = rng.choice([*options, options[-1], options[-1]])
        if case.kinds.allowed[site, kind] or rng.random() < 0.05:
            plan[site] = kind
        if not is_valid(case, plan, (3, 3)):
            plan[site] = case.in_place[site]
    return plan


@pytest.mark.parametrize("seed", range(3))
def test_fault_currents_are_those_summed_in_ohms(seed):
    case, _ = generated(seed)
    rules = rules_of(case)
    nodes = range(len(case.network.node_ids))
    assert case.fault_currents.max_a.tolist() == approx(list(map(rules.greatest_a, nodes)))
    assert case.fault_currents.min_a.tolist() == approx(list(map(rules.least_a, nodes)))


def test_the_table_of_what_may_stand_where_is_the_references():
    verdicts = Counter()
    for case, _ in map(generated, range(25)):
        rules = rules_of(case)
        for site, options in site_options(case).items():
            for kind in options[1:]:
                expected = rules.keeps_rules({site: case.costs.catalogue[kind - 1]})
                assert case.kinds.allowed[site, kind] == expected
                verdicts[kind, expected] += 1
    assert min(verdicts[kind, expected] for kind in (2, 3) for expected in (True, False)) > 50


def test_the_compiled_search_and_the_audit_judge_whole_plans_as_the_reference_does():
    verdicts = Counter()
    for case, rng in map(generated, range(40)):
        problem = MinCost(case, dec_max=None, max_fuses=3)
        for _ in range(4):
            plan = random_plan(case, rng)
            expected = rules_of(case).keeps_rules(types_of(case, plan))
            batch = problem.score_batch(plan[problem.sites])
            assert (batch.unfit[0] + batch.excess[0] == 0) == expected
            assert (not breaches(case, plan)) == expected
            verdicts["kept" if expected else "barred" if batch.unfit[0] else "unselective"] += 1
    assert min(verdicts[name] for name in ("kept", "barred", "unselective")) > 5


def assert_links_keep_the_rules(case, fuses, links):
    rules = rules_of(case)
    assert all(rules.link_suits(fuse, links[fuse]) for fuse in fuses)
    assert all(rules.is_selective(*pair, links) for pair in rules.pairs(fuses))


def test_every_step_of_a_work_order_keeps_the_rules_with_the_final_links():
    in_series = 0
    for case, _ in map(generated, range(8)):
        result = swopt.optimize(case, problem="invest", budget=30_000, max_fuses=3, effort=0.1)
        rows = audit(case, result.plan).values()
        links = {row.branch: row.link for row in rows if row.planned and row.device == Device.FUSE}
        done = case.in_place.copy()
        for step in result.steps:
            done[list(step.sites)] = result.plan[list(step.sites)]
            assert is_valid(case, done, (3, 3))
            assert_links_keep_the_rules(case, [fuse for fuse in links if done[fuse]], links)
        in_series += len(rules_of(case).pairs(list(links)))
    assert in_series > 3


def test_a_suggested_link_keeps_every_rule():
    suggestions = 0
    for case, _ in map(generated, range(60)):
        rules = rules_of(case)
        rows = audit(case, case.in_place).values()
        links = {row.branch: row.suggested_link for row in rows if row.suggested_link}
        assert all(rules.link_suits(fuse, link) for fuse, link in links.items())
        assert all(rules.is_selective(*pair, links) for pair in rules.pairs(list(links)))
        suggestions += len(links)
    assert suggestions > 10


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_optimum_that_keeps_the_rules(seed):
    assert search_gap(seed) < 1e-9


@pytest.mark.parametrize("algorithm", ["memetic_paper", "constructive", "ga", "ils", "nsga2"])
def test_every_algorithm_keeps_the_rules(algorithm):
    case = graded_study(1).case
    result = swopt.optimize(case, algorithm, effort=0.1, dec_ratio=0.9, jobs=1)
    for plan in (result.plan, *(point.plan for point in (*result.front, *result.alternatives))):
        assert rules_of(case).keeps_rules(types_of(case, plan))


def test_fault_currents_agree_with_pandapower():
    ratios = against_pandapower()
    assert len(ratios) > 170
    assert ratios.tolist() == approx([1] * len(ratios), rel=0.001)


def test_fault_currents_agree_with_opendss():
    for ratios in against_opendss(shared("opendss/ieee8500/Master.dss")).values():
        assert len(ratios) > 2500
        # Sequence impedances cannot tell the phases of an untransposed line apart. That puts a
        # few nodes of IEEE 8500, on laterals of its phase A, 2.5% off.
        assert np.abs(ratios - 1).max() < 0.026
        assert np.mean(np.abs(ratios - 1) < 0.02) > 0.97


@pytest.mark.parametrize(("selectivity", "selective"), [("ground", 76), ("all", 42)])
def test_mux_has_as_many_selective_links_as_a_separate_count_found(selectivity, selective):
    network = swopt.read_network(
        shared("bdgd/Mux_Energia_401_2024-12-31_V11_20250806-1857.gdb.zip")
    )
    case = Case(network, protection=Protection(selectivity=selectivity))
    closed = (row for row in audit(case, case.in_place).values() if row.branch < network.n_closed)
    k_links = [row for row in closed if row.link.endswith("K")]
    assert len(k_links) == 78
    assert sum("selectivity" not in row.broken for row in k_links) == selective

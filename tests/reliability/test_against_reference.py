"""The compiled evaluator against the fault-by-fault reference."""

from dataclasses import asdict

import numpy as np
from hypothesis import given
from pytest import approx

from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.reliability.plans import NEW, PlanEntry, resolve_plan
from tests.networks import protection_studies, random_plan, seeded, studies
from tests.reference import Reference


def close(expected):
    return approx(expected, rel=1e-9, abs=1e-9)


def assert_same(case, plan, expected):
    score = case.score(plan)
    for name, value in asdict(expected.total).items():
        assert getattr(score, name) == close(value), name
        by_feeder = [getattr(expected.by_feeder[f.id], name) for f in case.network.feeders]
        assert getattr(score.by_feeder, name).tolist() == close(by_feeder), name
    dic_h, fic = case.node_indices(plan)
    assert dic_h.tolist() == close([expected.dic_h[node] for node in case.network.node_ids])
    assert fic.tolist() == close([expected.fic[node] for node in case.network.node_ids])


def bought(case, types):
    """The plan in which every device of `types` is a new one."""
    entries = [PlanEntry(branch, kind, NEW) for branch, kind in types.items()]
    return resolve_plan(case.network, case.kinds, case.costs, entries, "The plan")


@seeded(250)
@given(protection_studies())
def test_protection_and_short_interruptions_score_as_fault_by_fault(study):
    draft, model, costs, rng = study
    case, reference = Case(build_network(draft), model, costs), Reference(draft, model, costs)
    assert_same(case, case.in_place, reference.evaluate())
    for _ in range(2):
        types = random_plan(rng, reference)
        assert_same(case, bought(case, types), reference.evaluate(types))


@seeded(250)
@given(studies())
def test_switches_in_place_and_plans_score_as_fault_by_fault(study):
    draft, model, costs, rng = study
    case, reference = Case(build_network(draft), model, costs), Reference(draft, model, costs)
    assert_same(case, case.in_place, reference.evaluate())
    for _ in range(2):
        types = random_plan(rng, reference)
        assert_same(case, case.plan_from(types), reference.evaluate(types))


@seeded(100)
@given(protection_studies())
def test_each_device_left_out_scores_as_fault_by_fault(study):
    draft, model, costs, rng = study
    case, reference = Case(build_network(draft), model, costs), Reference(draft, model, costs)
    types = random_plan(rng, reference)
    plan = bought(case, types)
    instead = case.in_place if costs.existing == "stay" else None
    for site, *indices in zip(
        np.flatnonzero(plan), *case.indices_without_each(plan, instead), strict=True
    ):
        rest = {b: kind for b, kind in types.items() if b != case.network.branch_ids[site]}
        expected = reference.evaluate(rest).total
        assert indices == close([expected.end_mwh, expected.dec_h, expected.fec])

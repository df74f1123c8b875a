"""The enumeration that searches are held to, itself held to the fault-by-fault reference."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from experiments.enumeration import Enumeration
from experiments.small_networks import small_enumeration, small_limits
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs, SwitchType
from tests.networks import seeded, studies
from tests.reference import Reference, annuity


@seeded(40)
@given(studies(most_branches=5, most_ties=2))
def test_every_plan_and_the_front_are_the_references(study):
    draft, model, costs, _ = study
    costs = replace(costs, catalogue=costs.catalogue[:2])
    reference = Reference(draft, model, costs)
    options = [
        [None, *(kind.id for kind in costs.catalogue if reference.carries(site, kind.rating_a))]
        for site in reference.sites
    ]
    expected = [
        reference.evaluate({s: k for s, k in zip(reference.sites, kinds, strict=True) if k}).total
        for kinds in itertools.product(*options)
    ]
    plans = Enumeration(Case(build_network(draft), model, costs))
    assert sorted(plans.cost) == approx(sorted(figures.cost for figures in expected), abs=1e-9)
    front = plans.front()
    for figures in expected:
        assert any(p.cost <= figures.cost + 1e-6 and p.dec_h <= figures.dec_h + 1e-6 for p in front)
    for point in front:
        within = [figures.cost for figures in expected if figures.dec_h <= point.dec_h + 1e-9]
        assert point.cost == approx(min(within), abs=1e-9)


def test_kept_switch_stays_moves_or_is_replaced_but_never_just_goes():
    draft = Draft(
        Provenance("line"),
        [NodeRow("S", source=True), *map(NodeRow, "ABC")],
        [
            BranchRow("a", "S", "A", 1),
            BranchRow("b", "A", "B", 1, Device.SWITCH),
            BranchRow("c", "B", "C", 1, site_cost=50),
        ],
    )
    costs = Costs(catalogue=[SwitchType("M", 100, False, 3000)], existing="keep", move_cost=1000)
    plans = Enumeration(Case(build_network(draft), costs=costs))
    outlay = {
        tuple(point.plan[1:]): point.cost / annuity(costs)
        for point in map(plans.point, range(len(plans)))
    }
    new, old = 1, 2
    assert outlay == approx(
        {
            (old, 0): 0,
            (old, new): 3050,
            (0, old): 1050,
            (new, old): 4050,
            (new, 0): 3000,
            (new, new): 6050,
        }
    )


@pytest.mark.parametrize("existing", ["replace", "keep"])
@pytest.mark.parametrize("seed", range(4))
def test_small_networks_have_limits_that_bind_and_can_be_met(seed, existing):
    plans = small_enumeration(seed, existing)
    before = plans.case.before
    by_feeder = plans.optimum(before.by_feeder.dec_h * small_limits(seed, existing))
    system = plans.optimum(system_dec_h=before.dec_h * small_limits(seed, existing, "system"))
    assert min(by_feeder.cost, system.cost) > plans.optimum().cost
    for point in map(plans.point, np.random.default_rng(seed).integers(len(plans), size=50)):
        score = plans.case.score(point.plan)
        assert [score.cost, score.dec_h] == approx([point.cost, point.dec_h])

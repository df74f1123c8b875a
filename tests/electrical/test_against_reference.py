"""The load flow and the compiled evaluator against a reference that solves every island."""

from collections import Counter
from functools import cache

import numpy as np
from pytest import approx

from swopt.electrical.checks import check
from swopt.electrical.flows import Feed
from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.reliability.transfers import all_transfers, ruled_out
from tests.electrical.networks import electrical_studies
from tests.networks import random_plan
from tests.reference_flow import ElectricalReference
from tests.reliability.test_against_reference import assert_same

# In the last ones, a larger island passes where a smaller one fails, which is rare.
SEEDS = (*range(50), 98, 122, 129, 185, 289, 293, 303, 334, 349, 476)


@cache
def studies():
    return [
        (build_network(draft), ElectricalReference(draft, model, costs), rng)
        for draft, model, costs, rng in electrical_studies(SEEDS)
    ]


def lowest_by_node(network, voltages):
    return [np.min([pu for (at, _), pu in voltages.items() if at == n]) for n in network.node_ids]


def test_usual_voltages_are_those_of_the_reference():
    for network, reference, _ in studies():
        if reference.has_impedance:
            expected = lowest_by_node(network, reference.voltages())
            found = check(network, reference.model).voltage_pu
            assert found == approx(expected, abs=1e-5, nan_ok=True)


def test_each_feed_stops_at_the_first_island_that_fails_though_a_larger_may_pass():
    seen = Counter()
    for network, reference, _ in studies():
        refusals = check(network, reference.model).refusals
        for tie in reference.ties:
            for a, b in ((tie.from_node, tie.to_node), (tie.to_node, tie.from_node)):
                islands = [e for e in reference.path[a] if e not in reference.path[b]][:-1]
                islands = [s for s in islands if reference.has_phases(s, tie.id, a, b)]
                holds = [reference.voltage_holds(s, tie.id, a, b) for s in islands]
                feed = Feed(network.branch_index[tie.id], *map(network.node_ids.index, (a, b)))
                refusal = refusals.get(feed)
                if all(holds):
                    assert refusal is None or refusal.rule == "phases"
                    seen["passes"] += len(holds) > 1
                else:
                    first = holds.index(False)
                    assert network.branch_ids[refusal.island] == islands[first]
                    seen["recovers" if any(holds[first:]) else "fails"] += 1
    assert min(seen["passes"], seen["fails"], seen["recovers"]) >= 3


def test_plans_score_as_fault_by_fault_and_their_transfers_have_its_voltages():
    lost = []
    for network, reference, rng in studies():
        case, types = Case(network, reference.model, reference.costs), random_plan(rng, reference)
        plan = case.plan_from(types)
        assert_same(case, case.in_place, reference.evaluate())
        assert_same(case, plan, reference.evaluate(types))
        lost.append(ruled_out(case, plan))
        for transfer in all_transfers(case, plan):
            if transfer.lowest.node >= 0:
                switched = (network.branch_ids[e] for e in (transfer.island, transfer.tie))
                expected = lowest_by_node(network, reference.voltages(*switched))
                assert transfer.min_voltage_pu == approx(expected[transfer.lowest.node], abs=1e-4)
    assert sum(one.by_voltage for one in lost) > 10
    assert sum(one.by_phases for one in lost) > 3

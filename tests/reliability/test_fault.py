"""A fault's explanation: by hand, summed to the indices, and carried out switch by switch."""

from collections import defaultdict

import numpy as np
import pytest
from pytest import approx

import swopt
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.fault import explain
from swopt.reliability.fault_zones import devices_under, fault_zones
from tests import command
from tests.data import CASES
from tests.electrical.networks import electrical_studies
from tests.networks import random_plan
from tests.reference_flow import ElectricalReference

TWO = CASES / "two_feeders"


def generated(count, **sizes):
    for draft, model, costs, rng in electrical_studies(range(count), **sizes):
        case = Case(build_network(draft), model, costs)
        yield case, case.plan_from(random_plan(rng, ElectricalReference(draft, model, costs)))


def test_a_fault_worked_by_hand():
    # a1 fails. a2's 550 customers go to feeder B, and the other 150 wait for the repair.
    fault = swopt.explain_fault(TWO, "a1", {"a2": "C200", "across": "C200"})
    assert (fault.feeder, fault.faults_per_year, fault.after.trips) == ("a1", 1.25 * 0.8, "a1")
    assert [wait.customers for wait in fault.before.waits] == [0, 0, 0, 700]
    assert [wait.customers for wait in fault.after.waits] == [0, 0, 550, 150]
    assert [wait.hours for wait in fault.after.waits] == approx([0, 0.2, 0.3, 1.3])
    steps = [(step.action, step.branch) for step in fault.after.operations]
    assert steps == [("trip", "a1"), ("open", "a2"), ("close", "across"), ("close", "a1")]
    assert fault.after.dec_h == approx((550 * 0.3 + 150 * 1.3) / 1000)


def test_a_temporary_fault_blows_a_fuse_but_a_breaker_recloses():
    model = swopt.Model(temporary_ratio=2)
    fused, trunk = (swopt.explain_fault(TWO, e, model=model) for e in ("a4", "a1"))
    assert fused.after is None
    assert (fused.before.dec_h, fused.before.fec, fused.before.maifi) == approx((0.085, 0.15, 0))
    assert (trunk.before.dec_h, trunk.before.fec, trunk.before.maifi) == approx((0.91, 0.7, 1.4))


@pytest.mark.parametrize(("branch", "cause"), [("A1", "did you mean a1"), ("across", "is a tie")])
def test_a_branch_that_cannot_fail_is_refused(branch, cause):
    with pytest.raises(swopt.InputError, match=cause):
        swopt.explain_fault(TWO, branch)


def test_the_command_tells_before_and_after_in_order(tmp_path):
    plan = TWO / "plans" / "remote_transfer.csv"
    keys = "task=fault", "fault=a1", f"plan={plan}", "model.momentary_h=0.05"
    ran = command.swopt(command.TWO, *keys, cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr
    told = (
        "With the switches in place", "breaker a1 trips", "Back after 1.30 h: 700 customers",
        "Under the plan", "Open remote switch a2", "Close tie across",
        "momentary interruption: 550 customers", "Back after 1.30 h: 150 customers",
        "910.0 customer-hours today, and 195.0 under the plan",
    )  # fmt: skip
    places = [ran.stdout.index(words) for words in told]
    assert places == sorted(places)
    assert not list(tmp_path.iterdir())


def test_the_explanations_of_all_branches_add_up_to_the_indices():
    for case, plan in generated(60):
        faults = [explain(case, e, plan) for e in case.network.branch_ids[: case.network.n_closed]]
        for when, score in (("before", case.before), ("after", case.score(plan))):
            for index in ("dec_h", "fec", "maifi"):
                total = sum(getattr(getattr(fault, when), index) for fault in faults)
                assert total == approx(getattr(score, index), abs=1e-9), (when, index)


def supplied(network, opened):
    """The nodes that a source reaches, which must be by one path only."""
    touching = defaultdict(list)
    for e in set(range(network.n_branches)) - opened:
        ends = int(network.from_node[e]), int(network.to_node[e])
        touching[ends[0]].append((e, ends[1]))
        touching[ends[1]].append((e, ends[0]))
    reached = [(-1, node) for node in np.flatnonzero(network.source).tolist()]
    for through, node in reached:
        reached += [step for step in touching[node] if step[0] != through]
        assert len(reached) <= len(network.node_ids)
    nodes = {node for _, node in reached}
    assert len(nodes) == len(reached)
    return nodes


def test_the_steps_never_feed_the_fault_and_bring_back_those_whom_they_promise():
    for case, plan in generated(150, branches=24, ties=12):
        for h, zone in fault_zones(case, plan).items():
            carry_out(case.network, devices_under(case, plan), h, zone)


def carry_out(network, devices, h, zone):
    stage_of = np.full(len(network.node_ids), -1)
    for top, stage in zone.areas:
        stage_of[network.to_node[top : network.area_end[top]]] = stage
    assert [network.customers[stage_of == s].sum() for s in range(4)] == approx(zone.customers)
    opened = set(range(network.n_closed, network.n_branches))
    for stage in range(3):
        for action, branch, _ in (step for step in zone.steps if step.stage == stage):
            if action != "neutral":
                assert devices[branch] != Device.NONE
                assert (branch in opened) == (action == "close")
                opened ^= {branch}
                assert network.to_node[h] not in supplied(network, opened)
        assert supplied(network, opened) == set(np.flatnonzero(stage_of <= stage))

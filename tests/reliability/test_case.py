"""What a case offers beside its scores."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from swopt.formats import read_network
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Model, SwitchType
from tests.data import CASES
from tests.reliability.test_protection import line


def test_a_score_depends_on_no_earlier_call_and_on_no_other_thread():
    network = read_network(CASES / "three_feeders")
    case, generator = Case(network), np.random.default_rng(1)
    plans = [case.sites * generator.integers(0, 7, network.n_branches) for _ in range(20)]
    expected = [Case(network).score(plan) for plan in plans]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(case.score, plans * 100)) == expected * 100
    assert list(map(pickle.loads(pickle.dumps(case)).score, plans)) == expected


@pytest.mark.parametrize("kind", [-1, 5])
def test_a_kind_that_the_case_lacks_is_refused(kind):
    with pytest.raises(IndexError, match="kind"):
        line().score(np.array([0, kind, 0, 0, 0]))


@pytest.mark.parametrize("change", [{"locate_h": 0.4, "temporary_ratio": 2}, {"load_factor": 1}])
def test_another_model_gives_what_a_new_case_gives(change):
    model, history = Model(other_share=0.2), {"dec_hist": 9, "fec_hist": 5}
    case, changed = line(model, feeder=history), replace(model, **change)
    plan, before = case.plan_from({"c": "F"}), case.before
    other, fresh = case.with_model(changed), line(changed, feeder=history)
    assert (other.before, other.score(plan)) == (fresh.before, fresh.score(plan))
    assert case.score(case.in_place) == before != other.before


def test_a_catalogue_too_small_for_every_site_is_noted():
    # The last section carries 100 kW at 13.8 kV and a power factor of 0.92, which is 4.55 A.
    def notes(rating_a):
        catalogue = [SwitchType("S", 1, False, 1), SwitchType("L", rating_a, False, 2)]
        return line(catalogue=catalogue).kinds.notes()

    assert notes(4.6) == ()
    assert "the largest, L, is rated 4 A, and the least load is 4.5 A" in notes(4)[0]


def test_devices_are_the_plans_and_those_that_it_leaves():
    case = line(b=(Device.FUSE, 65), c=(Device.SWITCH, 100), d=(Device.FUSE, 65))
    devices = case.devices(case.plan_from({"b": "R", "t": "A"}))
    names = [Device(device).name for device in devices]
    assert names == ["BREAKER", "RECLOSER", "NONE", "FUSE", "REMOTE_SWITCH"]


@pytest.mark.parametrize(
    ("node", "branch", "extra", "inside"),
    [
        ({}, {}, {}, [2, 3, 4, 5, 6, 7]),
        ({"peak_kw": 1}, {}, {}, [2, 3, 6, 7]),
        ({"customers": 1}, {}, {}, [2, 3, 6, 7]),
        ({}, {}, {"to_node": "X"}, [2, 3, 6, 7]),
        ({}, {}, {"to_node": "9", "open": True}, [2, 3, 6, 7]),
        ({}, {"device": Device.SWITCH}, {}, [2, 3, 7]),
        ({}, {"site_cost": 5}, {}, [2, 3, 7]),
        ({}, {"capacity_a": 90}, {}, [2, 3, 7]),
    ],
)
def test_key_sites_leave_out_the_insides_of_bare_runs(node, branch, extra, inside):
    # Branch i runs from node i to node i + 1. Node 5 and branch 5 are the ones that differ.
    nodes = [NodeRow(str(i), source=i == 0, **node if i == 5 else {}) for i in range(10)]
    branches = [
        BranchRow(str(i), str(i), str(i + 1), 1, **branch if i == 5 else {}) for i in range(9)
    ]
    nodes += [NodeRow("X")] * (extra.get("to_node") == "X")
    branches += [BranchRow("x", "5", length_km=1, **extra)] if extra else []
    case = Case(build_network(Draft(Provenance("run"), nodes, branches)))
    left_out = np.flatnonzero(case.sites & ~case.key_sites)
    assert sorted(int(case.network.branch_ids[site]) for site in left_out) == inside

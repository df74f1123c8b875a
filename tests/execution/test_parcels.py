import numpy as np
import pytest

import swopt
from swopt.execution.parcels import Packer
from swopt.reliability.case import Case
from tests.data import CASES

pytest.importorskip("cloudpickle")


def test_large_arrays_travel_small_and_arrive_as_they_were_when_packed():
    records = np.zeros(200_000, np.dtype([("kind", "i1"), ("kw", "f8")], align=True))
    packer, table = Packer(), np.asfortranarray(np.arange(300_000).reshape(3, -1) % 7)
    first = packer.pack((records, table, np.arange(3)))
    records["kw"][-1] = 5.0
    second = packer.pack((records, table, np.arange(3)))
    assert len(first.pickled) + sum(map(len, first.buffers)) < records.nbytes / 10
    assert first.buffers[1] is second.buffers[1]
    for parcel, kw in ((first, 0.0), (second, 5.0)):
        own, own_table, small = parcel.open({})
        assert own["kw"].sum() == kw and own.flags.writeable and own.flags.aligned
        assert np.array_equal(own_table, table) and small.tolist() == [0, 1, 2]


class Shared:
    sent_once = True

    def __init__(self, seed):
        self.numbers = np.random.default_rng(seed).random(10_000)


def test_a_shared_object_is_packed_once_and_opened_once():
    packer = Packer()
    shared = Shared(0)
    parcels = [packer.pack((number, shared)) for number in range(2)]
    assert len(packer.shared) == 1
    assert all(len(parcel.pickled) < 200 for parcel in parcels)
    (_, first), (_, second) = (parcel.open(packer.shared) for parcel in parcels)
    assert first is second and np.array_equal(first.numbers, shared.numbers)


def test_shared_objects_that_are_no_longer_used_are_forgotten():
    packer = Packer()
    case = Shared(0)
    parcels = [packer.pack((case, Shared(seed))) for seed in range(1, 30)]
    assert len(packer.shared) < 10
    assert len(set(parcels[0].shared) & set(parcels[-1].shared)) == 1


def test_a_networks_blank_columns_arrive_blank_and_take_no_memory():
    case = Case(swopt.read_network(CASES / "three_feeders"))
    packer = Packer()
    arrived = packer.pack([case]).open(packer.shared)[0]
    assert arrived.network.kva.strides == (0,)
    assert np.array_equal(arrived.network.kva, case.network.kva, equal_nan=True)
    assert np.array_equal(arrived.network.peak_kw, case.network.peak_kw)
    assert arrived.score(arrived.empty).cost == case.score(case.empty).cost

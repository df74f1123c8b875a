import numpy as np
import pytest

from swopt.execution.parcels import Packer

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
        own, own_table, small = parcel.open()
        assert own["kw"].sum() == kw and own.flags.writeable and own.flags.aligned
        assert np.array_equal(own_table, table) and small.tolist() == [0, 1, 2]

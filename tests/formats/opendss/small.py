"""A small circuit to add to, and a quick way to read it."""

from swopt.network.build import build_network
from swopt.settings import Model

SMALL = """\
New Circuit.small bus1=s basekv=13.8
New Line.a bus1=s bus2=n1 length=2 units=km
New Line.b bus1=n1 bus2=n2 length=3000 units=m
New Line.c bus1=n1 bus2=n3 length=1 units=km
New Load.l1 bus1=n1 kv=13.8 kw=10 numcust=100
New Load.l2 bus1=n2 kv=13.8 kw=20 numcust=50
New Load.l3 bus1=n3 kv=13.8 kw=30 numcust=50
"""
SMALL_LOADS = {"n1": (10, 100), "n2": (20, 50), "n3": (30, 50)}
REPAIR_ONLY = Model(locate_h=0, transfer_h=0)


def read_here(path, keep_defaults=False, length_unit=None):
    """Read with no cache, and with any exception of our own left as it is."""
    from swopt.formats.opendss.circuit import read_circuit
    from swopt.formats.opendss.feeders import cut_feeders

    return build_network(cut_feeders(read_circuit(path, keep_defaults, length_unit)))

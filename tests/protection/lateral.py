"""A feeder small enough to work out by hand."""

from math import nan, sqrt

from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs, Model, Protection, SwitchType

# 8,000 V to ground, so 24 kVA on three phases are 1 A.
KV = 8 * sqrt(3)
CATALOGUE = (
    SwitchType("M", 200, False, 3000),
    SwitchType("A", 200, True, 20_000),
    SwitchType("R", 600, True, 45_000, "recloser", interrupt_ka=3.0),
    SwitchType("F", 65, False, 2000, "fuse"),
)


def draft(**changes):
    """The trunk a, b, with a tie t from its end to T; and the lateral c, d, e from a's end.

    Each span is 1 km of 1 Ω reactance, in both sequences, and feeds 10 customers on 24 kW and
    24 kVA. The source has 1 Ω. `changes` gives new values by the id of a branch or a node.
    """
    nodes = [NodeRow(name, source=True, kv=KV, source_x_ohm=1.0) for name in "ST"]
    nodes += [NodeRow(name, peak_kw=24, customers=10, kva=24) for name in "ABCDE"]
    line = {"length_km": 1.0, "r_ohm": 0.0, "x_ohm": 1.0, "r0_ohm": 0.0, "x0_ohm": 1.0}
    branches = [BranchRow(b.lower(), a, b, **line) for a, b in ("SA", "AB", "AC", "CD", "DE")]
    branches.append(BranchRow("t", "B", "T", open=True))
    for row in (*nodes, *branches):
        for name, value in changes.get(row.id, {}).items():
            setattr(row, name, value)
    return Draft(Provenance("lateral"), nodes, branches)


def lateral(protection=None, model=None, **changes):
    protection = protection or Protection("graded")
    model = model or Model(power_factor=1, min_voltage_pu=None)
    costs = Costs(catalogue=CATALOGUE, existing="stay")
    return Case(build_network(draft(**changes)), model, costs, protection)


def fuse(link):
    return {"device": Device.FUSE, "link": link}


NO_IMPEDANCES = {name: {"r_ohm": nan, "x_ohm": nan} for name in "abcde"}

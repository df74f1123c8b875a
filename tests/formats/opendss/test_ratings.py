"""What OpenDSS says of fuses' links, transformers' kVA, regulators' ratings and the source."""

from math import isnan

import numpy as np
import pytest
from pytest import approx

from tests.formats import imported as view
from tests.formats.opendss.small import SMALL

REGULATOR = """\
New Transformer.r{p} phases=1 buses=(n2.{p} r.{p}) kvs=(7.967 7.967) {kva} xhl=0.01
New RegControl.r{p} transformer=r{p} winding=2 vreg=120 ptratio=66.4
"""
BEYOND = """\
New Line.d bus1=r bus2=n4 length=1 units=km
New Load.l4 bus1=n4 kv=13.8 kw=1500 pf=1
"""


@pytest.mark.parametrize(
    ("settings", "link", "said"),
    [
        ("fusecurve=klink ratedcurrent=25", "25K", ""),
        ("ratedcurrent=10", "10T", ""),
        ("fusecurve=tlink ratedcurrent=100 curvemultiplier=40", "40T", ""),
        ("fusecurve=elo_15k", "15K", ""),
        ("fusecurve=K6 ratedcurrent=1", "6K", ""),
        ("fusecurve=maker ratedcurrent=30", "30K", "taken as the K link"),
        ("", "", "states no rated current"),
    ],
)
def test_a_fuse_has_the_link_of_its_curve_and_current(read, settings, link, said):
    network = read(f"{SMALL}New Fuse.f monitoredobj=line.c {settings}\n")
    assert view.of_branch(network, "link", "c") == link
    assert said in view.notes(network)
    assert not network.provenance.warnings


def test_a_link_stays_with_its_fuse(read):
    network = read(
        SMALL
        + "New Fuse.far monitoredobj=line.b monitoredterm=2 ratedcurrent=8\n"
        + "New Fuse.head monitoredobj=line.a ratedcurrent=100\n"
        + "New Fuse.beaten monitoredobj=line.c ratedcurrent=6\n"
        + "New Recloser.r monitoredobj=line.c\n"
    )
    links = zip(network.branch_ids, network.link, strict=True)
    assert {branch: link for branch, link in links if link} == {"fuse.far": "8T"}
    assert not network.provenance.warnings


def test_each_transformer_counts_once_on_its_primary(read):
    network = read(
        SMALL
        + "New Transformer.t1 buses=(n2 low1) kvs=(13.8 0.38) kvas=(75 75)\n"
        + "New Transformer.t2 buses=(low2 n2) kvs=(0.38 13.8) kvas=(45 45)\n"
        + "New Transformer.t3 windings=3 buses=(n3 x y) kvs=(13.8 0.38 0.22) kvas=(30 15 15)\n"
        + "New Transformer.off buses=(n3 low3) kvs=(13.8 0.38) kvas=(500 500) enabled=no\n"
        + "New Transformer.unrated buses=(n1 low4) kvs=(13.8 0.38)\n"
    )
    rated = zip(network.node_ids, network.kva.tolist(), strict=True)
    assert {node: kva for node, kva in rated if not isnan(kva)} == {"n2": 120, "n3": 30}


def bank_rating(read, *kvas):
    units = [REGULATOR.format(p=phase, kva=kva) for phase, kva in enumerate(kvas, 1)]
    network = read(SMALL + "".join(units) + BEYOND)
    (rating_a,) = network.capacity_a[np.isfinite(network.regulator_pu)]
    return rating_a, network.provenance.warnings


def test_a_bank_carries_what_its_smallest_unit_does(read):
    rating_a, warnings = bank_rating(read, "kvas=(1600 1600)", "kvas=(800 800)", "kvas=(900 900)")
    assert rating_a == approx(800 / 7.967, abs=0.001)
    assert not warnings


def test_a_rating_that_is_unstated_or_impossible_does_not_bind(read):
    rating_a, warnings = bank_rating(read, "", "", "")
    assert isnan(rating_a)
    assert not warnings
    rating_a, warnings = bank_rating(read, *["kvas=(76 76)"] * 3)
    assert isnan(rating_a)
    assert "series winding" in warnings[0]


@pytest.mark.parametrize("tapped", [1, 2])
def test_a_fault_meets_the_substation_at_its_middle_tap(read, tapped):
    network = read(
        SMALL.replace("bus1=s basekv=13.8", "bus1=hv basekv=69 r1=0 x1=10")
        + "New Transformer.sub buses=(hv s) kvs=(69 13.8) kvas=(10000 10000) xhl=8 %loadloss=0\n"
        + f"New RegControl.c transformer=sub winding=2 tapwinding={tapped} vreg=122 ptratio=66.4\n"
    )
    (ohms,) = network.source_fault_ohm[network.source]
    by_hand = 10 * (13.8 / 69) ** 2 + 0.08 * 13.8**2 / 10
    assert abs(ohms) == approx(by_hand, rel=0.002)

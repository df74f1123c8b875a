"""How much load and how many customers, worked by hand."""

import numpy as np
import pytest
from pytest import approx

from tests.formats import imported as view
from tests.formats.opendss.small import SMALL, SMALL_LOADS

TWO_FEEDERS = (
    SMALL
    + """New Line.d bus1=s bus2=m length=1 units=km
    New Transformer.t buses=[m low] kvs=[13.8 .22]
    New Load.l4 bus1=low kv=.22 kw=100 kvar=50
    New Loadshape.early npts=4 interval=6 mult=[1 .5 .25 .25]
    New Loadshape.late npts=4 interval=6 mult=[.1 .1 .2 .8]
    """
)


def kw(network):
    return {name: peak for name, (peak, _) in view.loads(network).items()}


def test_each_feeder_has_its_own_peak_and_load_factor(read):
    network = read(
        TWO_FEEDERS
        + """Load.l1.daily=late
        Load.l2.daily=early
        Load.l3.daily=early status=fixed
        Load.l4.yearly=late
        New PVSystem.sun bus1=m kv=13.8 pmpp=500 kva=500
        New Capacitor.k bus1=m kv=13.8 kvar=300"""
    )
    assert kw(network) == approx({"n1": 1, "n2": 20, "n3": 30, "m": 80})
    # The transformer, of 7% on 1,000 kVA, takes some too.
    lost = 0.07 * (80**2 + 40**2) / 1000
    assert network.peak_kvar[network.node_ids.index("m")] == approx(40 - 300 + lost)
    assert network.feeders[1].load_factor == approx(0.3 / 0.8)
    assert network.feeders[0].load_factor == approx((3 + 10 + 30) / 51)


@pytest.mark.parametrize(
    ("shape", "peak_kw", "factor"),
    [
        ("npts=3 mult=[1 4 1] action=normalize", 100, 0.5),
        ("npts=3 mult=[10 40 10] useactual=yes", 40, 0.5),
        ("3 1 (.1 .4 .1)", 40, 0.5),
        ("npts=3 minterval=15 pmult=[.1 .4 .1]", 40, 0.5),
        ("npts=2 interval=0 hour=[1 3] mult=[.2 .6]", 60, 2 / 3),
        (r"npts=3 mult=(file=DATA\shape.csv col=2 header=yes)", 40, 0.5),
        ("npts=3 csvfile=plain.txt", 40, 0.5),
        ("npts=3 mult=[sngfile=shape.sng]", 40, 0.5),
    ],
)
def test_each_way_to_write_a_shape(read, tmp_path, shape, peak_kw, factor):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "Shape.csv").write_text("hour,pu\n1,.1\n2,.4\n3,.1\n")
    (tmp_path / "plain.txt").write_text(".1\n.4\n.1\n")
    np.array([0.1, 0.4, 0.1], dtype="<f4").tofile(tmp_path / "shape.sng")
    network = read(f"{TWO_FEEDERS}New Loadshape.own {shape}\nLoad.l4.daily=own")
    assert (kw(network)["m"], network.feeders[1].load_factor) == approx((peak_kw, factor))
    assert np.isnan(network.feeders[0].load_factor)
    assert len(network.provenance.files) == 1 + ("file" in shape)


def test_a_missing_shape_file_leaves_nominal_load_and_a_warning(read):
    network = read(SMALL + "New Loadshape.x npts=3 mult=(file=gone.csv)\nLoad.l1.daily=x")
    assert view.loads(network) == SMALL_LOADS
    assert "line 8: the file 'gone.csv' was not found" in network.provenance.warnings[0]


NIGHT = "New Loadshape.x npts=24 mult=[" + "1 " * 6 + "0 " * 11 + "1 " * 7 + "]\n"


@pytest.mark.parametrize(
    ("loads", "customers"),
    [
        (["bt_7_M1 kw=1 model=2", "bt_7_M2 kw=1 model=3"], 1),
        (["7M1 kw=1", "7M2 kw=2", "8M1 kw=1"], 2),
        (["x-1 kw=1 numcust=4", "x-2 kw=1 numcust=4"], 4),
        (["x_1 kw=1 phases=1 bus1=low.1", "x_2 kw=2 phases=1 bus1=low.2"], 1),
        (["shop-1 kw=1", "shop-2 kw=3"], 2),
        (["flat-1 kw=1", "flat-2 kw=1", "flat-3 kw=1"], 3),
        (["house_1 kw=1", "house_2 kw=1"], 2),
        (["lighting_4 kw=1", "luminaria3 kw=1", "light_industry kw=1"], 1),
        (["home1 kw=1", "home2 kw=1"], 2),
        (["x-1 kw=1", "x-2 kw=1 bus1=m kv=13.8"], 2),
        (["pip12-1 kw=1", "pip12-2 kw=1", "BT_IP77_M1 kw=1", "StreetLight4 kw=1"], 0),
        (["1234 kw=1 daily=x"], 0),
        (["shipyard kw=1", "ipanema kw=1", "pipe_works kw=1"], 3),
    ],
)
def test_halves_are_one_customer_and_street_lights_none(read, loads, customers):
    written = (load.replace(" ", " bus1=low kv=.22 ", 1) for load in loads)
    network = read(TWO_FEEDERS + NIGHT + "\n".join(f"New Load.{load}" for load in written))
    assert view.loads(network)["m"][1] == 1 + customers


def test_loads_that_are_left_out_or_overwritten_are_named(read):
    network = read(SMALL + "Open Load.l1 1\nDisable Load.l2\nNew Load.l3 kw=5")
    assert view.loads(network) == {"n3": (5, 50)}
    assert view.recorded(network, "ignored") == {"load.l1", "load.l2"}
    assert any("load.l3 is defined twice" in text for text in network.provenance.warnings)

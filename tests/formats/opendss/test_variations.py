"""Other ways to write what the scripts in tests/faults/opendss show."""

import pytest
from pytest import approx

from swopt.errors import InputError
from tests.formats import imported as view
from tests.formats.opendss.small import SMALL, SMALL_LOADS, read_here

SWITCHES = "New Line.x bus1=n2 bus2=x switch=y\nNew Line.y bus1=n3 bus2=y switch=y\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('Edit Line.b length="2,5"', "write 2.5"),
        ("Edit Line.b length=1,200.5", "write 1200.5"),
        ("New Transformer.t buses=(n1 low) kvs=(13,8 0,22)", "write 13.8"),
        ("Edit Line.b un=metros", "'metros' is not a unit"),
        ("New Line.d bus1=n2 bus2=d length=350", "350 has no unit.*length_unit"),
    ],
)
def test_what_the_engine_would_misread_is_refused(read, line, cause):
    with pytest.raises(InputError, match=f"line 8.*{cause}"):
        read(SMALL + line)


def test_an_absurd_load_behind_a_transformer_is_refused(read):
    low = "New Transformer.t buses=(n1 low) kvs=(13.8 0.22)\nNew Load.x bus1=low kv=0.22 kw=1e300"
    with pytest.raises(InputError, match="absurdly large"):
        read(SMALL + low)


def test_commas_may_part_an_arrays_values(read):
    network = read(SMALL + "New Transformer.t buses=(n1,low) kvs=(13.8,0.22) kvas=(75,75)")
    assert view.loads(network) == SMALL_LOADS


@pytest.mark.parametrize("values", ["(0,25 0,5)", "(file=day.csv)"])
def test_a_shape_with_decimal_commas_is_not_used(read, tmp_path, values):
    (tmp_path / "day.csv").write_text("0,25\n0,5\n")
    network = read(SMALL + f"New Loadshape.s npts=2 mult={values}\nBatchedit Load..* daily=s")
    assert view.loads(network) == SMALL_LOADS
    assert "write 0.25" in network.provenance.warnings[0]


def test_a_shortened_key_gives_a_unit_in_words(read):
    network = read(SMALL + "New Line.d bus1=n2 bus2=d len=200 un=meters")
    assert view.of_branch(network, "length_km", "d") == approx(0.2)


def test_the_key_gives_its_unit_to_a_switchs_own_length(read):
    script = SMALL + "New Line.d bus1=n2 bus2=d switch=y length=200"
    network = read(script, lambda path: read_here(path, length_unit="m"))
    assert view.of_branch(network, "length_km", "d") == approx(0.2)
    assert "d" in view.recorded(read(script), "assumed")


def test_a_later_builds_properties_are_left_out_aloud(read):
    network = read(SMALL + "Edit Line.c EpsRMedium=1 HeightOffset=0 length=4")
    assert view.of_branch(network, "length_km", "c") == 4
    assert "Did not apply line.epsrmedium" in view.notes(network)


@pytest.mark.parametrize(
    ("kind", "device"),
    [("swt_fuse", "fuse"), ("SWT_REC", "recloser"), ("swt_brk", "breaker"), ("swt_disc", "switch")],
)
@pytest.mark.parametrize(
    "edit", ["Edit Line.c linetype={}", "New Linecode.k linetype={}\nLine.c.linecode=k"]
)
def test_a_lines_type_gives_its_device(read, edit, kind, device):
    assert view.devices(read(SMALL + edit.format(kind)))["c"] == device


@pytest.mark.parametrize(
    ("text", "suspected"),
    [
        ("! 65K fuse\n" + SWITCHES, {"x"}),
        ("! Reclosers\n" + SWITCHES, {"x", "y"}),
        ("! Switches and fuses\n" + SWITCHES, set()),
        ("Redirect Fuses.dss", {"x", "y"}),
        ("! New Fuse.f MonitoredObj=Line.c", {"c"}),
        ("New Line.x bus1=n2 bus2=fuse_7 switch=y", {"x"}),
        ("New Line.refuse_road bus1=n2 bus2=x length=1 units=km", set()),
    ],
)
def test_hints_at_protection(read, tmp_path, text, suspected):
    (tmp_path / "Fuses.dss").write_text(SWITCHES)
    assert view.recorded(read(SMALL + text), "suspected") == suspected


def test_a_control_holds_a_source_or_a_load_open(read):
    network = read(
        SMALL
        + "New Vsource.standby bus1=n2 basekv=13.8\n"
        + "New SwtControl.s SwitchedObj=Vsource.standby Normal=open\n"
        + "New SwtControl.l SwitchedObj=Load.l1 Normal=open"
    )
    assert (view.loads(network).keys(), view.ties(network)) == ({"n2", "n3"}, set())


def test_normal_decides_over_an_open_command_unless_that_closes_a_loop(read):
    opened = "New SwtControl.s SwitchedObj=Line.{0} Normal=closed\nOpen Line.{0} 1\n"
    assert view.loads(read(SMALL + opened.format("c"))) == SMALL_LOADS
    loop = "New Line.t bus1=n2 bus2=n3 switch=y\n"
    assert view.ties(read(SMALL + loop + opened.format("c"))) == {"c"}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Open Line.c 1 2", "line.c has only some of its phases open"),
        ("Set LoadMult=0.5", "Did not apply loadmult=0.5"),
        ("New Load.lost bus1=far kv=13.8 kw=5", "no source feeds: 0 branches, 0.000 km, 5.0 kW"),
        (
            "New Line.r bus1=s bus2=o length=10 units=m\nNew Load.o bus1=o kv=13.8 kw=9000",
            "9,000.0 kW lie directly on substation busbars",
        ),
    ],
)
def test_what_changes_the_load_is_a_warning(read, text, warning):
    network = read(SMALL + text)
    assert view.loads(network) == SMALL_LOADS
    assert warning in network.provenance.warnings[0]

"""pandapower nets that are easy to misread. A km fails 0.8 times a year, for 1.3 h."""

import json
from pathlib import Path

import pytest
from pytest import approx

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.reliability.case import Case
from tests.formats import imported as view

FAULTS = Path(__file__).parents[1] / "faults" / "pandapower"


@pytest.mark.parametrize(
    ("name", "n_feeders", "dec_h", "fec"),
    [
        ("two_cables", 2, 1.28, 1.6),
        ("breaker_on_transformer", 1, 3.12, 2.4),
        ("two_lines_on_one_breaker", 1, 2.08, 1.6),
        ("tie_open_at_breaker_and_disconnector", 2, 1.28, 1.6),
        ("tie_open_at_disconnector_and_breaker", 2, 1.28, 1.6),
        ("version_1_p_kw", 1, 1.04, 0.8),
    ],
)
def test_indices(name, n_feeders, dec_h, fec):
    network = read_network(FAULTS / f"{name}.json")
    today = Case(network).before
    assert (len(network.feeders), today.dec_h, today.fec) == approx((n_feeders, dec_h, fec))


def test_two_cables_carry_twice_the_current():
    assert view.of_branch(read_network(FAULTS / "two_cables.json"), "capacity_a", "m2") == 200


def test_an_old_file_gives_kilowatts():
    assert view.loads(read_network(FAULTS / "version_1_p_kw.json")) == {"a": (100, 1)}


def test_a_line_open_at_its_far_end_still_fails():
    network = read_network(FAULTS / "live_line_open_at_far_end.json")
    case = Case(network)
    assert case.node_indices(case.in_place)[1][network.node_ids.index("a")] == approx(4.8)
    assert (view.ties(network), view.of_branch(network, "length_km", "t")) == ({"t"}, 0)


@pytest.fixture
def read(tmp_path):
    """Read s -l1- a -l2- b -l3- c, with a load at c, and more rows."""

    def _read(**more):
        tables = {
            "bus": [{"name": name, "vn_kv": 20} for name in "sabc"],
            "line": [
                {"name": f"l{i}", "from_bus": i - 1, "to_bus": i, "length_km": 1} for i in (1, 2, 3)
            ],
            "ext_grid": [{"bus": 0}],
            "load": [{"bus": 3, "p_mw": 0.1}],
        }
        frames = {}
        for table in tables | more:
            rows = tables.get(table, []) + more.get(table, [])
            columns = dict.fromkeys(column for row in rows for column in row)
            frames[table] = {c: {i: row.get(c) for i, row in enumerate(rows)} for c in columns}
        (tmp_path / "net.json").write_text(json.dumps(frames))
        return read_network(tmp_path / "net.json")

    return _read


@pytest.mark.parametrize(
    ("kind", "device"),
    [("fuse", "fuse"), ("CB_IDMT", "breaker"), ("circuit breaker", "breaker"), ("LBS", "switch")],
)
def test_a_switch_s_type(read, kind, device):
    network = read(switch=[{"bus": 1, "element": 1, "et": "l", "closed": True, "type": kind}])
    assert view.devices(network)["l2"] == device


def test_a_name_that_suggests_a_fuse_is_pointed_out(read):
    network = read(switch=[{"bus": 1, "element": 1, "et": "l", "closed": True, "name": "Fuse 7"}])
    assert view.devices(network)["l2"] == "switch"
    assert "l2,fuse" in network.provenance.warnings[0]


@pytest.mark.parametrize(
    "link",
    [
        {"switch": [{"bus": 3, "element": 4, "et": "b", "closed": True, "in_service": False}]},
        {"tcsc": [{"from_bus": 3, "to_bus": 4}]},
    ],
)
def test_what_pandapower_connects_is_connected(read, link):
    network = read(bus=[{"name": "d", "vn_kv": 20}], load=[{"bus": 4, "p_mw": 0.2}], **link)
    assert view.loads(network)["d"] == (200, 1)


def test_half_loads_are_one_customer_and_street_lights_none(read):
    names = ["home_M1", "home_M2", "flat-1", "flat-2", "street light 4"]
    network = read(load=[{"bus": 2, "p_mw": 0.01, "name": name} for name in names])
    assert view.loads(network)["b"] == (50, 3)


def test_a_breaker_at_a_jumper_s_far_end_makes_one_feeder_of_two_lines(read):
    lines = [("j", 0, 4, 0.001), ("m1", 4, 5, 1), ("m2", 4, 6, 1)]
    network = read(
        bus=[{"name": name, "vn_kv": 20} for name in "def"],
        line=[
            dict(zip(("name", "from_bus", "to_bus", "length_km"), row, strict=True))
            for row in lines
        ],
        switch=[{"bus": 4, "element": 3, "et": "l", "closed": True, "type": "CB"}],
    )
    assert {feeder.name for feeder in network.feeders} == {"l1", "j"}


def test_a_transformer_between_equal_voltages_keeps_its_isolators_and_bypass(read):
    links = [(3, 4, True), (5, 6, True), (3, 6, False)]
    network = read(
        bus=[{"name": name, "vn_kv": 20} for name in "def"],
        trafo=[{"hv_bus": 4, "lv_bus": 5}],
        switch=[{"bus": a, "element": b, "et": "b", "closed": closed} for a, b, closed in links],
        load=[{"bus": 6, "p_mw": 0.2}],
    )
    assert (view.devices(network), view.ties(network)) == ({"l1": "breaker"}, set())


def test_kilowatts_given_as_megawatts_are_refused(read):
    with pytest.raises(InputError, match="absurdly large: feeder l1 carries 28,870 A"):
        read(load=[{"bus": 1, "p_mw": 1000}])

"""What every reader shares: busbars, equipment, phases and plausibility."""

from math import isnan

import pytest
from pytest import approx

from swopt.errors import InputError
from swopt.formats.importing.repair import repair
from swopt.formats.importing.voltage_levels import keep_medium_voltage
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.phases import phase_letters
from tests.formats import imported as view
from tests.formats.test_repair import draft

JUMPER = {"length_km": 0.001}
SWITCH = {"length_km": 0.0, "device": Device.SWITCH}
BREAKER = {"length_km": 0.0, "device": Device.BREAKER}
REGULATOR = {"length_km": 0.0, "regulator_pu": 1.03}
OPEN = {"open": True}


def read(ends, kv=None, links=(), **changes):
    """As `draft`, at 20 kV. Digits are nodes with no load."""
    rows = draft(ends, **changes)
    for node in rows.nodes:
        node.kv = (kv or {}).get(node.id, 20)
        if node.id.isdigit():
            node.peak_kw = node.customers = 0
    keep_medium_voltage(rows, set(links), {})
    return build_network(repair(rows))


@pytest.mark.parametrize(
    ("ends", "changes", "feeders"),
    [
        ("S1 12 1a 2b", {"S1": JUMPER, "12": JUMPER}, "1a 2b"),
        ("S1 1a 1b", {"S1": {"length_km": 0.02}}, "1a 1b"),
        ("S1 1a 1b", {"S1": {"length_km": 0.2}}, "S1"),
        ("S1 1a 1b", {"S1": BREAKER}, "S1"),
        ("S1 1a 1b", {"S1": JUMPER, "1b": {"device": Device.FUSE}}, "S1"),
        ("S1 12 13 2a 3b", {"S1": BREAKER, "12": BREAKER, "13": BREAKER}, "12 13"),
        ("S1 T2 12 1a 2b", {"S1": BREAKER, "T2": BREAKER, "12": SWITCH}, "1a 2b"),
        ("Sa Sb", {"Sb": JUMPER}, "Sa"),
        ("S1 12 13 2a 3b", {"S1": {"length_km": 0.08}, "12": BREAKER, "13": BREAKER}, "12 13"),
        ("S1 12 13 2a 3b", {"S1": {"length_km": 0.5}, "12": BREAKER, "13": BREAKER}, "S1"),
    ],
)
def test_what_is_a_feeder(ends, changes, feeders):
    network = read(ends, **changes)
    assert [feeder.id for feeder in network.feeders] == feeders.split()
    assert network.source.sum() == 1


def test_parallel_transformers_give_the_source_its_voltage_and_impedance():
    unit = {"length_km": 0.0, "r_ohm": 0.2, "x_ohm": 2.0, "tap_ratio": 1.05}
    network = read("S1 S1b 1a", {"S": 110}, ["S1", "S1b"], S1=unit, S1b=unit)
    columns = (network.voltage_pu, network.source_r_ohm, network.source_x_ohm)
    assert [column[network.source][0] for column in columns] == approx([1.05, 0.1, 1.0])


def test_a_low_voltage_source_may_step_up():
    assert len(read("S1 1a", {"S": 0.48}, ["S1"]).feeders) == 1
    with pytest.raises(InputError, match="supplied at 1 kV or less"):
        read("Sa", {"S": 0.48, "a": 0.48})


def test_low_voltage_may_be_shared_only_within_a_feeder():
    assert read("S1 12 1a 2a", {"a": 0.4}).peak_kw.sum() == 100
    with pytest.raises(InputError, match="several feeders"):
        read("S1 S2 1a 2a", {"a": 0.4})


@pytest.mark.parametrize("bank", [REGULATOR, {"length_km": 0.0, "device": Device.RECLOSER}])
def test_isolators_and_a_bypass_belong_to_their_equipment(bank):
    changes = {"12": SWITCH, "23": bank, "34": SWITCH, "14": SWITCH | OPEN, "45": SWITCH}
    network = read("S1 12 23 34 14 45 5a", **changes)
    assert not view.ties(network)
    sites = {name for name, site in zip(network.branch_ids, network.is_site, strict=True) if site}
    assert sites == {"45", "5a"}


def test_a_closed_bypass_gives_no_tie():
    changes = {"12": SWITCH, "23": REGULATOR, "34": SWITCH, "14": SWITCH}
    network = read("S1 12 23 34 14 4a", **changes)
    assert set(network.branch_ids) == {"S1", "12", "23", "34", "4a"}
    assert not network.provenance.warnings


def test_a_regulator_with_no_bypass_keeps_its_isolators_too():
    network = read("S1 12 23 34 4a", **{"12": SWITCH, "23": REGULATOR, "34": SWITCH})
    assert view.devices(network) == {"S1": "breaker"}


def test_a_dead_stretch_between_two_open_devices_is_one_tie():
    changes = {"a1": BREAKER | OPEN, "12": {"capacity_a": 90.0}, "2b": SWITCH | OPEN}
    network = read("Sa Sb a1 12 2b", **changes)
    assert (view.ties(network), view.devices(network)["2b"]) == ({"2b"}, "switch")
    assert [view.of_branch(network, c, "2b") for c in ("length_km", "capacity_a")] == [1, 90]


def test_unequal_cables_share_the_current_by_their_impedances():
    # The first takes two thirds, and is full at 150 A in all.
    first, second = ({"r_ohm": r, "x_ohm": 0.0, "capacity_a": 100.0} for r in (1.0, 2.0))
    network = read("Sa ab ab2", ab=first, ab2=second)
    assert (network.capacity_a[1], network.r_ohm[1]) == approx((150, 2 / 3))


def test_paths_on_different_phases_are_no_loop():
    a, b = {"phases": 1}, {"phases": 2}
    network = read("Sa a1 1b a2 2b", **{"a1": a, "1b": a, "a2": b, "2b": b})
    assert (view.ties(network), network.length_km.sum()) == (set(), 5)
    assert (
        phase_letters(network.phases[network.feeding_branch[network.node_ids.index("b")]]) == "AB"
    )


@pytest.mark.parametrize(("below_km", "letters", "changed"), [(5.0, "ABC", "ab"), (0.1, "A", "bc")])
def test_the_longer_stretch_decides_a_conflict_of_phases(below_km, letters, changed):
    network = read("Sa ab bc", ab={"phases": 1}, bc={"length_km": below_km})
    assert list(map(phase_letters, network.phases[1:])) == [letters] * 2
    assert view.recorded(network, "changed") == {changed}


def test_impossible_electrical_data_are_mended_and_named():
    network = read("Sa ab", Sa={"r_ohm": 0.5, "x_ohm": -2.0}, ab={"regulator_pu": 120.0})
    assert (network.r_ohm[0], network.x_ohm[0]) == (0.5, 0)
    assert isnan(network.regulator_pu[1])
    assert view.recorded(network, "changed") == {"Sa", "ab"}


def test_absurd_lengths_refuse_a_network_but_not_one_feeder_of_many():
    with pytest.raises(InputError, match="reaches 800 km"):
        read("Sa ab", Sa={"length_km": 400.0}, ab={"length_km": 400.0})
    assert "Sa reaches" in read("Sa Sb Sc", Sa={"length_km": 800.0}).provenance.warnings[0]


def test_names_and_comments_that_suggest_protection_come_with_their_edit():
    rows = draft("Sa ab ac ad ae")
    rows.branches[1].id, rows.branches[2].id = "fu_10", "fu_22"
    repair(rows, comments={"ad": "religador R5", "ae": "future"})
    assert [text.split()[-1] for text in rows.provenance.warnings] == ["fu_*,fuse", "ad,recloser"]


def test_a_distribution_transformer_takes_reactive_power():
    rows = draft("Sa ab", ab={"length_km": 0.0, "x_ohm": 0.016})
    for node in rows.nodes:
        node.kv, node.peak_kvar = 0.4 if node.id == "b" else 20, 0.0
    keep_medium_voltage(rows, {"ab"}, {})
    # 0.016 ohm x (100 kVA / 0.4 kV) squared
    assert rows.nodes[1].peak_kvar == approx(1.0)


SPAN = {"length_km": 0.04}


@pytest.mark.parametrize("device", [SWITCH, REGULATOR, SWITCH | {"device": Device.FUSE}])
@pytest.mark.parametrize("ends", ["Sa a1 1b ab bc", "Sa a1 b1 ba bc", "Sb a1 1b ab ac"])
def test_a_closed_device_with_a_short_line_across_it_stays_in_series(ends, device):
    _, span, middle, across, _ = ends.split()
    network = read(ends, **{span: SPAN, middle: device, across: SPAN})
    assert not view.ties(network)
    assert view.recorded(network, "dropped") == {across}
    # Two nodes of 100 kW lie beyond it.
    assert view.of_branch(network, "load_kw", middle) == 200


def test_of_two_closed_devices_side_by_side_the_stronger_stays_in_series():
    fuse = SWITCH | {"device": Device.FUSE}
    network = read("Sa a1 1b a2 2b", **{"a1": SPAN, "1b": SWITCH, "a2": SPAN, "2b": fuse})
    assert not view.ties(network)
    assert [view.of_branch(network, "load_kw", name) for name in ("1b", "2b")] == [0, 100]


def test_a_long_way_round_a_closed_switch_is_a_loop():
    network = read("Sa a1 1b ab", **{"a1": SPAN, "1b": SWITCH})
    assert view.ties(network) == {"1b"}


def test_a_short_line_that_brings_other_phases_is_kept():
    changes = {"a1": SPAN | {"phases": 1}, "1b": SWITCH | {"phases": 1}, "ab": SPAN}
    assert "ab" in read("Sa a1 1b ab", **changes).branch_ids

"""The scripts in tests/faults/opendss, each of a kind that is easy to misread."""

from pathlib import Path

import pytest
from pytest import approx

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.reliability.case import Case
from tests.formats import imported as view
from tests.formats.opendss.small import REPAIR_ONLY, read_here

FAULTS = Path(__file__).parents[2] / "faults" / "opendss"


def read(name):
    return read_here(FAULTS / f"{name}.dss")


@pytest.mark.parametrize(
    ("name", "feeders", "km", "kw", "customers", "ties"),
    [
        ("substation_jumpers", {"f1", "f2"}, 10, 200, 2, set()),
        ("no_length_lump", {"l1"}, 2, 1000, 1, set()),
        ("no_length_jumper", {"l1"}, 2, 100, 1, set()),
        ("phase_split_loop", {"l1"}, 2, 100, 2, set()),
        ("swt_normal_closed", {"l1", "l3"}, 5, 450, 4, {"tie"}),
        ("normal_open", {"l0"}, 5, 300, 3, {"l4"}),
        ("half_loads_two_customers", {"l1"}, 2, 83, 4, set()),
        ("duplicates", {"l0"}, 2, 900, 3, set()),
        ("nul_at_line_end", {"l1"}, 3, 300, 2, set()),
        ("clear_at_end", {"l1"}, 3, 300, 2, set()),
        ("fuse_on_pv", {"l0"}, 2, 200, 2, set()),
        ("xycurve", {"l0"}, 2, 300, 3, set()),
        ("opened_source", {"l1"}, 3, 300, 3, set()),
        ("step_up_from_low_voltage", {"l1"}, 2, 200, 2, set()),
    ],
)
def test_feeders_and_their_totals(name, feeders, km, kw, customers, ties):
    network = read(name)
    served = ~network.source
    assert {feeder.name for feeder in network.feeders} == feeders
    assert network.length_km.sum() == approx(km)
    assert (network.peak_kw[served].sum(), network.customers[served].sum()) == (kw, customers)
    assert view.ties(network) == ties
    assert not view.recorded(network, "opened")


@pytest.mark.parametrize(
    ("name", "km"),
    [
        ("units_word", {"l1": 0.5, "l2": 3.218688}),
        ("geometry_nounit", {"l1": 0.5}),
        ("like_loses_units", {"l1": 0.5, "l2": 0.3}),
        ("setobject", {"l1": 5}),
    ],
)
def test_lengths(name, km):
    network = read(name)
    assert {line: view.of_branch(network, "length_km", line) for line in km} == approx(km)


def test_a_copied_line_keeps_the_ohms_of_its_line_code():
    assert read("like_loses_units").r_ohm == approx([0.3 * 0.5, 0.3 * 0.3])


def test_a_key_gives_the_unit_that_a_script_lacks():
    path = FAULTS / "unitless_kft.dss"
    assert "network.length_unit" in read_here(path).provenance.warnings[0]
    network = read_network(path, length_unit="KFT")
    assert (network.length_km.sum(), network.provenance.warnings) == (approx(1.524), ())
    with pytest.raises(InputError, match=r"length_unit is 'yards'.*kft"):
        read_network(path, length_unit="yards")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("decimal_comma", r"line 7.*length=2,5.*2\.5"),
        ("unknown_unit", "line 7.*metros"),
        ("secondary_network", "several feeders"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        read(name)


@pytest.mark.parametrize(
    ("name", "fec", "dec_h"), [("substation_jumpers", 4.0, 5.2), ("opened_source", 2.4, 3.12)]
)
def test_indices_at_the_default_rates(name, fec, dec_h):
    score = Case(read(name)).before
    assert (score.fec, score.dec_h) == approx((fec, dec_h))


def test_a_distribution_transformer_fails_as_in_relcalc():
    score = Case(read("transformer_fault_rate"), REPAIR_ONLY).before
    assert (score.fec, score.dec_h) == approx((0.7, 5.4))


def test_a_fuse_at_the_far_end_does_not_protect_its_own_line():
    network = read("fuse_term2")
    assert view.devices(network) == {"l0": "breaker", "fuse.f": "fuse"}
    assert Case(network).before.fec == approx(1.6)


def test_a_regulators_jumpers_are_no_switches():
    network = read("regulator_jumper_switch")
    assert (view.devices(network), view.ties(network)) == ({"l1": "breaker"}, set())


def test_400_amperes_count_where_they_are_written():
    network = read("normamps400")
    assert view.of_branch(network, "rating_a", "sw") == 400
    assert view.of_branch(network, "capacity_a", "l1") == 400


def test_a_fuse_with_newer_properties_is_read():
    network = read("v10_fuse")
    assert view.devices(network)["l1"] == "fuse"
    assert view.of_branch(network, "link", "l1") == "40T"


def test_a_fuse_in_a_comment_gets_the_edit_that_marks_it():
    assert "d1,fuse" in view.notes(read("fuse_named_in_comment"))


def test_growth_gets_a_note():
    assert "Did not apply year=8" in read("growth_year").provenance.warnings[0]


def test_a_one_phase_tie_restores_no_three_phase_load():
    network = read("one_phase")
    assert view.of_branch(network, "phases", "t") == 0b001
    # The three loads each count as a customer: DIC is 2.08 h at a, b and e.
    assert Case(network).before.dec_h == approx(2.08)

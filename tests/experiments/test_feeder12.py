"""feeder12 against the totals in the paper's Tables 1 and 4."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.feeder12.tables import write_feeder12
from swopt.formats import read_network
from swopt.network.device import Device
from swopt.reliability.case import Case

SHIPPED = Path(swopt.__file__).parent / "data" / "feeder12"


@pytest.fixture(scope="module")
def case():
    return Case(read_network(SHIPPED))


def test_totals_are_the_papers(case):
    network = case.network
    assert (len(network.node_ids), network.n_branches, network.n_closed) == (5818, 5887, 5806)
    assert [feeder.name for feeder in network.feeders] == [str(n) for n in range(1, 13)]
    assert np.count_nonzero(network.device[: network.n_closed]) == 580
    assert (network.customers.sum(), network.peak_kw.sum()) == (41_183, 40_000)
    assert network.length_km.sum() == approx(541, abs=1e-9)
    assert set(network.kv) == {13.8}


def test_switches_and_dec_are_those_of_table_4(case):
    before = case.before.by_feeder
    assert before.switches.tolist() == [14, 38, 34, 8, 25, 27, 13, 4, 36, 43, 57, 31]
    assert before.dec_h == approx(
        [3.37, 5.39, 5.98, 2.31, 5.98, 7.41, 4.40, 1.81, 8.69, 8.18, 5.59, 11.44]
    )
    assert set(case.network.device[case.network.in_place]) == {Device.SWITCH}


def test_calibration_changes_times_by_less_than_a_quarter(case):
    assert case.calibration.time_factor.min() > 0.8
    assert case.calibration.time_factor.max() < 1.25
    assert set(case.calibration.rate_factor) == {1}


def test_switches_and_conductors_carry_their_load(case):
    limit_kw = np.fmin(case.network.rating_a, case.network.capacity_a) * 3**0.5 * 13.8 * 0.92
    assert (case.network.load_kw <= limit_kw[: case.network.n_closed]).all()


def test_remote_switches_can_take_30_percent_off_every_dec(case):
    everywhere = case.network.is_site * len(case.costs.catalogue)
    assert (case.score(everywhere).by_feeder.dec_h < 0.7 * case.before.by_feeder.dec_h).all()


def test_it_says_that_it_is_synthetic(case):
    assert "synthetic" in case.network.provenance.caveat


def test_generator_makes_the_shipped_files(tmp_path):
    write_feeder12(tmp_path)
    for name in ("nodes.csv", "branches.csv", "feeders.csv", "about.csv"):
        same = (tmp_path / name).read_text() == (SHIPPED / name).read_text()
        assert same, f"{name} differs; run python -m experiments.feeder12"

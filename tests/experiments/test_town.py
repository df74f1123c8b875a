"""The example utility has all that a plan for a budget can use."""

from pathlib import Path

import numpy as np
from pytest import approx

import swopt
from experiments.town.tables import write_town
from swopt.examples import example_network
from swopt.network.device import Device

SHIPPED = Path(swopt.__file__).parent / "data" / "town"


def test_it_reads_cleanly_and_says_that_it_is_synthetic():
    known = example_network("town").provenance
    assert "synthetic" in known.caveat
    assert not known.warnings


def test_it_has_the_data_for_protection_and_compensation():
    network = example_network("town")
    assert [bool(link) for link in network.link] == (network.device == Device.FUSE).tolist()
    assert all(network.pole)
    assert np.isfinite(network.r_ohm[: network.n_closed]).all()
    assert (network.kva > network.peak_kw)[network.customers > 0].all()
    assert np.isfinite(network.capacity_a[np.isfinite(network.regulator_pu)]).tolist() == [True]
    assert np.array(network.node_ids)[network.priority > 1].tolist() == ["Hospital"]
    assert 0 < network.customers[network.rural].sum() < network.customers.sum() / 2


def test_each_feeder_s_history_is_the_mean_of_its_customers():
    network = example_network("town")
    for index, feeder in enumerate(network.feeders):
        served = (network.node_feeder == index) & (network.customers > 0)
        record = np.column_stack([network.dic_hist, network.fic_hist])[served]
        means = np.average(record, axis=0, weights=network.customers[served])
        assert means == approx([feeder.dec_hist, feeder.fec_hist], abs=0.01)


def test_the_generator_makes_the_shipped_files(tmp_path):
    write_town(tmp_path)
    for shipped in SHIPPED.iterdir():
        same = (tmp_path / shipped.name).read_text() == shipped.read_text()
        assert same, f"{shipped.name} differs; run python -m experiments.town"

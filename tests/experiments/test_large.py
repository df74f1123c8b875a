"""The large networks of the benchmarks are what they claim to be."""

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from experiments.large.rural import write_rural
from experiments.large.utility import write_utility
from swopt.formats import read_network
from swopt.network.device import Device


def test_the_rural_feeder_has_its_stated_size(tmp_path):
    write_rural(tmp_path)
    network = read_network(tmp_path)
    closed = network.n_closed
    assert (len(network.feeders), closed, network.n_branches - closed) == (1, 25_000, 20)
    assert np.sum(network.device[:closed] == Device.SWITCH) == 1_200
    assert network.length_km.sum() == approx(2_800, rel=0.01)
    assert network.customers.sum() == 9_500


def test_a_seed_gives_one_rural_feeder(tmp_path):
    texts = []
    for seed in (1, 1, 2):
        write_rural(tmp_path, 2_000, seed)
        texts.append((tmp_path / "branches.csv").read_text())
    assert texts[0] == texts[1] != texts[2]


@pytest.mark.parametrize(("seed", "pieces", "loads"), [(1, 1, 36), (None, 3, 11)])
def test_a_seeded_utility_is_one_piece_of_unlike_feeders(tmp_path, seed, pieces, loads):
    write_utility(tmp_path, 36, seed)
    network = read_network(tmp_path)
    graph = nx.Graph(zip(network.from_node, network.to_node, strict=True))
    peaks = {
        round(network.peak_kw[network.to_node[f.start : f.stop]].sum(), 2) for f in network.feeders
    }
    assert (len(network.feeders), nx.number_connected_components(graph)) == (36, pieces)
    assert len(peaks) == loads

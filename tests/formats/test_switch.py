"""The .switch benchmark format."""

import pytest

from swopt.formats import read_network
from swopt.formats.native.network import write_network
from swopt.network.device import Device
from tests.data import shared
from tests.formats.samples import assert_same, refusal, save_text

SMALL = """p chaves 3 2 4
v 1 0.1 0.2 9000 -1
v 2 0.3 0.4 10 5
v\t3   0.5 0.6 20 7
e 2 1
e 1 3 1
t 2 3 0
t 3 2 0
t 0 3 0
t 2 1 0
"""


def test_figures_belong_to_the_branch_that_feeds_each_vertex(tmp_path):
    network = read_network(save_text(tmp_path / "small.switch", SMALL))
    assert network.branch_ids == ("head-1", "2-1", "1-3", "2-3", "0-3", "2-1-tie")
    assert network.locate_h[:3].tolist() == [0.1, 0.3, 0.5]
    assert network.repair_h[:3].tolist() == [0.2, 0.4, 0.6]
    assert network.failure_rate[:3].tolist() == [1, 1, 1]
    assert not network.transfer_h.any()
    assert network.device.tolist() == [Device.BREAKER, 0, Device.FUSE, 0, 0, 0]
    assert (network.peak_kw.sum(), network.customers.sum()) == (30, 12)
    assert network.source[network.node_ids.index("0")]
    (feeder,) = network.feeders
    assert (feeder.load_factor, feeder.rates_unknown) == (1, True)
    assert "line 8 repeats the tie 2-3" in network.provenance.notes[0]
    write_network(network, tmp_path / "native")
    assert_same(read_network(tmp_path / "native"), network)


def test_a_declared_vertex_0_is_an_ordinary_one(tmp_path):
    text = "p chaves 2 1\nv 0 0 1 5 1\nv 1 0 0 0 -1\ne 0 1\n"
    assert read_network(save_text(tmp_path / "a.switch", text)).load_kw.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("-1", "1", "no vertex has CUSTOMERS = -1"),
        ("e 2 1", "e 2 0", "line 5: names vertex 0, which is not declared"),
        ("0.4", "-0.4", "line 3: REPAIR of vertex 2 is -0.4"),
        ("0.4", "nan", "line 3: 'nan' is not a number"),
        ("10 5", "-10 5", "line 3, node 2: peak_kw is -10"),
        ("10 5", "10", "line 3: has 5 fields"),
        ("t 2 1 0\n", "", "announces 4 t lines, and there are 3"),
        ("t 2 1 0\n", "t 2 1 0\ne 2 3\n", "closes the loop 2-1-3-2"),
        ("20 7", "20 -1", "line 6, branch 1-3: joins the sources"),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, old, new, expected):
    path = save_text(tmp_path / "a.switch", SMALL.replace(old, new))
    assert expected in refusal(read_network, path)


@pytest.mark.parametrize(
    ("name", "n_feeders", "n_ties", "end_kwh"),
    [("R3", 1, 5, 11_135.23), ("R7", 7, 27, 1_518_308.94), ("pr76zb2", 1, 0, 7_202.21)],
)
def test_published_networks(name, n_feeders, n_ties, end_kwh):
    # The authors' END with no switches, when every fault darkens its whole feeder.
    network = read_network(shared(f"switch/{name}.switch"))
    hours = network.locate_h + network.repair_h
    total = sum(hours[f.start : f.stop].sum() * network.load_kw[f.start] for f in network.feeders)
    assert total == pytest.approx(end_kwh, abs=0.005)
    assert (len(network.feeders), network.n_branches - network.n_closed) == (n_feeders, n_ties)


def test_an_empty_file_is_called_empty(tmp_path):
    assert "a.switch is empty" in refusal(read_network, save_text(tmp_path / "a.switch", "\n"))


def test_n384_is_refused():
    assert "line 636: names vertex 384" in refusal(read_network, shared("switch/n384.switch"))

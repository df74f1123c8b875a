"""pandapower: a small net worked by hand, and the networks that it installs."""

import copy
import json
import sys
from math import isnan

import pytest
from pytest import approx

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.formats.pandapower import oberrhein
from swopt.reliability.case import Case
from swopt.settings import Model
from tests.formats import imported as view

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


@pytest.fixture(scope="module")
def template():
    """grid =trafo= bar -coupler- bar2; bar -a- n1 -b- n2 -(tie)- n3 -c- bar2; n2 =trafo= low."""
    net = pp.create_empty_network()
    kv = {"grid": 110, "bar": 20, "bar2": 20, "n1": 20, "n2": 20, "n3": 20, "low": 0.4}
    bus = {name: pp.create_bus(net, value, name=name) for name, value in kv.items()}
    pp.create_ext_grid(net, bus["grid"])
    pp.create_transformer(net, bus["grid"], bus["bar"], "25 MVA 110/20 kV")
    pp.create_transformer(net, bus["n2"], bus["low"], "0.4 MVA 20/0.4 kV")
    lines = {"a": ("bar", "n1"), "b": ("n2", "n1"), "c": ("bar2", "n3"), "tie": ("n2", "n3")}
    for name, (a, b) in lines.items():
        pp.create_line_from_parameters(net, bus[a], bus[b], 1, 0.1, 0.1, 0, 0.2, name=name)
    pp.create_switch(net, bus["bar"], bus["bar2"], "b", name="coupler")
    pp.create_switch(net, bus["n1"], 1, "l", name="near", in_ka=0.4)
    pp.create_switch(net, bus["n3"], 3, "l", closed=False)
    for name, mw in {"bar": 9, "n1": 0.2, "n3": 0.4, "low": 0.1}.items():
        pp.create_load(net, bus[name], mw, scaling=0.5)
    pp.create_load(net, bus["n1"], 7, in_service=False)
    pp.create_sgen(net, bus["n1"], 5)
    return net


@pytest.fixture
def net(template):
    return copy.deepcopy(template)


@pytest.mark.parametrize("saved", [False, True])
def test_a_net_and_its_file_give_the_same_feeders(net, tmp_path, saved):
    pp.to_json(net, str(tmp_path / "net.json"))
    network = read_network(tmp_path / "net.json" if saved else net)
    assert [feeder.name for feeder in network.feeders] == ["a", "c"]
    assert view.loads(network) == {"n1": (100, 1), "n2": (50, 1), "n3": (200, 1)}
    assert view.devices(network) == {"a": "breaker", "c": "breaker", "b": "switch", "tie": "switch"}
    assert view.ties(network) == {"tie"}
    assert view.of_branch(network, "rating_a", "b") == 400
    assert set(network.capacity_a) == {200}
    assert "each load counts as one customer" in view.notes(network)
    assert "4,500.0 kW lie directly on substation busbars" in view.notes(network)


def test_a_switch_at_the_far_end_isolates_its_line(net):
    pp.create_switch(net, 4, 1, "l", name="far")
    network = read_network(net)
    assert view.ends(network, "far") == ("b end", "n2")
    case = Case(network, Model(failure_rate_per_km=1, locate_h=1, transfer_h=1, repair_h=10))
    dic_h, _ = case.node_indices(case.in_place)
    # After a fault on either line, n2 is fed through the tie in 2 h. The tie's own line is
    # live from n2, which waits 12 h for its repair.
    assert dic_h[network.node_ids.index("n2")] == approx(2 + 2 + 12)


def test_optional_columns(net):
    net.load["customers"] = [1, 30, 40, None, 9]
    net.line["max_i_ka"] = [99999, 0.2, 0.2, 0.2]
    net.line["parallel"], net.line["df"] = 2, 0.5
    net.bus["name"] = "same"
    network = read_network(net)
    assert view.loads(network) == {"3": (100, 30), "4": (50, 1), "5": (200, 40)}
    assert isnan(view.of_branch(network, "capacity_a", "a"))
    assert view.of_branch(network, "capacity_a", "b") == 200


def test_a_file_is_only_data(net, tmp_path, monkeypatch):
    (tmp_path / "named_by_the_file.py").write_text("class Thing: pass")
    monkeypatch.syspath_prepend(tmp_path)
    content = json.loads(pp.to_json(net))
    named = {"_module": "named_by_the_file", "_class": "Thing"}
    content["_object"]["extra"] = named | {"_object": "{}"}
    content["_object"]["line"] |= named
    (tmp_path / "net.json").write_text(json.dumps(content))
    assert len(read_network(tmp_path / "net.json").feeders) == 2
    assert "named_by_the_file" not in sys.modules


@pytest.mark.parametrize(
    "text", ["", "[1]", '{"a": 1}', '{"bus": 3}', '{"bus": {"data": [1]}}', "[" * 100_000]
)
def test_other_json_is_refused(tmp_path, text):
    (tmp_path / "x.json").write_text(text)
    with pytest.raises(InputError, match=r"x\.json"):
        read_network(tmp_path / "x.json")


def test_a_bad_row_is_named(net):
    net.line.loc[2, "to_bus"] = 77
    with pytest.raises(InputError, match="line 2: to_bus is 77"):
        read_network(net)


@pytest.mark.parametrize(
    ("name", "n_feeders", "km", "n_ties", "between", "mw"),
    [
        ("mv_oberrhein", 4, 108.746, 6, 5, 37.116),
        ("case33bw", 1, 37.0, 5, 0, 3.715),
        ("create_cigre_network_mv", 2, 24.95, 3, 1, 44.742 - 39.849),
    ],
)
def test_installed_networks_match_their_figures(name, n_feeders, km, n_ties, between, mw):
    real = name == "mv_oberrhein"
    network = oberrhein() if real else read_network(getattr(networks, name)())
    assert (len(network.feeders), len(view.ties(network))) == (n_feeders, n_ties)
    assert len(view.ties_between_feeders(network)) == between
    assert network.length_km.sum() == approx(km, abs=5e-4)
    assert network.peak_kw[~network.source].sum() == approx(1000 * mw, abs=1)
    assert network.provenance.geographic == real

"""The pandapower reader, held to pandapower's own topology and power flow."""

import copy
from functools import cache

import numpy as np
import pytest
from pytest import approx

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.reliability.case import Case
from tests.formats import imported as view

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")

_empty = cache(pp.create_empty_network)


def generated(seed):
    """Two substations with tapped transformers, and 24 buses on switched cables with ties."""
    random, net = np.random.default_rng(seed), copy.deepcopy(_empty())
    kv = [110, 20, 20] + [20] * 23 + [10]
    pp.create_buses(net, len(kv), kv, name=[f"n{i}" for i in range(len(kv))])
    pp.create_ext_grid(net, 0, vm_pu=random.uniform(0.98, 1.04))
    pp.create_transformers_from_parameters(
        net, [0, 0, 5], [1, 2, 26], [25, 16, 4], [110, 115, 20], [20, 21, 10.5], 0.4, 11, 0, 0,
        tap_side=random.choice(["hv", "lv"], 3), tap_neutral=0, tap_step_percent=1.5,
        tap_pos=random.integers(-3, 4, 3), tap_changer_type="Ratio",
    )  # fmt: skip
    ends = [(1, 3), (2, 4)] + [(random.integers(1, min(bus, 14)), bus) for bus in range(5, 26)]
    ends += [(bus, bus + 1) for bus in (14, 16, 18)]
    a, b = random.permuted(np.array(ends), axis=1).T
    n = len(ends)
    pp.create_lines_from_parameters(
        net, a, b, random.uniform(0.2, 3, n), 0.3, 0.15, 250, 0.3, parallel=random.integers(1, 3, n)
    )
    switches = [(i, end[i], True) for i in range(n) for end in (a, b) if random.random() < 0.3]
    switches += [(i, random.choice(ends[i]), False) for i in range(n - 3, n)]
    # Two of the outer buses lose their supply, each in one of three ways.
    for bus in random.choice(range(20, 26), 2, replace=False):
        if (way := random.integers(3)) == 0:
            switches.append((bus - 3, random.choice(ends[bus - 3]), False))
        else:
            (net.line if way == 1 else net.bus).loc[bus - 3 * (way == 1), "in_service"] = False
    lines, buses, closed = zip(*switches, strict=True)
    pp.create_switches(net, buses, lines, "l", closed=list(closed))
    mw = random.uniform(0.3, 0.5, 26)
    pp.create_loads(net, range(1, 27), mw, q_mvar=0.3 * mw, scaling=random.uniform(0.6, 1, 26))
    return net


@pytest.mark.parametrize("seed", range(8))
def test_km_kw_supply_and_voltage_are_pandapower_s(seed):
    net = generated(seed)
    network = read_network(net)
    pp.runpp(net, numba=False)
    live = net.res_bus.vm_pu.dropna().drop(0)
    names = net.bus.name[live.index]
    assert set(network.node_ids) & set(net.bus.name) == set(names)
    assert network.peak_kw.sum() == approx(1000 * net.res_load.p_mw.sum())
    # A cable with supply carries at least its own charging current.
    charged = net.line.length_km[net.res_line.i_ka > 1e-9]
    assert network.length_km[: network.n_closed].sum() == approx(charged.sum())
    voltage_pu = Case(network).electrical.voltage_pu
    assert [voltage_pu[network.node_ids.index(n)] for n in names] == approx(list(live), abs=2e-4)


@pytest.mark.parametrize("saved", [False, True])
def test_protection_tap_control_and_capacitors(saved, tmp_path):
    from pandapower.control import ContinuousTapControl
    from pandapower.protection.protection_devices.fuse import Fuse

    net = copy.deepcopy(_empty())
    pp.create_buses(net, 4, [110, 20, 20, 20], name=list("gsab"))
    pp.create_ext_grid(net, 0)
    pp.create_transformer(net, 0, 1, "25 MVA 110/20 kV")
    pp.create_lines_from_parameters(net, [1, 2], [2, 3], 1, 0.3, 0.1, 0, 0.3, name=["l1", "l2"])
    pp.create_load(net, 3, 1, q_mvar=0.4)
    pp.create_shunt(net, 3, q_mvar=-0.3, step=2, max_step=2)
    Fuse(net, pp.create_switch(net, 2, 1, "l"), fuse_type="HV 100A")
    ContinuousTapControl(net, 0, 1.03)
    pp.to_json(net, str(tmp_path / "net.json"))
    network = read_network(tmp_path / "net.json" if saved else net)
    assert view.devices(network) == {"l1": "breaker", "l2": "fuse"}
    assert network.voltage_pu[network.source] == approx([1.03])
    assert network.peak_kvar[network.node_ids.index("b")] == approx(400 - 600)


def test_a_transmission_grid_is_refused():
    with pytest.raises(InputError, match="transmission grid"):
        read_network(pytest.importorskip("pandapower.networks").case14())

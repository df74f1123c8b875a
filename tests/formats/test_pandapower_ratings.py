"""What pandapower says of the grid's fault level, transformers and fuses."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from swopt.formats import read_network
from tests.formats import imported as view
from tests.formats.samples import refusal

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


def small_net(*, through_transformer=True, **grid):
    """grid =trafo= bar -a- n1 -b- n2 =two trafos= low."""
    net = pp.create_empty_network()
    kv = {"bar": 20, "n1": 20, "n2": 20, "low": 0.4}
    bar, n1, n2, low = (pp.create_bus(net, value, name=name) for name, value in kv.items())
    supply = bar
    if through_transformer:
        supply = pp.create_bus(net, 110, name="grid")
        pp.create_transformer(net, supply, bar, "25 MVA 110/20 kV", tap_pos=-3)
    pp.create_ext_grid(net, supply, **grid)
    for name, ends in {"a": (bar, n1), "b": (n1, n2)}.items():
        pp.create_line_from_parameters(net, *ends, 2, 0.3, 0.4, 0, 0.2, name=name)
    pp.create_transformer(net, n2, low, "0.4 MVA 20/0.4 kV", parallel=2)
    pp.create_load(net, low, 0.5)
    return net


@pytest.mark.parametrize("through_transformer", [True, False])
def test_the_source_is_that_of_calc_sc_and_lowers_no_more_voltage(through_transformer):
    net = small_net(through_transformer=through_transformer, s_sc_max_mva=300, rx_max=0.25)
    network = read_network(net)
    pytest.importorskip("pandapower.shortcircuit").calc_sc(net, case="max")
    busbar = net.res_bus_sc.loc[0]
    (ohms,) = network.source_fault_ohm[network.source]
    assert ohms == approx(complex(busbar.rk_ohm, busbar.xk_ohm), rel=1e-4)

    plain = read_network(small_net(through_transformer=through_transformer))
    assert "no s_sc_max_mva" in view.notes(plain)
    for whole, held in (("source_r_ohm", "held_r_ohm"), ("source_x_ohm", "held_x_ohm")):
        dropping = np.nansum(getattr(network, whole) - getattr(network, held))
        assert dropping == approx(np.nansum(getattr(plain, whole)), abs=1e-4)


def test_a_negative_fault_level_is_refused():
    message = refusal(read_network, small_net(s_sc_max_mva=-300))
    assert "ext_grid 0: s_sc_max_mva is -300" in message


def test_transformers_regulators_and_fuses():
    net = small_net()
    regulated = pp.create_bus(net, 20, name="regulated")
    pp.create_transformer_from_parameters(net, 2, regulated, 5, 20, 20, 0.1, 1, 0, 0, name="r")
    fuses = pytest.importorskip("pandapower.protection.protection_devices.fuse")
    fuses.Fuse(net, pp.create_switch(net, 1, 1, "l"), fuse_type="HV 25A")
    network = read_network(net)
    assert np.nansum(network.kva) == network.kva[network.node_ids.index("n2")] == 800
    assert view.of_branch(network, "capacity_a", "r") == approx(5000 / sqrt(3) / 20, abs=0.001)
    assert view.of_branch(network, "link", "b") == "25K"
    assert "taken as the K link" in view.notes(network)

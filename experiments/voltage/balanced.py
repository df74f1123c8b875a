"""Balanced networks against pandapower, as they stand and in every transfer."""

import copy
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandapower
import pandapower.networks

from swopt.arrays import FloatArray
from swopt.electrical.checks import check
from swopt.electrical.flows import Flows, Switching, feeds_of
from swopt.formats import read_network
from swopt.network.network import Network
from swopt.settings import Model

NETWORKS = ("mv_oberrhein", "case33bw")


class Agreement(NamedTuple):
    """The largest differences at any bus, in pu. `unsolved` transfers converge in neither."""

    buses: int
    usual_pu: float
    transfers: int
    unsolved: int
    transfer_pu: float


def compare(name: str, every: int = 1) -> Agreement:
    """Compare one of pandapower's networks, in each feed's largest island and each n-th below."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About the old format of its own files.
        net = getattr(pandapower.networks, name)()
        return _compare(net, every)


def _compare(net: Any, every: int) -> Agreement:
    net.sgen["in_service"] = False
    for table in ("bus", "line", "switch"):
        net[table]["name"] = [f"{table} {index}" for index in net[table].index]
    network, model = read_network(net), Model()
    checks, flows = check(network, model), Flows(network, model.power_factor)
    nodes = [node for node, name in enumerate(network.node_ids) if name.startswith("bus")]
    buses = [_number(network.node_ids[node]) for node in nodes]

    usual = np.abs(checks.voltage_pu[nodes] - _solve(net, buses)).max()
    gaps, unsolved = [], 0
    for feed in feeds_of(network):
        for island in Switching(flows, feed).islands[::-every].tolist():
            ours = checks.transfer_voltage_pu(feed, island)[nodes]
            theirs = _solve(_switched(net, network, island, feed.tie), buses)
            if np.isnan(ours).all() and np.isnan(theirs).all():
                unsolved += 1
            else:
                gaps.append(np.abs(ours - theirs).max())
    return Agreement(len(buses), usual, len(gaps) + unsolved, unsolved, float(np.max(gaps)))


def _switched(net: Any, network: Network, island: int, tie: int) -> Any:
    net, line = copy.deepcopy(net), _number(network.branch_ids[tie])
    net.line.loc[line, "in_service"] = True
    net.switch.loc[(net.switch.et == "l") & (net.switch.element == line), "closed"] = True
    opened = network.branch_ids[island]
    if opened.startswith("switch"):
        net.switch.loc[_number(opened), "closed"] = False
    else:
        bus = _number(network.node_ids[network.from_node[island]])
        pandapower.create_switch(net, bus, _number(opened), "l", closed=False)
    return net


def _solve(net: Any, buses: list[int]) -> FloatArray:
    try:
        pandapower.runpp(net, numba=False, max_iteration=30)
    except pandapower.LoadflowNotConverged:
        return np.full(len(buses), np.nan)
    return net.res_bus.vm_pu[buses].to_numpy()


def _number(name: str) -> int:
    return int(name.split()[1])

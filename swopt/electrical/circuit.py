"""A network in per unit, as a tree of nodes for the load flow. The base power is 1 MVA."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.network.network import Network
from swopt.network.phases import ALL_PHASES, phase_count


class Links(NamedTuple):
    """What feeds each node: from node `up` an ideal ratio, an impedance, then maybe a regulator.

    `ratio2` is the ratio's square, and `hold2` that of the regulator's set point, or 0 for none.
    """

    up: IntArray
    ratio2: FloatArray
    r: FloatArray
    x: FloatArray
    hold2: FloatArray

    def copy(self) -> "Links":
        """Return links that may be changed."""
        return Links(*(values.copy() for values in self))


class Loads(NamedTuple):
    """What each node draws on each of its phases, times three. `b` is a shunt's susceptance."""

    p: FloatArray
    q: FloatArray
    b: FloatArray


class Circuit:
    """The links and loads of a network's nodes. A source hangs from one more node, at 1 pu.

    Attributes
    ----------
    r, x
        By branch, ties included.
    phases
        By node: those of the branch that feeds it.
    layers
        The phases to solve, as masks. One stands for all where the network is balanced.
    zone
        By node. Zones share no impedance: each is a feeder, or all of a source that sags.
    order
        The nodes, each after the one that feeds it.
    """

    def __init__(self, network: Network, power_factor: float) -> None:
        n, n_nodes = network.n_closed, len(network.node_ids)
        fed, sources = network.to_node[:n], np.flatnonzero(network.source)
        kv = np.fmin(network.kv[network.from_node], network.kv[network.to_node])
        self.r, self.x = _per_unit(network.r_ohm, kv), _per_unit(network.x_ohm, kv)
        self.order = np.concatenate([sources, fed])

        def by_node(of_sources: FloatArray, of_branches: FloatArray, blank: float) -> FloatArray:
            values = np.array(of_sources)
            values[fed] = of_branches[:n]
            return np.nan_to_num(values, nan=blank)

        up = np.full(n_nodes, n_nodes)
        up[fed] = network.from_node[:n]
        self.links = Links(
            up,
            by_node(network.voltage_pu, network.tap_ratio, 1) ** 2,
            by_node(_per_unit(network.source_r_ohm, network.kv), self.r, 0),
            by_node(_per_unit(network.source_x_ohm, network.kv), self.x, 0),
            by_node(np.zeros(n_nodes), network.regulator_pu, 0) ** 2,
        )

        self.phases = np.full(n_nodes, ALL_PHASES)
        self.phases[fed] = network.phases[:n]
        self.layers = (1,) if (self.phases == ALL_PHASES).all() else (1, 2, 4)
        usual_kvar = network.peak_kw * np.tan(np.arccos(power_factor))
        kvar = np.where(np.isnan(network.peak_kvar), usual_kvar, network.peak_kvar)
        halves = np.tile(np.nan_to_num(network.charging_kvar[:n]) / 2, 2)
        charging = sum_by(np.concatenate([fed, up[fed]]), halves, n_nodes)
        share = 3 / phase_count(self.phases) / 1000
        self.loads = Loads(network.peak_kw * share, kvar * share, charging * share)

        # A zone is named by its highest node.
        self.zone = np.arange(n_nodes)
        sags = (self.links.r != 0) | (self.links.x != 0)
        for feeder in network.feeders:
            first = fed[feeder.start]
            self.zone[fed[feeder.start : feeder.stop]] = up[first] if sags[up[first]] else first

    def nodes_of(self, members: IntArray) -> IntArray:
        """Return, in order, the nodes of these nodes' zones and the sources that feed them."""
        zones = self.zone[members]
        wanted = np.zeros(len(self.zone) + 1, dtype=bool)
        wanted[zones] = True
        chosen = np.append(wanted[self.zone], False)
        chosen[self.links.up[zones]] = True
        return self.order[chosen[self.order]]

    def with_phase(self, nodes: IntArray, phase: int) -> IntArray:
        """Return those of the nodes that have a phase."""
        return nodes[self.phases[nodes] & phase != 0]


def has_drop(network: Network) -> BoolArray:
    """Tell which branches have an impedance, and a voltage to relate it to."""
    kv = np.fmin(network.kv[network.from_node], network.kv[network.to_node])
    return (_per_unit(network.r_ohm, kv) != 0) | (_per_unit(network.x_ohm, kv) != 0)


def _per_unit(ohm: FloatArray, kv: FloatArray) -> FloatArray:
    return np.nan_to_num(ohm / kv**2)

"""A network's voltages at peak load: as it stands, and with an island fed through a tie."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.electrical.circuit import Circuit, Links
from swopt.electrical.sweep import solve
from swopt.network.network import Network


class Feed(NamedTuple):
    """One direction of a tie: it feeds the node `near` from the node `far`."""

    tie: int
    near: int
    far: int


class Voltages(NamedTuple):
    """One phase's voltages at some nodes. `layer` is its place among the circuit's layers."""

    layer: int
    nodes: IntArray
    pu: FloatArray


class Flows:
    """The load flows of one network. Phases are solved apart: none induces a drop in another."""

    def __init__(self, network: Network, power_factor: float) -> None:
        self.network, self._power_factor = network, power_factor

    @cached_property
    def circuit(self) -> Circuit:
        """The network in per unit."""
        return Circuit(self.network, self._power_factor)

    @cached_property
    def usual_pu(self) -> FloatArray:
        """By layer and node. Infinite where a node lacks the phase, NaN if a flow fails."""
        circuit = self.circuit
        flat = np.ones(len(circuit.zone))
        usual = np.full((len(circuit.layers), len(flat)), np.inf)
        for row, phase in zip(usual, circuit.layers, strict=True):
            # Zones are solved together, and halved until each one that fails stands alone.
            batches = [np.unique(circuit.zone)]
            for zones in batches:
                nodes = circuit.with_phase(circuit.nodes_of(zones), phase)
                pu = solve(nodes, circuit.links, circuit.loads, flat)
                if pu is not None:
                    row[nodes] = pu
                elif len(zones) > 1:
                    batches += np.array_split(zones, 2)
                else:
                    row[nodes[circuit.zone[nodes] == zones[0]]] = np.nan
        return usual

    @cached_property
    def start_pu(self) -> FloatArray:
        """The usual voltages, or 1 where there are none."""
        return np.nan_to_num(self.usual_pu, nan=1, posinf=1)


class Switching:
    """The flows of one feed. Its k-th island, from 0, is the area of `islands[k]`.

    Attributes
    ----------
    islands
        The branches from the near end upward that can be opened with a device above them.
    near_path, far_path
        The branches from each end up to its source.
    """

    def __init__(self, flows: Flows, feed: Feed) -> None:
        self.flows, self.feed = flows, feed
        self.near_path = path_up(flows.network, flows.network.feeding_branch[feed.near])
        self.far_path = path_up(flows.network, flows.network.feeding_branch[feed.far])
        self.islands = self.near_path[~np.isin(self.near_path, self.far_path)][:-1]

    @cached_property
    def nodes(self) -> IntArray:
        """The nodes whose voltages a transfer can change, in their usual order."""
        return self.flows.circuit.nodes_of(np.array([self.feed.near, self.feed.far]))

    def voltages(self, k: int) -> list[Voltages] | None:
        """Solve with the k-th island fed through the tie. None if the flow does not converge."""
        circuit, network = self.flows.circuit, self.flows.network
        top = self.islands[k]
        turned = network.to_node[self.islands[: k + 1]]
        moved = np.zeros(len(circuit.zone), dtype=bool)
        moved[network.to_node[top : network.area_end[top]]] = True
        stay = self.nodes[~moved[self.nodes]]
        moved[turned] = False
        order = np.concatenate([stay, turned, self.nodes[moved[self.nodes]]])
        links = self._turned(turned)

        found = []
        for layer, phase in enumerate(circuit.layers):
            nodes = circuit.with_phase(order, phase)
            pu = solve(nodes, links, circuit.loads, self.flows.start_pu[layer])
            if pu is None:
                return None
            found.append(Voltages(layer, nodes, pu))
        return found

    def _turned(self, turned: IntArray) -> Links:
        """Return the links with these nodes fed from below, and their regulators at neutral."""
        circuit = self.flows.circuit
        usual, links = circuit.links, circuit.links.copy()
        below, ratio2 = turned[:-1], usual.ratio2[turned[:-1]]
        links.up[turned] = np.append(self.feed.far, below)
        links.ratio2[turned] = np.append(1, 1 / ratio2)
        links.r[turned] = np.append(circuit.r[self.feed.tie], usual.r[below] / ratio2)
        links.x[turned] = np.append(circuit.x[self.feed.tie], usual.x[below] / ratio2)
        links.hold2[turned] = 0
        return links


def feeds_of(network: Network) -> Iterator[Feed]:
    """Yield both directions of every tie."""
    for tie in range(network.n_closed, network.n_branches):
        a, b = int(network.from_node[tie]), int(network.to_node[tie])
        yield from (Feed(tie, a, b), Feed(tie, b, a))


def path_up(network: Network, branch: int) -> IntArray:
    """Return a closed branch and those above it, nearest first; none for a source (−1)."""
    if branch < 0:
        return np.empty(0, dtype=np.int64)
    first = network.feeders[network.branch_feeders[branch, 0]].start
    return first + np.flatnonzero(network.area_end[first : branch + 1] > branch)[::-1]

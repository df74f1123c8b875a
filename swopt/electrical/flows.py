"""A network's voltages at peak load: as it stands, and with an island fed through a tie."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swopt.arrays import ComplexArray, FloatArray, IntArray
from swopt.electrical.circuit import Circuit, Links, Part
from swopt.electrical.sweep import TOLERANCE_PU, State, solve, starting_from
from swopt.network.network import Network


class Feed(NamedTuple):
    """One direction of a tie: it feeds the node `near` from the node `far`."""

    tie: int
    near: int
    far: int


class Flows:
    """The load flows of one network."""

    def __init__(self, network: Network, power_factor: float) -> None:
        self.network, self._power_factor = network, power_factor

    @cached_property
    def circuit(self) -> Circuit:
        """The network in per unit."""
        return Circuit(self.network, self._power_factor)

    @cached_property
    def usual(self) -> ComplexArray:
        """The voltages with nothing switched, by node and phase. NaN where the flow fails."""
        circuit = self.circuit
        usual = np.full(circuit.loads.live.shape, np.nan, dtype=complex)
        # Zones are solved together, and halved until each one that fails stands alone.
        batches = [np.unique(circuit.zone)]
        for zones in batches:
            nodes, links, loads = circuit.part(zones)
            state = starting_from(usual[nodes])
            if solve(np.arange(len(nodes)), links, loads, state, TOLERANCE_PU):
                usual[nodes] = state.v[:-1]
            elif len(zones) > 1:
                batches += np.array_split(zones, 2)
        return usual

    @cached_property
    def usual_pu(self) -> FloatArray:
        """Their sizes. A phase that a node lacks is infinite, so that it is never the lowest."""
        return np.where(self.circuit.loads.live, np.abs(self.usual), np.inf)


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
        self._state: State | None = None

    @cached_property
    def part(self) -> Part:
        """The nodes whose voltages a transfer can change."""
        return self.flows.circuit.part(np.array([self.feed.near, self.feed.far]))

    def voltages_pu(self, k: int, tolerance_pu: float = TOLERANCE_PU) -> FloatArray | None:
        """Solve the part with the k-th island on the tie. None if the flow does not converge.

        The next call overwrites the result.
        """
        nodes, top = self.part.nodes, self.islands[k]
        near, far = ((nodes == end).argmax() for end in (self.feed.near, self.feed.far))
        turned = near + self.islands[: k + 1] - self.islands[0]
        moved = np.zeros(len(nodes), dtype=bool)
        moved[turned[-1] : turned[-1] + self.flows.network.area_end[top] - top] = True
        stay = np.flatnonzero(~moved)
        moved[turned] = False
        order = np.concatenate([stay, turned, np.flatnonzero(moved)])
        # The last island's solution is the best guess for the next.
        state = self._state or starting_from(self.flows.usual.take(nodes, axis=0))
        solved = solve(order, self._turned(turned, far), self.part.loads, state, tolerance_pu)
        self._state = state if solved else None
        return state.pu[:-1] if solved else None

    def _turned(self, turned: IntArray, far: np.integer) -> Links:
        """Return the links with these nodes fed from below, and their regulators at neutral."""
        circuit, tie, usual = self.flows.circuit, self.feed.tie, self.part.links
        links = Links._make(values.copy() for values in usual)
        below, ratio = turned[:-1], usual.ratio[turned[:-1]]
        links.up[turned] = np.append(far, below)
        links.ratio[turned] = np.append(1, 1 / ratio)
        links.z[turned] = np.append(circuit.z[tie], usual.z[below] / ratio**2)
        links.mutual[turned] = np.append(circuit.mutual[tie], usual.mutual[below] / ratio**2)
        links.hold[turned] = 0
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

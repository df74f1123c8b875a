"""What phases and voltage allow each tie of a network to take, worked out once."""

import hashlib
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.electrical.circuit import has_drop
from swopt.electrical.flows import Feed, Flows, Switching, feeds_of
from swopt.electrical.islands import VoltageRule, count_in_phase
from swopt.electrical.sweep import TOLERANCE_PU
from swopt.network.network import Network
from swopt.network.phases import ALL_PHASES
from swopt.settings import Model

Rule = Literal["phases", "voltage"]

# All that the checks read of a network.
_INPUTS = (
    *("source", "kv", "peak_kw", "peak_kvar", "voltage_pu", "source_r_ohm", "source_x_ohm"),
    *("from_node", "to_node", "parent", "phases", "r_ohm", "x_ohm"),
    *("regulator_pu", "charging_kvar", "tap_ratio", "r0_ohm", "x0_ohm"),
    *("load_phases", "regulator_phase", "regulator_min_ratio", "regulator_max_ratio"),
    *("source_min_pu", "source_max_pu", "source_phase", "shunt_kvar"),
    *("held_r_ohm", "held_x_ohm"),
)
# Voltages are shown to three decimals.
_SHOWN_TOLERANCE_PU = 1e-4
_MOST_REMEMBERED = 4
_remembered: dict[bytes, "Checks"] = {}


class Refusal(NamedTuple):
    """The lowest island that a feed may not take, which rules out those above it too.

    `allowed` is the island just below it, or one past the near end's branch if there is none.
    """

    island: int
    allowed: int
    rule: Rule


class Lowest(NamedTuple):
    """A voltage, and the node that has it. NaN and −1 where it is unknown."""

    pu: float = np.nan
    node: int = -1


class Checks:
    """A network's voltages, and the islands that its ties may not take. Get one from `check`.

    Attributes
    ----------
    checked
        Whether the network has impedances, and so voltages.
    refusals
        For each feed that may not take all its islands.
    """

    def __init__(self, network: Network, model: Model) -> None:
        self._network = network
        self._flows = Flows(network, model.power_factor)
        self.checked = bool(has_drop(network).any())
        self.refusals: dict[Feed, Refusal] = {}
        self._rule = None
        self._lows: dict[tuple[Feed, int], tuple[Lowest, Lowest | None]] = {}
        if self.checked and model.min_voltage_pu is not None:
            self._rule = VoltageRule(self._flows, model.min_voltage_pu)
        if self._rule or (network.phases != ALL_PHASES).any():
            for feed in feeds_of(network):
                self._judge(feed)

    @cached_property
    def voltage_pu(self) -> FloatArray:
        """Each node's lowest phase at peak load; NaN without impedances or a solution."""
        if not self.checked:
            return np.full(len(self._network.node_ids), np.nan)
        return self._flows.usual_pu.min(axis=1)

    def feed(self, tie: int, near_branch: int) -> Feed:
        """Return the direction of a tie that feeds the end of a closed branch."""
        network = self._network
        near = int(network.to_node[near_branch])
        return Feed(int(tie), near, int(network.from_node[tie] + network.to_node[tie]) - near)

    def highest(self, ties: IntArray, near_branches: IntArray) -> IntArray:
        """Return for each feed the highest island that it may take; 0 for no limit."""
        tops = np.zeros(len(ties), dtype=np.int64)
        for row in range(len(ties) if self.refusals else 0):
            if refusal := self.refusals.get(self.feed(ties[row], near_branches[row])):
                tops[row] = refusal.allowed
        return tops

    def transfer_voltage_pu(self, feed: Feed, island: int) -> FloatArray:
        """Return each node's lowest phase with an island fed through a tie; NaN if unknown."""
        found = self._solve(feed, island, TOLERANCE_PU)
        if found is None:
            return np.full(len(self._network.node_ids), np.nan)
        return found.min(axis=1)

    def lowest(self, feed: Feed, island: int) -> Lowest:
        """Return the lowest voltage on the feeder that takes an island, the island included."""
        return self._lows_of(feed, island)[0]

    def failure(self, feed: Feed, island: int) -> Lowest | None:
        """Return the lowest voltage that an island takes below the rule's floor, if any."""
        return self._lows_of(feed, island)[1] if self._rule else None

    def _lows_of(self, feed: Feed, island: int) -> tuple[Lowest, Lowest | None]:
        """Tables, notes and the page all ask about the same few transfers."""
        if (feed, island) not in self._lows:
            self._lows[feed, island] = self._find_lows(feed, island)
        return self._lows[feed, island]

    def _find_lows(self, feed: Feed, island: int) -> tuple[Lowest, Lowest | None]:
        network = self._network
        found = self._solve(feed, island, _SHOWN_TOLERANCE_PU)
        if found is None:
            return Lowest(), Lowest()
        nodes = network.to_node[island : network.area_end[island]]
        if (donor := network.node_feeder[feed.far]) >= 0:
            nodes = np.append(nodes, np.flatnonzero(network.node_feeder == donor))
        failing = np.where(found < (self._rule.floor_pu if self._rule else 0), found, np.inf)
        row, worst = (int(pu.argmin()) // found.shape[1] for pu in (found[nodes], failing))
        lowest = Lowest(float(found[nodes[row]].min()), int(nodes[row]))
        failure = Lowest(float(failing[worst].min()), worst)
        return lowest, failure if np.isfinite(failure.pu) else None

    def _solve(self, feed: Feed, island: int, tolerance_pu: float) -> FloatArray | None:
        if not self.checked:
            return None
        switching = Switching(self._flows, feed)
        found = switching.voltages_pu(switching.islands.tolist().index(island), tolerance_pu)
        if found is None:
            return None
        by_phase = self._flows.usual_pu.copy()
        by_phase[switching.part.nodes] = found
        return by_phase

    def _judge(self, feed: Feed) -> None:
        switching = Switching(self._flows, feed)
        passing = in_phase = count_in_phase(switching)
        if self._rule and in_phase:
            passing = self._rule.count_passing(switching, in_phase)
        if passing < len(switching.islands):
            island = int(switching.islands[passing])
            allowed = int(switching.islands[passing - 1]) if passing else island + 1
            rule: Rule = "voltage" if passing < in_phase else "phases"
            self.refusals[feed] = Refusal(island, allowed, rule)


def check(network: Network, model: Model) -> Checks:
    """Return the checks of a network. One that differs only in failures or devices shares them."""
    if not has_drop(network).any():
        return Checks(network, model)
    digest = hashlib.sha256(repr((model.power_factor, model.min_voltage_pu)).encode())
    for name in _INPUTS:
        digest.update(getattr(network, name).tobytes())
    key = digest.digest()
    checks = _remembered.pop(key, None) or Checks(network, model)
    _remembered[key] = checks
    for old in list(_remembered)[:-_MOST_REMEMBERED]:
        _remembered.pop(old, None)
    return checks

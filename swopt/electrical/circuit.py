"""A network in per unit, as a tree of nodes for the load flow. The base power is 1 MVA."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, ComplexArray, FloatArray, IntArray, sum_by
from swopt.network.network import Network
from swopt.network.phases import ALL_PHASES, INHERITED, LOAD_SHARES, phase_count

# Of a regulator that gives none: 16 steps of 5/8% each way.
USUAL_MIN_RATIO = 0.9
USUAL_MAX_RATIO = 1.1


class Links(NamedTuple):
    """What feeds each node: from node `up` an ideal ratio, an impedance, then maybe a regulator.

    A source's `up` is −1, which is at 1 pu. The sum of the phases' currents causes a drop across
    `mutual` in each. `hold` is the regulator's set point, or 0 for none, and `sensed` the one phase
    that it holds, or −1 for each. Its ratio stays between `min_boost` and `max_boost`.
    """

    up: IntArray
    ratio: FloatArray
    z: ComplexArray
    mutual: ComplexArray
    hold: FloatArray
    sensed: IntArray
    min_boost: FloatArray
    max_boost: FloatArray


class Loads(NamedTuple):
    """By node and phase: whether it is there, and three times its power and its susceptance.

    One phase stands for all in a balanced network.
    """

    live: BoolArray
    power: ComplexArray
    shunt: FloatArray


class Part(NamedTuple):
    """Some nodes with all that feeds them, numbered so that each follows the one above it."""

    nodes: IntArray
    links: Links
    loads: Loads


class Circuit:
    """The links and loads of a network's nodes.

    Attributes
    ----------
    z, mutual
        By branch, ties included.
    zone
        By node. Zones share no impedance: each is a feeder, or all of a source that sags.
    """

    def __init__(self, network: Network, power_factor: float) -> None:
        n = network.n_closed
        n_nodes = len(network.node_ids)
        fed = network.to_node[:n]
        kv = _branch_kv(network)
        self._order = np.concatenate([np.flatnonzero(network.source), fed])

        def by_node(of_sources: np.ndarray | int, of_branches: np.ndarray) -> np.ndarray:
            values = np.full(n_nodes, of_sources, dtype=of_branches.dtype)
            values[fed] = of_branches[:n]
            return values

        phases = by_node(ALL_PHASES, network.phases)
        balanced = bool((phases == ALL_PHASES).all())
        live = phases[:, None] & ([1] if balanced else [1, 2, 4]) != 0
        r, x = np.nan_to_num([network.r_ohm, network.x_ohm])
        coupled = (not balanced) / 3
        self.z = _per_unit(r, x, kv)
        self.mutual = coupled * _per_unit(network.r0_ohm - r, network.x0_ohm - x, kv)
        # A source's tap changer is a regulator that steps down from the highest no-load voltage.
        source_pu = np.nan_to_num(network.voltage_pu, nan=1)
        has_taps = np.isfinite(network.source_max_pu)
        no_load_pu = np.where(has_taps, network.source_max_pu, source_pu)
        # A part of the source's impedance may limit faults, and yet lower no voltage.
        sagging_r_ohm = network.source_r_ohm - np.nan_to_num(network.held_r_ohm)
        sagging_x_ohm = network.source_x_ohm - np.nan_to_num(network.held_x_ohm)
        source_z = _per_unit(sagging_r_ohm, sagging_x_ohm, network.kv)
        sensed_mask = by_node(network.source_phase, network.regulator_phase) * (not balanced)
        min_ratio = np.nan_to_num(network.regulator_min_ratio, nan=USUAL_MIN_RATIO)
        max_ratio = np.nan_to_num(network.regulator_max_ratio, nan=USUAL_MAX_RATIO)
        self.links = Links(
            up=by_node(-1, network.from_node),
            ratio=by_node(no_load_pu, np.nan_to_num(network.tap_ratio, nan=1)),
            z=by_node(source_z, self.z),
            mutual=by_node(0, self.mutual),
            hold=by_node(source_pu * has_taps, np.nan_to_num(network.regulator_pu)),
            sensed=np.frexp(sensed_mask)[1].astype(np.int64) - 1,
            min_boost=by_node(network.source_min_pu / no_load_pu, min_ratio),
            max_boost=by_node(1, max_ratio),
        )

        usual_kvar = network.peak_kw * np.tan(np.arccos(power_factor))
        shunt_kvar = np.nan_to_num(network.shunt_kvar)
        kvar = np.where(np.isnan(network.peak_kvar), usual_kvar, network.peak_kvar - shunt_kvar)
        share = live * (3 / phase_count(phases) / 1000)[:, None]
        stated = ((network.load_phases != INHERITED) & (not balanced))[:, None]
        drawn = np.where(
            stated, 3 * LOAD_SHARES[network.load_phases, : live.shape[1]] / 1000, share
        )
        halves = np.tile(np.nan_to_num(network.charging_kvar[:n]) / 2, 2)
        charging = sum_by(np.concatenate([fed, network.from_node[:n]]), halves, n_nodes)
        power = (network.peak_kw + 1j * kvar)[:, None] * drawn
        self.loads = Loads(live, power, (charging - shunt_kvar)[:, None] * share)

        self._last: tuple[IntArray, Part] | None = None
        # A zone is named by its highest node.
        self.zone = np.arange(n_nodes)
        for feeder in network.feeders:
            source = network.from_node[feeder.start]
            first = fed[feeder.start]
            self.zone[fed[feeder.start : feeder.stop]] = source if self.links.z[source] else first

    def part(self, members: IntArray) -> Part:
        """Return the zones of these nodes, with their sources."""
        zones = np.unique(self.zone[members])
        # Under a source that sags, every transfer asks for the same large part.
        last = self._last
        if last is None or not np.array_equal(zones, last[0]):
            last = self._last = zones, self._part(zones)
        return last[1]

    def _part(self, zones: IntArray) -> Part:
        wanted = np.zeros(len(self.zone) + 1, dtype=bool)
        wanted[zones] = True
        chosen = np.append(wanted[self.zone], False)
        chosen[self.links.up[zones]] = True
        nodes = self._order[chosen[self._order]]
        place = np.full(len(chosen), -1)
        place[nodes] = np.arange(len(nodes))
        links = Links(*(values[nodes] for values in self.links))
        loads = Loads(*(values.take(nodes, axis=0) for values in self.loads))
        return Part(nodes, links._replace(up=place[links.up]), loads)


def has_drop(network: Network) -> BoolArray:
    """Tell which branches have an impedance, and a voltage to relate it to."""
    return _per_unit(network.r_ohm, network.x_ohm, _branch_kv(network)) != 0


def _branch_kv(network: Network) -> FloatArray:
    return np.fmin(network.kv[network.from_node], network.kv[network.to_node])


def _per_unit(r_ohm: FloatArray, x_ohm: FloatArray, kv: FloatArray) -> ComplexArray:
    return np.nan_to_num(r_ohm / kv**2) + 1j * np.nan_to_num(x_ohm / kv**2)

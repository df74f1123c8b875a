"""Reduce what lies above the busbars to a voltage and an impedance behind each."""

from collections import defaultdict
from collections.abc import Set
from math import hypot, isfinite, nan
from statistics import fmean

import numpy as np

from swopt.arrays import ComplexArray
from swopt.electrical.circuit import USUAL_MAX_RATIO, USUAL_MIN_RATIO
from swopt.formats.importing.graph import other_end, touching, walk
from swopt.formats.importing.journal import warn
from swopt.formats.importing.loads import kva_of
from swopt.language import say
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.phases import ALL_PHASES

# Impedances are in per unit of 1 MVA. This one stands for none.
_IDEAL = 1e-9j
# A tap changer holds a busbar that lies behind less than this, which is 0.1% at 10 MVA.
_JUMPER = 1e-4
_MOST_BUSES = 3000
_MOST_TAP_MOVES = 40
_SWEEPS = 10
_SETTLED = 1e-6
_COLLAPSED_PU = 0.5
# A smaller part of an impedance changes no fault current that anyone would notice.
_NOTICEABLE_SHARE = 0.002


def reduce_supply(
    draft: Draft, busbars: Set[str], branches: list[BranchRow], at_fault: list[BranchRow]
) -> None:
    """Give each of `busbars`, which `branches` join, its Thevenin equivalent and its tap changer.

    What the other busbars' peak loads take from a busbar's voltage is taken from its equivalent.
    `at_fault` are the same branches with the ratios and impedances that a fault study takes.
    """
    nodes = [node for node in draft.nodes if node.id in busbars]
    branches = [branch for branch in branches if branch.from_node != branch.to_node]
    if not branches or not all(node.kv > 0 for node in nodes):
        return
    if len(nodes) > _MOST_BUSES:
        warn(draft, say("The supply is too large to solve, so each busbar is taken to hold 1 pu."))
        return
    supply = _Supply(nodes, branches)
    try:
        supply.solve(_peak_mva(draft, supply.index))
        faulted = _Supply(nodes, [b for b in at_fault if b.from_node != b.to_node])
        fault_pu = faulted.fault_impedances()
    except np.linalg.LinAlgError:  # Impedances that cancel out.
        return
    for node, impedance in zip(nodes, fault_pu.tolist(), strict=True):
        supply.describe(node)
        _add_held_part(node, impedance * node.kv**2)


def _add_held_part(node: NodeRow, fault_ohm: complex) -> None:
    """Raise a busbar's impedance to what a fault meets. The rise lowers no voltage."""
    if isfinite(node.source_max_pu):
        # A busbar's impedance is that of its highest tap, and a fault's that of the middle one.
        middle_pu = (node.source_min_pu + node.source_max_pu) / 2
        fault_ohm *= (node.source_max_pu / middle_pu) ** 2
    held_r_ohm = round(max(0.0, fault_ohm.real - node.source_r_ohm), 5)
    held_x_ohm = round(max(0.0, fault_ohm.imag - node.source_x_ohm), 5)
    if hypot(held_r_ohm, held_x_ohm) > _NOTICEABLE_SHARE * abs(fault_ohm):
        node.held_r_ohm = held_r_ohm
        node.held_x_ohm = held_x_ohm
        node.source_r_ohm = round(node.source_r_ohm + held_r_ohm, 5)
        node.source_x_ohm = round(node.source_x_ohm + held_x_ohm, 5)
    else:
        node.held_r_ohm = nan
        node.held_x_ohm = nan


class _Supply:
    """A balanced load flow by the bus impedance matrix, in which tap changers move without steps.

    A regulator's `to_node` is the one that it holds.
    """

    def __init__(self, nodes: list[NodeRow], branches: list[BranchRow]) -> None:
        self._nodes = nodes
        self._branches = branches
        self.index = {node.id: i for i, node in enumerate(nodes)}
        self._steps = walk([node.id for node in nodes if node.source], touching(branches))
        self._boost = {branch.id: 1.0 for branch in branches}
        self._regulators: dict[str, list[BranchRow]] = defaultdict(list)
        self._bank_phases: dict[frozenset[str], int] = defaultdict(int)
        for branch in branches:
            self._bank_phases[_ends(branch)] |= branch.phases or ALL_PHASES
            if isfinite(branch.regulator_pu):
                self._regulators[branch.to_node].append(branch)

    def solve(self, mva: ComplexArray) -> None:
        """Find the taps, voltages and currents at these loads."""
        self._v = np.ones(len(mva), dtype=complex)
        for _ in range(_MOST_TAP_MOVES):
            admittances, driven = self._equations()
            self._z = np.linalg.inv(admittances)
            for _ in range(_SWEEPS):
                self._drawn = np.conj(mva / np.where(abs(self._v) > _COLLAPSED_PU, self._v, 1))
                self._v = self._z @ (driven - self._drawn)
            moved = self._moved_taps()
            if all(abs(boost - self._boost[name]) < _SETTLED for name, boost in moved.items()):
                return
            self._boost |= moved

    def fault_impedances(self) -> ComplexArray:
        """Return the impedance behind each bus, with all of each source's own."""
        admittances, _ = self._equations(at_fault=True)
        return np.diag(np.linalg.inv(admittances))

    def describe(self, node: NodeRow) -> None:
        """Give a busbar its equivalent at the solution."""
        i = self.index[node.id]
        impedance = complex(self._z[i, i])
        voltage_pu = abs(self._v[i] + impedance * self._drawn[i])
        if held := self._held_above(node.id):
            h = self.index[held]
            between = complex(impedance - self._z[i, h] ** 2 / self._z[h, h])
            shortfall = self._shortfall(held)
            if abs(between) < _JUMPER:
                bank = self._regulators[held]
                down = fmean(_range(unit)[0] / self._boost[unit.id] for unit in bank)
                up = fmean(_range(unit)[1] / self._boost[unit.id] for unit in bank)
                node.source_min_pu = round(float(np.clip(voltage_pu * down, 0.5, 1.5)), 6)
                node.source_max_pu = round(float(np.clip(voltage_pu * up, 0.5, 1.5)), 6)
                node.source_phase = bank[0].regulator_phase
                impedance *= up * up
                voltage_pu = abs(self._v[i]) * shortfall
            elif abs(shortfall - 1) < 100 * _SETTLED:
                impedance = between
                voltage_pu = abs(self._v[i] + between * self._drawn[i])
        node.voltage_pu = round(float(voltage_pu), 6)
        node.source_r_ohm = round(max(0.0, impedance.real) * node.kv**2, 5)
        node.source_x_ohm = round(max(0.0, impedance.imag) * node.kv**2, 5)

    def _held_above(self, node: str) -> str | None:
        """Return the nearest node on the way to the source that a tap changer holds."""
        while node not in self._regulators:
            via = self._steps[node].via
            if via is None:
                return None
            node = other_end(via, node)
        return node

    def _shortfall(self, held: str) -> float:
        """Return a node's set point over its voltage."""
        set_pu = min(unit.regulator_pu for unit in self._regulators[held])
        return set_pu / abs(self._v[self.index[held]])

    def _moved_taps(self) -> dict[str, float]:
        return {
            unit.id: float(np.clip(self._boost[unit.id] * self._shortfall(held), *_range(unit)))
            for held, bank in self._regulators.items()
            for unit in bank
        }

    def _equations(self, *, at_fault: bool = False) -> tuple[ComplexArray, ComplexArray]:
        """Return the admittance matrix, and the currents that the sources drive into it."""
        admittances = np.zeros((len(self._nodes),) * 2, dtype=complex)
        driven = np.zeros(len(self._nodes), dtype=complex)
        for i, node in enumerate(self._nodes):
            if node.source or isfinite(node.voltage_pu):
                r_ohm = node.source_r_ohm - (0 if at_fault else _or(node.held_r_ohm, 0))
                x_ohm = node.source_x_ohm - (0 if at_fault else _or(node.held_x_ohm, 0))
                y = 1 / _per_unit(r_ohm, x_ohm, node.kv)
                admittances[i, i] = y
                driven[i] = _or(node.voltage_pu, 1) * y
        for branch in self._branches:
            a = self.index[branch.from_node]
            b = self.index[branch.to_node]
            boost = self._boost[branch.id]
            tap = _or(branch.tap_ratio, 1) * boost
            z = _per_unit(branch.r_ohm, branch.x_ohm, min(self._nodes[a].kv, self._nodes[b].kv))
            # The one-phase units of a bank stand side by side, and are not in parallel.
            phases = (branch.phases or ALL_PHASES).bit_count()
            y = phases / self._bank_phases[_ends(branch)].bit_count() / (z * boost * boost)
            admittances[np.ix_([a, b], [a, b])] += y * np.array([[tap * tap, -tap], [-tap, 1]])
        return admittances, driven


def _ends(branch: BranchRow) -> frozenset[str]:
    return frozenset((branch.from_node, branch.to_node))


def _range(unit: BranchRow) -> tuple[float, float]:
    least = _or(unit.regulator_min_ratio, USUAL_MIN_RATIO)
    most = _or(unit.regulator_max_ratio, USUAL_MAX_RATIO)
    return least, most


def _or(value: float, default: float) -> float:
    return value if isfinite(value) else default


def _per_unit(r_ohm: float, x_ohm: float, kv: float) -> complex:
    return complex(_or(r_ohm, 0), _or(x_ohm, 0)) / kv**2 or _IDEAL


def _peak_mva(draft: Draft, index: dict[str, int]) -> ComplexArray:
    """Return the peak load on each busbar and its feeders."""
    steps = walk(index, touching(branch for branch in draft.branches if not branch.open))
    mva = np.zeros(len(index), dtype=complex)
    for node in draft.nodes:
        if node.id in steps:
            mva[index[steps[node.id].start]] += kva_of(node) / 1000
    return mva

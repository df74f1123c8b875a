"""Reduce what lies above the busbars to a voltage and an impedance behind each."""

from collections.abc import Set
from math import isfinite

import numpy as np

from swopt.formats.importing.graph import touching, walk
from swopt.formats.importing.journal import note
from swopt.formats.importing.loads import kvar_of
from swopt.language import say
from swopt.network.draft import BranchRow, Draft

# Impedances are in per unit of 1 MVA. This one stands for none.
_IDEAL = 1e-9j
_MOST_BUSES = 3000


def reduce_supply(draft: Draft, busbars: Set[str], branches: list[BranchRow]) -> None:
    """Give each of `busbars`, which `branches` join, its Thevenin equivalent.

    A regulator holds the node below it, and so does a node's own `voltage_pu`. What the other
    busbars' peak loads take from a busbar's voltage is taken from its `voltage_pu`.
    """
    nodes = [node for node in draft.nodes if node.id in busbars]
    branches = [branch for branch in branches if branch.from_node != branch.to_node]
    if not branches or not all(node.kv > 0 for node in nodes):
        return
    if len(nodes) > _MOST_BUSES:
        note(draft, say("The supply is too large to solve, so each busbar is taken to hold 1 pu."))
        return
    index = {node.id: i for i, node in enumerate(nodes)}
    held = {
        i: (_or(n.voltage_pu, 1), _per_unit(n.source_r_ohm, n.source_x_ohm, n.kv))
        for i, n in enumerate(nodes)
        if n.source or isfinite(n.voltage_pu)
    }
    steps = walk([node.id for node in nodes if node.source], touching(branches))
    entries: list[tuple[int, int, complex]] = []
    for branch in branches:
        a, b = index[branch.from_node], index[branch.to_node]
        if isfinite(branch.regulator_pu):
            lower = max(branch.from_node, branch.to_node, key=lambda end: steps[end].depth)
            held[index[lower]] = branch.regulator_pu, _IDEAL
            continue
        y = 1 / _per_unit(branch.r_ohm, branch.x_ohm, min(nodes[a].kv, nodes[b].kv))
        tap = _or(branch.tap_ratio, 1)
        entries += [(a, a, y * tap**2), (a, b, -y * tap), (b, a, -y * tap), (b, b, y)]
    driven = np.zeros(len(nodes), dtype=complex)
    for i, (voltage, impedance) in held.items():
        entries.append((i, i, 1 / impedance))
        driven[i] = voltage / impedance
    admittances = np.zeros((len(nodes),) * 2, dtype=complex)
    for row, column, admittance in entries:
        admittances[row, column] += admittance
    try:
        impedances = np.linalg.inv(admittances)
    except np.linalg.LinAlgError:  # Impedances that cancel out.
        return
    drawn, own = np.conj(_mva(draft, index)), np.diagonal(impedances)
    voltages = np.abs(impedances @ (driven - drawn) + own * drawn)
    for node, voltage, impedance in zip(nodes, voltages.tolist(), own.tolist(), strict=True):
        node.voltage_pu = round(voltage, 6)
        node.source_r_ohm = round(max(0.0, impedance.real) * node.kv**2, 5)
        node.source_x_ohm = round(max(0.0, impedance.imag) * node.kv**2, 5)


def _or(value: float, default: float) -> float:
    return value if isfinite(value) else default


def _per_unit(r_ohm: float, x_ohm: float, kv: float) -> complex:
    return complex(_or(r_ohm, 0), _or(x_ohm, 0)) / kv**2 or _IDEAL


def _mva(draft: Draft, index: dict[str, int]) -> np.ndarray:
    """Return the peak load on each busbar and its feeders."""
    steps = walk(index, touching(branch for branch in draft.branches if not branch.open))
    mva = np.zeros(len(index), dtype=complex)
    for node in draft.nodes:
        if node.id in steps:
            load = complex(node.peak_kw, kvar_of(node.peak_kw, node.peak_kvar))
            mva[index[steps[node.id].start]] += load / 1000
    return mva

"""Fault currents at every node, by symmetrical components, at nominal voltage and with no load.

With V the voltage to ground, and Z1 and Z0 the sequence impedances from the source to a node::

    three phases        V / |Z1|
    between two phases  √3/2 × V / |Z1|
    to ground           3 V / |2 Z1 + Z0 + 3 R|      through a resistance R

Impedances are summed in per unit on 1 MVA, which refers them across any transformer on the way.
"""

from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, ComplexArray, FloatArray, sum_by
from swopt.network.network import Network
from swopt.network.phases import phase_count
from swopt.protection.paths import from_above
from swopt.settings import Protection

# What the return through the earth adds to a line's zero sequence, where a file gives none. The
# resistance is Carson's at 60 Hz, and the reactance is typical of an overhead line.
EARTH_RETURN_OHM_PER_KM = 0.178 + 1.4j
# No distribution busbar has more. A file that says so has left its source ideal.
MOST_SOURCE_KA = 40.0

_ROOT_3 = np.sqrt(3)


class FaultCurrents(NamedTuple):
    """Currents by node. They are NaN on a feeder that has no impedances or no voltage.

    Attributes
    ----------
    max_a
        The greatest bolted fault, between phases or to ground.
    min_a
        The fault to ground through `fault_ohm`.
    between_phases_a
        The bolted fault between two phases; where only one reaches the node, that to ground.
    assumed_source
        Whether the node is a source whose fault level is taken to be `source_ka`.
    """

    max_a: FloatArray
    min_a: FloatArray
    between_phases_a: FloatArray
    assumed_source: BoolArray


def fault_currents(network: Network, protection: Protection) -> FaultCurrents:
    """Return the fault currents at each of a network's nodes."""
    n = network.n_closed
    fed = network.to_node[:n]
    source_z, is_assumed = _source_impedances(network, protection.source_ka)
    line_z1, line_z0 = _branch_impedances(network)
    z1 = _to_each_node(network, source_z, line_z1)
    z0 = _to_each_node(network, source_z, line_z0)

    is_known = _has_impedances(network, line_z1)
    base_a = np.where(is_known, 1000 / (_ROOT_3 * network.kv), np.nan)
    fault_z = protection.fault_ohm / network.kv**2
    phases = np.full(len(network.node_ids), 3)
    phases[fed] = phase_count(network.phases[:n])

    with np.errstate(divide="ignore", invalid="ignore"):
        three_phase_a = base_a / np.abs(z1)
        ground_a = 3 * base_a / np.abs(2 * z1 + z0)
        min_a = 3 * base_a / np.abs(2 * z1 + z0 + 3 * fault_z)
    between_phases_a = np.where(phases > 1, _ROOT_3 / 2 * three_phase_a, ground_a)
    max_a = np.maximum(ground_a, np.where(phases == 3, three_phase_a, between_phases_a))
    return FaultCurrents(max_a, min_a, between_phases_a, is_assumed & np.isfinite(max_a))


def _source_impedances(network: Network, source_ka: float) -> tuple[ComplexArray, BoolArray]:
    """Return, by node, a source's impedance in per unit, and whether it is assumed."""
    own_ohm = network.source_fault_ohm
    ground_kv = network.kv / _ROOT_3
    is_assumed = network.source & ~(np.abs(own_ohm) >= ground_kv / MOST_SOURCE_KA)
    ohm = np.where(is_assumed, 1j * ground_kv / source_ka, own_ohm)
    return _per_unit(ohm, network.kv), is_assumed


def _branch_impedances(network: Network) -> tuple[ComplexArray, ComplexArray]:
    """Return each closed branch's positive and zero sequence, in per unit."""
    n = network.n_closed
    r_ohm = np.nan_to_num(network.r_ohm[:n])
    x_ohm = np.nan_to_num(network.x_ohm[:n])
    earth_ohm = EARTH_RETURN_OHM_PER_KM * np.nan_to_num(network.length_km[:n])
    r0_ohm = np.where(np.isnan(network.r0_ohm[:n]), r_ohm + earth_ohm.real, network.r0_ohm[:n])
    x0_ohm = np.where(np.isnan(network.x0_ohm[:n]), x_ohm + earth_ohm.imag, network.x0_ohm[:n])
    # A transformer's ohms are those of its lower voltage.
    kv = np.fmin(network.kv[network.from_node[:n]], network.kv[network.to_node[:n]])
    return _per_unit(r_ohm + 1j * x_ohm, kv), _per_unit(r0_ohm + 1j * x0_ohm, kv)


def _per_unit(ohm: ComplexArray, kv: FloatArray) -> ComplexArray:
    return np.nan_to_num(ohm * (1 / kv**2))


def _to_each_node(network: Network, source_z: ComplexArray, branch_z: ComplexArray) -> ComplexArray:
    """Sum the impedances from the source to each node."""
    heads = np.flatnonzero(network.parent < 0)
    in_series = branch_z.copy()
    in_series[heads] += source_z[network.from_node[heads]]
    by_node = source_z.copy()
    by_node[network.to_node[: network.n_closed]] = from_above(np.add, in_series, network.parent)
    return by_node


def _has_impedances(network: Network, branch_z: ComplexArray) -> BoolArray:
    """Tell which nodes lie on a feeder that has some impedance, or are the source of one."""
    n = network.n_closed
    feeder = network.branch_feeders[:n, 0]
    branches = np.flatnonzero(sum_by(feeder, np.abs(branch_z))[feeder] > 0)
    is_known = np.zeros(len(network.node_ids), bool)
    is_known[network.from_node[branches]] = True
    is_known[network.to_node[branches]] = True
    return is_known

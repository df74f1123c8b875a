"""What a fuse or a recloser would face on each closed branch. None of it depends on a plan."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, sum_by
from swopt.network.device import PROTECTIVE, Device
from swopt.network.network import Network
from swopt.network.phases import phase_count
from swopt.protection.fault_currents import FaultCurrents
from swopt.protection.paths import from_above, from_below, next_above

# The inrush over 0.1 s, in rated currents: of many transformers at once, and of a single one.
_INRUSH_OF_ALL = 6.0
_INRUSH_OF_ONE = 12.0
# Transformers of unknown size are taken to be half loaded at the peak.
_KVA_PER_PEAK_KVA = 2.0


class Duties(NamedTuple):
    """Figures by closed branch. NaN is unknown.

    A branch's *zone* is its area as far as the next protective devices in place.

    Attributes
    ----------
    load_a, inrush_a
        The peak current, and the current when its area's transformers are energised.
    fault_max_a, fault_min_a
        The greatest and the least fault where the device stands.
    zone_min_a, zone_between_phases_a
        Anywhere in its zone, the least fault and the least bolted fault between phases.
    area_km, has_customers
        The line in its area, and whether that serves anyone.
    on_loop
        Whether closing some tie would make a loop through it.
    reclosing_km
        The line to the nearest recloser or breaker in place that is in series with it.
    """

    load_a: FloatArray
    inrush_a: FloatArray
    fault_max_a: FloatArray
    fault_min_a: FloatArray
    zone_min_a: FloatArray
    zone_between_phases_a: FloatArray
    area_km: FloatArray
    has_customers: BoolArray
    on_loop: BoolArray
    reclosing_km: FloatArray


def find_duties(network: Network, power_factor: float, faults: FaultCurrents) -> Duties:
    """Return the duties on each closed branch of a network."""
    n = network.n_closed
    upstream = network.from_node[:n]
    downstream = network.to_node[:n]
    kv = np.fmin(network.kv[upstream], network.kv[downstream])
    kva_per_a = kv / np.sqrt(3) * phase_count(network.phases[:n])
    fault_max_a = faults.max_a[upstream]
    length_km = np.nan_to_num(network.length_km[:n])

    feeder = network.branch_feeders[:n, 0]
    has_lengths = sum_by(feeder, np.isfinite(network.length_km[:n]) * 1.0)[feeder] > 0
    return Duties(
        load_a=network.load_kw / power_factor / kva_per_a,
        inrush_a=np.minimum(_inrush_a(network, power_factor, kv), _or_endless(fault_max_a)),
        fault_max_a=fault_max_a,
        fault_min_a=faults.min_a[upstream],
        zone_min_a=_least_in_zone(network, faults.min_a),
        zone_between_phases_a=_least_between_phases(network, faults),
        area_km=np.where(has_lengths, network.area_sum(length_km), np.nan),
        has_customers=network.area_sum((network.customers[downstream] > 0).astype(float)) > 0,
        on_loop=_on_loop(network),
        reclosing_km=np.where(has_lengths, _reclosing_km(network, length_km), np.nan),
    )


def _or_endless(values: FloatArray) -> FloatArray:
    return np.where(np.isnan(values), np.inf, values)


def _inrush_a(network: Network, power_factor: float, kv: FloatArray) -> FloatArray:
    n = network.n_closed
    nodes = network.to_node[:n]
    assumed_kva = _KVA_PER_PEAK_KVA * network.peak_kw[nodes] / power_factor
    kva = np.where(np.isnan(network.kva[nodes]), assumed_kva, network.kva[nodes])
    phases = phase_count(network.phases[:n])
    # A transformer on one phase draws all its current through one of the fuse's links.
    largest_kva = from_below(np.maximum, kva / phases, network.parent)
    all_kva = network.area_sum(kva) / phases
    inrush_kva = np.maximum(_INRUSH_OF_ALL * all_kva, _INRUSH_OF_ONE * largest_kva)
    return inrush_kva / (kv / np.sqrt(3))


def _least_in_zone(network: Network, by_node_a: FloatArray) -> FloatArray:
    """Return the least current in each zone, as the device sees it through any transformer."""
    n = network.n_closed
    downstream = network.to_node[:n]
    is_protective = np.isin(network.device[:n], PROTECTIVE)
    parent_in_zone = np.where(is_protective, -1, network.parent)
    at_1_kv = by_node_a[downstream] * network.kv[downstream]
    return from_below(np.fmin, at_1_kv, parent_in_zone) / network.kv[network.from_node[:n]]


def _least_between_phases(network: Network, faults: FaultCurrents) -> FloatArray:
    """Return the least fault that a phase element must see in each zone.

    Faults on one-phase laterals are the ground element's, unless the device has one phase itself.
    """
    n = network.n_closed
    has_one_phase = phase_count(network.phases[:n]) == 1
    between_phases_a = faults.between_phases_a.copy()
    between_phases_a[network.to_node[:n][has_one_phase]] = np.nan
    to_ground_a = _least_in_zone(network, faults.between_phases_a)
    return np.where(has_one_phase, to_ground_a, _least_in_zone(network, between_phases_a))


def _on_loop(network: Network) -> BoolArray:
    """Tell which branches have just one end of some tie in their area."""
    n = network.n_closed
    can_close = (network.device[n:] != Device.NONE) | network.is_site[n:]
    ties = n + np.flatnonzero(can_close)
    one = network.feeding_branch[network.from_node[ties]]
    other = network.feeding_branch[network.to_node[ties]]
    near = np.concatenate([one, other])
    far = np.concatenate([other, one])[near >= 0]
    near = near[near >= 0]

    # An area is a slice, so a tie leaves it if its far end lies before or after that slice.
    branches = np.arange(n)
    first_far = branches.copy()
    last_far = branches.copy()
    np.minimum.at(first_far, near, far)
    np.maximum.at(last_far, near, far)
    leaves_before = from_below(np.minimum, first_far, network.parent) < branches
    leaves_after = from_below(np.maximum, last_far, network.parent) >= network.area_end
    return leaves_before | leaves_after


def _reclosing_km(network: Network, length_km: FloatArray) -> FloatArray:
    recloses = np.isin(network.device[: network.n_closed], (Device.RECLOSER, Device.BREAKER))
    from_source_km = from_above(np.add, length_km, network.parent) - length_km
    above = next_above(recloses, network.parent)
    up_km = np.where(above >= 0, from_source_km - from_source_km[above], np.inf)
    marked_km = np.where(recloses, from_source_km, np.inf)
    down_km = from_below(np.minimum, marked_km, network.parent) - from_source_km
    return np.minimum(up_km, down_km)

"""What the model allows in a work order, but an engineer should look at before signing."""

import numpy as np

from swopt.arrays import IntArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.reliability.case import Case

# Devices nearer than this see much the same fault current, so their curves are hard to grade.
CLOSE_KM = 0.1
# A fuse with more line than this beyond it guards a trunk, where temporary faults are many.
TRUNK_KM = 20.0


def find_remarks(case: Case, plan: IntArray, sites: IntArray) -> dict[str, IntArray]:
    """Return, for each of two remarks and each job, the other branch that it concerns, or −1.

    `close_to` is like protection in series within `CLOSE_KM`. `on_way_to_tie` is, for a fuse, a
    tie whose transfers it must carry. A site of −1, or on a tie, has neither.
    """
    network = case.network
    devices = case.devices(plan)
    closed = np.flatnonzero((sites >= 0) & (sites < network.n_closed))
    jobs = sites[closed]
    close_to = np.full(len(sites), -1)
    on_way_to_tie = np.full(len(sites), -1)
    if np.isin(devices[jobs], (Device.FUSE, Device.RECLOSER)).any():
        close_to[closed] = _close_in_series(network, devices)[jobs]
        on_way_to_tie[closed] = _tie_beyond(network, devices, jobs)
    return {"close_to": close_to, "on_way_to_tie": on_way_to_tie}


def _close_in_series(network: Network, devices: IntArray) -> IntArray:
    """Return, by branch, a fuse close to its fuse, or a recloser or breaker close to its own."""
    n = network.n_closed
    fuse = devices[:n] == Device.FUSE
    trips = fuse | np.isin(devices[:n], (Device.RECLOSER, Device.BREAKER))
    partner = np.full(n, -1)
    below = np.flatnonzero(trips)
    # Walk up from every protective device at once, as far as the next one or `CLOSE_KM`.
    above: IntArray = below
    km = np.zeros(len(below))
    while len(below):
        above = network.parent[above]
        km = km + network.length_km[above]
        near = (above >= 0) & (km < CLOSE_KM)
        alike = near & trips[above] & (fuse[above] == fuse[below])
        partner[above[alike]] = below[alike]
        partner[below[alike]] = above[alike]
        goes_on = near & ~trips[above]
        below = below[goes_on]
        above = above[goes_on]
        km = km[goes_on]
    return partner


def _tie_beyond(network: Network, devices: IntArray, jobs: IntArray) -> IntArray:
    """Return, for each fuse, a tie that can be closed and has just one end in its area."""
    n = network.n_closed
    ties = n + np.flatnonzero(devices[n:] != Device.NONE)
    ends = network.feeding_branch[[network.from_node[ties], network.to_node[ties]]]
    found = np.full(len(jobs), -1)
    for at in np.flatnonzero(devices[jobs] == Device.FUSE):
        one, other = (ends >= jobs[at]) & (ends < network.area_end[jobs[at]])
        found[at] = next(iter(ties[one != other]), -1)
    return found

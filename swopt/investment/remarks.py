"""What the model allows in a work order, but an engineer should look at before signing."""

import numpy as np

from swopt.arrays import IntArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.reliability.case import Case

REMARKS = ("same_node_as", "close_to", "on_way_to_tie")
# Devices nearer than this see much the same fault current, so their curves are hard to grade.
CLOSE_KM = 0.1
# A fuse with more line than this beyond it guards a trunk, where temporary faults are many.
TRUNK_KM = 20.0


def find_remarks(case: Case, plan: IntArray, sites: IntArray) -> dict[str, IntArray]:
    """Return, for each of `REMARKS` and each job, the other branch that it concerns, or −1.

    They are: another job at the same node; like protection in series within `CLOSE_KM`; and for
    a fuse, a tie whose transfers it must carry. A site of −1, or on a tie, has none.
    """
    network, devices = case.network, case.devices(plan)
    closed = np.flatnonzero((sites >= 0) & (sites < network.n_closed))
    found = np.full((len(REMARKS), len(sites)), -1)
    if len(closed):
        jobs = sites[closed]
        found[0, closed] = _same_node(network, jobs)
        if np.isin(devices[jobs], (Device.FUSE, Device.RECLOSER)).any():
            found[1, closed] = _close_in_series(network, devices)[jobs]
            found[2, closed] = _tie_beyond(network, devices, jobs)
    return dict(zip(REMARKS, found, strict=True))


def _same_node(network: Network, jobs: IntArray) -> list[int]:
    at_node: dict[int, list[int]] = {}
    pairs = list(zip(jobs.tolist(), network.from_node[jobs].tolist(), strict=True))
    for job, node in pairs:
        at_node.setdefault(node, []).append(job)
    return [next((other for other in at_node[node] if other != job), -1) for job, node in pairs]


def _close_in_series(network: Network, devices: IntArray) -> IntArray:
    """Return, by branch, a fuse close to its fuse, or a recloser or breaker close to its own."""
    n = network.n_closed
    fuse = devices[:n] == Device.FUSE
    trips = fuse | np.isin(devices[:n], (Device.RECLOSER, Device.BREAKER))
    partner, below = np.full(n, -1), np.flatnonzero(trips)
    above: IntArray = below
    km = np.zeros(len(below))
    while len(below):
        above = network.parent[above]
        km = km + network.length_km[above]
        near = (above >= 0) & (km < CLOSE_KM)
        alike = near & trips[above] & (fuse[above] == fuse[below])
        partner[above[alike]] = below[alike]
        partner[below[alike]] = above[alike]
        below, above, km = (column[near & ~trips[above]] for column in (below, above, km))
    return partner


def _tie_beyond(network: Network, devices: IntArray, jobs: IntArray) -> IntArray:
    """Return, for each fuse, a tie that can be closed and has just one end in its area."""
    n = network.n_closed
    feeding = np.full(len(network.node_ids), -1)
    feeding[network.to_node[:n]] = np.arange(n)
    ties = n + np.flatnonzero(devices[n:] != Device.NONE)
    ends = feeding[[network.from_node[ties], network.to_node[ties]]]
    found = np.full(len(jobs), -1)
    for at in np.flatnonzero(devices[jobs] == Device.FUSE):
        one, other = (ends >= jobs[at]) & (ends < network.area_end[jobs[at]])
        found[at] = next(iter(ties[one != other]), -1)
    return found

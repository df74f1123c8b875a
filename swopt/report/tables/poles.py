"""Which pole each job goes on, where two jobs would stand at one place."""

from collections import defaultdict
from collections.abc import Container

import numpy as np

from swopt.arrays import IntArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.report.tables.sheets import Sheet, branch_names

# The far end of a longer branch is not the next pole, or is too far to move a device to.
_LONGEST_SPAN_KM = 0.15


def pole_columns(network: Network, devices: IntArray, sites: IntArray) -> Sheet:
    """Return each job's `pole`, and how it is placed beside other jobs and devices.

    Of the jobs at one node or on one pole, one stays there. Each other new device goes one pole
    along its own branch. Where that pole has a device already, the job may be there for the sake
    of this one span, so it gets a new pole instead.

    Parameters
    ----------
    devices
        By branch, under the plan.
    sites
        By job. A site of −1 is a removal, which needs no room.

    Returns
    -------
    Sheet
        `pole` is blank if unknown or new. `same_node_as` names the job that stays, or for that one
        another. `placing` is `at_node`, `next_pole` or `new_pole` for such jobs, and otherwise
        blank. `same_pole_as` names a device in place on the pole of a job that needs new room.
    """
    taken = _devices_by_pole(network, devices, sites)
    poles = [network.pole[site] if site >= 0 else "" for site in sites.tolist()]
    is_replacement = network.device[sites] != Device.NONE
    other = np.full(len(sites), -1)
    placing = [""] * len(sites)
    for jobs in _crowds(network, sites):
        claims = {job: _claim(network, int(sites[job]), taken) for job in jobs}
        first, *rest = sorted(jobs, key=claims.__getitem__, reverse=True)
        other[first] = sites[rest[0]]
        other[rest] = sites[first]
        for job in jobs:
            next_pole = _next_pole(network, int(sites[job]))
            if job == first or is_replacement[job]:
                placing[job] = "at_node"
            elif next_pole in taken or (next_pole and next_pole in poles):
                placing[job] = "new_pole"
                poles[job] = ""
            else:
                placing[job] = "next_pole"
                poles[job] = next_pole
    sharing = np.where(is_replacement, -1, [taken.get(pole, -1) for pole in poles])
    return {
        "pole": poles,
        "same_node_as": branch_names(network, other),
        "placing": placing,
        "same_pole_as": branch_names(network, sharing.astype(np.int64)),
    }


def _devices_by_pole(network: Network, devices: IntArray, sites: IntArray) -> dict[str, int]:
    """Return the branch of a device that no job touches, for each known pole that has one."""
    untouched = np.setdiff1d(np.flatnonzero(devices), sites)
    return {network.pole[branch]: branch for branch in untouched.tolist() if network.pole[branch]}


def _crowds(network: Network, sites: IntArray) -> list[list[int]]:
    """Return the groups of two or more jobs on closed branches that share a node or a pole."""
    at_place: dict[str | int, list[int]] = defaultdict(list)
    for job, site in enumerate(sites.tolist()):
        if 0 <= site < network.n_closed:
            at_place[network.pole[site] or int(network.from_node[site])].append(job)
    return [jobs for jobs in at_place.values() if len(jobs) > 1]


def _claim(network: Network, site: int, taken: Container[str]) -> tuple[bool, bool, float]:
    """Rank a job's claim to the pole: it replaces a device; its next pole is taken; its load."""
    replaces = bool(network.device[site] != Device.NONE)
    return replaces, _next_pole(network, site) in taken, float(network.load_kw[site])


def _next_pole(network: Network, branch: int) -> str:
    """Return the first other pole along a branch; blank if it is unknown, or far away."""
    start = network.pole[branch]
    km = 0.0
    # A branch that has others beyond it is followed by the first of them.
    while network.area_end[branch] > branch + 1:
        km += np.nan_to_num(network.length_km[branch])
        following = branch + 1
        if km > _LONGEST_SPAN_KM:
            break
        if network.pole[following] != start:
            return network.pole[following]
        if network.area_end[following] != network.area_end[branch]:
            break  # The line forks on this same pole.
        branch = following
    return ""

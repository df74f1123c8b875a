"""Which pole each job goes on, where two jobs would stand at one place."""

from collections import defaultdict

import numpy as np

from swopt.arrays import IntArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.report.tables.sheets import Sheet, branch_names

# The far end of a longer branch is not the next pole, or is too far to move a device to.
_LONGEST_SPAN_KM = 0.15


def pole_columns(network: Network, sites: IntArray) -> Sheet:
    """Return each job's `pole`, and how it is placed beside another job.

    Of the jobs at one node or on one pole, one stays there: one that replaces a device, or else
    the one with most load beyond it. Each other new device goes one pole along its own branch.

    Returns
    -------
    Sheet
        `pole` is blank if unknown. `same_node_as` names the job that stays, or for that one
        another. `placing` is `at_node` or `next_pole` for such jobs, and otherwise blank.
        A site of −1 is a removal, which needs no room.
    """
    poles = [network.pole[site] if site >= 0 else "" for site in sites.tolist()]
    other = np.full(len(sites), -1)
    placing = [""] * len(sites)
    for jobs in _crowds(network, sites):
        first, *rest = sorted(jobs, key=lambda job: _claim(network, int(sites[job])), reverse=True)
        other[first] = sites[rest[0]]
        other[rest] = sites[first]
        for job in jobs:
            stays = job == first or network.device[sites[job]] != Device.NONE
            placing[job] = "at_node" if stays else "next_pole"
            if not stays:
                pole = _next_pole(network, int(sites[job]))
                poles[job] = "" if pole in poles else pole
    return {"pole": poles, "same_node_as": branch_names(network, other), "placing": placing}


def already_on_pole(network: Network, devices: IntArray, jobs: Sheet) -> list[str]:
    """Name, for each job that needs new room, a device in place that stays on its pole.

    `devices` is by branch, under the plan. `jobs` has the work order's columns.
    """
    worked_on = set(jobs["branch"])
    staying = {
        network.pole[branch]: network.branch_ids[branch]
        for branch in np.flatnonzero(devices).tolist()
        if network.pole[branch] and network.branch_ids[branch] not in worked_on
    }
    return [
        staying.get(pole, "") if action in ("install", "move") else ""
        for action, pole in zip(jobs["action"], jobs["pole"], strict=True)
    ]


def _crowds(network: Network, sites: IntArray) -> list[list[int]]:
    """Return the groups of two or more jobs on closed branches that share a node or a pole."""
    at_place: dict[str | int, list[int]] = defaultdict(list)
    for job, site in enumerate(sites.tolist()):
        if 0 <= site < network.n_closed:
            at_place[network.pole[site] or int(network.from_node[site])].append(job)
    return [jobs for jobs in at_place.values() if len(jobs) > 1]


def _claim(network: Network, site: int) -> tuple[bool, float]:
    """Rank a job's claim to the pole: whether it replaces a device, and then its load."""
    return bool(network.device[site] != Device.NONE), float(network.load_kw[site])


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

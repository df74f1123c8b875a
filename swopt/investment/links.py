"""How a plan's jobs depend on one another. A job is an index into the sites that change."""

from collections import defaultdict

import numpy as np

from swopt.arrays import IntArray
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.grid import FUSE, RECLOSER


def prerequisites(case: Case, plan: IntArray, sites: IntArray, max_fuses: int) -> list[list[int]]:
    """Return, for each job, the fuses above it that must have become reclosers, top first.

    A new recloser waits for all of them. A new fuse waits for as many as leave it room.
    """
    network = case.network
    role = case.kinds.role[plan[sites]]
    replaced = np.flatnonzero(case.kinds.fuse_sites[sites] & (sites < network.n_closed))
    needs: list[list[int]] = [[] for _ in sites]
    for job in replaced.tolist():
        stop = np.searchsorted(sites, network.area_end[sites[job]])
        for below in range(job + 1, stop):
            if role[below] in (RECLOSER, FUSE):
                needs[below].append(job)
    waiting = [job for job, above in enumerate(needs) if above and role[job] == FUSE]
    if waiting:
        fuses = _fuses_in_series(case, plan)
        for job in waiting:
            room = max_fuses - fuses[sites[job] : network.area_end[sites[job]]].max()
            needs[job] = needs[job][: max(len(needs[job]) - max(room, 0), 0)]
    return needs


def transfer_teams(case: Case, plan: IntArray, sites: IntArray) -> list[list[int]]:
    """Return, for each tie that the plan can close, the jobs on it and on the paths to its ends."""
    network = case.network
    feeds = case.grid.feeds
    teams: dict[int, set[int]] = defaultdict(set)
    closable = (plan[feeds["tie"]] > 0) | (network.device[feeds["tie"]] != Device.NONE)
    for tie, near, fork in feeds[closable][["tie", "near", "fork"]].tolist():
        start = max(network.feeders[network.branch_feeders[near, 0]].start, fork + 1)
        first, stop, on_tie = np.searchsorted(sites, (start, near + 1, tie)).tolist()
        above = network.area_end[sites[first:stop]] > near
        teams[tie].update((first + np.flatnonzero(above)).tolist())
        if on_tie < len(sites) and sites[on_tie] == tie:
            teams[tie].add(on_tie)
    distinct = {tuple(sorted(team)) for team in teams.values() if len(team) > 1}
    return [list(team) for team in sorted(distinct)]


def _fuses_in_series(case: Case, plan: IntArray) -> IntArray:
    """Return how many fuses stand at or above each closed branch."""
    network = case.network
    n = case.network.n_closed
    is_fuse = np.where(plan > 0, case.kinds.role[plan] == FUSE, network.device == Device.FUSE)
    fuses = np.flatnonzero(is_fuse[:n])
    edges = np.bincount(fuses, minlength=n + 1)
    return np.cumsum(edges - np.bincount(network.area_end[fuses], minlength=n + 1))[:n]

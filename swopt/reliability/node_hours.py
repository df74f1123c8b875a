"""Each node's time without supply: the terms of the grid's formula, spread over their areas."""

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.reliability.grid import FUSE, IS_FUSE, IS_PROTECTIVE, Grid
from swopt.reliability.scoring import NO_FORK


def outages_by_area(g: Grid) -> tuple[FloatArray, FloatArray]:
    """Return the yearly hours and interruptions that each closed branch adds to its whole area.

    The grid must be scored. A node's DIC and FIC are the sums over the branches above it.
    """
    closed = g.branches[: len(g.listed)]
    slots = np.concatenate([np.arange(f["start"], f["start"] + f["count"]) for f in g.feeders])
    listed = g.listed
    devices = g.devices
    guards = closed["traits"] & IS_PROTECTIVE != 0
    added = slots[~guards[listed[slots]]]

    def own(name: str, heads: IntArray) -> FloatArray:
        """Leave with each device only the faults for which it is p, r or h, given by slot."""
        taking = added[heads[added] == listed[added]]
        branch = listed[taking]
        above = np.maximum(heads[devices["up"][taking]], closed["guard"][branch])
        sums = closed[name] * guards
        sums[branch] = closed[name][branch]
        np.subtract.at(sums, above, closed[name][branch])
        return sums

    p = devices["guard"]
    r = devices["top"]
    fuse = np.where(
        closed["kind"], g.kinds["role"][closed["kind"]] == FUSE, closed["traits"] & IS_FUSE != 0
    )
    blown = fuse * g.feeders["temporary_ratio"][closed["feeder"]]
    momentary = g.feeders["momentary"][closed["feeder"]]
    trip = own("trip", p)
    repair = own("repair", listed)
    crews = own("locate", r) + own("transfer", listed)
    left_dark = momentary * own("rate", r)
    hours = trip + blown * (trip + own("locate", p)) + crews + repair
    count = (1 - momentary + blown) * own("rate", p) + left_dark

    island, above = _restorations(g, slots, devices["fork"], listed)
    np.subtract.at(hours, island, repair[above])
    island, above = _restorations(g, slots, devices["remote_fork"], r)
    np.subtract.at(hours, island, crews[above])
    np.subtract.at(count, island, left_dark[above])
    return hours, count


def _restorations(g: Grid, slots: IntArray, forks: IntArray, levels: IntArray) -> IntArray:
    """Return the branches of each island and each device below which it is a largest one."""
    is_head = g.branches["parent"][g.listed] < 0
    up = g.devices["up"]
    pairs = []
    for island in slots[forks[slots] != NO_FORK]:
        larger = NO_FORK
        slot = island
        while not is_head[slot] and larger > forks[island]:
            slot = up[slot]
            if forks[island] < levels[slot] <= larger:
                pairs.append((island, slot))
            larger = min(larger, forks[slot])
    return g.listed[np.array(pairs, dtype=np.int64).reshape(-1, 2).T]

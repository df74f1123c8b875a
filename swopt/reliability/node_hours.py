"""Each node's hours without supply: the terms of the grid's formula, spread over their areas."""

import numpy as np

from swopt.arrays import FloatArray
from swopt.reliability.grid import IS_PROTECTIVE, Grid
from swopt.reliability.scoring import NO_FORK


def crew_hours_by_area(g: Grid) -> FloatArray:
    """Return the yearly hours that each closed branch adds to its whole area, on a scored grid.

    A node's wait for crews is the sum of these over the branches above it.
    """
    closed = g.branches[: len(g.listed)]
    protective = closed["traits"] & IS_PROTECTIVE != 0
    slots = np.concatenate([np.arange(f["start"], f["start"] + f["count"]) for f in g.feeders])
    listed, devices = g.listed, g.devices

    # Leave with each device only the faults for which it is h (for locating: r).
    locate, transfer, repair = (
        closed[name] * protective for name in ("locate", "transfer", "repair")
    )
    switches = slots[~protective[listed[slots]]]
    branch, up = listed[switches], devices["up"][switches]
    guard = closed["guard"][branch]
    for hours, name in ((transfer, "transfer"), (repair, "repair")):
        np.add.at(hours, branch, closed[name][branch])
        np.subtract.at(hours, np.maximum(listed[up], guard), closed[name][branch])
    remote_locate = closed["locate"][branch] * devices["remote"][switches]
    np.add.at(locate, branch, remote_locate)
    np.subtract.at(locate, np.maximum(devices["top"][up], guard), remote_locate)

    added = locate + transfer + repair
    is_head = closed["parent"][listed] < 0
    for forks, levels, spared in (
        (devices["fork"], listed, repair),
        (devices["remote_fork"], devices["top"], locate + transfer),
    ):
        for island in slots[forks[slots] != NO_FORK]:
            larger, slot = NO_FORK, island
            while not is_head[slot] and larger > forks[island]:
                slot = devices["up"][slot]
                if forks[island] < levels[slot] <= larger:
                    added[listed[island]] -= spared[listed[slot]]
                larger = min(larger, forks[slot])
    return added

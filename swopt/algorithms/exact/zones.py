"""Compiled dynamic program: the least of a weighted sum of cost and customer-hours.

A *state* is a device, its *head*, together with the nearest remote device at or above it, which
is named by its level. The value of the head's area depends on nothing else. Its *zone* is what
lies between it and the next devices below.
"""

from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inner, kernel
from swopt.reliability.grid import Records, record_type

WORK = record_type(
    # start: the row's first state. settled: it gets a switch under every head yet to be solved.
    # chosen: its state's rank in the best plan, or −1. first, stop: a range of labels.
    "start settled chosen first stop",
    # weight, manual, remote: W and the switches' costs in the weighted sum. bare, best: the area's
    # value in the zone last swept, with no switch on this row and at best. slack: the regret
    # still allowed if the row stays bare. low: the least value of the labels.
    "weight manual remote bare best slack low",
)


class Zones(NamedTuple):
    """A forest's rows and their working figures.

    `value` is by state, without the head's own price. `members` lists the rows of one zone.
    `remote_weight` is by level, and `sums` by depth and level.
    """

    rows: Records
    work: Records
    value: FloatArray
    members: IntArray
    remote_weight: FloatArray
    sums: FloatArray


@inner
def with_manual(z: Zones, index: int, rank: int) -> float:
    """Return an area's value with a manual switch on top, below the remote device of `rank`."""
    return z.work[index].manual + z.value[z.work[index].start + rank]


@inner
def with_remote(z: Zones, index: int) -> float:
    """Return an area's value with a remote switch on top."""
    return z.work[index].remote + z.value[z.work[index].start + z.rows[index].level - 1]


@inner
def remote_over(z: Zones, head: int, rank: int) -> int:
    """Return the row of the remote device of a state."""
    while z.rows[head].level > rank + 1 or z.rows[head].remote_cost == np.inf:
        head = z.rows[head].parent
    return head


@kernel
def solve_heads(z: Zones, first: int, stop: int) -> None:
    """Fill in the values of these rows' states, given those of all later rows."""
    for head in range(stop - 1, first - 1, -1):
        if z.work[head].manual == np.inf and z.work[head].remote == np.inf:
            continue
        above, ranks = head, z.rows[head].level
        while above:
            if z.rows[above].remote_cost < np.inf:
                z.remote_weight[z.rows[above].level - 1] = z.work[above].weight
            above = z.rows[above].parent
        size, index = 0, head + 1
        while index < z.rows[head].end:
            z.members[size] = index
            size += 1
            index = z.rows[index].end if z.work[index].settled else index + 1

        for place in range(size - 1, -1, -1):
            _add_to_parent(z, z.members[place], z.work[head].weight, ranks)
        row, below = z.rows[head], z.sums[z.rows[head].depth]
        for rank in range(ranks):
            own = row.locate * z.remote_weight[rank] + row.crew * z.work[head].weight
            z.value[z.work[head].start + rank], below[rank] = below[rank] + own, 0.0


@inner
def _add_to_parent(z: Zones, index: int, head_weight: float, ranks: int) -> None:
    row, work = z.rows[index], z.work[index]
    below, total, headed = z.sums[row.depth], z.sums[row.depth - 1], z.value[work.start :]
    locate, manual, remote = row.locate, work.manual, with_remote(z, index)
    own = np.inf if work.settled else row.crew * head_weight
    better_bare = 0
    for rank in range(ranks):
        bare = below[rank] + own + locate * z.remote_weight[rank]
        switched = manual + headed[rank]
        switched = remote if remote < switched else switched
        better_bare += bare < switched
        total[rank] += bare if bare < switched else switched
        below[rank] = 0.0
    # Later heads lie further up and weigh more, so a switch that pays now pays under them too.
    work.settled = better_bare == 0


@inner
def sweep(z: Zones, head: int, rank: int) -> int:
    """Set `bare` and `best` in a state's area, down to its fixed devices; count the rows."""
    remote_weight = z.work[remote_over(z, head, rank)].weight
    size, index = 0, head + 1
    while index < z.rows[head].end:
        row = z.rows[index]
        z.members[size] = index
        size += 1
        own = row.locate * remote_weight + row.crew * z.work[head].weight
        z.work[index].bare = np.inf if row.fixed else own
        index = row.end if row.fixed else index + 1
    for place in range(size - 1, -1, -1):
        index = z.members[place]
        work = z.work[index]
        work.best = min(work.bare, with_manual(z, index, rank), with_remote(z, index))
        z.work[z.rows[index].parent].bare += work.best
    return size


@inner
def list_zone(z: Zones, head: int, slack: float) -> int:
    """After a sweep, list the rows that a regret of at most `slack` can leave in the zone."""
    z.work[head].slack = slack
    size, index = 0, head + 1
    while index < z.rows[head].end:
        work = z.work[index]
        z.members[size] = index
        size += 1
        work.slack = z.work[z.rows[index].parent].slack - (work.bare - work.best)
        index = index + 1 if work.slack >= 0 else z.rows[index].end
    return size


@kernel
def trace_best(z: Zones, plan: IntArray) -> tuple[float, float, float]:
    """Fill in the best plan by row. Return its switches' cost, END and customer-hours."""
    cost = end_mwh = hours = 0.0
    z.work[0].chosen = 0
    for head in range(len(z.rows)):
        rank, z.work[head].chosen = z.work[head].chosen, -1
        if rank < 0:
            continue
        sweep(z, head, rank)
        locate, crew = z.rows[head].locate, z.rows[head].crew
        for place in range(list_zone(z, head, 0.0)):
            index = z.members[place]
            row, work = z.rows[index], z.work[index]
            if work.slack >= 0:
                locate, crew = locate + row.locate, crew + row.crew
            elif with_manual(z, index, rank) == work.best:
                plan[index], work.chosen = row.manual_kind, rank
                cost += row.manual_cost
            else:
                plan[index], work.chosen = row.remote_kind, row.level - 1
                cost += row.remote_cost
        remote, top = z.rows[remote_over(z, head, rank)], z.rows[head]
        end_mwh += locate * remote.mwh + crew * top.mwh
        hours += locate * remote.customers + crew * top.customers
    return cost, end_mwh, hours


@kernel
def spread_slack(z: Zones, slack: FloatArray, most_steps: int) -> int:
    """Work out how much of the regret allowed in state 0 can be left on reaching each other.

    Returns the steps taken, and gives up once they pass `most_steps`.
    """
    steps = 0
    for head in range(len(z.rows)):
        for rank in range(z.rows[head].level):
            left = slack[z.work[head].start + rank]
            if left < 0 or steps > most_steps:
                continue
            steps += sweep(z, head, rank) + z.rows[head].depth
            for place in range(list_zone(z, head, left)):
                index = z.members[place]
                row, work = z.rows[index], z.work[index]
                most = work.best + z.work[row.parent].slack
                manual, remote = work.start + rank, work.start + row.level - 1
                slack[manual] = max(slack[manual], most - with_manual(z, index, rank))
                slack[remote] = max(slack[remote], most - with_remote(z, index))
    return steps

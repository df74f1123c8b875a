"""Compiled Pareto labels: every trade of cost for customer-hours that a zone can usefully make.

A label is a row of cost, customer-hours, link and origin. It is made of the pool's label `link`
and the pool's label `origin`; or, with link ALONE, of the latter only; or, with a lower link that
`switch_link` explains, of a switch and the kept label `origin`. Ranges of labels are sorted by
cost, and none in a range dominates another.
"""

from typing import NamedTuple

import numpy as np

from swopt.algorithms.exact.zones import (
    Zones,
    list_zone,
    remote_over,
    sweep,
    with_manual,
    with_remote,
)
from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inner, kernel
from swopt.reliability.grid import Records, record_type

ALONE = -1

# size: labels in the draft. side: which of the two drafts is current. steps: work still allowed;
# below zero, time or room ran out. used: labels in the pool.
TALLY = record_type("size side steps used", "energy_price customer_hour_price hour_price")


class Labels(NamedTuple):
    """`kept` holds the labels of finished states, from `first` to `stop` by state.

    `pool` holds those within the zone being solved; its first is empty. `drafts` has shape
    (2, n, 4), and `tally` one record.
    """

    kept: FloatArray
    first: IntArray
    stop: IntArray
    pool: FloatArray
    drafts: FloatArray
    tally: Records


@inner
def switch_link(row: int, remote: int) -> int:
    """Return the link of a label that starts with a switch."""
    return ALONE - 1 - 2 * row - remote


@inner
def _merge(
    labels: Labels,
    source: FloatArray,
    first: int,
    stop: int,
    cost: float,
    hours: float,
    link: int,
    most: float,
) -> None:
    """Add to the draft a range of labels, each raised by a cost and hours, if worth `most`."""
    tally = labels.tally[0]
    old, new = labels.drafts[tally.side], labels.drafts[1 - tally.side]
    held, hour_price = tally.size, tally.hour_price
    tally.steps -= held + stop - first + 4
    if tally.steps < 0 or held + stop - first > len(new):
        tally.steps = -1
        return
    size, place, least_hours = 0, 0, np.inf
    for origin in range(first, stop + 1):
        next_cost = next_hours = np.inf
        if origin < stop:
            next_cost, next_hours = source[origin, 0] + cost, source[origin, 1] + hours
            if next_cost + hour_price * next_hours > most:
                continue
        while place < held and (
            old[place, 0] < next_cost
            or (old[place, 0] == next_cost and old[place, 1] <= next_hours)
        ):
            if old[place, 1] < least_hours:
                least_hours = old[place, 1]
                for column in range(4):
                    new[size, column] = old[place, column]
                size += 1
            place += 1
        if next_hours < least_hours:
            least_hours = next_hours
            new[size, 0], new[size, 1] = next_cost, next_hours
            new[size, 2], new[size, 3] = link, origin
            size += 1
    tally.size, tally.side = size, 1 - tally.side


@inner
def _commit(labels: Labels) -> tuple[int, int]:
    """Move the draft to the pool, and return its range."""
    tally = labels.tally[0]
    first, size, tally.size = tally.used, tally.size, 0
    if first + size > len(labels.pool):
        tally.steps, size = -1, 0
    for place in range(size):
        for column in range(4):
            labels.pool[first + place, column] = labels.drafts[tally.side, place, column]
    tally.used += size
    return first, first + size


@inner
def _merge_bare(z: Zones, labels: Labels, index: int, head: int, remote: int, most: float) -> None:
    row, work = z.rows[index], z.work[index]
    end_mwh = row.locate * z.rows[remote].mwh + row.crew * z.rows[head].mwh
    hours = row.locate * z.rows[remote].customers + row.crew * z.rows[head].customers
    tally = labels.tally[0]
    cost = tally.energy_price * end_mwh + tally.customer_hour_price * hours
    _merge(labels, labels.pool, work.first, work.stop, cost, hours, ALONE, most)


@kernel
def label_zone(z: Zones, labels: Labels, head: int, rank: int, slack: float) -> tuple[int, int]:
    """Return the pool's range of a state's labels whose regret is at most `slack`."""
    remote = remote_over(z, head, rank)
    labels.tally[0].steps -= 3 * sweep(z, head, rank)
    labels.tally[0].used = 1
    size = list_zone(z, head, slack)
    for place in range(size + 1):
        work = z.work[z.members[place] if place < size else head]
        work.first, work.stop, work.low = 0, 1, 0.0

    for place in range(size - 1, -1, -1):
        index = z.members[place]
        row, work, above = z.rows[index], z.work[index], z.work[z.rows[index].parent]
        most = work.best + above.slack
        if work.slack >= 0:
            _merge_bare(z, labels, index, head, remote, most)
        for control in range(2):
            if (with_remote(z, index) if control else with_manual(z, index, rank)) <= most:
                state = work.start + (row.level - 1 if control else rank)
                first, stop = labels.first[state], labels.stop[state]
                cost = row.remote_cost if control else row.manual_cost
                _merge(
                    labels, labels.kept, first, stop, cost, 0.0, switch_link(index, control), most
                )
        first, stop = _commit(labels)

        if above.first > 0:
            if stop - first > above.stop - above.first:
                first, stop, above.first, above.stop = above.first, above.stop, first, stop
            for link in range(first, stop):
                cost, hours = labels.pool[link, 0], labels.pool[link, 1]
                _merge(
                    labels,
                    labels.pool,
                    above.first,
                    above.stop,
                    cost,
                    hours,
                    link,
                    most + above.low,
                )
            first, stop = _commit(labels)
        above.first, above.stop, above.low = first, stop, above.low + work.best
    _merge_bare(z, labels, head, head, remote, np.inf)
    return _commit(labels)

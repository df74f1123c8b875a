"""Compiled scoring of a plan on a `Grid`, whose module gives the formula."""

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import (
    FIXED_DEVICE,
    IS_PROTECTIVE,
    IS_REMOTE,
    RECLOSER,
    SELF_OPENING,
    SLACK_KW,
    Grid,
    Records,
)
from swopt.reliability.protection import add_protection
from swopt.reliability.totals import (
    END,
    HOURS,
    INTERRUPTIONS,
    N_TOTALS,
    PRIORITY_HOURS,
    PRIORITY_INTERRUPTIONS,
)

# A figure for each of an area's weights: its MWh an hour, its customers, and their priority.
Weights = tuple[float, float, float]
MWH = 0
CUSTOMERS = 1
PRIORITY = 2

NO_FORK = 1 << 60
_LISTED_GUARD = FIXED_DEVICE | IS_PROTECTIVE


@inlined
def rated_kw(g: Grid, branch: int, kind: int) -> float:
    """Return the load that a switch of this kind can carry on the branch."""
    if kind == 0:
        return g.branches[branch].bare_kw
    return g.kinds[kind].rating_a * g.branches[branch].kw_per_a + SLACK_KW


@inlined
def slot_from(g: Grid, feeder: int, branch: int) -> int:
    """Return the slot of the feeder's first listed device at or after the branch."""
    low = g.feeders[feeder].start
    size = g.feeders[feeder].count
    while size > 1:
        half = size >> 1
        low += half * (g.listed[low + half - 1] < branch)
        size -= half
    return low + (g.listed[low] < branch)


@inlined
def slot_over(g: Grid, feeder: int, branch: int) -> int:
    """Return the slot of the nearest listed device at or above a branch of a scored feeder."""
    slot = slot_from(g, feeder, branch + 1) - 1
    while g.devices[slot].end <= branch:
        slot = g.devices[slot].up
    return slot


@inlined
def mark_stale(g: Grid, feeder: int) -> None:
    """Queue a feeder for scoring."""
    state = g.feeders[feeder]
    state.stale = state.scored
    if not state.touched:
        state.touched = 1
        g.feeders[g.touched[0]].queue = feeder
        g.touched[0] += 1


@inner
def refresh_feed(g: Grid, index: int) -> None:
    """Work out a feed's limit from the tie's switch and those on the donor's side."""
    feed = g.feeds[index]
    tie = g.branches[feed.tie]
    limit_kw = -1.0
    remote = (g.kinds[tie.kind].remote | (tie.traits & IS_REMOTE != 0)) & ~feed.slowed
    if tie.kind or tie.traits & FIXED_DEVICE:
        limit_kw = min(feed.line_kw, rated_kw(g, feed.tie, tie.kind))
        if feed.far >= 0:
            donor = g.feeders[g.branches[feed.far].feeder]
            for slot in range(donor.start, donor.start + donor.count):
                branch = g.listed[slot]
                if branch > feed.far:
                    break
                on = g.branches[branch]
                if on.end > feed.far and branch > feed.fork:
                    limit_kw = min(limit_kw, rated_kw(g, branch, on.kind) - on.load_kw)
        limit_kw = max(limit_kw, -0.5)
    feed.limit_kw = limit_kw
    if remote != feed.remote or not feed.used_kw <= limit_kw < feed.blocked_kw:
        feed.remote = remote
        mark_stale(g, g.branches[feed.near].feeder)


@inlined
def list_device(g: Grid, branch: int) -> None:
    """Add a closed branch to its feeder's list of devices, in order, unless it always is there."""
    if g.branches[branch].traits & FIXED_DEVICE:
        return
    feeder = g.feeders[g.branches[branch].feeder]
    slot = feeder.start + feeder.count
    while g.listed[slot - 1] > branch:
        g.listed[slot] = g.listed[slot - 1]
        slot -= 1
    g.listed[slot] = branch
    feeder.count += 1


@inner
def set_kind(g: Grid, branch: int, kind: int) -> None:
    """Change one site, and mark the feeders that this may affect."""
    site = g.branches[branch]
    before = site.kind
    site.kind = kind
    if branch >= len(g.listed):
        for index in (site.parent, site.end):
            if index >= 0:
                refresh_feed(g, index)
        return
    feeder = g.feeders[site.feeder]
    if (before == 0) != (kind == 0):
        if kind:
            list_device(g, branch)
        elif not site.traits & FIXED_DEVICE:
            last = feeder.start + feeder.count - 1
            for later in range(slot_from(g, site.feeder, branch), last):
                g.listed[later] = g.listed[later + 1]
            feeder.count -= 1
    mark_stale(g, site.feeder)
    for index in range(feeder.first_feed, feeder.last_feed):
        feed = g.feeds[index]
        if feed.limit_kw > -1 and feed.fork < branch <= feed.near < site.end and feed.twin >= 0:
            refresh_feed(g, feed.twin)


@inlined
def _link_devices(g: Grid, first: int, stop: int) -> None:
    for slot in range(first, stop):
        branch = g.listed[slot]
        on = g.branches[branch]
        device = g.devices[slot]
        up = slot - 1
        while up >= first and g.devices[up].end <= branch:
            up = g.devices[up].up
        device.up = up
        device.end = on.end
        device.remote = g.kinds[on.kind].remote | (on.traits & IS_REMOTE != 0)
        if on.traits & IS_PROTECTIVE or g.kinds[on.kind].role >= RECLOSER:
            device.top = device.guard = branch
        else:
            device.guard = max(g.devices[up].guard, on.guard)
            quick = device.remote | on.traits & SELF_OPENING
            device.top = branch if quick else max(g.devices[up].top, on.guard)
        device.fork = device.remote_fork = NO_FORK
        device.restored_mwh = device.restored_customers = device.restored_priority = 0.0
        device.remote_mwh = device.remote_customers = device.remote_priority = 0.0


@inlined
def _reach_islands(g: Grid, feeder: int, index: int) -> None:
    """Mark the devices whose areas one feed can restore. They run up from its near end."""
    feed = g.feeds[index]
    first = g.feeders[feeder].start
    feed.used_kw = 0.0
    feed.blocked_kw = np.inf
    limit_kw = feed.limit_kw
    slot = slot_over(g, feeder, feed.near)
    while slot > first:
        device = g.devices[slot]
        branch = g.listed[slot]
        if branch < feed.top or g.listed[device.up] <= feed.fork:
            break
        on = g.branches[branch]
        if on.load_kw > limit_kw:
            feed.blocked_kw = on.load_kw
            break
        feed.used_kw = on.load_kw
        device.fork = min(device.fork, feed.fork)
        if feed.remote and device.remote and branch >= feed.remote_top:
            device.remote_fork = min(device.remote_fork, feed.fork)
        limit_kw = min(limit_kw, rated_kw(g, branch, on.kind) + on.load_kw)
        slot = device.up


@inlined
def _credit_island(g: Grid, first: int, slot: int) -> None:
    """Add an island to each device above it, unless a larger island there holds it."""
    island = g.devices[slot]
    on = g.branches[g.listed[slot]]
    larger = NO_FORK
    up = island.up
    while up >= first and g.listed[up] > island.fork and larger > island.fork:
        above = g.devices[up]
        if larger >= g.listed[up]:
            above.restored_mwh += on.mwh
            above.restored_customers += on.customers
            above.restored_priority += on.priority
        larger = min(larger, above.fork)
        up = above.up
    larger = NO_FORK
    up = island.up
    while up >= first and g.devices[up].top > island.remote_fork and larger > island.remote_fork:
        above = g.devices[up]
        if larger >= above.top:
            above.remote_mwh += on.mwh
            above.remote_customers += on.customers
            above.remote_priority += on.priority
        larger = min(larger, above.remote_fork)
        up = above.up


@inlined
def waiting(g: Grid, slot: int, guard: int) -> tuple[Weights, Weights, Weights]:
    """Return who waits after a fault just below a listed device, or below a nearer guard.

    The three are those who wait while the fault is located, load is transferred, and it is
    repaired.
    """
    if guard > g.listed[slot]:
        on = g.branches[guard]
        everyone = on.mwh, on.customers, on.priority
        return everyone, everyone, everyone
    on = g.branches[g.listed[slot]]
    device = g.devices[slot]
    locating = device.locate_mwh, device.locate_customers, device.locate_priority
    transfer = (
        on.mwh - device.remote_mwh,
        on.customers - device.remote_customers,
        on.priority - device.remote_priority,
    )
    repair = (
        on.mwh - device.restored_mwh,
        on.customers - device.restored_customers,
        on.priority - device.restored_priority,
    )
    return locating, transfer, repair


@inlined
def _change_in_hours(
    on: Records,
    own: tuple[Weights, Weights, Weights],
    above: tuple[Weights, Weights, Weights],
    weight: int,
) -> float:
    """Return what a device changes of one weight's yearly hours, given who is `waiting`."""
    return (
        on.locate * (own[0][weight] - above[0][weight])
        + on.transfer * (own[1][weight] - above[1][weight])
        + on.repair * (own[2][weight] - above[2][weight])
    )


@inlined
def _add_up_waits(g: Grid, state: Records, with_priority: bool) -> None:
    """Set a feeder's totals. Each device takes the faults of its area away from the one above."""
    first = state.start
    stop = first + state.count
    end_mwh = state.floor[END]
    hours = state.floor[HOURS]
    priority_hours = state.floor[PRIORITY_HOURS]
    left_dark = 0.0
    priority_left_dark = 0.0
    nobody = (0.0, 0.0, 0.0)
    for slot in range(first, stop):
        device = g.devices[slot]
        branch = g.listed[slot]
        on = g.branches[branch]
        above = (nobody, nobody, nobody)
        if on.traits & _LISTED_GUARD != _LISTED_GUARD:
            above = waiting(g, device.up, on.guard)
        _, transfer, repair = waiting(g, slot, branch)
        # Only a device that opens at once shortens the wait while the fault is located.
        locating = transfer if device.top == branch else above[0]
        device.locate_mwh = locating[MWH]
        device.locate_customers = locating[CUSTOMERS]

        own = (locating, transfer, repair)
        end_mwh += _change_in_hours(on, own, above, MWH)
        hours += _change_in_hours(on, own, above, CUSTOMERS)
        left_dark += on.rate * (locating[CUSTOMERS] - above[0][CUSTOMERS])
        if with_priority:
            device.locate_priority = locating[PRIORITY]
            priority_hours += _change_in_hours(on, own, above, PRIORITY)
            priority_left_dark += on.rate * (locating[PRIORITY] - above[0][PRIORITY])

    totals = state.totals
    totals[END] = end_mwh
    totals[HOURS] = hours
    totals[INTERRUPTIONS] = state.floor[INTERRUPTIONS] + state.momentary * left_dark
    totals[PRIORITY_HOURS] = priority_hours
    totals[PRIORITY_INTERRUPTIONS] = (
        state.floor[PRIORITY_INTERRUPTIONS] + state.momentary * priority_left_dark
    )


@inner
def score_feeder(g: Grid, feeder: int) -> None:
    """Work out one feeder's totals."""
    state = g.feeders[feeder]
    first = state.start
    stop = state.start + state.count
    _link_devices(g, first, stop)
    tied = False
    for index in range(state.first_feed, state.last_feed):
        feed = g.feeds[index]
        if feed.limit_kw >= 0:
            _reach_islands(g, feeder, index)
            tied = True
        else:
            feed.used_kw = -1.0
            feed.blocked_kw = 0.0
    if tied:
        for slot in range(first + 1, stop):
            if g.devices[slot].fork != NO_FORK:
                _credit_island(g, first, slot)

    # Each call is compiled for its own constant, so a feeder with no priorities pays for none.
    if state.has_priority:
        _add_up_waits(g, state, True)
    else:
        _add_up_waits(g, state, False)
    totals = state.totals
    if state.protects:
        add_protection(g, feeder)
    # A rounding may take a total of 0 below it.
    totals[END] = max(totals[END], 0.0)
    totals[HOURS] = max(totals[HOURS], 0.0)
    totals[INTERRUPTIONS] = max(totals[INTERRUPTIONS], 0.0)
    state.stale = 0


@inlined
def score_stale(g: Grid) -> None:
    """Score every feeder that a change has marked."""
    for place in range(g.touched[0]):
        feeder = g.feeders[place].queue
        if g.feeders[feeder].stale:
            score_feeder(g, feeder)


@kernel
def score_all(grid: Grid) -> None:
    """Score the plan in the branches' `kind` field from nothing."""
    g = by_reference(grid)
    known = True
    for feeder in range(len(g.feeders)):
        state = g.feeders[feeder]
        state.count = 0
        for branch in range(state.start, state.stop):
            on = g.branches[branch]
            if on.kind | (on.traits & FIXED_DEVICE):
                known &= 0 <= on.kind < len(g.kinds)
                g.listed[state.start + state.count] = branch
                state.count += 1
        mark_stale(g, feeder)
    for tie in range(len(g.listed), len(g.branches)):
        known &= 0 <= g.branches[tie].kind < len(g.kinds)
    if not known:
        raise IndexError("The plan holds a kind that this case does not have.")
    for index in range(len(g.feeds)):
        refresh_feed(g, index)
    score_stale(g)


@kernel
def score_swaps(grid: Grid, sites: IntArray, kinds: IntArray, totals: FloatArray) -> None:
    """Fill in a row of the whole grid's totals for each site changed in turn."""
    g = by_reference(grid)
    for row in range(len(sites)):
        kind = g.branches[sites[row]].kind
        set_kind(g, sites[row], kinds[row])
        score_stale(g)
        for total in range(N_TOTALS):
            summed = 0.0
            for feeder in range(len(g.feeders)):
                summed += g.feeders[feeder].totals[total]
            totals[row, total] = summed
        set_kind(g, sites[row], kind)

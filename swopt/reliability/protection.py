"""Compiled scoring of what trips: the first term of the grid's formula, where a plan changes it."""

from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import FUSE, IS_FUSE, RECLOSER, Grid, Records
from swopt.reliability.totals import INTERRUPTIONS, N_TOTALS

# A change in each of the `Totals`, in their order.
Effect = tuple[float, float, float, float, float]


@inlined
def is_fuse(g: Grid, branch: int) -> bool:
    """Tell whether a branch holds a fuse under the plan."""
    on = g.branches[branch]
    return g.kinds[on.kind].role == FUSE if on.kind else on.traits & IS_FUSE != 0


@inlined
def tripping(
    state: Records, guard: Records, fuse: bool, rate: float, trip: float, locate: float
) -> Effect:
    """Return what a guard's trips on some faults add to the totals."""
    blown = state.temporary_ratio * fuse
    hours = trip + blown * (trip + locate)
    count = rate * (1 - state.momentary + blown)
    return (
        hours * guard.mwh,
        hours * guard.customers,
        count * guard.customers,
        hours * guard.priority,
        count * guard.priority,
    )


@inlined
def _guard_without(g: Grid, slot: int) -> int:
    """Return the branch that would trip but for the planned protection in a slot."""
    return max(g.devices[g.devices[slot].up].guard, g.branches[g.listed[slot]].guard)


@inlined
def add_protection(g: Grid, feeder: int) -> None:
    """Let each planned recloser and fuse trip in place of the guard above it."""
    state = g.feeders[feeder]
    for slot in range(state.start + 1, state.start + state.count):
        on = g.branches[g.listed[slot]]
        role = g.kinds[on.kind].role
        if role >= RECLOSER:
            guard = _guard_without(g, slot)
            fuse = on.traits & IS_FUSE != 0 or is_fuse(g, guard)
            old = tripping(state, g.branches[guard], fuse, on.rate, on.trip, on.locate)
            new = tripping(state, on, role == FUSE, on.rate, on.trip, on.locate)
            for total in range(N_TOTALS):
                state.totals[total] += new[total] - old[total]


@inner
def count_momentaries(g: Grid, feeder: int) -> float:
    """Return a scored feeder's momentary customer-interruptions a year.

    Every fault interrupts the area of p once, so these are the ones that are not sustained.
    """
    state = g.feeders[feeder]
    if not state.momentary and not state.temporary_ratio:
        return 0.0
    events = state.floor_events
    for slot in range(state.start + 1, state.start + state.count * state.protects):
        on = g.branches[g.listed[slot]]
        if g.kinds[on.kind].role >= RECLOSER:
            spared = g.branches[_guard_without(g, slot)].customers - on.customers
            events -= (1 + state.temporary_ratio) * on.rate * spared
    return max(events - state.totals[INTERRUPTIONS], 0.0)

"""The rules between planned reclosers and fuses: how many in series, their order, selectivity.

Each branch knows the devices in place above and below it, so only the planned ones are walked:
the path with the most devices is found from the last planned device on it. The rules that do not
depend on the plan are in `Kinds.allowed`.
"""

import numpy as np

from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.language import Text, say
from swopt.reliability.case import Case
from swopt.reliability.grid import (
    ABOVE_RECLOSING,
    FUSE,
    IS_FUSE,
    RECLOSER,
    UNCHECKED,
    Grid,
    Records,
)
from swopt.reliability.region import scored_copy

# Bits of `broken`. Out of order is a recloser below a fuse.
_TOO_MANY = 1
_OUT_OF_ORDER = 2
_UNSELECTIVE = 4


@inlined
def _add_planned(g: Grid, first: int, row: int, branch: int, kind: int) -> None:
    """Fill in a row of `planned`, given those of the feeder before it."""
    on = g.branches[branch]
    device = g.planned[row]
    role = g.kinds[kind].role
    up = row - 1
    while up >= first and g.branches[g.planned[up].branch].end <= branch:
        up = g.planned[up].up

    reclosers = int(role == RECLOSER)
    fuses = int(role == FUSE) - int(on.traits & IS_FUSE != 0)
    if up >= first:
        reclosers += g.planned[up].more_reclosers
        fuses += g.planned[up].more_fuses
    device.branch = branch
    device.up = up
    device.role = role
    device.more_reclosers = reclosers
    device.more_fuses = fuses
    device.most_reclosers = on.reclosers_above + reclosers + on.reclosers_below
    device.most_fuses = on.fuses_above + fuses + on.fuses_below
    device.reclosing_below = on.traits & ABOVE_RECLOSING != 0
    device.most_link = max(min(on.most_link, g.kinds[kind].most_link), 0)
    device.link = min(on.least_link, device.most_link)


@inlined
def _grade_with(g: Grid, lower: Records, upper: Records) -> bool:
    """Raise the upper fuse's link until it is selective with the lower. Tell whether one is."""
    on = g.branches[lower.branch]
    # A fuse in place between the two is allowed for in the range of links of each.
    are_neighbours = on.guard < upper.branch
    if not are_neighbours or lower.link == UNCHECKED or upper.link == UNCHECKED:
        return True
    for link in range(upper.link, upper.most_link + 1):
        most_a = g.selective_a[lower.link, link]
        if most_a > 0 and most_a >= on.selective_to_a:
            upper.link = link
            return True
    return False


@inner
def _breaches(
    g: Grid, feeder: int, changed: int, new_kind: int, max_reclosers: int, max_fuses: int
) -> int:
    """Count the planned devices that break a rule, had the branch `changed` this kind."""
    first = g.feeders[feeder].start
    row = first
    pending = g.kinds[new_kind].role >= RECLOSER
    for slot in range(first + 1, first + g.feeders[feeder].count):
        branch = g.listed[slot]
        kind = g.branches[branch].kind
        if g.kinds[kind].role >= RECLOSER and branch != changed:
            if pending and changed < branch:
                _add_planned(g, first, row, changed, new_kind)
                row += 1
                pending = False
            _add_planned(g, first, row, branch, kind)
            row += 1
    if pending:
        _add_planned(g, first, row, changed, new_kind)
        row += 1

    # From the bottom up, so that each device has heard from all those below it.
    count = 0
    for later in range(row - 1, first - 1, -1):
        device = g.planned[later]
        if device.role == RECLOSER:
            too_many = device.most_reclosers > max_reclosers
            out_of_order = g.branches[device.branch].fuses_above + device.more_fuses > 0
        else:
            # A recloser below may have replaced a fuse, so the count would be unsure.
            out_of_order = device.reclosing_below != 0
            too_many = device.most_fuses > max_fuses and not out_of_order
        device.broken = _TOO_MANY * too_many + _OUT_OF_ORDER * out_of_order
        if device.up >= first:
            above = g.planned[device.up]
            above.most_reclosers = max(above.most_reclosers, device.most_reclosers)
            above.most_fuses = max(above.most_fuses, device.most_fuses)
            above.reclosing_below |= device.reclosing_below | (device.role == RECLOSER)
            if device.role == FUSE and above.role == FUSE and not _grade_with(g, device, above):
                device.broken += _UNSELECTIVE
        count += device.broken != 0
    return count


@inlined
def miscoordinated(g: Grid, feeder: int, max_reclosers: int, max_fuses: int) -> int:
    """Return how many of a feeder's planned devices break a rule. It need not be scored."""
    if not g.feeders[feeder].protects:
        return 0
    return _breaches(g, feeder, -1, 0, max_reclosers, max_fuses)


@inlined
def may_place(g: Grid, branch: int, kind: int, max_reclosers: int, max_fuses: int) -> bool:
    """Tell whether a coordinated feeder stays so with this kind on a site, whatever it holds.

    On a fuse site, any kind but a recloser stands for the fuse in place.
    """
    site = g.branches[branch]
    role = g.kinds[kind].role
    if branch >= len(g.listed):
        return role != FUSE
    if site.traits & IS_FUSE:
        kind = kind if role == RECLOSER else 0
    elif role < RECLOSER:
        return True
    elif role == FUSE and site.traits & ABOVE_RECLOSING:
        return False
    return _breaches(g, site.feeder, branch, kind, max_reclosers, max_fuses) == 0


@kernel
def _mark_breaches(grid: Grid, max_reclosers: int, max_fuses: int) -> None:
    g = by_reference(grid)
    for feeder in range(len(g.feeders)):
        miscoordinated(g, feeder, max_reclosers, max_fuses)


def coordination_faults(
    case: Case, plan: IntArray, max_reclosers: int = 3, max_fuses: int = 2
) -> list[Text]:
    """Return a sentence for each rule of number or order that a planned device breaks.

    Selectivity is left to the audit, since a plan that is given may break it.
    """
    if not np.any(case.kinds.role[plan] >= RECLOSER):
        return []
    grid = scored_copy(case.grid, plan)
    _mark_breaches(grid, max_reclosers, max_fuses)
    faults = []
    for device in grid.planned[grid.planned["broken"] != 0]:
        branch = case.network.branch_ids[device["branch"]]
        recloser = device["role"] == RECLOSER
        if device["broken"] & _OUT_OF_ORDER:
            faults.append(
                say("The recloser on branch {branch} has a fuse upstream.", branch=branch)
                if recloser
                else say(
                    "The fuse on branch {branch} has a recloser or a breaker downstream.",
                    branch=branch,
                )
            )
        if device["broken"] & _TOO_MANY:
            faults.append(
                say(
                    "The recloser on branch {branch} makes {count} in series, and "
                    "problem.max_reclosers is {most}.",
                    branch=branch,
                    count=int(device["most_reclosers"]),
                    most=max_reclosers,
                )
                if recloser
                else say(
                    "The fuse on branch {branch} makes {count} in series, and "
                    "problem.max_fuses is {most}.",
                    branch=branch,
                    count=int(device["most_fuses"]),
                    most=max_fuses,
                )
            )
    return faults

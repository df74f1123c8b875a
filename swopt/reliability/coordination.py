"""The rules that planned reclosers and fuses must keep, so that their curves can be set.

Each branch knows the devices in place above and below it, so only the planned ones are walked:
the path with the most devices is found from the last planned device on it.
"""

import numpy as np

from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.language import Text, say
from swopt.reliability.case import Case
from swopt.reliability.grid import ABOVE_RECLOSING, FUSE, IS_FUSE, MANUAL, RECLOSER, Grid
from swopt.reliability.region import scored_copy

# Bits of `broken`. Out of order is a recloser below a fuse.
_TOO_MANY = 1
_OUT_OF_ORDER = 2


@inlined
def _add_planned(g: Grid, first: int, row: int, branch: int, role: int) -> None:
    """Fill in a row of `planned`, given those of the feeder before it."""
    on, device = g.branches[branch], g.planned[row]
    up = row - 1
    while up >= first and g.branches[g.planned[up].branch].end <= branch:
        up = g.planned[up].up
    reclosers, fuses = int(role == RECLOSER), (role == FUSE) - (on.traits & IS_FUSE != 0) * 1
    if up >= first:
        reclosers += g.planned[up].more_reclosers
        fuses += g.planned[up].more_fuses
    device.branch, device.up, device.role = branch, up, role
    device.more_reclosers, device.more_fuses = reclosers, fuses
    device.most_reclosers = on.reclosers_above + reclosers + on.reclosers_below
    device.most_fuses = on.fuses_above + fuses + on.fuses_below
    device.reclosing_below = on.traits & ABOVE_RECLOSING != 0


@inner
def _breaches(
    g: Grid, feeder: int, changed: int, new_role: int, max_reclosers: int, max_fuses: int
) -> int:
    """Count the planned devices that break a rule, had the branch `changed` this role."""
    first = row = g.feeders[feeder].start
    pending = new_role >= RECLOSER
    for slot in range(first + 1, first + g.feeders[feeder].count):
        branch = g.listed[slot]
        role = g.kinds[g.branches[branch].kind].role
        if role >= RECLOSER and branch != changed:
            if pending and changed < branch:
                _add_planned(g, first, row, changed, new_role)
                row, pending = row + 1, False
            _add_planned(g, first, row, branch, role)
            row += 1
    if pending:
        _add_planned(g, first, row, changed, new_role)
        row += 1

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
        count += device.broken != 0
        if device.up >= first:
            above = g.planned[device.up]
            above.most_reclosers = max(above.most_reclosers, device.most_reclosers)
            above.most_fuses = max(above.most_fuses, device.most_fuses)
            above.reclosing_below |= device.reclosing_below | (device.role == RECLOSER)
    return count


@inlined
def miscoordinated(g: Grid, feeder: int, max_reclosers: int, max_fuses: int) -> int:
    """Return how many of a feeder's planned devices break a rule. It need not be scored."""
    if not g.feeders[feeder].protects:
        return 0
    return _breaches(g, feeder, -1, MANUAL, max_reclosers, max_fuses)


@inlined
def may_protect(g: Grid, branch: int, role: int, max_reclosers: int, max_fuses: int) -> bool:
    """Tell whether a coordinated feeder stays so with this role on a site, whatever it holds.

    On a fuse site, any role but a recloser's stands for the fuse in place.
    """
    site = g.branches[branch]
    if branch >= len(g.listed):
        return role != FUSE
    if site.traits & IS_FUSE:
        role = RECLOSER if role == RECLOSER else MANUAL
    elif role < RECLOSER:
        return True
    elif role == FUSE and site.traits & ABOVE_RECLOSING:
        return False
    return _breaches(g, site.feeder, branch, role, max_reclosers, max_fuses) == 0


@kernel
def _mark_breaches(grid: Grid, max_reclosers: int, max_fuses: int) -> None:
    g = by_reference(grid)
    for feeder in range(len(g.feeders)):
        miscoordinated(g, feeder, max_reclosers, max_fuses)


def coordination_faults(
    case: Case, plan: IntArray, max_reclosers: int = 3, max_fuses: int = 2
) -> list[Text]:
    """Return a sentence for each rule that each planned recloser or fuse breaks."""
    if not np.any(case.kinds.role[plan] >= RECLOSER):
        return []
    grid = scored_copy(case.grid, plan)
    _mark_breaches(grid, max_reclosers, max_fuses)
    faults = []
    for device in grid.planned[grid.planned["broken"] != 0]:
        branch, recloser = case.network.branch_ids[device["branch"]], device["role"] == RECLOSER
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

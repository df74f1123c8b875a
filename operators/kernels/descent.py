"""Descent to a local optimum: change a site, move a device nearby, or move it anywhere."""

import numpy as np

from operators.kernels.moves import make_move
from operators.kernels.neighbourhoods import list_active, list_nearby
from operators.kernels.penalties import Standing, above, standing
from operators.kernels.pricing import ANY_ROLE, price_moves
from problems.ledger import EXCESS_WEIGHT, LEAST_GAIN, book, price_changes, put, undo
from problems.legal import is_worked
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner

# A hurried descent tries only this share of the moves of devices that save within `_UNCHANGED`
# of what they saved when last offered one.
_RETRIES, _UNCHANGED = 0.1, 0.02
# Changes are made best first in batches of so many, or a whole utility would take their square.
_BATCH = 1024


@inlined
def wake_all(s: Ledger) -> None:
    """Have the next descent look at every feeder that is not known to be settled."""
    for index in range(len(s.books)):
        s.books[index].awake = not s.books[index].settled


@inlined
def _best_place(s: Ledger, first: int, stop: int) -> int:
    best = first
    for place in range(first + 1, stop):
        if s.moves[place].change < s.moves[best].change:
            best = place
    return best


@inlined
def _change_sites(s: Ledger, thorough: bool) -> None:
    """Make the improving changes of single sites, best first, pricing each again when due."""
    least = -LEAST_GAIN * s.goal[0].scale
    listed = list_active(s, False, 0)
    price_moves(s, 0, listed, ANY_ROLE, thorough)
    count = 0
    for place in range(listed):
        if s.moves[place].change < least:
            s.moves[place].stamp = 0
            s.moves[count] = s.moves[place]
            count += 1
    made = 0
    while count:
        place = _best_place(s, (count - 1) // _BATCH * _BATCH, count)
        move = s.moves[place]
        change = make_move(s, move.branch, move.kind, move.widenings)
        if change < least and move.stamp == made:
            book(s)
            made += 1
        else:
            undo(s, 0)
            if change < least:
                move.change, move.stamp = change, made
                continue
        count -= 1
        s.moves[place] = s.moves[count]


@inlined
def _is_settled(s: Ledger, branch: int) -> bool:
    """Tell whether a device, just taken out, is missed as much as when it last stayed put."""
    mark = s.marks[branch]
    price_changes(s)
    missed = s.goal[0].hours
    settled = abs(missed - mark.missed_hours) < _UNCHANGED * abs(missed)
    if settled and np.random.random() > _RETRIES:
        return True
    mark.missed_hours = missed
    return False


@inner
def _move_device(s: Ledger, branch: int, distance: int, first: int) -> int:
    """Move a device to the best site within `distance` (0: any), if that pays. Returns where."""
    role = s.grid.kinds[s.grid.branches[branch].kind].role
    put(s, branch, s.marks[branch].rest)
    if s.goal[0].slack and distance and _is_settled(s, branch):
        undo(s, 0)
        return -1
    if distance:
        stop = list_nearby(s, branch, distance, first, True)
    else:
        stop = list_active(s, False, first)
    price_moves(s, first, stop, role, False)
    least = -LEAST_GAIN * s.goal[0].scale
    if stop > first:
        move = s.moves[_best_place(s, first, stop)]
        if move.change < least and make_move(s, move.branch, move.kind, move.widenings) < least:
            book(s)
            return move.branch
    undo(s, 0)
    return -1


@inlined
def _move_devices(s: Ledger, distance: int) -> None:
    goal = s.goal[0]
    count = list_active(s, True, 0)
    for place in range(count):
        branch = s.moves[place].branch
        while branch >= 0 and is_worked(s, branch) and goal.work < goal.deadline:
            branch = _move_device(s, branch, distance, count)
    if not (goal.counted or goal.rationed) or goal.work >= goal.deadline:
        return
    # Where devices are counted, one can go to a far site only as another leaves. Offer the one
    # that is missed least.
    idlest, least_loss = -1, np.inf
    for place in range(count):
        branch = s.moves[place].branch
        if is_worked(s, branch):
            put(s, branch, s.marks[branch].rest)
            loss = price_changes(s) - goal.spent
            loss -= EXCESS_WEIGHT * goal.scale * (goal.excess - goal.booked_excess)
            undo(s, 0)
            if loss < least_loss:
                idlest, least_loss = branch, loss
    if idlest >= 0:
        _move_device(s, idlest, 0, 0)


@inner
def descend(s: Ledger, distance: int, thorough: bool, rival: Standing, margin: float) -> None:
    """Improve the booked plan on the feeders that are awake, until none is.

    It gives up when two more passes as good as the last would not come within `margin` of `rival`.
    Past the deadline no device is moved, and only a `thorough` descent goes on.
    """
    goal = s.goal[0]
    # What one feeder takes of a shared account, others cannot have.
    coupled = goal.first_shared < len(s.accounts) or (goal.counted and not goal.keep)
    while True:
        awake = 0
        for index in range(len(s.books)):
            own = s.books[index]
            own.active, own.awake = own.awake, 0
            awake += own.active
        if not awake or (goal.work >= goal.deadline and not thorough):
            return
        if coupled and goal.coupling:
            for index in range(len(s.books)):
                s.books[index].active |= goal.coupling >= 1 or np.random.random() < goal.coupling
        goal.work += len(s.books) // 2
        before = standing(s)
        _change_sites(s, thorough)
        _move_devices(s, distance)
        gain = -above(s, before)
        if gain < goal.slack or above(s, rival) > 2 * gain + margin:
            for index in range(len(s.books)):
                s.books[index].awake = 0

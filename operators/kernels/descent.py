"""Descent to a local optimum: change a site, move a switch nearby, or move it anywhere."""

import numpy as np

from operators.kernels.moves import (
    MOST_WIDENINGS,
    OFF_PATH,
    is_tie,
    make_move,
    needed_kw,
    price_insertion,
    try_move,
)
from operators.kernels.neighbourhoods import NO_SITE, keep_sample, list_active, list_nearby
from operators.kernels.penalties import Standing, above, standing
from problems.ledger import (
    EXCESS_WEIGHT,
    LEAST_GAIN,
    Ledger,
    book,
    cheapest,
    is_allowed,
    price_changes,
    put,
    switch_cost,
    undo,
)
from swopt.compiled.decorators import inlined, inner

ANY_CONTROL = -1

# A hurried descent tries only this share of the upgrades to remote control, and of the moves of
# switches that save within `_UNCHANGED` of what they saved when last offered one.
_UPGRADES, _RETRIES, _UNCHANGED = 0.3, 0.1, 0.02


@inlined
def wake_all(s: Ledger) -> None:
    """Have the next descent look at every feeder."""
    for index in range(len(s.grid.feeders)):
        s.accounts[index].awake = 1


@inner
def price_moves(s: Ledger, first: int, stop: int, control: int, thorough: bool) -> None:
    """Find the best change for each listed site.

    With a `control`, only empty sites are priced, for switches of that control. With
    `thorough` every kind is tried; without, only those that are likely to pay.
    """
    g, goal = s.grid, s.goal[0]
    base = price_changes(s)
    for place in range(first, stop):
        move = s.moves[place]
        move.need_kw = needed_kw(s, move.branch)
        move.kind, move.widenings, move.change = 0, 0, np.inf
        if move.need_kw == OFF_PATH and not g.branches[move.branch].kind:
            kind, change = price_insertion(s, move.branch, control != 0, control != 1)
            move.kind, move.change = kind, base + change
    # These trials leave the plan unscored, so they come after all that reads its scores.
    for place in range(first, stop):
        move = s.moves[place]
        branch = move.branch
        now = g.branches[branch].kind
        if (move.need_kw == OFF_PATH and not now) or (now and control != ANY_CONTROL):
            continue
        remote = g.kinds[now].remote ^ 1 if now else max(control, 0)
        likely = cheapest(s, branch, remote, move.need_kw)
        if now and remote and goal.slack and np.random.random() > _UPGRADES:
            likely = 0
        if not now and not likely:
            likely = cheapest(s, branch, 1 - remote, move.need_kw)
        for kind in range(0 if now or thorough else likely, goal.n_offered):
            widenings = 0
            if kind and kind in (likely, now) and move.need_kw != OFF_PATH:
                widenings = MOST_WIDENINGS if is_tie(s, branch) else 1
            if kind == now and not (now and is_tie(s, branch)):
                continue
            if kind != likely and kind != now and kind:
                if not (now or thorough):
                    break
                cheaper = switch_cost(s, branch, kind) < switch_cost(s, branch, now)
                spare = kind <= goal.n_catalogue or s.stock[kind].spare > 0
                if not (spare and (thorough or cheaper) and is_allowed(s, branch, kind)):
                    continue
            change, widenings = try_move(s, branch, kind, widenings)
            if change < move.change:
                move.kind, move.widenings, move.change = kind, widenings, change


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
    listed = keep_sample(s, 0, list_active(s, False, 0), NO_SITE)
    price_moves(s, 0, listed, ANY_CONTROL, thorough)
    count = 0
    for place in range(listed):
        if s.moves[place].change < least:
            s.moves[place].stamp = 0
            s.moves[count] = s.moves[place]
            count += 1
    made = 0
    while count:
        place = _best_place(s, 0, count)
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
    """Tell whether a switch, just taken out, is missed as much as when it last stayed put."""
    mark = s.marks[branch]
    price_changes(s)
    missed = s.goal[0].hours - s.accounts[len(s.grid.feeders)].hours
    settled = abs(missed - mark.missed_hours) < _UNCHANGED * abs(missed)
    if settled and np.random.random() > _RETRIES:
        return True
    mark.missed_hours = missed
    return False


@inner
def _move_switch(s: Ledger, branch: int, distance: int, first: int) -> int:
    """Move a switch to the best site within `distance` (0: any), if that pays. Returns where."""
    remote = s.grid.kinds[s.grid.branches[branch].kind].remote
    put(s, branch, 0)
    if s.goal[0].slack and distance and _is_settled(s, branch):
        undo(s, 0)
        return -1
    stop = list_nearby(s, branch, distance, first) if distance else list_active(s, False, first)
    stop = keep_sample(s, first, stop, branch)
    price_moves(s, first, stop, remote, False)
    least = -LEAST_GAIN * s.goal[0].scale
    if stop > first:
        move = s.moves[_best_place(s, first, stop)]
        if move.change < least and make_move(s, move.branch, move.kind, move.widenings) < least:
            book(s)
            return move.branch
    undo(s, 0)
    return -1


@inlined
def _move_switches(s: Ledger, distance: int) -> None:
    g, goal = s.grid, s.goal[0]
    count = list_active(s, True, 0)
    for place in range(count):
        branch = s.moves[place].branch
        while branch >= 0 and g.branches[branch].kind:
            branch = _move_switch(s, branch, distance, count)
    if not goal.counted:
        return
    # Where switches are counted, one can go to a far site only as another leaves. Offer the
    # switch that is missed least.
    idlest, least_loss = -1, np.inf
    for place in range(count):
        branch = s.moves[place].branch
        if g.branches[branch].kind:
            put(s, branch, 0)
            loss = price_changes(s) - goal.switch_weight * goal.spent
            loss -= EXCESS_WEIGHT * goal.scale * (goal.excess - goal.booked_excess)
            undo(s, 0)
            if loss < least_loss:
                idlest, least_loss = branch, loss
    if idlest >= 0:
        _move_switch(s, idlest, 0, 0)


@inner
def descend(s: Ledger, distance: int, thorough: bool, rival: Standing, margin: float) -> None:
    """Improve the booked plan on the feeders that are awake, until none is.

    It gives up when two more passes as good as the last would not come within `margin` of `rival`.
    """
    n_feeders = len(s.grid.feeders)
    while True:
        awake = 0
        for index in range(n_feeders):
            account = s.accounts[index]
            account.active, account.awake = account.awake, 0
            awake += account.active
        if not awake:
            return
        if s.goal[0].coupled:
            for index in range(n_feeders):
                s.accounts[index].active = 1
        before = standing(s)
        _change_sites(s, thorough)
        _move_switches(s, distance)
        gain = -above(s, before)
        if gain < s.goal[0].slack or above(s, rival) > 2 * gain + margin:
            for index in range(n_feeders):
                s.accounts[index].awake = 0

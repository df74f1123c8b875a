"""Random jumps out of a local optimum. Each locks the sites that a descent would change back."""

import numpy as np

from operators.kernels.moves import (
    N_ROLES,
    clear_path,
    is_open_to_change,
    needed_kw,
    other_role,
    pick,
)
from operators.kernels.neighbourhoods import list_nearby
from problems.ledger import price_changes, put, trail, undo
from problems.legal import cheapest, is_allowed, is_worked
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import FUSE, IS_FUSE, MANUAL, RECLOSER


@inner
def _force(s: Ledger, branch: int, kind: int) -> None:
    put(s, branch, kind)
    trail(s, branch)
    s.marks[branch].locked = 1


@inner
def _fitting(s: Ledger, branch: int, role: int, need_kw: float) -> int:
    """Return a kind for a site: in this role if one fits, or else in another, or else its own."""
    for tried in (role, other_role(role), RECLOSER):
        kind = cheapest(s, branch, tried, need_kw)
        if kind:
            return kind
    return s.marks[branch].rest


@inner
def _clear_fuses(s: Ledger, branch: int) -> None:
    """Make way for a recloser: take out the planned fuses above it, and replace those in place."""
    g = s.grid
    while g.branches[branch].parent >= 0:
        branch = g.branches[branch].parent
        site = g.branches[branch]
        if g.kinds[site.kind].role == FUSE and is_open_to_change(s, branch):
            put(s, branch, s.marks[branch].rest)
        elif site.traits & IS_FUSE and not site.kind and is_open_to_change(s, branch):
            put(s, branch, cheapest(s, branch, RECLOSER, 0.0))


@inner
def _place(s: Ledger, branch: int, role: int, need_kw: float) -> None:
    """Force a device on a site: in this role if one fits, or one moved from elsewhere."""
    goal = s.goal[0]
    kind = _fitting(s, branch, role, need_kw)
    in_stock = goal.n_offered - goal.n_catalogue - 1
    if in_stock and np.random.random() < 0.6:
        moved = goal.n_catalogue + 1 + pick(in_stock)
        if is_allowed(s, branch, moved):
            kind = moved
    if s.grid.kinds[kind].role == RECLOSER and branch < len(s.grid.listed):
        _clear_fuses(s, branch)
    _force(s, branch, kind)


@inlined
def _count_places(s: Ledger, index: int) -> int:
    feeder = s.grid.feeders[index]
    return feeder.count + feeder.last_feed - feeder.first_feed


@inlined
def _branch_at(s: Ledger, index: int, place: int) -> int:
    """Return a feeder's listed devices and then its ties, by number."""
    feeder = s.grid.feeders[index]
    if place < feeder.count:
        return s.grid.listed[feeder.start + place]
    return s.grid.feeds[feeder.first_feed + place - feeder.count].tie


@inlined
def random_feed(s: Ledger, index: int) -> int:
    feeder = s.grid.feeders[index]
    count = feeder.last_feed - feeder.first_feed
    return feeder.first_feed + pick(count) if count else -1


@inner
def _random_switch(s: Ledger, index: int) -> int:
    """Return one of a feeder's changeable switches, ties included, or −1."""
    chosen, seen = -1, 0
    for place in range(_count_places(s, index)):
        branch = _branch_at(s, index, place)
        if is_worked(s, branch) and is_open_to_change(s, branch):
            seen += 1
            if pick(seen) == 0:
                chosen = branch
    return chosen


@inner
def _remove(s: Ledger, index: int, distance: int) -> None:
    """Take out a switch, and bar the sites around it."""
    branch = _random_switch(s, index)
    if branch < 0:
        return
    if branch < len(s.grid.listed):
        for place in range(list_nearby(s, branch, pick(2 * distance + 1), 0, False)):
            nearby = s.moves[place].branch
            if not is_worked(s, nearby) or np.random.random() < 0.5:
                _force(s, nearby, s.marks[nearby].rest)
    _force(s, branch, s.marks[branch].rest)


@inner
def _insert(s: Ledger, index: int, role: int) -> None:
    """Put a switch on the way from a random branch to the source, which favours large areas."""
    g = s.grid
    feeder = g.feeders[index]
    goal, first, stop = s.goal[0], feeder.start, feeder.stop
    if goal.shut_until:
        first, stop = goal.open_from, goal.open_until
    branch = first + pick(stop - first)
    for _ in range(pick(g.branches[branch].depth)):
        branch = g.branches[branch].parent if g.branches[branch].parent >= first else branch
    while branch > feeder.start and not (is_open_to_change(s, branch) and s.marks[branch].key):
        branch = g.branches[branch].parent
    if is_open_to_change(s, branch):
        _place(s, branch, role, needed_kw(s, branch))


@inner
def _put_island(s: Ledger, index: int, branch: int, role: int) -> None:
    if is_open_to_change(s, branch):
        put(s, branch, _fitting(s, branch, role, 0.0))
    clear_path(s, index, s.grid.branches[branch].load_kw)


@inner
def _add_island(s: Ledger, index: int, role: int, draws: int) -> None:
    """Put a sectionalizer where a feed can restore its area: the best of some random places."""
    g = s.grid
    feed = g.feeds[index]
    if feed.top > feed.near:
        return
    best, least, depth = feed.near, np.inf, s.goal[0].depth
    for _ in range(draws):
        branch = feed.near
        for _ in range(pick(g.branches[branch].depth - g.branches[feed.top].depth + 1)):
            branch = g.branches[branch].parent
        _put_island(s, index, branch, role)
        change = price_changes(s)
        undo(s, depth)
        if change < least:
            best, least = branch, change
    _put_island(s, index, best, role)


@inner
def add_tie(s: Ledger, index: int, role: int, draws: int, both: float) -> None:
    """Buy a feed's tie together with sectionalizers for it on one side or, at these odds, both."""
    if index < 0 or s.marks[s.grid.feeds[index].tie].locked:
        return
    feed = s.grid.feeds[index]
    if s.marks[feed.tie].free:
        _place(s, feed.tie, role, 0.0)
    _add_island(s, index, role, draws)
    if feed.twin >= 0 and np.random.random() < both:
        _add_island(s, feed.twin, role, draws)


@inlined
def _another_role(s: Ledger, role: int) -> int:
    """Return a random role on offer, other than this one if there is any."""
    chosen, seen = role, 0
    for other in range(N_ROLES):
        if other != role and s.goal[0].roles >> other & 1:
            seen += 1
            chosen = chosen if pick(seen) else other
    return chosen


@inner
def kick(s: Ledger, index: int, distance: int) -> None:
    """Change a feeder's plan in one or more random ways, without booking them."""
    g = s.grid
    while True:
        # Each role is proposed about as often as the feeder has it, and never not.
        example = _random_switch(s, index)
        role = own = g.kinds[g.branches[example].kind].role if example >= 0 else MANUAL
        if np.random.random() < (0.3 if s.goal[0].fresh_roles > 1 else 0.05):
            role = _another_role(s, role)
        draw = np.random.random()
        if draw < 0.4:
            _remove(s, index, distance)
        elif draw < 0.55:
            _insert(s, index, role)
        elif draw < 0.6 and example >= 0:
            _place(s, example, _another_role(s, own), needed_kw(s, example))
        elif role >= RECLOSER:
            _insert(s, index, role)
        else:
            add_tie(s, random_feed(s, index), role, 1 + pick(4), 0.6)
        if np.random.random() < 0.6 or s.goal[0].depth > len(s.marks):
            return

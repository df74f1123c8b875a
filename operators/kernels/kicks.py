"""Random jumps out of a local optimum. Each locks the sites that a descent would change back."""

import numpy as np

from operators.kernels.moves import clear_path, is_open_to_change, list_nearby, needed_kw, pick
from problems.ledger import Ledger, cheapest, is_allowed, put
from swopt.compiled import inner


@inner
def _force(s: Ledger, branch: int, kind: int) -> None:
    put(s, branch, kind)
    s.marks[branch].locked = 1


@inner
def _place(s: Ledger, branch: int, remote: int, need_kw: float) -> None:
    """Force a switch on a site: of this control if one fits, or one moved from elsewhere."""
    goal = s.goal[0]
    kind = cheapest(s, branch, remote, need_kw) or cheapest(s, branch, 1 - remote, need_kw)
    in_stock = goal.n_offered - goal.n_catalogue - 1
    if in_stock and np.random.random() < 0.6:
        moved = goal.n_catalogue + 1 + pick(in_stock)
        if is_allowed(s, branch, moved):
            kind = moved
    _force(s, branch, kind)


@inner
def _random_switch(s: Ledger, index: int) -> int:
    """Return one of a feeder's changeable switches, ties included, or −1."""
    g = s.grid
    feeder = g.feeders[index]
    chosen, seen = -1, 0
    for place in range(feeder.count + feeder.last_feed - feeder.first_feed):
        if place < feeder.count:
            branch = g.listed[feeder.start + place]
        else:
            branch = g.feeds[feeder.first_feed + place - feeder.count].tie
        if g.branches[branch].kind and is_open_to_change(s, branch):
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
        for place in range(list_nearby(s, branch, pick(2 * distance + 1), 0)):
            nearby = s.moves[place].branch
            if not s.grid.branches[nearby].kind or np.random.random() < 0.5:
                _force(s, nearby, 0)
    _force(s, branch, 0)


@inner
def _insert(s: Ledger, index: int, remote: int) -> None:
    """Put a switch on the way from a random branch to the source, which favours large areas."""
    g = s.grid
    feeder = g.feeders[index]
    branch = feeder.start + pick(feeder.stop - feeder.start)
    for _ in range(pick(g.branches[branch].depth)):
        branch = g.branches[branch].parent
    if is_open_to_change(s, branch):
        _place(s, branch, remote, needed_kw(s, branch))


@inner
def _add_island(s: Ledger, index: int, remote: int) -> float:
    """Put a sectionalizer where a feed can restore its area. Returns that area's load."""
    g = s.grid
    feed = g.feeds[index]
    if feed.top > feed.near:
        return 0.0
    branch = feed.near
    for _ in range(pick(g.branches[branch].depth - g.branches[feed.top].depth + 1)):
        branch = g.branches[branch].parent
    if is_open_to_change(s, branch):
        kind = cheapest(s, branch, remote, 0.0) or cheapest(s, branch, 1 - remote, 0.0)
        put(s, branch, kind)
    return g.branches[branch].load_kw


@inner
def _add_tie(s: Ledger, index: int, remote: int) -> None:
    """Buy a tie together with sectionalizers for it on one side or both, and clear their way."""
    g = s.grid
    feeder = g.feeders[index]
    if feeder.last_feed == feeder.first_feed:
        return
    own = feeder.first_feed + pick(feeder.last_feed - feeder.first_feed)
    feed = g.feeds[own]
    if s.marks[feed.tie].locked:
        return
    if s.marks[feed.tie].free:
        _place(s, feed.tie, remote, 0.0)
    own_kw = _add_island(s, own, remote)
    if feed.twin >= 0 and np.random.random() < 0.6:
        clear_path(s, feed.twin, _add_island(s, feed.twin, remote))
    clear_path(s, own, own_kw)


@inner
def kick(s: Ledger, index: int, distance: int) -> None:
    """Change a feeder's plan in one or more random ways, without booking them."""
    g = s.grid
    while True:
        # Remote switches are proposed about as often as the feeder has them, and never not.
        example = _random_switch(s, index)
        remote = g.kinds[g.branches[example].kind].remote if example >= 0 else 0
        if np.random.random() < 0.1:
            remote = 1 - remote
        draw = np.random.random()
        if draw < 0.4:
            _remove(s, index, distance)
        elif draw < 0.55:
            _insert(s, index, remote)
        elif draw < 0.6 and example >= 0:
            other = 1 - g.kinds[g.branches[example].kind].remote
            _place(s, example, other, needed_kw(s, example))
        else:
            _add_tie(s, index, remote)
        if np.random.random() < 0.6 or s.goal[0].depth > len(s.marks):
            return

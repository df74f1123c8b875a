"""Which sites a search looks at. Each function lists them in the ledger's `moves`."""

import numpy as np

from operators.kernels.moves import is_open_to_change, is_tie, pick
from problems.legal import is_worked
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner

# A sample holds these shares of the idle ties, and one in so many of the cold sites nearby.
_HOT_TIES, _COLD_TIES, _NEARBY_STRIDE = 0.5, 0.1, 16
# A stretch of a feeder, in depth-first order, holds so many of the plan's devices.
_STRETCH = 24


@inlined
def _draws_tie(s: Ledger, tie: int) -> bool:
    if not s.goal[0].sampled or is_worked(s, tie):
        return True
    return np.random.random() < (_HOT_TIES if s.hot[tie] > s.goal[0].kicks else _COLD_TIES)


@inner
def narrow(s: Ledger, index: int) -> int:
    """Leave only a stretch of a feeder open, if it has many devices. Returns how many are in it."""
    goal, feeder, count = s.goal[0], s.grid.feeders[index], 0
    for slot in range(feeder.start, feeder.start + feeder.count):
        s.moves[count].branch = s.grid.listed[slot]
        count += is_worked(s, s.grid.listed[slot])
    if count <= 2 * _STRETCH:
        return count
    middle = pick(count)
    first, stop = middle - _STRETCH // 2, middle + _STRETCH // 2
    goal.shut_from, goal.shut_until = feeder.start, feeder.stop
    goal.open_from = s.moves[first].branch if first > 0 else feeder.start
    goal.open_until = s.moves[stop].branch if stop < count else feeder.stop
    return _STRETCH


@inlined
def open_up(s: Ledger) -> None:
    """Undo `narrow`."""
    goal = s.goal[0]
    goal.shut_from = goal.open_from = goal.open_until = goal.shut_until = 0


@inner
def list_active(s: Ledger, worked_only: bool, first: int) -> int:
    """Write the active feeders' changeable sites into `moves` from `first`. Returns their end.

    A sample holds the plan's own devices, the hot sites, which held one lately, and some others.
    """
    g, goal = s.grid, s.goal[0]
    count = first
    goal.scans += 1
    for index in range(len(g.feeders)):
        feeder, book = g.feeders[index], s.books[index]
        if not book.active:
            continue
        if book.free and (worked_only or goal.sampled):
            for slot in range(feeder.start, feeder.start + feeder.count):
                branch = s.moves[count].branch = g.listed[slot]
                count += is_worked(s, branch) and is_open_to_change(s, branch)
        if book.free and not worked_only and goal.sampled:
            mask = max(book.stride >> goal.sampled - 1, 1) - 1
            for place in range(book.first_key, book.last_key):
                branch = s.keys[place]
                if s.hot[branch] > goal.kicks or not (place + goal.scans) & mask:
                    s.moves[count].branch = branch
                    count += is_open_to_change(s, branch) and not is_worked(s, branch)
        elif book.free and not worked_only:
            for branch in range(feeder.start, feeder.stop):
                s.moves[count].branch = branch
                count += is_open_to_change(s, branch)
        for own in range(feeder.first_feed, feeder.last_feed):
            feed = g.feeds[own]
            if 0 <= feed.twin < own and s.books[g.branches[feed.far].feeder].active:
                continue
            wanted = is_worked(s, feed.tie) if worked_only else _draws_tie(s, feed.tie)
            if wanted and is_open_to_change(s, feed.tie):
                s.moves[count].branch = feed.tie
                count += 1
    return count


@inlined
def _depth(s: Ledger, branch: int, by_keys: bool) -> int:
    return s.marks[branch].level if by_keys else s.grid.branches[branch].depth


@inner
def _list_ties(s: Ledger, branch: int, first: int) -> int:
    g = s.grid
    site, count, seen = g.branches[branch], first, -1
    for own in (site.parent, site.end):
        if own < 0 or g.branches[g.feeds[own].near].feeder == seen:
            continue
        seen = g.branches[g.feeds[own].near].feeder
        for index in range(g.feeders[seen].first_feed, g.feeders[seen].last_feed):
            tie = g.feeds[index].tie
            if tie != branch and is_open_to_change(s, tie) and count < len(s.moves):
                s.moves[count].branch = tie
                count += _draws_tie(s, tie)
    return count


@inner
def list_nearby(s: Ledger, branch: int, distance: int, first: int, thinned: bool) -> int:
    """Write into `moves`, from `first` on, the changeable sites near a site. Returns their end.

    Closed branches that share a node are 1 apart, and a sampled search counts only key sites.
    A tie is near all ties of its feeders. `thinned` keeps the next ones, the hot and a few more.
    """
    if is_tie(s, branch):
        return _list_ties(s, branch, first)
    g, goal = s.grid, s.goal[0]
    goal.scans += 1
    by_keys, count = goal.sampled > 0, first
    top, came_from, climbed = branch, -1, 0
    while top >= 0 and climbed <= distance:
        base = _depth(s, top, by_keys)
        deepest, other = base + distance - max(climbed - 1, 0), top
        while other < g.branches[top].end:
            depth = _depth(s, other, by_keys)
            if other == came_from or depth > deepest:
                other = g.branches[other].end
                continue
            if other != branch and is_open_to_change(s, other):
                s.moves[count].branch = other
                drawn = s.hot[other] > goal.kicks or (other + goal.scans) % _NEARBY_STRIDE == 0
                drawn |= climbed + depth - base <= 1 or not thinned
                count += not by_keys or (drawn and s.marks[other].key > 0)
            other += 1
        top, came_from = g.branches[top].parent, top
        climbed += top >= 0 and (not by_keys or (s.marks[top].key & s.marks[top].free) > 0)
    return count

"""Which sites a search looks at. Each function lists them in the ledger's `moves`."""

import numpy as np

from operators.kernels.moves import is_open_to_change, is_tie
from problems.ledger import Ledger
from swopt.compiled.decorators import inner

NO_SITE = -2

# A sample holds one in so many of the empty sites that are not hot, and these shares of the ties.
_STRIDE = 16
_HOT_TIES, _COLD_TIES = 0.5, 0.1


@inner
def list_active(s: Ledger, occupied_only: bool, first: int) -> int:
    """Write the active feeders' changeable sites into `moves` from `first`. Returns their end."""
    g = s.grid
    count = first
    for index in range(len(g.feeders)):
        feeder = g.feeders[index]
        if not s.accounts[index].active:
            continue
        if s.accounts[index].free:
            size = feeder.count if occupied_only else feeder.stop - feeder.start
            for place in range(feeder.start, feeder.start + size):
                branch = g.listed[place] if occupied_only else place
                s.moves[count].branch = branch
                count += is_open_to_change(s, branch)
        for own in range(feeder.first_feed, feeder.last_feed):
            feed = g.feeds[own]
            if 0 <= feed.twin < own and s.accounts[g.branches[feed.far].feeder].active:
                continue
            if is_open_to_change(s, feed.tie) and g.branches[feed.tie].kind >= occupied_only:
                s.moves[count].branch = feed.tie
                count += 1
    return count


@inner
def list_nearby(s: Ledger, branch: int, distance: int, first: int) -> int:
    """Write into `moves`, from `first` on, the changeable sites near a site. Returns their end.

    Closed branches that share a node are 1 apart. A tie is near all ties of its feeders.
    """
    g = s.grid
    count = first
    if is_tie(s, branch):
        site = g.branches[branch]
        seen = -1
        for own in (site.parent, site.end):
            if own < 0 or g.branches[g.feeds[own].near].feeder == seen:
                continue
            seen = g.branches[g.feeds[own].near].feeder
            for index in range(g.feeders[seen].first_feed, g.feeders[seen].last_feed):
                tie = g.feeds[index].tie
                if tie != branch and is_open_to_change(s, tie) and count < len(s.moves):
                    s.moves[count].branch = tie
                    count += 1
        return count
    top, came_from = branch, -1
    for climbed in range(distance + 1):
        deepest = g.branches[top].depth + distance - max(climbed - 1, 0)
        other = top
        while other < g.branches[top].end:
            if other == came_from or g.branches[other].depth > deepest:
                other = g.branches[other].end
                continue
            if other != branch and is_open_to_change(s, other):
                s.moves[count].branch = other
                count += 1
            other += 1
        top, came_from = g.branches[top].parent, top
        if top < 0:
            break
    return count


@inner
def keep_sample(s: Ledger, first: int, stop: int, beside: int) -> int:
    """Shorten a list, if the goal says so, and return its new end.

    Every switch stays, as do the hot sites, which held one lately, and those next to `beside`.
    """
    g, goal = s.grid, s.goal[0]
    if not goal.sampled:
        return stop
    goal.scans += 1
    parent = g.branches[beside].parent if 0 <= beside < len(g.listed) else NO_SITE
    count = first
    for place in range(first, stop):
        branch = s.moves[place].branch
        site, hot = g.branches[branch], s.marks[branch].hot_until > goal.kicks
        s.moves[count].branch = branch
        if site.kind:
            count += 1
        elif is_tie(s, branch):
            count += np.random.random() < (_HOT_TIES if hot else _COLD_TIES)
        else:
            drawn = (branch + goal.scans) % _STRIDE == 0
            count += hot or drawn or branch == parent or site.parent == beside
    return count

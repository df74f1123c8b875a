"""Rebuild two feeders' remote control around a new remote tie between them.

Their old remote ties may have to stay for the feeders at their other ends, so such a plan seldom
wins as a whole. It is what the pool needs, though, to pair all the feeders anew. So while it is
tuned, the two make no remote use of those ties, and are credited with half their price.
"""

import numpy as np

from operators.kernels.kicks import add_tie, random_feed
from operators.kernels.moves import is_open_to_change, needed_kw
from problems.ledger import put, switch_cost
from problems.legal import cheapest, is_worked
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import MANUAL, REMOTE
from swopt.reliability.scoring import refresh_feed

# It takes the least regretted of so many random ties, and the best of so many islands.
_TIE_DRAWS, _ISLAND_DRAWS = 5, 10
# The odds that a feeder gives up its other remote devices.
_AFRESH = 0.95


@inner
def _start_afresh(s: Ledger, index: int) -> None:
    """Make a feeder's planned remote sectionalizers manual, and slow its planned remote ties."""
    g = s.grid
    feeder = g.feeders[index]
    for slot in range(feeder.start, feeder.start + feeder.count):
        branch = g.listed[slot]
        if g.kinds[g.branches[branch].kind].role == REMOTE and is_open_to_change(s, branch):
            manual = cheapest(s, branch, MANUAL, needed_kw(s, branch))
            if manual and is_worked(s, branch):
                put(s, branch, manual)
    for own in range(feeder.first_feed, feeder.last_feed):
        feed = g.feeds[own]
        if feed.remote and is_worked(s, feed.tie) and s.marks[feed.tie].free:
            feed.slowed = 1
            refresh_feed(g, own)


@inner
def rewire(s: Ledger, index: int) -> bool:
    """Rebuild a feeder and a neighbour, without booking it. Returns whether a tie was found."""
    g = s.grid
    chosen, least = -1, np.inf
    for _ in range(_TIE_DRAWS):
        own = random_feed(s, index)
        if own < 0:
            return False
        tie = g.feeds[own].tie
        if s.marks[tie].regret < least and not g.kinds[g.branches[tie].kind].remote:
            chosen, least = own, s.marks[tie].regret
    if chosen < 0:
        return False
    s.goal[0].rewired = 1 + chosen
    for end in (g.feeds[chosen].near, g.feeds[chosen].far):
        if end >= 0 and np.random.random() < _AFRESH:
            _start_afresh(s, g.branches[end].feeder)
    add_tie(s, chosen, REMOTE, _ISLAND_DRAWS, 0.9)
    return True


@inner
def credit(s: Ledger, lift: bool) -> float:
    """Return half the price of the remote ties that are slowed; and `lift` that, if asked to."""
    g, goal, spent = s.grid, s.goal[0], 0.0
    if not goal.rewired:
        return 0.0
    for end in (g.feeds[goal.rewired - 1].near, g.feeds[goal.rewired - 1].far):
        feeder = g.feeders[g.branches[max(end, 0)].feeder]
        for own in range(feeder.first_feed, feeder.last_feed * (end >= 0)):
            feed = g.feeds[own]
            kind = g.branches[feed.tie].kind
            if feed.slowed and g.kinds[kind].remote:
                spent += switch_cost(s, feed.tie, kind)
            if feed.slowed and lift:
                feed.slowed = 0
                refresh_feed(g, own)
    return spent / 2 * goal.least_cost / goal.least_spend


@inlined
def end_rewiring(s: Ledger, loss: float) -> None:
    """Note how it ended. Good news counts more, since a descent can be unlucky."""
    if s.goal[0].rewired:
        credit(s, True)
        mark = s.marks[s.grid.feeds[s.goal[0].rewired - 1].tie]
        pace = 0.7 if loss < mark.regret or not mark.regret else 0.15
        mark.regret += (min(loss, 100 * s.goal[0].least_cost) - mark.regret) * pace
        s.goal[0].rewired = 0

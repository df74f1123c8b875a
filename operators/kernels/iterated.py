"""Iterated local search: kick the plan, descend under soft limits, restore them, and compare.

Remote switches cost as much as ten manual ones, so a plan rebuilt around another remote tie
seldom wins before its manual switches are tuned. Such a plan gets an excursion: a few kicks of
its own, after which the walk returns unless it has caught up.
"""

import numpy as np

from operators.kernels.descent import descend, wake_all
from operators.kernels.kicks import kick, note_regret, rewire
from operators.kernels.moves import is_tie, pick
from operators.kernels.penalties import (
    Standing,
    above,
    learn_penalties,
    seed_penalties,
    soften,
    standing,
    tighten,
)
from problems.ledger import LEAST_GAIN, Ledger, book, load_legal, put, store, switch_cost
from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference

# One kernel does all three, because each kernel takes its own ten seconds to compile.
START, CONTINUE, POLISH = range(3)

_TIGHTENING = 4.0
_REWIRING_SHARE = 0.3
# The kicks that an excursion may make without gaining.
_PATIENCE = 8
# A site stays hot for this many kicks for each site of the problem.
_HOT_SPAN = 0.2
# In units of the cheapest switch: a gain too small to pursue, a loss at which a kick is dropped,
# the loss that an excursion may start with, and the spending that it must shift.
_SLACK, _HOPELESS, _LEEWAY, _FAR = 0.1, 1.5, 2.5, 5.0


@inner
def _restore_limits(s: Ledger, distance: int, rival: Standing, margin: float) -> None:
    """Descend until every limit is strict again, unless the plan is plainly not worth it."""
    for factor in (_TIGHTENING, _TIGHTENING, _TIGHTENING, 0.0):
        if above(s, rival) > margin:
            break
        if tighten(s, factor):
            descend(s, distance, False, rival, np.inf)
    tighten(s, 0.0)


@inner
def _random_feeder(s: Ledger, on_excursion: bool) -> int:
    """Return a free feeder, with odds by its sites, or by those that an excursion has changed."""
    g = s.grid
    branch, seen = s.sites[pick(len(s.sites))], 0
    if on_excursion:
        for other in s.sites:
            if s.marks[other].kept != s.marks[other].anchor:
                seen += 1
                branch = branch if pick(seen) else other
    site = g.branches[branch]
    if is_tie(s, branch):
        for feed in (site.parent, site.end) if pick(2) else (site.end, site.parent):
            if feed >= 0 and s.accounts[g.branches[g.feeds[feed].near].feeder].free:
                return g.branches[g.feeds[feed].near].feeder
    return site.feeder


@inner
def _is_far(s: Ledger) -> bool:
    """Tell whether the plan spends very differently from the walk's current one."""
    ties, sectionalizers = 0.0, 0.0
    for branch in s.sites:
        kind, kept = s.grid.branches[branch].kind, s.marks[branch].kept
        if kind != kept:
            change = switch_cost(s, branch, kind) - switch_cost(s, branch, kept)
            if is_tie(s, branch):
                ties += abs(change)
            else:
                sectionalizers += change
    return ties + abs(sectionalizers) > _FAR * s.goal[0].least_cost


@inner
def _keep(s: Ledger) -> Standing:
    """Make the booked plan the walk's current one."""
    for branch in s.sites:
        s.marks[branch].kept = s.grid.branches[branch].kind
    return standing(s)


@inner
def _go_back(s: Ledger) -> None:
    """Return to the walk's current plan, with every feeder asleep."""
    for branch in s.sites:
        put(s, branch, s.marks[branch].kept)
    book(s)
    for index in range(len(s.accounts)):
        s.accounts[index].awake = 0


@inlined
def _start(s: Ledger, x: IntArray, distance: int) -> None:
    """Bring a loaded row to a local optimum that is no worse."""
    given = standing(s)
    seed_penalties(s)
    soften(s, True)
    wake_all(s)
    descend(s, distance, False, given, np.inf)
    _restore_limits(s, distance, given, np.inf)
    if above(s, given) > 0:
        load_legal(s, x)
        wake_all(s)
        descend(s, distance, False, given, np.inf)
    store(s, x)
    _keep(s)


@inlined
def _jump(s: Ledger, distance: int, current: Standing, margin: float, on_excursion: bool) -> float:
    """Go to another local optimum. Returns the loss, beyond `margin`, that it may be allowed."""
    g, goal = s.grid, s.goal[0]
    feeder = _random_feeder(s, on_excursion)
    soften(s, False)
    tie = rewire(s, feeder) if not on_excursion and np.random.random() < _REWIRING_SHARE else -1
    if tie < 0:
        kick(s, feeder, distance)
    book(s)
    goal.kicks += 1
    goal.slack = _SLACK * goal.least_cost
    ceiling = margin + (_HOPELESS + _LEEWAY * (tie >= 0)) * goal.least_cost
    descend(s, distance, False, current, ceiling)
    if tie >= 0:
        note_regret(s, tie, above(s, current))
    for branch in s.sites:
        if s.marks[branch].locked:
            s.marks[branch].locked = 0
            s.accounts[g.branches[branch].feeder].awake = 1
    if above(s, current) <= ceiling:
        descend(s, distance, False, current, ceiling)
        learn_penalties(s, feeder)
        for branch in s.sites:
            if g.branches[branch].kind:
                s.marks[branch].hot_until = goal.kicks + int(_HOT_SPAN * len(s.sites))
    goal.slack = 0.0
    leeway = _LEEWAY * goal.least_cost if tie >= 0 and _is_far(s) else 0.0
    _restore_limits(s, distance, current, margin + leeway)
    return leeway


@inlined
def _polish(s: Ledger, x: IntArray, distance: int) -> None:
    """Descend until no other kind on any one site would improve the plan."""
    while True:
        before = standing(s)
        wake_all(s)
        descend(s, distance, True, before, np.inf)
        if above(s, before) > -LEAST_GAIN * s.goal[0].scale / 2:
            store(s, x)
            return


@kernel
def search(
    ledger: Ledger, x: IntArray, seed: int, work: int, distance: int, heat: float, mode: int
) -> None:
    """Improve a row in place, with about `work` steps.

    `START` first brings it to a local optimum, `CONTINUE` carries on the last call's walk, and
    `POLISH` makes one thorough descent. The walk accepts a plan that is worse by about `heat`
    times the cheapest switch.
    """
    s = by_reference(ledger)
    np.random.seed(seed)
    goal = s.goal[0]
    goal.sampled = mode != POLISH
    work += goal.work
    load_legal(s, x)
    if mode == POLISH:
        _polish(s, x, distance)
        return
    if mode == START:
        _start(s, x, distance)
    best = standing(s)
    _go_back(s)
    anchor = current = standing(s)
    patience = 0
    while goal.work < work or patience:
        goal.work += 10 + len(s.sites) // 4
        if not len(s.sites):
            continue
        margin = heat * goal.least_cost * np.random.standard_exponential()
        leeway = _jump(s, distance, current, margin, patience > 0)
        loss = above(s, current)
        if loss <= margin + leeway:
            if loss > margin:
                anchor = current
                for branch in s.sites:
                    s.marks[branch].anchor = s.marks[branch].kept
            if loss > margin or (patience and loss < -_SLACK * goal.least_cost):
                patience = _PATIENCE + 1
            current = _keep(s)
            if above(s, best) < -LEAST_GAIN * goal.scale:
                best = current
                store(s, x)
        _go_back(s)
        if patience:
            patience -= 1
            behind = above(s, anchor)
            if behind <= margin:
                patience = 0
            elif behind > 2 * _LEEWAY * goal.least_cost * patience / _PATIENCE:
                for branch in s.sites:
                    s.marks[branch].kept = s.marks[branch].anchor
                _go_back(s)
                current, patience = anchor, 0

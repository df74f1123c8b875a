"""Iterated local search: kick the plan, descend under soft bounds, restore them, and compare.

Remote devices cost as much as ten manual ones, so a plan rebuilt around others seldom wins before
its manual switches are tuned. Such a plan gets an excursion: a few kicks of its own, after which
the walk returns unless it has caught up.
"""

import numpy as np

from operators.kernels.annealing import anneal
from operators.kernels.descent import descend, wake_all
from operators.kernels.harvest import Tape, harvest
from operators.kernels.kicks import kick
from operators.kernels.moves import is_tie, pick
from operators.kernels.neighbourhoods import narrow, open_up
from operators.kernels.penalties import (
    Standing,
    above,
    drift,
    learn_penalties,
    loosen,
    seed_penalties,
    soften,
    standing,
    tighten,
    true_standing,
    worse_by,
)
from operators.kernels.rewiring import credit, end_rewiring, rewire
from problems.ledger import LEAST_GAIN, book, put, switch_cost
from problems.legal import is_worked, load_legal, store, trim
from problems.records import Ledger
from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference

# One kernel does them all, because each kernel takes its own seconds to compile.
START, START_LOOSE, CONTINUE, TIGHTEN, POLISH = range(5)

_TIGHTENING = 4.0
_MOST_DRAWS = 200
_REWIRING_SHARE = 0.2
# The kicks that an excursion may make without gaining.
_PATIENCE = 8
# A site stays hot for this many kicks for each site of the problem.
_HOT_SPAN = 0.2
# In units of the cheapest device: a gain too small to pursue, a loss at which a kick is dropped,
# the loss that an excursion may start with, and the spending that it must shift.
_SLACK, _HOPELESS, _LEEWAY, _FAR = 0.1, 1.5, 2.5, 5.0
# Under a strict shared account, about so many other feeders answer a kick.
_PARTNERS = 2.0


@inner
def _restore_bounds(s: Ledger, distance: int, rival: Standing, margin: float) -> None:
    """Descend until every soft bound is strict again, unless the plan is plainly not worth it."""
    for factor in (_TIGHTENING, _TIGHTENING, _TIGHTENING, 0.0):
        if above(s, rival) > margin:
            break
        if tighten(s, factor):
            descend(s, distance, False, rival, np.inf)
    tighten(s, 0.0)


@inlined
def _feeder_of(s: Ledger, branch: int) -> int:
    """Return a site's feeder; of a tie, either that is free."""
    g, site = s.grid, s.grid.branches[branch]
    if is_tie(s, branch):
        for feed in (site.parent, site.end) if pick(2) else (site.end, site.parent):
            if feed >= 0 and s.books[g.branches[g.feeds[feed].near].feeder].free:
                return g.branches[g.feeds[feed].near].feeder
    return site.feeder


@inner
def _random_feeder(s: Ledger, on_excursion: bool) -> int:
    """Return a feeder in focus, with odds by its sites; or by those that an excursion changed."""
    branch, seen = -1, 0
    for place in range(s.goal[0].trailed * on_excursion):
        other = s.trail[place]
        if s.marks[other].kept != s.marks[other].anchor:
            seen += 1
            branch = branch if pick(seen) else other
    for _ in range(_MOST_DRAWS):
        feeder = _feeder_of(s, branch if seen else s.sites[pick(len(s.sites))])
        if seen or s.books[feeder].focus:
            break
    return feeder


@inner
def _is_far(s: Ledger) -> bool:
    """Tell whether the plan spends very differently from the walk's current one."""
    ties, sectionalizers = 0.0, 0.0
    for place in range(s.goal[0].trailed):
        branch = s.trail[place]
        kind, kept = s.grid.branches[branch].kind, s.marks[branch].kept
        change = switch_cost(s, branch, kind) - switch_cost(s, branch, kept)
        if is_tie(s, branch):
            ties += abs(change)
        else:
            sectionalizers += change
    return ties + abs(sectionalizers) > _FAR * s.goal[0].least_spend


@inner
def _keep(s: Ledger) -> Standing:
    """Make the booked plan the walk's current one."""
    for place in range(s.goal[0].trailed):
        s.marks[s.trail[place]].kept = s.grid.branches[s.trail[place]].kind
    return standing(s)


@inner
def _go_back(s: Ledger, anchored: bool) -> None:
    """Return to the walk's current plan, with every feeder asleep. It may become the anchor."""
    goal = s.goal[0]
    for place in range(goal.trailed):
        put(s, s.trail[place], s.marks[s.trail[place]].kept)
    book(s)
    for index in range(len(s.books)):
        s.books[index].awake = s.books[index].fresh = 0
    for place in range(goal.trailed * anchored):
        mark = s.marks[s.trail[place]]
        mark.anchor, mark.trailed = mark.kept, 0
    goal.trailed *= not anchored


@inner
def _descend_all(s: Ledger, distance: int, thorough: bool) -> None:
    wake_all(s)
    descend(s, distance, thorough, standing(s), np.inf)


@inlined
def _settle(s: Ledger, x: IntArray, distance: int, mode: int, allowance: int) -> None:
    """Bring the booked plan to a local optimum. Unless loose, it is no worse than the row."""
    goal = s.goal[0]
    seed_penalties(s)
    loosen(s, mode == START_LOOSE)
    trim(s)
    given = standing(s)
    goal.coupling = (mode != START_LOOSE) * _PARTNERS / max(len(s.books) - 1, 1)
    goal.slack = _SLACK * goal.least_cost / 4
    if mode != TIGHTEN or not goal.rationed:
        soften(s, True)
    _descend_all(s, distance, False)
    goal.slack, goal.deadline = 0.0, goal.work + allowance
    _restore_bounds(s, distance, given, np.inf)
    if above(s, given) > 0 and mode != TIGHTEN:
        load_legal(s, x)
        _descend_all(s, distance, False)
    _keep(s)


@inlined
def _jump(
    s: Ledger, tape: Tape, distance: int, current: Standing, margin: float, on_excursion: bool
) -> float:
    """Go to another local optimum. Returns the loss, beyond `margin`, that it may be allowed."""
    g, goal = s.grid, s.goal[0]
    feeder = goal.kicked = _random_feeder(s, on_excursion)
    soften(s, False)
    rewired = not on_excursion and np.random.random() < _REWIRING_SHARE and rewire(s, feeder)
    devices = narrow(s, feeder)
    if not rewired:
        kick(s, feeder, distance)
    book(s)
    anneal(s, feeder, devices)
    goal.kicks += 1
    goal.slack = _SLACK * goal.least_cost
    bold = not on_excursion and (rewired or (goal.roles > 3 and _is_far(s)))
    ceiling = margin + (_HOPELESS + _LEEWAY * bold) * goal.least_cost + rewired * credit(s, False)
    descend(s, distance, False, current, ceiling)
    harvest(s, tape, False)
    for place in range(goal.trailed):
        branch = s.trail[place]
        if s.marks[branch].locked:
            s.marks[branch].locked = 0
            s.books[g.branches[branch].feeder].awake = 1
    if above(s, current) <= ceiling:
        descend(s, distance, False, current, ceiling)
        learn_penalties(s, feeder)
        harvest(s, tape, False)
        for place in range(goal.trailed):
            branch = s.trail[place]
            if is_worked(s, branch) or s.marks[branch].kept != s.marks[branch].rest:
                s.hot[branch] = goal.kicks + int(_HOT_SPAN * len(s.sites))
    goal.slack = 0.0
    leeway = _LEEWAY * goal.least_cost + credit(s, False) if bold and _is_far(s) else 0.0
    _restore_bounds(s, distance, current, margin + leeway)
    open_up(s)
    harvest(s, tape, False)
    return leeway


@inner
def _note_best(s: Ledger, x: IntArray) -> None:
    """Write the booked plan into the row, if it is the best so far."""
    goal, now = s.goal[0], true_standing(s)
    if worse_by(now, (goal.best_penalties, goal.best_value)) < -LEAST_GAIN * goal.scale:
        goal.best_penalties, goal.best_value = now
        goal.work += len(s.sites) // 16
        store(s, x)


@inlined
def _walk(s: Ledger, tape: Tape, x: IntArray, work: int, distance: int, heat: float) -> None:
    goal = s.goal[0]
    _go_back(s, True)
    anchor = current = standing(s)
    patience = 0
    while (goal.work < work or patience) and len(s.sites):
        goal.work += 100 + 4 * len(s.books)
        margin = heat * goal.least_cost * np.random.standard_exponential()
        if not patience:
            anchor = current
        leeway = _jump(s, tape, distance, current, margin, patience > 0)
        loss = above(s, current)
        regret = loss - credit(s, False)
        if loss <= margin + leeway:
            if loss > margin or (patience and loss < -_SLACK * goal.least_cost):
                patience = _PATIENCE + 1
            current = _keep(s)
            _note_best(s, x)
        _go_back(s, patience == 0)
        if patience:
            patience -= 1
            behind = above(s, anchor)
            regret = behind - credit(s, False)
            hope = 2 * _LEEWAY * goal.least_cost * patience / _PATIENCE
            if behind > margin and (regret > hope or not patience):
                for place in range(goal.trailed):
                    s.marks[s.trail[place]].kept = s.marks[s.trail[place]].anchor
                patience = 0
            patience *= behind > margin
        if not patience:
            end_rewiring(s, regret)
            _go_back(s, True)
            if drift(s, 1.0):
                _descend_all(s, distance, False)
                harvest(s, tape, False)
                _note_best(s, x)
                _keep(s)
                _go_back(s, True)
            current = standing(s)


@kernel
def search(
    ledger: Ledger,
    blank: Tape,
    x: IntArray,
    seed: int,
    work: int,
    allowance: int,
    distance: int,
    heat: float,
    mode: int,
) -> None:
    """Improve a row in place, with about `work` steps, and write down the plans on the way.

    `START` first brings it to a local optimum, and `START_LOOSE` does so with the shared accounts
    loose, until `TIGHTEN`. `CONTINUE` carries on the last call's walk, and `POLISH` descends
    until no other kind on any one site would gain. The walk accepts a plan that is worse by about
    `heat` times the cheapest device. No descent overruns the work by more than `allowance`.
    """
    s, tape = by_reference(ledger), by_reference(blank)
    np.random.seed(seed)
    goal = s.goal[0]
    goal.sampled = mode != POLISH
    work += goal.work
    goal.deadline = goal.work + allowance
    if mode not in (CONTINUE, TIGHTEN):
        loosen(s, False)
        load_legal(s, x)
        store(s, x)
        goal.best_penalties, goal.best_value = true_standing(s)
        for branch in s.sites:
            s.marks[branch].kept = s.marks[branch].anchor = s.grid.branches[branch].kind
    if mode == POLISH:
        goal.coupling = _PARTNERS / max(len(s.books) - 1, 1)
        while True:
            before = standing(s)
            _descend_all(s, distance, True)
            if above(s, before) > -LEAST_GAIN * goal.scale / 2:
                store(s, x)
                return
    if mode != CONTINUE:
        _settle(s, x, distance, mode, allowance)
        _note_best(s, x)
        harvest(s, tape, True)
    goal.deadline = max(work, goal.work) + allowance
    _walk(s, tape, x, work, distance, heat)

"""Iterated local search that crosses the DEC limits under a penalty that it learns."""

import numpy as np

from operators.kernels.descent import descend, wake_all
from operators.kernels.kicks import kick
from operators.kernels.moves import is_tie, pick
from problems.ledger import (
    EXCESS_WEIGHT,
    LEAST_GAIN,
    Ledger,
    book,
    load_legal,
    penalty_change,
    put,
    store,
    switch_cost,
)
from swopt.arrays import IntArray
from swopt.compiled import inner, kernel
from swopt.reference_passing import by_reference

# A penalty rises when a descent ends over the limit and falls when it ends within, so that it
# settles where about half do each.
_RISE, _FALL = 1.15, 0.9
_PENALTY_SPREAD = 0.4
_TIGHTENING = 4.0


@inner
def _standing(s: Ledger) -> tuple[float, float]:
    """Return the booked plan's penalties and its cost, less a constant."""
    goal = s.goal[0]
    system = s.accounts[len(s.accounts) - 1]
    penalties = EXCESS_WEIGHT * goal.scale * goal.excess
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        penalties += penalty_change(s, index, min(account.hours, account.limit), account.hours)
    cost = goal.energy_price * system.end_mwh + goal.hour_price * system.hours
    return penalties, cost + goal.switch_weight * goal.booked_spent


@inner
def _above(s: Ledger, standing: tuple[float, float]) -> float:
    penalties, cost = _standing(s)
    return (penalties - standing[0]) + (cost - standing[1])


@inner
def _soften(s: Ledger, breached_too: bool) -> None:
    """Let descents break limits at a price. One that the plan cannot meet stays strict."""
    spread = np.exp(_PENALTY_SPREAD * np.random.standard_normal())
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        account.penalty = account.soft_penalty * spread
        account.strict = account.hours > account.limit and not breached_too


@inner
def _tighten(s: Ledger, factor: float) -> bool:
    """Raise the penalties of broken limits, or with factor 0 make all strict. Any broken?"""
    broken = False
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        if account.hours > account.limit and not account.strict:
            broken = True
            account.penalty *= factor
            # The system's account stands for no feeder, but any that wakes then wakes all.
            s.accounts[index % len(s.grid.feeders)].awake = 1
        account.strict |= factor == 0
    return broken


@inner
def _settle(s: Ledger, distance: int, ceiling: tuple[float, float], margin: float) -> None:
    """Descend until every limit is strict again, unless the plan is plainly not worth it."""
    for factor in (_TIGHTENING, _TIGHTENING, _TIGHTENING, 0.0):
        if _above(s, ceiling) > margin:
            break
        if _tighten(s, factor):
            descend(s, distance, False)
    _tighten(s, 0.0)


@inner
def _seed_penalties(s: Ledger) -> None:
    """Guess what a customer-hour is worth from what the plan pays for those that remain."""
    g, goal = s.grid, s.goal[0]
    system = len(g.feeders)
    total = goal.least_cost
    for index in range(system + 1):
        account = s.accounts[index]
        spent = total
        if index < system:
            spent = goal.least_cost
            for slot in range(
                g.feeders[index].start, g.feeders[index].start + g.feeders[index].count
            ):
                spent += switch_cost(s, g.listed[slot], g.branches[g.listed[slot]].kind)
            total += spent * g.feeders[index].scored
        if not account.soft_penalty:
            account.soft_penalty = 3 * spent / (min(account.hours, account.limit) + 1e-9)


@inner
def _random_feeder(s: Ledger) -> int:
    """Return a free feeder, with odds by its number of sites."""
    g = s.grid
    branch = s.sites[pick(len(s.sites))]
    site = g.branches[branch]
    if is_tie(s, branch):
        for feed in (site.parent, site.end):
            if feed >= 0 and s.accounts[g.branches[g.feeds[feed].near].feeder].free:
                return g.branches[g.feeds[feed].near].feeder
    return site.feeder


@kernel
def search(
    ledger: Ledger,
    x: IntArray,
    seed: int,
    work: int,
    distance: int,
    heat: float,
    fresh: bool,
) -> None:
    """Improve a row in place, with about `work` steps.

    A `fresh` row is first brought to a local optimum; any other carries on the last call's
    walk. The walk accepts a plan that is worse by about `heat` times the cheapest switch.
    """
    s = by_reference(ledger)
    np.random.seed(seed)
    g, goal = s.grid, s.goal[0]
    least = LEAST_GAIN * goal.scale
    work += goal.work
    load_legal(s, x)
    best = _standing(s)
    if fresh:
        _seed_penalties(s)
        _soften(s, True)
        wake_all(s)
        descend(s, distance, False)
        _settle(s, distance, best, np.inf)
        if _above(s, best) > 0:
            load_legal(s, x)
            wake_all(s)
            descend(s, distance, False)
        best = _standing(s)
        store(s, x)
        for branch in s.sites:
            s.marks[branch].kept = g.branches[branch].kind
    _restore(s)
    current = _standing(s)

    while goal.work < work:
        goal.work += 10 + len(s.sites) // 4
        if not len(s.sites):
            continue
        feeder = _random_feeder(s)
        margin = -heat * goal.least_cost * np.log(1 - np.random.random())
        _soften(s, False)
        kick(s, feeder, distance)
        book(s)
        descend(s, distance, False)
        for branch in s.sites:
            if s.marks[branch].locked:
                s.marks[branch].locked = 0
                s.accounts[g.branches[branch].feeder].awake = 1
        descend(s, distance, False)
        for index in (feeder, len(g.feeders)):
            account = s.accounts[index]
            if not account.strict and account.limit < account.most_hours:
                account.soft_penalty *= _RISE if account.hours > account.limit else _FALL
                account.soft_penalty = max(account.soft_penalty, least / account.most_hours)
        _settle(s, distance, current, margin)

        if _above(s, current) <= margin:
            current = _standing(s)
            for branch in s.sites:
                s.marks[branch].kept = g.branches[branch].kind
            if _above(s, best) < -least:
                best = current
                store(s, x)
        _restore(s)


@inner
def _restore(s: Ledger) -> None:
    """Go back to the walk's current plan, with every feeder asleep."""
    for branch in s.sites:
        put(s, branch, s.marks[branch].kept)
    book(s)
    for index in range(len(s.accounts)):
        s.accounts[index].awake = 0


@kernel
def polish(ledger: Ledger, x: IntArray, distance: int) -> None:
    """Improve a row in place until no other kind on any one site would improve it."""
    s = by_reference(ledger)
    goal = s.goal[0]
    load_legal(s, x)
    while True:
        before = _standing(s)
        wake_all(s)
        descend(s, distance, True)
        if _above(s, before) > -LEAST_GAIN * goal.scale / 2:
            store(s, x)
            return

"""How plans compare, and the prices at which a search may cross its bounds.

A strict account ranks plans by their breaches. A soft one prices its breach, at about what a
unit has been worth, and is restored before a plan is judged. A loose one, which feeders share,
is only priced, a little less below its limit than above: each feeder is then searched by itself.
"""

import numpy as np

from problems.ledger import (
    EXCESS_WEIGHT,
    LEAST_GAIN,
    penalty_change,
    strict_penalty,
    switch_cost,
)
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import Records

# Kept apart, since a penalty may be so large as to round a cost away.
Standing = tuple[float, float]

# A soft account's worth rises when a descent ends over the limit and falls when it ends within,
# so that it settles where about half do each.
_RISE, _FALL = 1.15, 0.9
_PENALTY_SPREAD = 0.4
# A loose one's prices lie this factor on either side of its worth, which drifts by the second
# towards the side where the plan is. All feeders descend again when it has drifted by the third.
_KINK, _DRIFT, _STIR = 1.15, 1.01, 1.2


@inlined
def _goal_value(s: Ledger) -> float:
    value = s.goal[0].booked_spent
    for index in range(len(s.books)):
        own = s.books[index]
        value += own.end_price * own.end_mwh + own.hour_price * own.hours
        value += own.interruption_price * own.interruptions
    return value


@inner
def standing(s: Ledger) -> Standing:
    """Return the booked plan's penalties and its goal, less a constant."""
    goal = s.goal[0]
    penalties, value = EXCESS_WEIGHT * goal.scale * goal.excess, _goal_value(s)
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        penalties += penalty_change(s, account, min(account.value, account.limit), account.value)
        value += account.rebate * account.value
    return penalties, value


@inner
def true_standing(s: Ledger) -> Standing:
    """Return the booked plan's standing, were every account strict."""
    goal = s.goal[0]
    penalties = EXCESS_WEIGHT * goal.scale * goal.excess
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        penalties += strict_penalty(s, account, min(account.value, account.limit), account.value)
    return penalties, _goal_value(s)


@inlined
def worse_by(ours: Standing, other: Standing) -> float:
    """Return how much worse one plan is than another."""
    return (ours[0] - other[0]) + (ours[1] - other[1])


@inner
def above(s: Ledger, other: Standing) -> float:
    """Return how much worse the booked plan is than another."""
    return worse_by(standing(s), other)


@inner
def soften(s: Ledger, breached_too: bool) -> None:
    """Let descents break bounds at a price. One that the plan cannot meet stays strict."""
    spread = np.exp(_PENALTY_SPREAD * np.random.standard_normal())
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        if not account.loose:
            account.penalty = account.worth * spread
            account.strict = account.value > account.limit and not breached_too


@inner
def tighten(s: Ledger, factor: float) -> bool:
    """Raise the penalties of broken bounds, or with factor 0 make all strict. Any broken?"""
    broken = False
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        if account.loose:
            continue
        if account.value > account.limit and not account.strict:
            broken = True
            account.penalty *= factor
            # A shared account is about no one feeder, but any that wakes brings others along.
            s.books[account.feeder if account.feeder >= 0 else s.goal[0].kicked].awake = 1
        account.strict |= factor == 0
    return broken


@inlined
def _price_loosely(account: Records) -> None:
    account.rebate = account.worth / _KINK
    account.penalty = account.worth * _KINK - account.rebate


@inner
def loosen(s: Ledger, loose: bool) -> None:
    """Make every shared account that can bind loose, or else strict again."""
    goal = s.goal[0]
    goal.rationed = 0
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        account.loose = loose and account.limit < np.inf
        account.strict, account.rebate, account.stirred = not account.loose, 0.0, account.worth
        if account.loose:
            _price_loosely(account)
        goal.rationed |= account.hard and not loose and account.limit < np.inf


@inner
def _set_unit(s: Ledger) -> None:
    goal = s.goal[0]
    goal.least_cost = goal.least_price
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        if account.limit < np.inf:
            goal.least_cost += account.worth * account.least_toll


@inlined
def _spent_on(s: Ledger, index: int) -> float:
    g, spent = s.grid, 0.0
    for slot in range(g.feeders[index].start, g.feeders[index].start + g.feeders[index].count):
        spent += switch_cost(s, g.listed[slot], g.branches[g.listed[slot]].kind)
    return spent


@inner
def seed_penalties(s: Ledger) -> None:
    """Guess what a unit of each account is worth, where nothing has been learnt yet.

    The last device bought gains less than the mean one, and the last hour saved costs more.
    """
    goal = s.goal[0]
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        if account.least_toll and not account.worth:
            gained = abs(goal.bare - _goal_value(s) + goal.booked_spent) + goal.least_price
            account.worth = gained / (2 * max(account.booked_spent, account.least_toll))
    _set_unit(s)
    total = goal.least_spend
    for index in range(len(s.books)):
        total += _spent_on(s, index) * s.grid.feeders[index].scored
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        if not account.worth:
            local = account.feeder >= 0
            spent = goal.least_spend + _spent_on(s, account.feeder) if local else total
            size = max(min(account.value, account.limit) - account.fixed, 1e-3 * account.span)
            account.worth = 3 * spent * goal.least_cost / goal.least_spend / size


@inlined
def _adjust(s: Ledger, account: Records, factor: float) -> None:
    scale = s.goal[0].scale / account.span
    account.worth = min(max(account.worth * factor, LEAST_GAIN * scale), 1e4 * scale)


@inner
def _learn(s: Ledger, account: Records) -> None:
    can_bind = account.limit - account.fixed < (np.inf if account.least_toll else account.span)
    if can_bind and not (account.strict or account.loose):
        _adjust(s, account, _RISE if account.value > account.limit else _FALL)


@inner
def learn_penalties(s: Ledger, feeder: int) -> None:
    """Adjust the worth of a feeder's soft accounts to where a descent has just ended."""
    goal, book = s.goal[0], s.books[feeder]
    for own in range(book.first_link, book.last_link):
        if not s.accounts[s.links[own].account].least_toll:
            _learn(s, s.accounts[s.links[own].account])
    for index in range(goal.first_shared, len(s.accounts)):
        if s.accounts[index].least_toll:
            _learn(s, s.accounts[index])
    _set_unit(s)


@inner
def drift(s: Ledger, pace: float) -> bool:
    """Move each loose account's prices towards its limit. Should all feeders descend again?"""
    goal, stir = s.goal[0], False
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        if account.loose:
            _adjust(s, account, _DRIFT ** (pace if account.value > account.limit else -pace))
            _price_loosely(account)
            stir |= not 1 / _STIR < account.worth / account.stirred < _STIR
    for index in range(goal.first_shared, len(s.accounts) * stir):
        s.accounts[index].stirred = s.accounts[index].worth
    _set_unit(s)
    return stir

"""How plans compare, and the prices at which a search may cross the DEC limits."""

import numpy as np

from problems.ledger import EXCESS_WEIGHT, LEAST_GAIN, Ledger, penalty_change, switch_cost
from swopt.compiled.decorators import inner

# Kept apart, since a penalty may be so large as to round a cost away.
Standing = tuple[float, float]

# A penalty rises when a descent ends over the limit and falls when it ends within, so that it
# settles where about half do each.
_RISE, _FALL = 1.15, 0.9
_PENALTY_SPREAD = 0.4


@inner
def standing(s: Ledger) -> Standing:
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
def above(s: Ledger, other: Standing) -> float:
    """Return how much worse the booked plan is than another."""
    penalties, cost = standing(s)
    return (penalties - other[0]) + (cost - other[1])


@inner
def soften(s: Ledger, breached_too: bool) -> None:
    """Let descents break limits at a price. One that the plan cannot meet stays strict."""
    spread = np.exp(_PENALTY_SPREAD * np.random.standard_normal())
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        account.penalty = account.soft_penalty * spread
        account.strict = account.hours > account.limit and not breached_too


@inner
def tighten(s: Ledger, factor: float) -> bool:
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
def seed_penalties(s: Ledger) -> None:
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
            account.soft_penalty = 3 * spent / max(min(account.hours, account.limit), 1e-9)


@inner
def learn_penalties(s: Ledger, feeder: int) -> None:
    """Adjust a feeder's penalty, and the system's, to where a descent has just ended."""
    least = LEAST_GAIN * s.goal[0].scale
    for index in (feeder, len(s.grid.feeders)):
        account = s.accounts[index]
        if not account.strict and account.limit < account.most_hours:
            account.soft_penalty *= _RISE if account.hours > account.limit else _FALL
            account.soft_penalty = max(account.soft_penalty, least / account.most_hours)

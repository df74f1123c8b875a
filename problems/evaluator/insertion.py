"""Price one more device by formula, which is several times faster than scoring its feeder."""

import numpy as np

from problems.evaluator.feasibility import cheapest_kind
from problems.evaluator.moves import count_device
from problems.evaluator.prices import (
    constraint_share,
    excess_penalty,
    objective_share,
    penalty_change,
    weighted,
)
from problems.evaluator.state import Evaluator
from problems.params import EVALUATOR
from swopt.compiled.decorators import inlined
from swopt.reliability.coordination import may_place
from swopt.reliability.grid import N_ROLES, RECLOSER
from swopt.reliability.insertion import insertion_effects
from swopt.reliability.protection import Effect


@inlined
def _price_device(e: Evaluator, branch: int, kind: int, effect: Effect) -> float:
    """Return the price of a device that has this effect on its feeder's totals."""
    rules = e.rules[0]
    feeder = e.feeders[e.grid.branches[branch].feeder]
    price = objective_share(e, branch, kind) + weighted(feeder.weights, effect)

    for index in range(rules.first_shared, len(e.constraints)):
        constraint = e.constraints[index]
        constraint.inserted = constraint_share(e, constraint, branch, kind)
    for index in range(feeder.first_term, feeder.last_term):
        term = e.terms[index]
        constraint = e.constraints[term.constraint]
        added = weighted(term.weights, effect)
        if term.constraint >= rules.first_shared:
            constraint.inserted += added
        else:
            value = constraint.priced_value
            price += penalty_change(e, constraint, value, value + added)
    for index in range(rules.first_shared, len(e.constraints)):
        constraint = e.constraints[index]
        value = constraint.priced_value
        price += constraint.unit_price * constraint.inserted
        price += penalty_change(e, constraint, value, value + constraint.inserted)

    if rules.counted:
        # Count the device in, see what that does, and count it out again.
        excess_before = e.status[0].excess
        for sign in (1, -1):
            count_device(e, branch, 0, -sign)
            count_device(e, branch, kind, sign)
            price += excess_penalty(e, e.status[0].excess - excess_before)
    return price


@inlined
def best_insertion(e: Evaluator, branch: int, roles: int) -> tuple[int, float]:
    """Return the best kind for a site, and what it adds to the price of the pending changes.

    The site must be empty and off every tie's path, so that its device restores nothing and
    blocks nothing. The plan must have been priced. `roles` has a bit for each role to try.
    """
    rules = e.rules[0]
    effects = insertion_effects(e.grid, branch)
    e.status[0].work += EVALUATOR.steps_per_insertion
    best = 0
    best_price = np.inf
    for role in range(N_ROLES):
        if not roles >> role & 1:
            continue
        kind = cheapest_kind(e, branch, role, 0.0)
        if not kind:
            continue
        e.status[0].scored += 1
        price = _price_device(e, branch, kind, effects[role])
        if not price < best_price:
            continue
        # Coordination is slow to check, so it waits for a device that would gain.
        if role < RECLOSER or (
            price < 0 and may_place(e.grid, branch, kind, rules.max_reclosers, rules.max_fuses)
        ):
            best = kind
            best_price = price
    return best, best_price

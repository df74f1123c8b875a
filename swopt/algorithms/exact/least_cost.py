"""The cheapest manual and remote sectionalizers that keep customer-hours within limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from swopt.algorithms.exact.forest import build_forest
from swopt.algorithms.exact.near_best import NearBest, OutOfWorkError
from swopt.algorithms.exact.relaxation import Point, Relaxation
from swopt.arrays import IntArray
from swopt.reliability.case import Case

MAX_STEPS = 400_000_000

# Sums that are equal on paper differ by less than this share when added in different orders.
_ROUNDING = 1e-11
_FIRST_SHARE_OF_GAP = 2.0**-10


@dataclass(frozen=True, eq=False)
class ExactPlan:
    """A plan, its yearly cost on the feeders planned, and what no plan can cost less than.

    `unmet` lists the limits, by position, that no plan can meet. Their feeders get the cheapest
    plan of least DEC, and count in the bound as if that DEC were their limit.
    """

    plan: IntArray
    cost: float
    lower_bound: float
    unmet: tuple[int, ...] = ()

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan might save."""
        return 1 - self.lower_bound / self.cost if self.cost else 0.0

    @property
    def optimal(self) -> bool:
        """Whether the plan meets every limit and is proven to be the cheapest that does."""
        return not self.unmet and self.lower_bound == self.cost


def least_cost_plan(
    case: Case,
    feeders: Sequence[int],
    limits: Sequence[tuple[Sequence[int], float]] = (),
    max_steps: int = MAX_STEPS,
) -> ExactPlan:
    """Return the cheapest plan for these feeders' closed sites, with all bought new and no ties.

    Parameters
    ----------
    limits
        Groups of these feeders, none in two groups, each with the most customer-hours a year that
        it may have. Infinity or NaN sets no limit.
    max_steps
        The work allowed, for each limit that binds, to close the gap to the Lagrangian bound.

    Raises
    ------
    InputError
        If a group is too large to fit in memory.
    """
    limited = [feeder for group, _ in limits for feeder in group]
    if len(set(limited)) < len(limited) or not set(limited) <= set(feeders):
        raise ValueError("Each limit must cover feeders of its own, among those being planned.")
    free = [([feeder], math.inf) for feeder in sorted(set(feeders) - set(limited))]

    plan, cost, lower_bound, unmet = case.empty.copy(), 0.0, 0.0, []
    for position, (group, most_hours) in enumerate([*limits, *free]):
        forest = build_forest(case, group)
        most_hours = math.inf if math.isnan(most_hours) else most_hours * (1 + _ROUNDING)
        best, bound = _solve(Relaxation(forest, case.costs), most_hours, max_steps)
        plan[forest.rows["branch"][1:]] = best.plan[1:]
        cost, lower_bound = cost + best.cost, lower_bound + bound
        if best.hours > most_hours:
            unmet.append(position)
    return ExactPlan(plan, cost, lower_bound, tuple(unmet))


def _solve(relaxation: Relaxation, most_hours: float, max_steps: int) -> tuple[Point, float]:
    """Return the best plan found for one limit, and a lower bound on the cost."""
    over = relaxation.solve(1, 0)
    if over.hours <= most_hours:
        return over, over.cost
    best = relaxation.solve(0, 1)
    most_hours = max(most_hours, best.hours * (1 + _ROUNDING))
    if over.hours <= most_hours:
        return over, over.cost

    # Walk the convex hull of cost against hours, to the edge that crosses the limit.
    while True:
        hour_price = max(best.cost - over.cost, 0) / (over.hours - best.hours)
        point = relaxation.solve(1, hour_price)
        value = point.cost + hour_price * point.hours
        if value >= (over.cost + hour_price * over.hours) * (1 - _ROUNDING):
            break
        best, over = (point, over) if point.hours <= most_hours else (best, point)

    dual, noise = value - hour_price * most_hours, 4 * _ROUNDING * value
    search = NearBest(relaxation, hour_price, max_steps)
    bound, allowance = dual, (best.cost - dual) * _FIRST_SHARE_OF_GAP
    while best.cost - bound > noise:
        try:
            found = search.cheapest(allowance + noise, most_hours)
        except OutOfWorkError:
            return best, bound
        if found is not None and found.cost < best.cost:
            best = found
        bound, allowance = dual + allowance, min(2 * allowance, best.cost - dual)
    return best, best.cost

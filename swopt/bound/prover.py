"""Bound one problem: at its own limits, at other budgets, and by branching."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.bound.branching import Tree
from swopt.bound.decomposition import Decomposition
from swopt.bound.params import (
    BRANCH,
    CLOSE_ENOUGH,
    FIRST_ROUNDS,
    FURTHER_ROUNDS,
    ROUNDING_THRESHOLDS,
    SPLIT,
)
from swopt.bound.statement import Statement


def _never() -> bool:
    return False


class Prover:
    """Solves a problem's relaxation as it is made, and keeps the cuts for further questions.

    Every method ends soon after its `should_stop` says so, with a weaker bound that still holds.

    Attributes
    ----------
    bound
        No feasible plan has a lower objective. It is −inf if there was no time for any bound.
    is_infeasible
        Whether it is proved that no plan is feasible.
    rounded
        Plans that are near the relaxation's solution. They may break any constraint.
    """

    def __init__(self, statement: Statement, should_stop: Callable[[], bool] = _never) -> None:
        self._statement = statement
        self._whole = Decomposition(statement, should_stop)
        limits = statement.limits
        solved = self._whole.solve(limits, FIRST_ROUNDS, SPLIT.pricing_passes, should_stop)
        self.is_infeasible = not solved
        self.bound = self._whole.bound(limits)
        shares = [outcome.shares for outcome in self._whole.outcomes]
        self.rounded = [self._round(shares, threshold) for threshold in ROUNDING_THRESHOLDS]

    @property
    def today(self) -> float:
        """The objective with today's outages, and the base plan's devices."""
        objective = self._statement.objective
        case = self._statement.case
        return objective.constant + objective.of_totals(case.totals(case.in_place))

    def is_infeasible_at_any_price(self, should_stop: Callable[[], bool] = _never) -> bool:
        """Tell whether it is proved that no plan is feasible, even without the budget."""
        place = self._statement.budget_place
        if place is None or not self.is_infeasible:
            return self.is_infeasible
        limits = self._statement.limits
        limits[place] = np.inf
        return not self._whole.solve(limits, FIRST_ROUNDS, 1, should_stop)

    def at_budgets(
        self, budgets: Sequence[float], should_stop: Callable[[], bool] = _never
    ) -> list[float]:
        """Return a bound for each budget, with no limit on outages.

        The duals at one budget give a bound at every other too, along a tangent. So rounds are
        run only for budgets that are well apart.
        """
        solved: list[float] = []
        for budget in sorted(budgets):
            is_apart = not solved or budget > solved[-1] * SPLIT.budget_ratio
            if is_apart and not should_stop():
                self._whole.solve(self._only_budget(budget), FURTHER_ROUNDS, 1, should_stop)
                solved.append(budget)
        return [self._whole.bound(self._only_budget(budget)) for budget in budgets]

    def branch(
        self,
        value: float,
        judge: Callable[[IntArray], float],
        effort: float = 1.0,
        should_stop: Callable[[], bool] = _never,
    ) -> None:
        """Raise the bound, until it is close enough to the best plan's value or the work is done.

        Parameters
        ----------
        value
            The objective of the best feasible plan that is known; infinite for none.
        judge
            Gets each plan that turns up, and returns the objective of the best plan so far.
        """
        statement = self._statement
        if len(self._whole.parts) != 1 or self.is_infeasible or not self._whole.outcomes:
            return
        (part,) = self._whole.parts
        constants = np.array([constraint.constant for constraint in statement.constraints])
        own = part.program.constraints
        part.pose((statement.limits - constants)[own], np.zeros(len(own)))
        offset = statement.objective.constant
        tree = Tree(part, self.bound - offset)
        most_work = part.work + BRANCH.most_work * effort
        while part.work < most_work and not should_stop():
            enough = (least_close_bound(value) if math.isfinite(value) else value) - offset
            if not tree.can_rise(enough):
                break
            whole = tree.expand(enough, should_stop)
            if whole is not None:
                value = judge(self._round([whole.shares], ROUNDING_THRESHOLDS[0]))
        part.restrict(())
        self.is_infeasible = tree.bound == math.inf
        self.bound = max(self.bound, tree.bound + offset)

    def _only_budget(self, budget: float) -> FloatArray:
        """Return limits that hold a plan to a budget, and its outages to nothing."""
        statement = self._statement
        limits = statement.limits
        limits[[len(constraint.feeders) > 0 for constraint in statement.constraints]] = np.inf
        if statement.budget_place is not None:
            limits[statement.budget_place] = budget
        return limits

    def _round(self, shares: Sequence[FloatArray], threshold: float) -> IntArray:
        """Return the plan with work on each branch where the shares of work reach a threshold."""
        plan = self._statement.base.copy()
        for part, own in zip(self._whole.parts, shares, strict=False):
            options = part.program.options
            is_taken = np.add.reduceat(own, options.first[:-1]) >= threshold
            chosen = np.flatnonzero(is_taken[options.branch] & (own > 0))
            # Of a branch's options, the largest share is written last.
            chosen = chosen[np.argsort(own[chosen], kind="stable")]
            plan[part.program.region.branches[options.branch[chosen]]] = options.kind[chosen]
        return plan


def least_close_bound(value: float) -> float:
    """Return the least bound that proves a plan of this value close enough to the best."""
    return value - CLOSE_ENOUGH * abs(value)


def most_close_value(bound: float) -> float:
    """Return the greatest value that this bound proves close enough to the best."""
    return bound / (1 - math.copysign(CLOSE_ENOUGH, bound))

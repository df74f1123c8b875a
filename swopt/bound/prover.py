"""Bound one problem: at its own limits, at other budgets, and by branching."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.bound.branching import Tree
from swopt.bound.by_feeder import is_worth_splitting, trees_by_feeder
from swopt.bound.decomposition import Decomposition, Solved
from swopt.bound.params import (
    BRANCH,
    CLOSE_ENOUGH,
    CURVE_ROUNDS,
    FIRST_ROUNDS,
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
        root = self._whole.solve(statement.limits, FIRST_ROUNDS, SPLIT.pricing_passes, should_stop)
        self._root = root
        self.bound = self._whole.bound(statement.limits)
        self._first_bound = self.bound
        self.is_infeasible = root is not None and root.is_infeasible
        if self.has_budget and statement.buys_nothing(statement.budget):
            self.bound = statement.base_value
        shares = [outcome.shares for outcome in root.outcomes] if root else []
        self.rounded = [self._round(shares, threshold) for threshold in ROUNDING_THRESHOLDS]

    @property
    def today(self) -> float:
        """The objective with today's outages, and the base plan's devices."""
        objective = self._statement.objective
        case = self._statement.case
        return objective.constant + objective.of_totals(case.totals(case.in_place))

    @property
    def has_budget(self) -> bool:
        """Whether one of the constraints is a budget. A plug-in may have restated it."""
        return self._statement.budget_place is not None

    def is_infeasible_at_any_price(self, should_stop: Callable[[], bool] = _never) -> bool:
        """Tell whether it is proved that no plan is feasible, even without the budget."""
        place = self._statement.budget_place
        if place is None or not self.is_infeasible:
            return self.is_infeasible
        limits = self._statement.limits
        limits[place] = np.inf
        solved = self._whole.solve(limits, FIRST_ROUNDS, 1, should_stop)
        return solved is not None and solved.is_infeasible

    def at_budgets(
        self, budgets: Sequence[float], should_stop: Callable[[], bool] = _never
    ) -> list[float]:
        """Return a bound for each budget, with no limit on outages.

        The duals at one budget give a bound at every other too, along a tangent. So rounds are
        run only for budgets that are well apart.
        """
        statement = self._statement
        own_budget = statement.budget
        # The problem's own solve serves too, unless limits on outages have a part in its bound.
        is_own_known = self._whole.bound(self._only_budget(own_budget)) >= self._first_bound
        solved = [own_budget] if is_own_known else []
        # The cuts of each budget help at the next, so they are taken outwards from the first.
        for budget in sorted(budgets, key=lambda one: (one < own_budget, abs(one - own_budget))):
            is_near = any(
                max(one, budget) <= min(one, budget) * SPLIT.budget_ratio for one in solved
            )
            if not (is_near or statement.buys_nothing(budget) or should_stop()):
                self._whole.solve(self._only_budget(budget), CURVE_ROUNDS, 1, should_stop)
                solved.append(budget)
        return [
            statement.base_value
            if statement.buys_nothing(budget)
            else self._whole.bound(self._only_budget(budget))
            for budget in budgets
        ]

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
        if self._root is None or self.is_infeasible or self.bound >= least_close_bound(value):
            return
        tree_work = BRANCH.tree_work * effort
        trees, offset = self._start_trees(self._root, tree_work, should_stop)
        most_work = tree_work * min(len(trees), BRANCH.most_paid_trees)
        while not should_stop():
            bounds = [tree.bound for tree in trees]
            total = offset + sum(bounds)
            self.bound = max(self.bound, total)
            if total == math.inf:
                self.is_infeasible = True
                return

            # One tree's bound is enough once it makes up all that the whole still lacks.
            lacking = least_close_bound(value) - total
            rising = [tree for tree in trees if tree.can_rise(tree.bound + lacking)]
            if not rising or sum(tree.relaxation.work for tree in trees) >= most_work:
                return
            tree = min(rising, key=lambda one: one.relaxation.work)
            whole = tree.expand(tree.bound + lacking, should_stop)
            if whole is not None and len(trees) == 1:
                value = judge(self._round([whole.shares], ROUNDING_THRESHOLDS[0]))

    def _start_trees(
        self, root: Solved, tree_work: float, should_stop: Callable[[], bool]
    ) -> tuple[list[Tree], float]:
        """Return the trees to branch on, and what to add to their bounds for the whole one."""
        statement = self._statement
        parts = self._whole.parts
        for part in parts:
            self._whole.pose(part, root.prices, statement.limits)
        if len(parts) == 1 and is_worth_splitting(statement):
            trees = trees_by_feeder(statement, parts[0], tree_work, should_stop)
            return trees, statement.objective.constant
        bounds = [outcome.bound for outcome in root.outcomes]
        return list(map(Tree, parts, bounds)), root.bound - sum(bounds)

    def _only_budget(self, budget: float) -> FloatArray:
        """Return limits that hold a plan to a budget, and its outages to nothing."""
        statement = self._statement
        limits = statement.limits
        limits[[len(constraint.feeders) > 0 for constraint in statement.constraints]] = np.inf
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
    return value * (1 - math.copysign(CLOSE_ENOUGH, value))


def most_close_value(bound: float) -> float:
    """Return the greatest value that this bound proves close enough to the best."""
    return bound / (1 - math.copysign(CLOSE_ENOUGH, bound))

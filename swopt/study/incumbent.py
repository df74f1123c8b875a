"""The best plan so far, judged on the whole network."""

from collections.abc import Iterable

import numpy as np

from swopt.arrays import IntArray
from swopt.study.problem import PlanningProblem

Rank = tuple[int, float, float]


def assess(problem: PlanningProblem, plan: IntArray) -> tuple[IntArray, Rank]:
    """Return a plan made legal, with its number of broken limits, their excess and its value."""
    rows = problem.legalise(plan[problem.sites])
    values, constraints = problem.evaluate(rows, return_values_of=["F", "G"])
    excess = constraints[constraints > 0]
    return problem.plan(rows[0]), (len(excess), round(float(excess.sum()), 9), float(values[0, 0]))


def join(problem: PlanningProblem, parts: Iterable[tuple[IntArray, IntArray]]) -> IntArray:
    """Return one plan from parts' sites and rows. A tie in two gets the more able switch."""
    kinds, plan = problem.case.kinds, problem.start.copy()
    ability = np.empty(len(kinds), np.int64)
    ability[np.lexsort((kinds.rating_a, kinds.remote))] = np.arange(len(kinds))
    ability[0] = -1
    changed = np.zeros(len(plan), bool)
    for sites, row in parts:
        wins = ~changed[sites] | (ability[row] > ability[plan[sites]])
        plan[sites[wins]], changed[sites] = row[wins], True
    return plan


class Incumbent:
    """Keeps the best of the plans that it is offered, starting with one."""

    def __init__(self, problem: PlanningProblem, plan: IntArray) -> None:
        self.problem = problem
        self.plan, self.rank = assess(problem, plan)

    @property
    def feasible(self) -> bool:
        """Whether the plan meets every limit."""
        return not self.rank[0]

    @property
    def value(self) -> float:
        """The plan's objective."""
        return self.rank[2]

    def offer(self, plan: IntArray) -> bool:
        """Take the plan if it is better, and tell whether it was."""
        plan, rank = assess(self.problem, plan)
        better = rank < self.rank
        if better:
            self.plan, self.rank = plan, rank
        return better

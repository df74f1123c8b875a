"""The plans found so far that no other beats in both cost and DEC, on the whole network."""

from collections.abc import Iterable

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.study.limits import tolerated
from swopt.study.pareto import non_dominated
from swopt.study.problem import PlanningProblem

# Sites times kinds. The pairs of changes grow with its square.
_MOST_CHOICES = 80


class Archive:
    """`plans`, and their rows of cost and DEC in `values`, the cheapest first."""

    def __init__(self, problem: PlanningProblem) -> None:
        self.problem = problem
        self.plans: list[IntArray] = []
        self.values: FloatArray = np.empty((0, 2))

    def __len__(self) -> int:
        return len(self.plans)

    def add(self, plans: Iterable[IntArray]) -> None:
        """Score plans, and keep those that belong on the front."""
        problem, values = self.problem, [self.values]
        for plan in plans:
            rows = problem.legalise(plan[problem.sites])
            self.plans.append(problem.plan(rows[0]))
            score = problem.case.score(self.plans[-1])
            values.append(np.array([[score.cost, score.dec_h]]))
        self.values = np.concatenate(values)
        self.keep(non_dominated(self.values))

    def add_neighbours(self) -> None:
        """Try every change of one or two sites on every point, if the problem is small enough."""
        problem = self.problem
        n_kinds = int(problem.xu.max(initial=0)) + 1
        if not 0 < problem.n_var * n_kinds <= _MOST_CHOICES:
            return
        changes = np.divmod(np.triu_indices(problem.n_var * n_kinds), n_kinds)
        seen: set[bytes] = set()
        while new := [plan for plan in self.plans if plan.tobytes() not in seen]:
            for plan in new:
                seen.add(plan.tobytes())
                rows = np.tile(plan[problem.sites], (changes[0].shape[1], 1))
                rows[np.arange(len(rows)), changes[0]] = changes[1]
                values, constraints = problem.evaluate(rows, return_values_of=["F", "G"])
                valid = (constraints <= 0).all(axis=1)
                self.add(map(problem.plan, rows[valid][non_dominated(values[valid])]))

    def keep(self, points: IntArray) -> None:
        """Drop all but these points."""
        self.plans, self.values = [self.plans[point] for point in points], self.values[points]

    def best_at(self, hour_price: float) -> int:
        """Return the point that is cheapest with this price on each customer-hour."""
        weights = [1, hour_price * self.problem.case.customers.sum()]
        return int(np.argmin(self.values @ weights))

    def cheapest_within(self, dec_h: float) -> int:
        """Return the cheapest point within a limit on DEC, or else the most reliable."""
        return min(int(np.count_nonzero(self.values[:, 1] > tolerated(dec_h))), len(self) - 1)

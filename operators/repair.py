"""Repairs, which make a child feasible."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from operators.calls import draw_seed
from operators.kernels.construction import construct
from problems.siting import SitingProblem
from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.settings import check_number


class ConstructiveRepair(Repair):
    """The paper's section 4.2.6: run the constructive heuristic until DEC is met.

    Switches that break a rating, the stock or the budget are mended first. The parameters are
    those of `ConstructiveSampling`.
    """

    def __init__(self, greed: float = 3.0, priced: bool = False) -> None:
        refuse("The repair", check_number("operators.repair.greed", greed))
        super().__init__()
        self.greed, self.priced = float(greed), bool(priced)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> IntArray:
        rows = problem.rows(X)
        for index, row in enumerate(rows):
            if index and problem.stopped():
                return problem.legalise(rows)
            construct(problem.ledger, row, draw_seed(random_state), self.greed, self.priced, False)
        return rows


class InTurn(Repair):
    """Two repairs as one, for pymoo's algorithms, which have no place for a local search."""

    def __init__(self, first: Repair | None, then: Repair | None) -> None:
        super().__init__()
        self.first, self.then = first, then

    def do(self, problem: Problem, pop: Population, **kwargs: Any) -> Population:
        """Apply each that is not None."""
        for repair in (self.first, self.then):
            if repair is not None:
                pop = repair.do(problem, pop, **kwargs)
        return pop

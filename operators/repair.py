"""Repairs, which make a child feasible."""

from typing import Any

from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from operators.context import Random, draw_seed
from operators.rows import RowOperator
from operators.search.construction import construct
from operators.search.halting import searching
from problems.siting import SitingProblem
from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_number


class ConstructiveRepair(RowOperator):
    """The paper's section 4.2.6: run the constructive heuristic until the limits are met.

    Devices that break a rating, the stock, the budget or coordination are mended first. The
    parameters are those of `ConstructiveSampling`.
    """

    def __init__(self, greed: float = 3.0, priced: bool = False) -> None:
        refuse(say("The repair"), check_number("operators.repair.greed", greed))
        super().__init__()
        self.greed = float(greed)
        self.priced = bool(priced)

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Repair one row in place."""
        with searching(problem) as search:
            seed = draw_seed(random_state)
            construct(search, row, seed, self.greed, self.priced, False)


class InTurn(Repair):
    """Several repairs as one, for pymoo's algorithms, which have no place for a local search."""

    def __init__(
        self, first: Repair | None, then: Repair | None, last: Repair | None = None
    ) -> None:
        super().__init__()
        self.first = first
        self.then = then
        self.last = last

    def do(self, problem: Problem, pop: Population, **kwargs: Any) -> Population:
        """Apply each that is not None."""
        for repair in (self.first, self.then, self.last):
            if repair is not None and len(pop):
                pop = repair.do(problem, pop, **kwargs)
        return pop

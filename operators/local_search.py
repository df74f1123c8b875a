"""Local searches. pymoo has no such operator, so each is a `Repair` that returns better rows."""

import numpy as np

from operators.context import Random, SearchContext, current_context, draw_seed
from operators.memory import TaskMemory
from operators.params import WALK
from operators.rows import RowOperator
from operators.search import iterated
from operators.search.black_box import cells_for_descent, descend_on_black_box
from operators.search.first_improvement import first_improvement
from operators.search.halting import searching
from operators.search.phases import Phases
from operators.search.workload import choose_focus, relaxed_share, work_size
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count, check_number


class LocalSearch(RowOperator):
    """The base of every local search. A subclass has only to write `improve`.

    Compiled code sees only a linear surrogate of a problem that is scored in Python. For such a
    problem, a descent in Python follows, which asks the problem itself.

    Parameters
    ----------
    distance
        How many branches away a switch may move in one step.
    """

    def __init__(self, distance: int = 4) -> None:
        refuse(say("The local search"), check_count("distance", distance))
        super().__init__()
        self.distance = int(distance)

    def _improve_batch(
        self,
        problem: SitingProblem,
        rows: IntArray,
        epsilons: FloatArray,
        best: IntArray | None,
        context: SearchContext,
        random_state: Random,
    ) -> IntArray:
        refitted = problem if context.stopped() else problem.with_surrogate_near(rows)
        rows = super()._improve_batch(refitted, rows, epsilons, best, context, random_state)
        cells = cells_for_descent(problem, context, len(rows))
        if cells and not context.allowance.is_spent:
            random = np.random.default_rng(draw_seed(random_state))
            for row, epsilon in zip(rows, epsilons, strict=True):
                row[:] = descend_on_black_box(
                    problem.with_epsilon(epsilon), row, cells, context, random
                )
        return rows


class FirstImprovement(LocalSearch):
    """The paper's section 4.2.7: insertion, removal and swap, with equal odds, until none gains."""

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Improve one row in place."""
        with searching(problem) as search:
            first_improvement(search, row, draw_seed(random_state), self.distance)


class IteratedSearch(LocalSearch):
    """Iterated local search with adaptive penalties, which `operators.search.iterated` describes.

    While a study is polishing it only descends, and tries every kind on every site.

    Parameters
    ----------
    steps, shared_steps
        The work for each site of the problem: for each row, and for all the rows of a batch
        together. A step scores one device. With neither, it only descends.
    heat
        The first temperature. The walk then accepts a plan that is dearer by about this share of
        the cheapest device.
    """

    uses_memory = True
    slow_to_compile = (iterated.run_phase,)

    def __init__(
        self, steps: int = 0, distance: int = 3, heat: float = 0.5, shared_steps: int = 0
    ) -> None:
        problems = check_count("steps", steps, least=0) + check_number("heat", heat)
        problems += check_count("shared_steps", shared_steps, least=0)
        refuse(say("The local search"), problems)
        super().__init__(distance)
        self.steps = int(steps)
        self.shared_steps = int(shared_steps)
        self.heat = float(heat)

    @property
    def scales_with_effort(self) -> bool:
        """Whether it works longer at a higher `SearchContext.effort`."""
        return bool(self.steps or self.shared_steps)

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Improve one row in place."""
        context = current_context()
        memory: TaskMemory | None = context.memory.get(TaskMemory)
        best_row = memory.best_row if memory else None
        size = work_size(problem, row, best_row)
        with searching(problem, reusable=False) as search:
            if memory:
                memory.start(search)
            phases = Phases(search, row, context, random_state)

            if context.polishing:
                phases.polish(size, WALK.polish_reach * self.distance)
            else:
                random = np.random.default_rng(draw_seed(random_state))
                choose_focus(problem, search, row, best_row, context.batch_size, random)
                steps_per_site = self.steps + self.shared_steps / context.batch_size
                steps = steps_per_site * context.effort * size
                phases.walk(size, steps, relaxed_share(problem, random), self.distance, self.heat)

        if memory:
            memory.finish(search)
            memory.columns += phases.columns

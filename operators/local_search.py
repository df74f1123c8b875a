"""Local searches. To pymoo they are repairs: rows in, better rows out."""

from typing import Any

import numpy as np

from operators.calls import draw_seed
from operators.jobs import Random, RowOperator, own_levels
from operators.judged import finish_by_judging
from operators.kernels.first_improvement import first_improvement
from operators.kernels.harvest import blank_tape
from operators.kernels.iterated import CONTINUE, POLISH, START, START_LOOSE, TIGHTEN, search
from operators.pool import join_tapes
from operators.workload import aim_walk, loose_share, work_size
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count, check_number

# About a tenth of a second, after which the search asks whether to stop.
_STEPS_PER_CALL = 4_000_000
# A search makes at least this many calls, over which its heat falls to this share.
_LEAST_CALLS, _COOLING = 8, 0.1
# A descent may always take so many steps for each site, times the root of the effort.
_DESCENT_STEPS = 200
# The last descent moves devices for so many.
_POLISH_STEPS = 2000


class LocalSearch(RowOperator):
    """Improves each row. Where the problem is judged in Python, a descent there follows.

    Parameters
    ----------
    distance
        How many branches away a switch may move in one step.
    """

    def __init__(self, distance: int) -> None:
        refuse(say("The local search"), check_count("distance", distance))
        super().__init__()
        self.distance = int(distance)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: Random = None,
        levels: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        problem.prepare()
        levels = own_levels(problem, problem.rows(X)) if levels is None else levels
        rows = super()._do(problem.refitted(problem.rows(X)), X, random_state, levels, **kwargs)
        finish_by_judging(problem, rows, levels, random_state)
        return rows


class FirstImprovement(LocalSearch):
    """The paper's section 4.2.7: insertion, removal and swap, with equal odds, until none gains."""

    def __init__(self, distance: int = 4) -> None:
        super().__init__(distance)

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Improve one row in place."""
        first_improvement(problem.ledger, row, draw_seed(random_state), self.distance)


class IteratedSearch(LocalSearch):
    """Descend, kick the plan, and descend again, crossing bounds under a learnt penalty.

    Where the problem's `effort` is 0 it only descends, trying every kind on every site.

    Parameters
    ----------
    steps, shared_steps
        The work for each site of the problem: for each row, and for all the rows of a generation
        together. A step scores one device. With neither, no kick is made.
    heat
        At first the walk accepts a plan that is dearer by about this share of the cheapest
        device, and at last by a tenth of that.
    """

    learns = True
    slow_to_compile = (search,)

    def __init__(
        self, steps: int = 0, distance: int = 3, heat: float = 0.5, shared_steps: int = 0
    ) -> None:
        problems = check_count("steps", steps, least=0) + check_number("heat", heat)
        problems += check_count("shared_steps", shared_steps, least=0)
        refuse(say("The local search"), problems)
        super().__init__(distance)
        self.steps, self.heat, self.shared_steps = int(steps), float(heat), int(shared_steps)

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Improve one row in place."""
        ledger, tape = problem.ledger, blank_tape(problem.ledger)
        size = work_size(problem, row)
        steps = (self.steps + self.shared_steps / problem.brood) * problem.effort * size
        least = _DESCENT_STEPS * size * min(problem.effort, 1) ** 0.5 + 1e6
        allowance = int(max(steps / 2, least) if problem.effort else _POLISH_STEPS * size + 1e7)

        def walk(work: float, heat: float, mode: int) -> None:
            distance = self.distance * (2 if mode == POLISH else 1)
            seed = draw_seed(random_state)
            search(ledger, tape, row, seed, int(work), allowance, distance, heat, mode)
            if problem.tapes is not None:
                problem.tapes.append(join_tapes([tape]))
            tape.count[0] = 0

        if not problem.effort:
            ledger.books["settled"] = 0
            walk(0, 0.0, POLISH)
            return
        random = np.random.default_rng(draw_seed(random_state))
        aim_walk(problem, row, random)
        loose = loose_share(problem, random)
        mode, end = START_LOOSE if loose else START, ledger.goal["work"][0] + int(steps)
        while True:
            left = max(end - ledger.goal["work"][0], 0) * (mode == START or not problem.stopped())
            if mode == CONTINUE and loose and left <= (1 - loose) * steps:
                mode, loose = TIGHTEN, 0.0
            if mode == CONTINUE and not left:
                return
            heat = self.heat * _COOLING ** (1 - left / max(steps, 1))
            walk(min(left, steps / _LEAST_CALLS + 1, _STEPS_PER_CALL), heat, mode)
            mode = CONTINUE

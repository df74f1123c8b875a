"""Local searches. To pymoo they are repairs: rows in, better rows out."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from operators.calls import draw_seed, hours_priced
from operators.kernels.first_improvement import first_improvement
from operators.kernels.iterated import CONTINUE, POLISH, START, search
from problems.siting import SitingProblem
from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.settings import check_count, check_number

# About a tenth of a second, after which the search asks whether to stop.
_STEPS_PER_CALL = 4_000_000
# A search makes at least this many calls, over which its heat falls to this share.
_LEAST_CALLS, _COOLING = 8, 0.1
# A tiny problem is searched as long as one of this many sites.
_LEAST_SITES = 40


class LocalSearch(Repair):
    """Improves each row. With two objectives, it prices DEC near the row's own place on the front.

    Parameters
    ----------
    distance
        How many branches away a switch may move in one step.
    """

    def __init__(self, distance: int) -> None:
        refuse("The local search", check_count("distance", distance))
        super().__init__()
        self.distance = int(distance)

    def improve(
        self, problem: SitingProblem, row: IntArray, random_state: np.random.Generator | None
    ) -> None:
        """Improve one row in place."""
        raise NotImplementedError

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> IntArray:
        rows, prices = problem.rows(X), np.zeros(len(X))
        if problem.n_obj > 1:
            batch = problem.score_batch(rows)
            prices = batch.switch_cost / np.maximum(batch.hours[:, -1], 1e-9)
            prices *= np.random.default_rng(draw_seed(random_state)).lognormal(size=len(rows))
        for index, row in enumerate(rows):
            if index and problem.stopped():
                break
            with hours_priced(problem, prices[index]):
                self.improve(problem, row, random_state)
        return rows


class FirstImprovement(LocalSearch):
    """The paper's section 4.2.7: insertion, removal and swap, with equal odds, until none gains."""

    def __init__(self, distance: int = 4) -> None:
        super().__init__(distance)

    def improve(
        self, problem: SitingProblem, row: IntArray, random_state: np.random.Generator | None
    ) -> None:
        """Improve one row in place."""
        first_improvement(problem.ledger, row, draw_seed(random_state), self.distance)


class IteratedSearch(LocalSearch):
    """Descend, kick the plan, and descend again, crossing DEC limits under a learnt penalty.

    Where the problem's `effort` is 0 it only descends, trying every kind on every site.

    Parameters
    ----------
    steps
        The work for each site of the problem; a step scores one device. With 0, no kick is made.
    heat
        At first the walk accepts a plan that is dearer by about this share of the cheapest
        switch, and at last by a tenth of that.
    """

    def __init__(self, steps: int = 0, distance: int = 3, heat: float = 0.5) -> None:
        problems = check_count("steps", steps, least=0) + check_number("heat", heat)
        refuse("The local search", problems)
        super().__init__(distance)
        self.steps, self.heat = int(steps), float(heat)

    def improve(
        self, problem: SitingProblem, row: IntArray, random_state: np.random.Generator | None
    ) -> None:
        """Improve one row in place."""
        ledger = problem.ledger
        if not problem.effort:
            search(ledger, row, 0, 0, 2 * self.distance, 0.0, POLISH)
            return
        steps = self.steps * problem.effort * max(problem.n_var, _LEAST_SITES)
        end, mode = ledger.goal["work"][0] + int(steps), START
        while mode == START or (ledger.goal["work"][0] < end and not problem.stopped()):
            left = end - ledger.goal["work"][0]
            work = int(min(left, steps / _LEAST_CALLS + 1, _STEPS_PER_CALL))
            heat = self.heat * _COOLING ** (1 - left / max(steps, 1))
            search(ledger, row, draw_seed(random_state), work, self.distance, heat, mode)
            mode = CONTINUE

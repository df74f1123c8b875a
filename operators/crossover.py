"""The paper's crossover: a leader and a subordinate, in that order, give one child."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from problems.siting import SitingProblem
from swopt.arrays import IntArray


class OnePointCrossover(Crossover):
    """The paper's section 4.2.4: in each vector, the leader up to a point and then the other."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> IntArray:
        leaders, subordinates = X
        split, shape = problem.n_sectionalizers, (len(leaders), 1)
        variable = np.arange(problem.n_var)
        cut = np.where(
            variable < split,
            random_state.integers(0, split + 1, shape),
            random_state.integers(split, problem.n_var + 1, shape),
        )
        return np.where(variable < cut, leaders, subordinates)[None]

"""Crossovers. Each takes a leader and a subordinate, in that order, and gives one child."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from problems.siting import SitingProblem
from swopt.arrays import BoolArray, IntArray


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


class SubtreeCrossover(Crossover):
    """One parent, with one area in which the two differ taken from the other, ties and all."""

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
        children = X[0].copy()
        for child, leader, subordinate in zip(children, *X, strict=True):
            differing = np.flatnonzero((leader != subordinate)[: problem.n_sectionalizers])
            if len(differing):
                inside = _area(problem, random_state.choice(differing), random_state)
                child[:] = np.where(inside ^ (random_state.random() < 0.5), subordinate, leader)
        return children[None]


def _area(problem: SitingProblem, variable: int, random_state: np.random.Generator) -> BoolArray:
    """Tell which variables lie in the area of a random branch at or above one."""
    grid, sites = problem.ledger.grid, problem.ledger.sites
    branch = sites[variable]
    above = np.flatnonzero(grid.branches["end"][: branch + 1] > branch)
    top = random_state.choice(above)
    stop = grid.branches["end"][top]
    tied = grid.feeds["tie"][(top <= grid.feeds["near"]) & (grid.feeds["near"] < stop)]
    return ((top <= sites) & (sites < stop)) | np.isin(sites, tied)

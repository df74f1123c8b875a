"""Crossovers: a leader and a subordinate, in that order, give one child."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from problems.groups import neighbours, patches
from problems.siting import SitingProblem
from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count

_FEW_FEEDERS = 4


class OnePointCrossover(Crossover):
    """The paper's section 4.2.4: in each vector, the leader up to a point and then the other."""

    reads_only_rows = True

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


class PatchCrossover(Crossover):
    """The subordinate's plan on random patches of tied feeders, and the leader's elsewhere.

    A tie on a patch's edge gets the dearer of the two devices. Where feeders are few, one of them
    is cut too, at the area of one of the parents' devices.

    Parameters
    ----------
    size
        The most feeders in one patch.
    """

    reads_only_rows = True

    def __init__(self, size: int = 6) -> None:
        refuse(say("The crossover"), check_count("operators.crossover.size", size))
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)
        self.size = int(size)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> IntArray:
        grid, sites = problem.ledger.grid, problem.ledger.sites
        free, others = np.flatnonzero(problem.ledger.books["free"]).tolist(), neighbours(grid)
        ends = np.tile(grid.branches["feeder"], (2, 1))
        for end, feeds in zip(ends, ("parent", "end"), strict=True):
            feed = grid.branches[feeds][len(grid.listed) :]
            near = grid.branches["feeder"][grid.feeds["near"][feed]]
            end[len(grid.listed) :] = np.where(feed >= 0, near, end[len(grid.listed) :])
        ends, children = ends[:, sites], []
        for leader, subordinate in zip(*map(problem.rows, X), strict=True):
            taken = np.zeros(len(grid.feeders), bool)
            most = int(random_state.uniform(0.2, 0.6) * len(free) + 0.5)
            for patch in patches(free, others, self.size, random_state):
                taken[patch[: max(most - taken.sum(), 0)]] = True
            theirs = taken[ends].all(axis=0)
            dearer = problem.kind_cost[subordinate] > problem.kind_cost[leader]
            theirs |= taken[ends].any(axis=0) & dearer
            differing = sites[(leader != subordinate) & (sites < len(grid.listed))]
            if len(free) < _FEW_FEEDERS and len(differing):
                top = random_state.choice(differing)
                theirs ^= (sites >= top) & (sites < grid.branches["end"][top])
            children.append(np.where(theirs, subordinate, leader))
        return np.array([children])


class NoCrossover(Crossover):
    """The child is a copy of its subordinate parent, for studies of what a crossover earns."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)

    def _do(self, problem: SitingProblem, X: IntArray, *args: Any, **kwargs: Any) -> IntArray:
        return X[1:].copy()

"""The mixed-integer program that picks one option for each feeder and each tie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from operators.programs import Rows, relax, solve
from operators.ratings import Ratings
from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.clock import working_clock
from swopt.execution.executor import Found


@dataclass(frozen=True, eq=False)
class Choice:
    """A job that takes one option of each `owner`, for the least `cost` within all the rows.

    The linear relaxation comes first. Then each block of owners in turn gets an integer program.
    Both mind the donors' ratings. A program holds the relaxation's options, the `base` plan's,
    and the `core` that the relaxation prices best. `shared` rows are those that span the blocks.
    The options are sorted by owner.
    """

    owner: IntArray
    cost: FloatArray
    base: BoolArray
    rows: Rows
    shared: Rows
    ratings: Ratings
    blocks: Sequence[IntArray]
    core: int

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        """Return the options taken as a row; those of the base plan if the solver finds none."""
        started = working_clock()
        taken = self.base if stopped() else self._solve(stopped)
        return Found(np.flatnonzero(taken)[None], np.empty((0, 2)), 1, working_clock() - started)

    def _solve(self, stopped: Callable[[], bool]) -> BoolArray:
        n, ones, shared = len(self.cost), np.ones(self.owner.max() + 1), self.shared
        rows = shared.then(self.rows).then(Rows(self.owner, np.arange(n), np.ones(n), ones, ones))
        firsts = np.searchsorted(self.owner, np.arange(len(ones) + 1))
        blocks = [
            np.concatenate([np.arange(firsts[one], firsts[one + 1]) for one in owners])
            for owners in self.blocks
        ]
        kept, taken = np.isin(np.arange(n), np.concatenate(blocks)), self.base.copy()
        charge: FloatArray = np.zeros(n)
        if kept.sum() > self.core or len(blocks) > 1:
            x, reduced = taken.astype(np.float64), np.full(n, np.inf)
            ratings = self.ratings.among(kept | taken)

            def broken(fractions: FloatArray) -> Rows:
                x[kept] = fractions
                return ratings.clashes(x).on(kept, taken)

            if not (relaxed := relax(self.cost[kept], rows.on(kept, taken), broken)):
                return taken
            x[kept], reduced[kept], prices = relaxed
            kept &= (x > 1e-9) | taken
            for block in blocks:
                kept[block[np.argsort(reduced[block], kind="stable")[: self.core]]] = True
            charge = sum_by(shared.column, shared.value * prices[shared.row], n)
            # Blocks that free some of a shared row come first, so that the later can take it.
            blocks.sort(key=lambda block: (charge * (x - taken))[block].sum())
        rows = rows.among(kept | taken).then(self.ratings.among(kept | taken).clashes())
        for block in blocks:
            free = np.zeros(n, bool)
            free[block] = kept[block]
            cost = self.cost
            if block is not blocks[-1]:
                cost = cost + charge
            taken[free] = solve(cost[free], rows.on(free, taken), taken[free])
            if stopped():
                break
        return taken

"""The mixed-integer program that picks one option for each feeder and each tie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.clock import working_clock
from swopt.execution.executor import Found

# The solver stops at this share of the gain over the base plan, or after so many nodes.
_GAP, _MOST_NODES = 1e-3, 50


class Rows(NamedTuple):
    """Inequalities, as their matrix's entries and their upper bounds."""

    row: IntArray
    column: IntArray
    value: FloatArray
    most: FloatArray

    @classmethod
    def of(cls, columns: Sequence[IntArray], values: Sequence[FloatArray], most: Any) -> Self:
        """Return the rows that have these columns and values."""
        row = np.repeat(np.arange(len(columns)), [len(own) for own in columns])
        column = np.concatenate([np.empty(0, np.int64), *columns])
        return cls(row, column, np.concatenate([[], *values]), np.array(most, float))

    def matrix(self, n_columns: int) -> Any:
        """Return the sparse matrix."""
        from scipy.sparse import csc_array

        places = (self.row.astype(np.int32), self.column.astype(np.int32))
        return csc_array((self.value, places), shape=(len(self.most), n_columns))


class Ratings(NamedTuple):
    """Options that need a feed's donor to let so many kW through, or that let only so many."""

    column: IntArray
    feed: IntArray
    kw: FloatArray

    @classmethod
    def of(cls, parts: Sequence[tuple[IntArray, IntArray, FloatArray]]) -> Self:
        """Return some feeders' ratings as one."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def by_feed(self, kept: BoolArray) -> dict[int, tuple[IntArray, FloatArray]]:
        """Return the columns that are kept, and their kW, by feed."""
        order = np.flatnonzero(kept[self.column])
        order = order[np.argsort(self.feed[order], kind="stable")]
        feeds, firsts = np.unique(self.feed[order], return_index=True)
        groups = zip(feeds.tolist(), np.split(order, firsts[1:]), strict=False)
        return {feed: (self.column[own], self.kw[own]) for feed, own in groups}


@dataclass(frozen=True, eq=False)
class Choice:
    """A job that takes one option of each `owner`, for the least `cost` within `rows`.

    The linear relaxation comes first. Its own options, those of the `base` plan and the `core`
    that it prices best then go to the integer program, which also minds the donors' ratings.
    """

    owner: IntArray
    cost: FloatArray
    base: BoolArray
    rows: Rows
    needs: Ratings
    gives: Ratings
    core: int

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        """Return the options taken as a row; those of the base plan if the solver finds none."""
        started = working_clock()
        taken = self.base if stopped() else self._solve()
        return Found(np.flatnonzero(taken)[None], np.empty((0, 2)), 1, working_clock() - started)

    def _solve(self) -> BoolArray:
        from scipy.optimize import Bounds, LinearConstraint, linprog, milp

        n, ones = len(self.cost), np.ones(self.owner.max() + 1)
        one_each = Rows(self.owner, np.arange(n), np.ones(n), ones).matrix(n)
        limits = self.rows.matrix(n)
        kept = np.ones(n, bool)
        if kept.sum() > self.core:
            program = (self.cost[kept], limits[:, kept], self.rows.most, one_each[:, kept], ones)
            relaxed = linprog(*program, method="highs-ds", options={"presolve": False})
            if relaxed.x is None:
                return self.base
            chosen = (relaxed.x > 1e-9) | self.base[kept]
            reduced = np.where(chosen, np.inf, relaxed.lower.marginals)
            chosen[np.argsort(reduced, kind="stable")[: self.core]] = True
            kept[kept] = chosen
        donors = self._donor_rows(kept)
        constraints = [LinearConstraint(one_each[:, kept], 1, 1)]
        for rows, matrix in ((self.rows, limits), (donors, donors.matrix(n))):
            if len(rows.most):
                constraints.append(LinearConstraint(matrix[:, kept], ub=rows.most))
        solved = milp(
            self.cost[kept], integrality=1, bounds=Bounds(0, 1), constraints=constraints,
            options={"node_limit": _MOST_NODES, "mip_rel_gap": _GAP},
        )  # fmt: skip
        if solved.x is None:
            return self.base
        kept[kept] = solved.x > 0.5
        return kept

    def _donor_rows(self, kept: BoolArray) -> Rows:
        """Forbid a need together with a donor's plan that lets less through."""
        needs, gives, sets = self.needs.by_feed(kept), self.gives.by_feed(kept), []
        for feed in sorted(needs.keys() & gives.keys()):
            (takers, need_kw), (donors, gives_kw) = needs[feed], gives[feed]
            levels = np.unique(need_kw)
            shorts = (gives_kw < levels[:, None]).sum(axis=1)
            for level in levels[np.diff(shorts, prepend=0) > 0]:
                sets.append(np.append(takers[need_kw >= level], donors[gives_kw < level]))
        return Rows.of(sets, [np.ones(len(one)) for one in sets], np.ones(len(sets)))

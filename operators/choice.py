"""The mixed-integer program that picks one option for each feeder and each tie."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.clock import working_clock
from swopt.execution.executor import Found

# The solver stops at this gap, in units of the cheapest device, or after so many nodes.
_GAP, _MOST_NODES = 1e-3, 50


class Rows(NamedTuple):
    """Inequalities, as their matrix's entries and their upper bounds."""

    row: IntArray
    column: IntArray
    value: FloatArray
    most: FloatArray


class Ratings(NamedTuple):
    """Options that need a feed's donor to let so many kW through, or that let only so many."""

    column: IntArray
    feed: IntArray
    kw: FloatArray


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

        n = len(self.cost)
        one_each = _matrix(
            Rows(self.owner, np.arange(n), np.ones(n), np.ones(self.owner.max() + 1)), n
        )
        limits, ones = _matrix(self.rows, n), np.ones(one_each.shape[0])
        kept = np.ones(n, bool)
        if n > self.core:
            relaxed = linprog(
                self.cost,
                limits,
                self.rows.most,
                one_each,
                ones,
                method="highs-ds",
                options={"presolve": False},
            )
            if relaxed.x is None:
                return self.base
            reduced = relaxed.lower.marginals
            kept = (relaxed.x > 1e-9) | self.base
            kept[np.argsort(np.where(kept, np.inf, reduced), kind="stable")[: self.core]] = True
        donors = self._donor_rows(kept)
        constraints = [LinearConstraint(one_each[:, kept], 1, 1)]
        for rows, matrix in ((self.rows, limits), (donors, _matrix(donors, n))):
            if len(rows.most):
                constraints.append(LinearConstraint(matrix[:, kept], ub=rows.most))
        # The base plan costs 0, so the relative gap is one of the gain.
        options = {"node_limit": _MOST_NODES, "mip_rel_gap": _GAP}
        solved = milp(
            self.cost[kept],
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options=options,
        )
        if solved.x is None:
            return self.base
        kept[kept] = solved.x > 0.5
        return kept

    def _donor_rows(self, kept: BoolArray) -> Rows:
        """Forbid a need together with a donor's plan that lets less through."""
        needs, gives = (_by_feed(ratings, kept) for ratings in (self.needs, self.gives))
        sets = []
        for feed in needs.keys() & gives.keys():
            (takers, need_kw), (donors, gives_kw) = needs[feed], gives[feed]
            levels = np.unique(need_kw)
            shorts = (gives_kw < levels[:, None]).sum(axis=1)
            for level in levels[np.diff(shorts, prepend=0) > 0]:
                sets.append(np.append(takers[need_kw >= level], donors[gives_kw < level]))
        column = np.concatenate([np.empty(0, np.int64), *sets])
        row = np.repeat(np.arange(len(sets)), [len(one) for one in sets])
        return Rows(row, column, np.ones(len(row)), np.ones(len(sets)))


def _by_feed(ratings: Ratings, kept: BoolArray) -> dict[int, tuple[IntArray, FloatArray]]:
    order = np.flatnonzero(kept[ratings.column])
    order = order[np.argsort(ratings.feed[order], kind="stable")]
    feeds, firsts = np.unique(ratings.feed[order], return_index=True)
    groups = np.split(order, firsts[1:])
    return {
        f: (ratings.column[g], ratings.kw[g]) for f, g in zip(feeds.tolist(), groups, strict=False)
    }


def _matrix(rows: Rows, n_columns: int) -> Any:
    from scipy.sparse import csc_array

    places = (rows.row.astype(np.int32), rows.column.astype(np.int32))
    return csc_array((rows.value, places), shape=(len(rows.most), n_columns))

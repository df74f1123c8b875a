"""A linear program whose rows come and go, of which HiGHS holds only the columns in use.

    minimise  cost @ z   subject to   rows @ z <= most,   0 <= z <= upper

Its bound is worked out here from the duals, over all the columns. So it holds whether or not
the columns in use were the right ones, and whatever the solver's tolerances.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.bound.params import MASTER

_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    # Each solve goes on from the last one's basis.
    "presolve": "off",
    "simplex_iteration_limit": MASTER.most_iterations,
    # Exact edge weights would be worked out anew after each change. These are Devex weights.
    "simplex_dual_edge_weight_strategy": 1,
    # The rows come scaled.
    "simplex_scale_strategy": 0,
}


class Solution(NamedTuple):
    """Where a solve ended.

    Attributes
    ----------
    values, reduced_costs
        By column, those not in use included.
    duals
        By row, what one more unit of `most` would save. None is negative.
    least
        `−duals @ most`. Any feasible z costs at least this plus `reduced_costs @ z`.
    """

    values: FloatArray
    reduced_costs: FloatArray
    duals: FloatArray
    least: float


class Master:
    """The program. Each row has a label, which stays the same as others come and go.

    Attributes
    ----------
    cost
        By column.
    columns
        Those in use.
    work
        The simplex iterations so far, each counted by the rows that the program then had.
    """

    def __init__(self, cost: FloatArray, upper: FloatArray) -> None:
        # Importing it takes a while, and most commands prove nothing.
        from highspy import Highs

        self.cost = cost
        self.columns: IntArray = np.zeros(0, np.int64)
        self.work = 0.0
        self._upper = upper
        self._rows = csr_array((0, len(cost)))
        self._most: FloatArray = np.zeros(0)
        self._labels: IntArray = np.zeros(0, np.int64)
        self._n_labels = 0
        # By row and by column in use, for how many calls of `prune` in a row it has been idle.
        self._row_idle: IntArray = np.zeros(0, np.int64)
        self._column_idle: IntArray = np.zeros(0, np.int64)
        self._highs: Any = Highs()
        for name, value in _OPTIONS.items():
            _check(self._highs.setOptionValue(name, value))

    def add_rows(self, rows: csr_array, most: FloatArray) -> IntArray:
        """Add rows, and return their labels."""
        count = len(most)
        labels = self._n_labels + np.arange(count)
        if not count:
            return labels
        held = rows[:, self.columns]
        no_least = np.full(count, -np.inf)
        _check(self._highs.addRows(count, no_least, most, *_entries(held)))
        self._rows = vstack([self._rows, rows], format="csr")
        self._most = np.append(self._most, most)
        self._labels = np.append(self._labels, labels)
        self._row_idle = np.append(self._row_idle, np.zeros(count, np.int64))
        self._n_labels += count
        return labels

    def use_columns(self, columns: IntArray) -> None:
        """Hand more columns to the solver."""
        count = len(columns)
        held = self._rows[:, columns].tocsc()
        bounds = (np.zeros(count), self._upper[columns])
        _check(self._highs.addCols(count, self.cost[columns], *bounds, *_entries(held)))
        self.columns = np.append(self.columns, columns)
        self._column_idle = np.append(self._column_idle, np.zeros(count, np.int64))

    def set_most(self, labels: IntArray, most: FloatArray) -> None:
        """Change some rows' limits. An infinite one frees its row."""
        places = np.searchsorted(self._labels, labels)
        self._most[places] = most
        for place, value in zip(places.tolist(), most.tolist(), strict=True):
            _check(self._highs.changeRowBounds(place, -np.inf, value))

    def set_cost(self, cost: FloatArray) -> None:
        """Change the objective."""
        self.cost = cost
        places = np.arange(len(self.columns), dtype=np.int32)
        _check(self._highs.changeColsCost(len(places), places, cost[self.columns]))

    def solve(self) -> Solution:
        """Solve over the columns in use. A solve that fails gives a weak bound, and no error."""
        highs = self._highs
        if highs.run().name == "kError":
            # A thread on which other code has run HiGHS keeps that code's number of threads, and
            # refuses any other. 0 accepts what it has. The basis may be at fault too.
            _check(highs.setOptionValue("threads", 0))
            highs.clearSolver()
            highs.run()
        found = highs.getSolution()
        _, iterations = highs.getInfoValue("simplex_iteration_count")
        self.work += MASTER.solve_work + max(iterations, 0) * len(self._most)

        values = np.zeros(len(self.cost))
        duals = np.zeros(len(self._most))
        if found.value_valid and found.dual_valid:
            values[self.columns] = found.col_value
            duals = np.maximum(-np.array(found.row_dual), 0) * np.isfinite(self._most)
        binding = np.flatnonzero(duals)
        return Solution(
            values=np.clip(values, 0, self._upper),
            reduced_costs=self.cost + duals[binding] @ self._rows[binding],
            duals=duals,
            least=-float(duals[binding] @ self._most[binding]),
        )

    def dual_sum(self, solution: Solution, is_chosen: BoolArray) -> FloatArray:
        """Return what the rows that hold any of the chosen columns add to the reduced costs."""
        holds_any = abs(self._rows) @ is_chosen.astype(float) > 0
        return (solution.duals * holds_any) @ self._rows

    def prune(self, solution: Solution, kept_labels: IntArray, is_kept_column: BoolArray) -> None:
        """Count the rows and columns that the last solve had no use for. Drop the long idle."""
        if self._highs.getModelStatus().name != "kOptimal" or not self._highs.getNumNz():
            return
        # A basic column is given by its place, and a basic row by −1 less its place.
        _, basic = self._highs.getBasicVariables()
        is_slack = np.zeros(len(self._most), bool)
        is_slack[-1 - basic[basic < 0]] = True
        is_slack[np.searchsorted(self._labels, kept_labels)] = False
        self._row_idle = np.where(is_slack, self._row_idle + 1, 0)

        is_unused = (solution.values[self.columns] == 0) & ~is_kept_column[self.columns]
        is_unused[basic[basic >= 0]] = False
        self._column_idle = np.where(is_unused, self._column_idle + 1, 0)

        # Each deletion copies the matrix, so they are saved up.
        if self._row_idle.max(initial=0) >= 2 * MASTER.idle_rows:
            self._drop_rows(self._row_idle >= MASTER.idle_rows)
        if self._column_idle.max(initial=0) >= 2 * MASTER.idle_columns:
            self._drop_columns(self._column_idle >= MASTER.idle_columns)

    def _drop_rows(self, is_dropped: BoolArray) -> None:
        places = np.flatnonzero(is_dropped).astype(np.int32)
        _check(self._highs.deleteRows(len(places), places))
        kept = np.flatnonzero(~is_dropped)
        self._rows = self._rows[kept]
        self._most = self._most[kept]
        self._labels = self._labels[kept]
        self._row_idle = self._row_idle[kept]

    def _drop_columns(self, is_dropped: BoolArray) -> None:
        places = np.flatnonzero(is_dropped).astype(np.int32)
        _check(self._highs.deleteCols(len(places), places))
        self.columns = self.columns[~is_dropped]
        self._column_idle = self._column_idle[~is_dropped]


def _entries(matrix: Any) -> tuple[int, IntArray, IntArray, FloatArray]:
    """Return a compressed matrix as HiGHS takes it."""
    starts = matrix.indptr[:-1].astype(np.int32)
    return matrix.nnz, starts, matrix.indices.astype(np.int32), matrix.data


def _check(status: Any) -> None:
    """Raise if HiGHS refused a call, which it only reports. A warning is for a tiny entry."""
    if status.name == "kError":
        raise RuntimeError("HiGHS refused a call.")

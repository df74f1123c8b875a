"""Linear programs in variables between 0 and 1, solved by HiGHS."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by

# Work is bounded by counts and not by time, so that a seed repeats its plan. The costs are in units
# of the cheapest device. The heuristics that solve programs of their own have no such bound.
_OPTIONS = {
    "output_flag": False, "threads": 1, "mip_max_nodes": 30, "mip_abs_gap": 0.005,
    "mip_rel_gap": 0.01, "mip_allow_restart": False, "mip_detect_symmetry": False,
    "mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False, "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0, "mip_allow_cut_separation_at_nodes": False,
}  # fmt: skip
_MOST_ROUNDS = 12


class Rows(NamedTuple):
    """Constraints, as their matrix's entries and their bounds."""

    row: IntArray
    column: IntArray
    value: FloatArray
    least: FloatArray
    most: FloatArray

    @classmethod
    def at_most(cls, columns: Sequence[IntArray], values: Sequence[FloatArray], most: Any) -> Self:
        """Return the inequalities that have these columns and values."""
        row = np.repeat(np.arange(len(columns)), [len(own) for own in columns])
        entries = np.concatenate([np.empty(0, np.int64), *columns]), np.concatenate([[], *values])
        return cls(row, *entries, np.full(len(columns), -np.inf), np.array(most, float))

    def then(self, other: "Rows") -> "Rows":
        """Return these rows followed by the other's."""
        other = other._replace(row=other.row + len(self.most))
        return Rows._make(map(np.concatenate, zip(self, other, strict=True)))

    def activity(self, x: BoolArray | FloatArray) -> FloatArray:
        """Return each row's value."""
        return sum_by(self.row, self.value * x[self.column], len(self.most))

    def among(self, kept: BoolArray) -> "Rows":
        """Return the rows with the entries of these columns only."""
        own = kept[self.column]
        return self._replace(row=self.row[own], column=self.column[own], value=self.value[own])

    def on(self, free: BoolArray, taken: BoolArray) -> "Rows":
        """Return the rows on the free columns, renumbered, with the others fixed as taken."""
        fixed, own = self.activity(taken & ~free), self.among(free)
        column = (np.cumsum(free) - 1)[own.column]
        touched = np.bincount(own.row, minlength=len(fixed)) > 0
        least = np.where(touched, self.least - fixed, -np.inf)
        most = np.where(touched, self.most - fixed, np.inf)
        return Rows(own.row, column, own.value, least, most)


def relax(
    cost: FloatArray, rows: Rows, broken: Callable[[FloatArray], Rows]
) -> tuple[FloatArray, FloatArray, FloatArray] | None:
    """Return the least-cost fractions, their reduced costs and the rows' prices, if any exist.

    `broken` gives further rows that some fractions break. They are added, round by round.
    """
    solver = _solver(cost, rows, whole=False)
    solver.setOptionValue("presolve", "off")
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        if (found := _run(solver)) is None:
            return None
        x = np.array(found.col_value)
        if not rounds_left or not len((more := broken(x)).most):
            break
        starts = np.searchsorted(more.row, np.arange(len(more.most))).astype(np.int32)
        entries = (len(more.row), starts, more.column.astype(np.int32), more.value)
        solver.addRows(len(more.most), more.least, more.most, *entries)
    return x, np.array(found.col_dual), -np.array(found.row_dual)


def solve(cost: FloatArray, rows: Rows, start: BoolArray) -> BoolArray:
    """Return the columns of the best whole solution found, or else `start`."""
    solver = _solver(cost, rows, whole=True)
    solver.setSolution(len(cost), np.arange(len(cost), dtype=np.int32), start.astype(float))
    found = _run(solver)
    return start if found is None else np.array(found.col_value) > 0.5


def _solver(cost: FloatArray, rows: Rows, *, whole: bool) -> Any:
    from highspy import Highs

    solver, n = Highs(), len(cost)
    for name, value in _OPTIONS.items():
        solver.setOptionValue(name, value)
    order = np.argsort(rows.column, kind="stable")
    starts = np.searchsorted(rows.column[order], np.arange(n)).astype(np.int32)
    by_columns = minimise = 1
    solver.passModel(
        n, len(rows.most), len(order), by_columns, minimise, 0.0, cost, np.zeros(n), np.ones(n),
        rows.least, rows.most, starts, rows.row[order].astype(np.int32), rows.value[order],
        np.full(n, whole, np.int32),
    )  # fmt: skip
    return solver


def _run(solver: Any) -> Any:
    from highspy import kSolutionStatusFeasible

    solver.run()
    found = solver.getInfo().primal_solution_status == kSolutionStatusFeasible
    return solver.getSolution() if found else None

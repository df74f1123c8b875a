"""Linear programs in variables between 0 and 1, solved by HiGHS.

HiGHS raises nothing and returns a status instead, so every call here is checked.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from operators.context import current_context
from operators.params import POOL
from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by

_OPTIONS = {
    "output_flag": False,
    # Tasks already run side by side.
    "threads": 1,
    "mip_max_nodes": POOL.most_nodes,
    "mip_abs_gap": POOL.absolute_gap,
    "mip_rel_gap": POOL.relative_gap,
    # The rest take time that the limit on nodes does not bound.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
# How a solve may end: solved, with nothing to solve, at a limit, or with no solution.
_NORMAL_ENDS = ("kOptimal", "kModelEmpty", "kSolutionLimit", "kTimeLimit", "kInfeasible")


class SolverError(RuntimeError):
    """HiGHS refused a call, or a solve went wrong."""


class Constraints(NamedTuple):
    """Linear constraints: their matrix's entries, and each row's bounds."""

    row: IntArray
    variable: IntArray
    value: FloatArray
    least: FloatArray
    most: FloatArray

    @classmethod
    def at_most(
        cls, row: IntArray, variable: IntArray, value: FloatArray, most: FloatArray
    ) -> Self:
        """Return constraints with upper bounds only."""
        return cls(row, variable, value, np.full(len(most), -np.inf), most)

    def then(self, other: "Constraints") -> "Constraints":
        """Return these constraints followed by the other's."""
        renumbered = other._replace(row=other.row + len(self.most))
        return Constraints._make(map(np.concatenate, zip(self, renumbered, strict=True)))

    def activity(self, x: BoolArray | FloatArray) -> FloatArray:
        """Return each row's value."""
        return sum_by(self.row, self.value * x[self.variable], len(self.most))

    def among(self, kept: BoolArray) -> "Constraints":
        """Return the constraints with the entries of these variables only."""
        own = kept[self.variable]
        return self._replace(row=self.row[own], variable=self.variable[own], value=self.value[own])

    def with_fixed(self, is_free: BoolArray, taken: BoolArray) -> "Constraints":
        """Return the constraints on the free variables, renumbered, with the others as taken."""
        fixed = self.activity(taken & ~is_free)
        on_free = self.among(is_free)
        renumbered = (np.cumsum(is_free) - 1)[on_free.variable]
        # A row with no free variable is dropped, even if it is broken.
        has_entries = np.bincount(on_free.row, minlength=len(fixed)) > 0
        least = np.where(has_entries, self.least - fixed, -np.inf)
        most = np.where(has_entries, self.most - fixed, np.inf)
        return Constraints(on_free.row, renumbered, on_free.value, least, most)


class Relaxation(NamedTuple):
    """The solution of a linear program. A dual is what one more unit of a bound would save."""

    shares: FloatArray
    reduced_costs: FloatArray
    duals: FloatArray


def solve_relaxation(
    cost: FloatArray, constraints: Constraints, cuts: Callable[[FloatArray], Constraints]
) -> Relaxation | None:
    """Return the least-cost shares, or None if there are none.

    `cuts` gives further constraints that some shares break, by row. They are added in rounds.
    """
    solver = _new_solver(cost, constraints, is_binary=False)
    _set_option(solver, "presolve", "off")
    for round_number in range(1, POOL.cut_rounds + 1):
        solution = _run(solver)
        if solution is None:
            return None
        shares = np.array(solution.col_value)
        if round_number == POOL.cut_rounds:
            break
        broken = cuts(shares)
        if not len(broken.most):
            break
        _add_rows(solver, broken)
    return Relaxation(shares, np.array(solution.col_dual), -np.array(solution.row_dual))


def solve_binary(cost: FloatArray, constraints: Constraints, start: BoolArray) -> BoolArray:
    """Return the best solution found, or `start` if the program has none within the node limit."""
    solver = _new_solver(cost, constraints, is_binary=True)
    variables = np.arange(len(cost), dtype=np.int32)
    _check(solver.setSolution(len(cost), variables, start.astype(float)), "setSolution")
    solution = _run(solver)
    return start if solution is None else np.array(solution.col_value) > 0.5


def _new_solver(cost: FloatArray, constraints: Constraints, *, is_binary: bool) -> Any:
    from highspy import Highs, MatrixFormat, ObjSense

    solver = Highs()
    for name, value in _OPTIONS.items():
        _set_option(solver, name, value)
    _set_option(solver, "time_limit", float(current_context().seconds_left()))

    n_variables = len(cost)
    by_variable = np.argsort(constraints.variable, kind="stable")
    starts = np.searchsorted(constraints.variable[by_variable], np.arange(n_variables))
    status = solver.passModel(
        n_variables,
        len(constraints.most),
        len(by_variable),
        int(MatrixFormat.kColwise),
        int(ObjSense.kMinimize),
        0.0,  # The objective's offset.
        cost,
        np.zeros(n_variables),
        np.ones(n_variables),
        constraints.least,
        constraints.most,
        starts.astype(np.int32),
        constraints.row[by_variable].astype(np.int32),
        constraints.value[by_variable],
        np.full(n_variables, is_binary, np.int32),
    )
    _check(status, "passModel")
    return solver


def _add_rows(solver: Any, constraints: Constraints) -> None:
    n_rows = len(constraints.most)
    status = solver.addRows(
        n_rows,
        constraints.least,
        constraints.most,
        len(constraints.row),
        np.searchsorted(constraints.row, np.arange(n_rows)).astype(np.int32),
        constraints.variable.astype(np.int32),
        constraints.value,
    )
    _check(status, "addRows")


def _run(solver: Any) -> Any:
    """Solve, and return the solution if there is a feasible one."""
    from highspy import kSolutionStatusFeasible

    status = solver.run()
    if status.name == "kError":
        # A thread on which other code has run HiGHS keeps that code's number of threads, and
        # refuses any other. 0 accepts what it has.
        _set_option(solver, "threads", 0)
        status = solver.run()
    _check(status, "run")
    ending = solver.getModelStatus()
    if ending.name not in _NORMAL_ENDS:
        raise SolverError(solver.modelStatusToString(ending))
    is_feasible = solver.getInfo().primal_solution_status == kSolutionStatusFeasible
    return solver.getSolution() if is_feasible else None


def _set_option(solver: Any, name: str, value: object) -> None:
    _check(solver.setOptionValue(name, value), f"setOptionValue({name})")


def _check(status: Any, call: str) -> None:
    """Raise on an error. A warning is for a limit that was reached, or a tiny entry left out."""
    if status.name == "kError":
        raise SolverError(call)

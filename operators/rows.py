"""Operators that change each row by itself, and the tasks in which they do so side by side."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.repair import Repair

from operators.context import Random, SearchContext, context_of, draw_seed
from operators.memory import Memory, Report, TaskMemory, memory_of
from operators.params import WORKLOAD
from problems.siting import SitingProblem
from problems.subproblem import draw_groups
from swopt.arrays import FloatArray, IntArray
from swopt.study.allowance import AllowanceSpent
from swopt.study.context import Output

Improve = Callable[[SitingProblem, IntArray, Random], None]


class RowOperator(Repair):
    """Changes each row by itself, in `improve`. To pymoo it is a repair: rows in, rows out.

    Attributes
    ----------
    uses_memory
        Whether its tasks get a `TaskMemory`, and report back to the run's.
    """

    uses_memory = False

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Improve one row in place.

        Several calls may run at once, on threads or on a cluster, so it must not change `self`.
        On a large network the problem may be a subproblem, and on a front it has the row's ε.
        """
        raise NotImplementedError

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: Random = None,
        algorithm: Any = None,
        epsilons: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        """Improve each row. With two objectives each has an ε, by default its own value."""
        context = context_of(algorithm)
        problem = problem.prepared()
        rows = problem.rows(X)
        if context.allowance.is_spent:
            return rows
        with context.active():
            if epsilons is None:
                epsilons = own_epsilons(problem, rows)
            best = best_of_run(problem, algorithm)
            return self._improve_batch(problem, rows, epsilons, best, context, random_state)

    def _improve_batch(
        self,
        problem: SitingProblem,
        rows: IntArray,
        epsilons: FloatArray,
        best: IntArray | None,
        context: SearchContext,
        random_state: Random,
    ) -> IntArray:
        memory = memory_of(context, problem) if self.uses_memory else None
        if memory and best is not None:
            memory.note_best(problem, best)
        improved = improve_rows(
            self.improve, problem, rows, epsilons, context, random_state, memory
        )
        if problem.is_black_box:
            # Compiled code saw only the surrogate, so its rows are proposals.
            for index, epsilon in enumerate(epsilons):
                both = [improved[index], rows[index]]
                improved[index] = problem.with_epsilon(epsilon).best_row(both)
        return improved


def best_of_run(problem: SitingProblem, algorithm: Any) -> IntArray | None:
    """Return the best row that an algorithm has so far, if it has one objective and any row."""
    optimum = getattr(algorithm, "opt", None)
    if optimum is None or problem.n_obj > 1:
        return None
    return problem.rows(optimum[0].X)[0]


def own_epsilons(problem: SitingProblem, rows: IntArray) -> FloatArray:
    """Return each row's value of the objective that is a constraint; infinite if none is."""
    if problem.n_obj == 1:
        return np.full(len(rows), np.inf)
    values, _ = problem.objectives_and_violations(rows)
    return values[:, problem.epsilon_objective]


def improve_rows(
    improve: Improve,
    problem: SitingProblem,
    rows: IntArray,
    epsilons: FloatArray,
    context: SearchContext,
    random_state: Random,
    memory: Memory | None = None,
) -> IntArray:
    """Return the rows, each improved. The result does not depend on where the work is done."""
    batch = _Batch(improve, problem, rows.copy(), epsilons, context, memory)
    if context.dispatcher is None and memory is None:
        # There is nowhere to send tasks, and nothing for them to report.
        batch.improve_in_turn(random_state)
    else:
        batch.improve_in_tasks(np.random.default_rng(draw_seed(random_state)))
    if context.convergence is not None:
        context.convergence.add_rows(problem, batch.rows, batch.scored)
    return batch.rows


class _Piece(NamedTuple):
    """The work of one task: some variables of one row, and the problem that they make up."""

    row_index: int
    variables: IntArray | slice
    problem: SitingProblem
    seed: int


class _Batch:
    """Improves `rows` in place, and counts the plans `scored` for each."""

    def __init__(
        self,
        improve: Improve,
        problem: SitingProblem,
        rows: IntArray,
        epsilons: FloatArray,
        context: SearchContext,
        memory: Memory | None,
    ) -> None:
        self.rows = rows
        self.scored = np.zeros(len(rows), np.int64)
        self._improve = improve
        self._problem = problem
        self._epsilons = epsilons.tolist()
        self._context = context
        self._memory = memory
        # Under this key, the run remembers how many plans this operator scores for one row.
        self._cost_key = (_Batch, improve.__qualname__)

    def improve_in_turn(self, random_state: Random) -> None:
        """Improve one row after another, on this thread."""
        context = replace(self._context, memory={})
        with context.active():
            for index, epsilon in enumerate(self._epsilons):
                # As in a task, what one row's search remembers does not reach the next.
                context.memory.clear()
                scored_before = context.allowance.used
                problem = self._problem.with_epsilon(epsilon)
                row = self.rows[index]
                _improve_within_allowance(self._improve, problem, row, context, random_state)
                self.scored[index] = context.allowance.used - scored_before
                if context.stopped():
                    break

    def improve_in_tasks(self, random: np.random.Generator) -> None:
        """Improve the rows side by side, in waves of as many as memory and the allowance hold."""
        first = 0
        while first < len(self.rows) and not self._context.stopped():
            last = min(first + self._affordable_rows(), len(self.rows))
            pieces: list[_Piece] = []
            n_variables_held = 0
            index = first
            while index < last and n_variables_held <= WORKLOAD.most_variables:
                new = self._pieces(index, random)
                pieces += new
                # A whole problem is shared, and only subproblems take memory.
                n_variables_held += self._problem.n_var if len(new) > 1 else 0
                index += 1
            self._run(pieces, n_rows=index - first)
            self._context.memory[self._cost_key] = self.scored[first:index].max()
            first = index

    def _affordable_rows(self) -> int:
        """Return how many rows `max_scored` can pay for in full, and at least one.

        A few finished rows are worth more than many half-built ones.
        """
        allowance = self._context.allowance
        if not allowance.is_limited:
            return len(self.rows)
        cost = self._context.memory.get(self._cost_key)
        return 1 if cost is None else max(int(allowance.left / (cost + 1)), 1)

    def _pieces(self, index: int, random: np.random.Generator) -> list[_Piece]:
        """Return a piece for a row, or on a large network one for each group of feeders."""
        problem = self._problem
        epsilon = self._epsilons[index]
        dispatcher = self._context.dispatcher
        groups = draw_groups(problem, dispatcher.group_size, random) if dispatcher else []
        if not groups:
            return [_Piece(index, slice(None), problem.with_epsilon(epsilon), draw_seed(random))]

        plan = problem.plan(self.rows[index])
        plan.flags.writeable = False  # So the subproblems can share it.
        pieces = []
        for group in groups:
            # A large utility's subproblems take seconds to build.
            if self._context.should_stop():
                break
            part = problem.part(group.feeders, plan, barred=group.barred)
            variables = np.searchsorted(problem.sites, part.sites)
            pieces.append(_Piece(index, variables, part.with_epsilon(epsilon), draw_seed(random)))
        return pieces

    def _run(self, pieces: list[_Piece], n_rows: int) -> None:
        """Run a task for each piece of so many rows, and take in the results."""
        memory = self._memory
        tasks = [
            _ImproveRow(
                self._improve,
                piece.problem,
                self.rows[piece.row_index, piece.variables].copy(),
                piece.seed,
                len(self.rows),
                memory.for_task(piece.problem) if memory else None,
            )
            for piece in pieces
        ]
        # The rows share the allowance equally, and a row's pieces by their sizes.
        n_variables = max(self._problem.n_var * n_rows, 1)
        shares = [piece.problem.n_var / n_variables for piece in pieces]
        results = self._context.run(tasks, shares)
        for piece, found in zip(pieces, results, strict=True):
            if found is None:
                continue
            self.rows[piece.row_index, piece.variables] = found.rows[0]
            self.scored[piece.row_index] += found.evaluations
            if memory:
                memory.merge(piece.problem, Report._make(found.extras))


@dataclass(frozen=True, eq=False)
class _ImproveRow:
    """The task of improving one row of one problem or subproblem."""

    improve: Improve
    problem: SitingProblem
    row: IntArray
    seed: int
    batch_size: int
    memory: TaskMemory | None

    def __call__(self, context: SearchContext) -> Output:
        context = replace(context, batch_size=self.batch_size)
        if self.memory:
            context.memory[TaskMemory] = self.memory
        row = self.row.copy()
        random = np.random.default_rng(self.seed)
        with context.active():
            _improve_within_allowance(self.improve, self.problem, row, context, random)
        return Output(row[None].astype(np.int16), self.memory.report() if self.memory else ())


def _improve_within_allowance(
    improve: Improve,
    problem: SitingProblem,
    row: IntArray,
    context: SearchContext,
    random_state: Random,
) -> None:
    """Improve a row in place. A plug-in that never asks whether to stop is cut off."""
    if not context.allowance.is_limited:
        improve(problem, row, random_state)
        return
    given = row.copy()
    try:
        with context.enforcing(grace=0).active():
            improve(problem, row, random_state)
    except AllowanceSpent:
        # The row may hold a change that was only being tried.
        row[:] = problem.best_row([given, row])

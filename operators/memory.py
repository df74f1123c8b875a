"""What a run has learnt, which its short searches would otherwise forget.

The run's `Memory` hands each task a `TaskMemory`. The task's searches start from it and add to
it, and its `Report` goes back. Reports are merged in the order of the tasks, so the result does
not depend on which ends first.
"""

from typing import NamedTuple

import numpy as np

from operators.context import SearchContext
from operators.params import MULTIPLIER, NEIGHBOURHOOD
from operators.pool.buffer import PackedColumns
from operators.pool.columns import ColumnPool, join
from operators.search.state import Search
from problems.formulation import Formulation
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray


class Report(NamedTuple):
    """What one task has learnt. It is all arrays, so that it can be saved and sent.

    Attributes
    ----------
    multipliers, regrets
        By the evaluator's constraint and tie. A regret that did not change is NaN.
    perturbations
        How many were made.
    recent_branches, recent_for
        The evaluator's branches that were used, and for how many more perturbations they count.
    column_numbers, column_starts
        The `PackedColumns`.
    """

    multipliers: FloatArray
    regrets: FloatArray
    perturbations: IntArray
    recent_branches: IntArray
    recent_for: IntArray
    column_numbers: FloatArray
    column_starts: IntArray


class TaskMemory:
    """The part of a run's memory that bears on one problem or subproblem, in its own numbering.

    Attributes
    ----------
    best_row
        The run's best plan so far, if it has one.
    columns
        Those that the task's searches have collected.
    """

    def __init__(
        self,
        multipliers: FloatArray,
        regrets: FloatArray,
        recent_for: IntArray,
        best_row: IntArray | None,
    ) -> None:
        self.best_row = best_row
        self.columns: list[PackedColumns] = []
        self._given_regrets = regrets
        self._given_recent = recent_for
        self._multipliers = multipliers
        self._regrets = regrets
        self._recent_until = recent_for
        self._perturbations = 0

    def start(self, search: Search) -> None:
        """Write what is known into a new search."""
        search.constraints["multiplier"] = self._multipliers
        search.branches["regret"][len(search.evaluator.grid.listed) :] = self._regrets
        search.recent_until[:] = self._recent_until
        search.walk["perturbations"] = self._perturbations

    def finish(self, search: Search) -> None:
        """Read what a search has learnt."""
        self._multipliers = search.constraints["multiplier"].copy()
        self._regrets = search.branches["regret"][len(search.evaluator.grid.listed) :].copy()
        self._recent_until = search.recent_until
        self._perturbations = int(search.walk["perturbations"][0])

    def report(self) -> Report:
        """Return what has changed."""
        was_renewed = self._recent_until != self._given_recent
        recent = np.flatnonzero(was_renewed & (self._recent_until > self._perturbations))
        return Report(
            self._multipliers,
            np.where(self._regrets == self._given_regrets, np.nan, self._regrets),
            np.array(self._perturbations),
            recent,
            self._recent_until[recent] - self._perturbations,
            *join(self.columns),
        )


class Lead(NamedTuple):
    """What is known near one ε of a front: its best row, and the branches that good plans use."""

    row: IntArray
    branches: IntArray


class Memory:
    """What a run has learnt about one problem. Branches have the network's numbers.

    Attributes
    ----------
    pool
        The run's columns. They stay good under other limits and budgets, so all the problems of
        a study share them. Prices do not, so each problem starts with none.
    """

    def __init__(self, problem: SitingProblem, pool: ColumnPool) -> None:
        self.formulation: Formulation = problem.formulation
        self.pool = pool
        self._case = problem.case
        self._multipliers: dict[int, float] = {}
        self._epsilon_multipliers: dict[float, float] = {}
        self._regrets: dict[int, float] = {}
        self._recent_for = np.zeros(len(problem.start), np.int32)
        self._best_plan: IntArray | None = None
        self._leads: dict[float, Lead] = {}

    def has_columns_for(self, problem: SitingProblem) -> bool:
        """Tell whether the pool's columns are plans of another problem too, with the same totals.

        They are not if it is on another network, requires other devices, or bars more of them.
        """
        ours = self.formulation
        theirs = problem.formulation
        if problem.case is not self._case or not np.array_equal(ours.rest, theirs.rest):
            return False
        return not (ours.allowed & ~theirs.allowed).any()

    def note_best(self, problem: SitingProblem, row: IntArray) -> None:
        """Keep the best plan so far, which sets how long searches work, and on which feeders."""
        self._best_plan = problem.plan(row)

    def note_leads(self, leads: dict[float, Lead]) -> None:
        """Keep, by ε, where the next searches of a front should look."""
        self._leads = leads

    def note_epsilon_multiplier(self, epsilon: float, multiplier: float) -> None:
        """Keep what a unit of the ε-constraint is worth at one ε."""
        if np.isfinite(epsilon):
            self._epsilon_multipliers[epsilon] = multiplier

    def multipliers(self, problem: SitingProblem) -> FloatArray:
        """Return the multiplier of each of the evaluator's constraints; 0 where it is unknown."""
        numbers = problem.evaluator_template.constraints["number"].tolist()
        multipliers = np.array([self._multipliers.get(number, 0.0) for number in numbers])
        if problem.n_obj > 1:
            multipliers[problem.epsilon_place] = self._epsilon_multiplier(problem.epsilon_limit)
        return multipliers

    def for_task(self, problem: SitingProblem) -> TaskMemory:
        """Return what a search of a problem, or of a subproblem, should start from."""
        regrets = np.array([self._regrets.get(tie, 0.0) for tie in _ties(problem)])
        # Sites that serve at one ε of a front are of little use at another.
        recent_for = self._recent_for[problem.branches] * (problem.n_obj == 1)
        best_row = None if self._best_plan is None else self._best_plan[problem.sites]
        lead = self._leads.get(problem.epsilon_limit)
        if lead:
            best_row = lead.row
            recent_for[lead.branches] = NEIGHBOURHOOD.recent_span * problem.n_var
        return TaskMemory(self.multipliers(problem), regrets, recent_for, best_row)

    def merge(self, problem: SitingProblem, report: Report) -> None:
        """Take in a task's report. Each moves the run's figures only part of the way."""
        numbers = problem.evaluator_template.constraints["number"].tolist()
        for number, new in zip(numbers, report.multipliers.tolist(), strict=True):
            old = self._multipliers.get(number, new)
            self._multipliers[number] = old**MULTIPLIER.memory * new ** (1 - MULTIPLIER.memory)
        if problem.n_obj > 1:
            multiplier = float(report.multipliers[problem.epsilon_place])
            self.note_epsilon_multiplier(problem.epsilon_limit, multiplier)

        for tie, new in zip(_ties(problem), report.regrets.tolist(), strict=True):
            if not np.isnan(new):
                self._regrets[tie] = (self._regrets.get(tie, new) + new) / 2

        counted_down = self._recent_for[problem.sites] - report.perturbations
        self._recent_for[problem.sites] = np.maximum(counted_down, 0)
        self._recent_for[problem.branches[report.recent_branches]] = report.recent_for
        self.pool.add(PackedColumns(report.column_numbers, report.column_starts), problem)

    def _epsilon_multiplier(self, epsilon: float) -> float:
        if not self._epsilon_multipliers:
            return 0.0
        epsilons, multipliers = np.array(sorted(self._epsilon_multipliers.items())).T
        nearest = np.argsort(np.abs(epsilons - epsilon))[: MULTIPLIER.nearest_epsilons]
        return float(np.median(multipliers[nearest]))


def memory_of(context: SearchContext, problem: SitingProblem) -> Memory:
    """Return the run's memory of a problem.

    A study that turns to another problem keeps only the pool, and only if its columns still hold.
    """
    memory: Memory | None = context.memory.get(Memory)
    if memory is None or memory.formulation is not problem.formulation:
        pool = memory.pool if memory and memory.has_columns_for(problem) else ColumnPool()
        memory = Memory(problem, pool)
        context.memory[Memory] = memory
    return memory


def _ties(problem: SitingProblem) -> list[int]:
    return problem.branches[len(problem.evaluator_template.grid.listed) :].tolist()

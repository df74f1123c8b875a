"""Improve rows side by side: a job for each row or, in a large network, each group of feeders."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from operators.calls import draw_seed
from operators.memory import Lessons, Memory, learnt, teach
from problems.groups import draw_groups
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.clock import working_clock
from swopt.execution.executor import Found, Job

Random = np.random.Generator | None
Improve = Callable[[SitingProblem, IntArray, Random], None]

# Parts with about so many variables in all are held in memory at a time.
_MOST_VARIABLES = 500_000


class RowOperator(Repair):
    """Changes each row by itself. To pymoo it is a repair: rows in, rows out.

    One that `learns` works on a fresh copy of the ledger, and reports to the search's memory.
    """

    learns = False

    def improve(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        """Improve one row in place."""
        raise NotImplementedError

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: Random = None,
        levels: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        """With two objectives, a row keeps the held one at its level, by default its own."""
        problem.prepare()
        given = problem.rows(X)
        levels = own_levels(problem, given) if levels is None else levels
        memory = Memory.of(kwargs.get("algorithm"), problem) if self.learns else None
        known = getattr(kwargs.get("algorithm"), "opt", None)
        if memory and not memory.pool.shelves and known is not None and problem.n_obj == 1:
            # No recombination has named the best plan, by which the work is reckoned.
            memory.note_best(problem, problem.rows(known[0].X)[0])
        rows = spread(self.improve, problem, given, levels, random_state, memory)
        if problem.judged:
            # Compiled code only proposes.
            for row, before in each_held(problem, levels, rows, given):
                row[:] = better(problem, row, before)
        return rows


def better(problem: SitingProblem, first: IntArray, second: IntArray) -> IntArray:
    """Return the better of two rows once they are legal, the first of equals."""
    both = problem.legalise(np.array([first, second]))
    ranks = problem.ranks(both)
    return both[int(ranks[1] < ranks[0])]


def run_jobs(
    problem: SitingProblem, jobs: Iterable[Job], count: int | None = None
) -> Sequence[Found | None]:
    """Return each job's result, from the problem's workshop if it has one; None if stopped."""
    if problem.workshop:
        return problem.workshop.run(jobs, count)
    return [job(problem.stopped) for job in jobs]


def own_levels(problem: SitingProblem, rows: IntArray) -> FloatArray:
    """Return each row's value of the held objective; infinite where none is held."""
    if problem.n_obj == 1:
        return np.full(len(rows), np.inf)
    return problem.judge(rows)[0][:, problem.held]


def each_held(problem: SitingProblem, levels: FloatArray, *columns: Any) -> Iterator[Any]:
    """Yield the columns' items side by side, while the problem holds each level in turn."""
    try:
        for level, *items in zip(levels, *columns, strict=True):
            problem.hold(level)
            yield items
    finally:
        problem.hold(np.inf)


def spread(
    improve: Improve,
    problem: SitingProblem,
    rows: IntArray,
    levels: FloatArray,
    random_state: Random,
    memory: Memory | None = None,
) -> IntArray:
    """Return the rows, each improved. Their results do not depend on where the jobs run."""
    rows, workshop = rows.copy(), problem.workshop
    if workshop is None and memory is None:
        for (row,) in each_held(problem, levels, rows):
            improve(problem, row, random_state)
            if problem.stopped():
                return problem.legalise(rows)
        return rows

    random, whole = np.random.default_rng(draw_seed(random_state)), problem.packed()
    waiting: list[tuple[int, IntArray | slice, _Improvement]] = []
    for index, level in enumerate(levels.tolist()):
        groups = draw_groups(problem, workshop.group_size, random) if workshop else []
        plan = problem.plan(rows[index]) if groups else np.empty(0, np.int64)
        parts = (problem.part(feeders, plan, barred=bar).packed() for feeders, bar in groups)
        for part in parts if groups else [whole]:
            own = np.searchsorted(problem.sites, part.sites) if groups else slice(None)
            lessons = memory.lessons(part, level) if memory else None
            job = _Improvement(
                improve, part, rows[index, own], draw_seed(random), level, len(rows), lessons
            )
            waiting.append((index, own, job))
        held = sum(job.problem.n_var for _, _, job in waiting if job.problem is not whole)
        if held > _MOST_VARIABLES or index == len(rows) - 1:
            results = run_jobs(problem, [job for _, _, job in waiting])
            for (place, variables, job), found in zip(waiting, results, strict=True):
                if found:
                    rows[place, variables] = found.rows[0]
                    problem.ledger.goal["evaluations"] += found.evaluations * (workshop is None)
                    if memory:
                        memory.learn(job.problem, job.level, found.extras)
            waiting = []
    return rows


@dataclass(frozen=True, eq=False)
class _Improvement:
    """One row of one part. `brood` is the number of rows that are improved along with it."""

    improve: Improve
    problem: SitingProblem
    row: IntArray
    seed: int
    level: float
    brood: int
    lessons: Lessons | None

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        started, problem, row = working_clock(), self.problem.working_copy(), self.row.copy()
        problem.stopped, problem.brood = stopped, self.brood
        problem.hold(self.level)
        if self.lessons:
            teach(problem, self.lessons)
        self.improve(problem, row, np.random.default_rng(self.seed))
        extras = learnt(problem) if self.lessons else ()
        seconds = working_clock() - started
        return Found(
            row[None].astype(np.int16), np.empty((0, 2)), problem.evaluations, seconds, extras
        )

"""Hands a study's jobs to its runner, each with a name and a seed that its place in line gives."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pymoo.core.population import Population

from swopt.arrays import FloatArray, IntArray
from swopt.clock import working_clock
from swopt.execution.executor import Found, Job
from swopt.execution.runner import Runner
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem
from swopt.study.result import Convergence, Curve


@dataclass
class Workshop:
    """One method at work in one study.

    Attributes
    ----------
    stage, share
        What the next jobs are for, and the part of the time left that each batch may take.
    data
        What operators remember, as under a pymoo algorithm. All the study's searches share it.
    """

    method: Method
    seed: int
    runner: Runner
    feeder_seconds: FloatArray
    stage: str = ""
    share: float = 1.0
    data: dict[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    curve: list[tuple[float, float]] = field(default_factory=list)
    feeder_curves: dict[int, FloatArray] = field(default_factory=dict)
    evaluations: int = 0
    _seeds: Iterator[int] = field(default_factory=itertools.count)
    _names: Iterator[int] = field(default_factory=itertools.count)

    def __deepcopy__(self, memo: object) -> "Workshop":
        # pymoo's `save_history` copies the problem that holds this.
        return self

    @property
    def group_size(self) -> int:
        """The most feeders in one job."""
        return self.method.group_size

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked to stop."""
        return self.runner.stop.is_set()

    def out_of_time(self) -> bool:
        """Tell whether the study must end."""
        return self.runner.seconds_left <= 0

    def scored(self, problem: PlanningProblem) -> int:
        """Return the number of plans that the jobs and the problem itself have scored."""
        return self.evaluations + problem.evaluations

    def next_seed(self) -> int:
        """Return a seed for one job or one decision."""
        entropy = [int(self.seed), next(self._seeds)]
        return int(np.random.SeedSequence(entropy).generate_state(1)[0])

    def run(self, jobs: Iterable[Job], count: int | None = None) -> list[Found | None]:
        """Return each job's result, in order; None only where the study was stopped.

        Given their `count`, jobs are drawn one by one, as workers fall idle.
        """
        count = len(jobs := list(jobs)) if count is None else count
        names = [f"{self.method.name} {next(self._names)}" for _ in range(count)]
        found = self.runner.run(self.stage, names, jobs, self.share)
        self.seconds += sum(one.seconds for one in found.values())
        self.evaluations += sum(one.evaluations for one in found.values())
        return [found.get(name) for name in names]

    def lend(self, problem: PlanningProblem, stage: str, effort: float, share: float) -> None:
        """Have the problem's operators send their jobs here, and work so hard."""
        self.stage, self.share = stage, share
        problem.workshop, problem.stopped, problem.effort = self, self.out_of_time, effort

    def apply(
        self, operator: Any, problem: PlanningProblem, rows: IntArray, **context: Any
    ) -> IntArray:
        """Return rows after an operator, if there is one, of a problem that has been lent this."""
        if operator is not None and not self.interrupted:
            random_state = np.random.default_rng(self.next_seed())
            one = Population.new(X=np.array(rows))
            rows = operator.do(problem, one, random_state=random_state, algorithm=self, **context)
            rows = rows.get("X")
        return problem.legalise(rows)

    def convergence(self, measure: str) -> Convergence:
        """Return the curves of the best value against the plans scored."""
        by_feeder = {feeder: _curve(points) for feeder, points in self.feeder_curves.items()}
        return Convergence(measure, _curve(np.array(self.curve).reshape(-1, 2)), by_feeder)


def _curve(points: FloatArray) -> Curve:
    points = points[np.isfinite(points[:, 1])]
    return Curve(points[:, 0].astype(np.int64), points[:, 1])


@dataclass(frozen=True, eq=False)
class Application:
    """A job that applies an operator to one row of a part."""

    operator: Any
    problem: PlanningProblem
    row: IntArray
    seed: int
    effort: float = 1.0

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        """Return the new row."""
        started, problem = working_clock(), self.problem
        problem.stopped, problem.effort = stopped, self.effort
        one = Population.new(X=self.row[None])
        improved = self.operator.do(problem, one, random_state=np.random.default_rng(self.seed))
        rows = problem.legalise(improved.get("X"))
        return Found(rows, np.empty((0, 2)), problem.evaluations, working_clock() - started)

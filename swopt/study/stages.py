"""Turn a study's stages into seeded jobs, and their results into plans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np
from pymoo.core.repair import Repair

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.execution.executor import Found, Job
from swopt.execution.runner import Runner
from swopt.reliability.case import Case
from swopt.study.jobs import Evolution, Improvement
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem

Group = tuple[int, ...]


class Task(NamedTuple):
    """A plan to improve on some feeders (all that are planned, if none), but not where barred."""

    problem: PlanningProblem
    plan: IntArray
    feeders: Group = ()
    barred: BoolArray | None = None


class Evolved(NamedTuple):
    """A part of a problem, and what the algorithm found for it."""

    part: PlanningProblem
    found: Found


@dataclass
class Stages:
    """Runs one method's jobs. A job's seed follows from the study's and from its place in line."""

    case: Case
    method: Method
    seed: int
    runner: Runner
    feeder_seconds: FloatArray = field(init=False)
    _numbers: Iterator[int] = field(default_factory=count, init=False)

    def __post_init__(self) -> None:
        self.feeder_seconds = np.zeros(len(self.case.customers))

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked to stop."""
        return self.runner.stop.is_set()

    @property
    def has_time(self) -> bool:
        """Whether a stage that is not essential should begin."""
        return self.runner.seconds_left > 0

    def random(self) -> np.random.Generator:
        """Return a generator for one decision of the study itself."""
        return np.random.default_rng(self._seed(next(self._numbers)))

    def evolve(
        self,
        problem: PlanningProblem,
        groups: Sequence[Group],
        share: float,
        references: Mapping[Group, FloatArray] | None = None,
    ) -> dict[Group, Evolved]:
        """Run the algorithm on each group of feeders that has sites, as if it stood alone."""
        parts = {group: problem.part(group, problem.start, alone=True) for group in groups}
        # The largest first, so that no worker is left with it at the end.
        order = sorted((g for g in groups if parts[g].n_var), key=lambda g: -parts[g].n_var)
        numbers = {group: next(self._numbers) for group in order}
        jobs = {
            number: Evolution(self.method, parts[g], self._seed(number), (references or {}).get(g))
            for g, number in numbers.items()
        }
        found = self._run(f"Searching feeders ({self.method.name})", jobs, share)
        evolved = {
            g: Evolved(parts[g], found[numbers[g]]) for g in groups if numbers.get(g) in found
        }
        for group, one in evolved.items():
            self._charge(group, one.found.seconds)
        return evolved

    def improve(
        self,
        stage: str,
        operator: Repair,
        tasks: Sequence[Task],
        effort: float = 1.0,
        share: float = 1.0,
    ) -> list[IntArray]:
        """Return each task's plan after the operator; unchanged if the study was interrupted."""
        jobs, numbers = {}, [next(self._numbers) for _ in tasks]
        for number, (problem, plan, feeders, barred) in zip(numbers, tasks, strict=True):
            part = problem.part(feeders or problem.planned, plan, barred=barred)
            if part.n_var:
                jobs[number] = Improvement(
                    operator, part, plan[part.sites], self._seed(number), effort
                )
        found = self._run(stage, jobs, share)
        plans = [task.plan.copy() for task in tasks]
        for number, task, plan in zip(numbers, tasks, plans, strict=True):
            if number in found:
                plan[jobs[number].problem.sites] = found[number].rows[0]
                self._charge(task.feeders or task.problem.planned, found[number].seconds)
        return plans

    def _charge(self, group: Group, seconds: float) -> None:
        """Share a job's time among its feeders by their size, as its search shares its work."""
        feeders = self.case.grid.feeders[list(group)]
        sizes = feeders["stop"] - feeders["start"]
        self.feeder_seconds[list(group)] += seconds * sizes / sizes.sum()

    def _run(self, stage: str, jobs: Mapping[int, Job], share: float) -> dict[int, Found]:
        names = {number: f"{self.method.name} {number}" for number in jobs}
        found = self.runner.run(stage, {names[number]: jobs[number] for number in jobs}, share)
        return {number: found[name] for number, name in names.items() if name in found}

    def _seed(self, number: int) -> int:
        entropy = [int(self.seed), number]
        return int(np.random.SeedSequence(entropy).generate_state(1)[0])

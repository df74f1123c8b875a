"""Run a study's tasks within its time limit, show their progress and save their results."""

import math
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from swopt.clock import working_clock
from swopt.execution.deadline import Deadline
from swopt.execution.executor import Executor, Found, LocalExecutor

# A task that is told how much time it has.
TimedTask = Callable[[Deadline], Found]


class Progress(Protocol):
    """Is told how far a study has come."""

    def begin(self, stage: str, total: int) -> None:
        """Start a stage of `total` tasks. A stage that is begun again has that many more."""

    def advance(self) -> None:
        """Count one task of the current stage as done."""


class Store(Protocol):
    """Keeps the results of finished tasks, so that a run can resume."""

    def load(self, name: str) -> Found | None:
        """Return the result saved under this name, if any."""

    def save(self, name: str, found: Found) -> None:
        """Save a result."""


@dataclass
class Runner:
    """The surroundings of one study.

    Attributes
    ----------
    evaluations
        The number of plans that its tasks have scored.
    cut_a_task_short
        Whether a task has used up its share of `time_limit_s`.
    """

    executor: Executor = field(default_factory=LocalExecutor)
    time_limit_s: float | None = None
    progress: Progress | None = None
    store: Store | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    evaluations: int = field(default=0, init=False)
    cut_a_task_short: bool = field(default=False, init=False)
    _paused_before: float = field(default_factory=working_clock.paused_seconds, init=False)
    _began_work: float = field(default_factory=working_clock, init=False)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start the clock, and let Ctrl-C set `stop` instead of raising."""
        self._began_work = working_clock()
        self._paused_before = working_clock.paused_seconds()
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, lambda *_: self.stop.set())
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Leave a block out of the study's time, since it reports and does not search."""
        started = working_clock()
        try:
            yield
        finally:
            self._began_work += working_clock() - started

    @property
    def seconds(self) -> float:
        """The time since the start, less `compile_seconds`."""
        return working_clock() - self._began_work

    @property
    def compile_seconds(self) -> float:
        """The time since the start that this process has spent compiling."""
        return working_clock.paused_seconds() - self._paused_before

    @property
    def seconds_left(self) -> float:
        """The time until the limit; 0 once the study must end."""
        if self.stop.is_set():
            return 0.0
        return math.inf if self.time_limit_s is None else max(self.time_limit_s - self.seconds, 0)

    def run(
        self, stage: str, names: Sequence[str], tasks: Iterable[TimedTask], share: float = 1.0
    ) -> dict[str, Found]:
        """Run tasks, whose names are unique in the study, in `share` of the time that is left.

        The results come in the order of `names`. Some are missing only if `stop` was set or the
        time ran out. A generator of tasks is drawn from as workers fall idle. It must also yield
        the tasks whose results are saved, which are then skipped.
        """
        if self.seconds_left <= 0 or not names:
            return {}
        if self.progress:
            self.progress.begin(stage, len(names))
        found: dict[str, Found] = {}
        for name in names:
            if self.store and (saved := self.store.load(name)):
                self._record(found, name, saved)
        left = [name for name in names if name not in found]
        tasks_per_worker = max(math.ceil(len(left) / self.executor.workers), 1)
        seconds = self.seconds_left * share / tasks_per_worker
        named = zip(names, tasks, strict=True)
        timed = (
            partial(_within, seconds, self.seconds_left, task)
            for name, task in named
            if name not in found
        )
        for index, result in self.executor.run(timed, _StudyEnded(self)):
            self.cut_a_task_short |= result.seconds >= seconds
            if self.store and not self.stop.is_set():
                self.store.save(left[index], result)
            self._record(found, left[index], result)
        return {name: found[name] for name in names if name in found}

    def _record(self, found: dict[str, Found], name: str, result: Found) -> None:
        found[name] = result
        self.evaluations += result.evaluations
        if self.progress:
            self.progress.advance()


@dataclass(frozen=True)
class _StudyEnded:
    """The stop signal of an executor: it is set on Ctrl-C, and at the time limit."""

    runner: Runner

    def is_set(self) -> bool:
        return self.runner.seconds_left <= 0


def _within(share_s: float, left_s: float, task: TimedTask, stopped: Callable[[], bool]) -> Found:
    """Run a task. Its times count from here, since another machine's clock reads differently."""
    now = working_clock()
    return task(Deadline(stopped, now + share_s, now + left_s))

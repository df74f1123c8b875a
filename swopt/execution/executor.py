"""Where a study's tasks run."""

import os
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import copy_context
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swopt.arrays import FloatArray, IntArray

# How long a stopped task may take to hand over its best plan.
_GRACE_S = 0.5


@dataclass(frozen=True, eq=False)
class Found:
    """What a task returns: rows of variables, best first, and how its search went.

    `curve` has rows of plans scored, seconds and best value. `extras` are any other arrays.
    """

    rows: IntArray
    curve: FloatArray
    evaluations: int
    seconds: float
    extras: tuple[np.ndarray, ...] = ()


# A task pickles, gives the same result wherever it runs, and ends early once its argument says so.
Task = Callable[[Callable[[], bool]], Found]


class StopSignal(Protocol):
    """Tells whether work should end, as a `threading.Event` does."""

    def is_set(self) -> bool:
        """Tell whether the signal has been given."""


class Executor(Protocol):
    """Runs tasks, `workers` at a time. It draws them as it needs them, on the caller's thread."""

    workers: int

    def run(self, tasks: Iterable[Task], stop: StopSignal) -> Iterator[tuple[int, Found]]:
        """Yield each task's index and result as it ends. End within a second once `stop` is set."""


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalExecutor:
    """Runs tasks on threads of this process. The compiled search releases the GIL."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or available_cores()

    def run(self, tasks: Iterable[Task], stop: StopSignal) -> Iterator[tuple[int, Found]]:
        """Yield each task's index and result as it ends."""
        waiting = enumerate(tasks)
        deadline = None
        ended: queue.SimpleQueue[tuple[int, Found] | BaseException] = queue.SimpleQueue()
        abandoned = threading.Event()

        def work(index: int, task: Task) -> None:
            try:
                ended.put((index, task(lambda: stop.is_set() or abandoned.is_set())))
            except BaseException as error:
                ended.put(error)

        def start() -> int:
            """Start the next task, if there is one."""
            if stop.is_set() or not (item := next(waiting, None)):
                return 0
            # A daemon, because a pool could not leave behind a thread that is compiling.
            threading.Thread(target=copy_context().run, args=[work, *item], daemon=True).start()
            return 1

        try:
            running = sum(start() for _ in range(self.workers))
            while running and (deadline is None or time.monotonic() < deadline):
                if deadline is None and stop.is_set():
                    deadline = time.monotonic() + _GRACE_S
                try:
                    outcome = ended.get(timeout=0.05)
                except queue.Empty:
                    continue
                if isinstance(outcome, BaseException):
                    raise outcome
                running += start() - 1
                yield outcome
        finally:
            abandoned.set()

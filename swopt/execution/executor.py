"""Where a study's jobs run."""

import os
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swopt.arrays import FloatArray, IntArray

# How long a stopped job may take to hand over its best plan.
_GRACE_S = 0.5


@dataclass(frozen=True, eq=False)
class Found:
    """What a job returns: rows of variables, best first, and rows of (evaluations, value).

    `extras` are any other arrays.
    """

    rows: IntArray
    curve: FloatArray
    evaluations: int
    seconds: float
    extras: tuple[np.ndarray, ...] = ()


# A job pickles, gives the same result wherever it runs, and ends early once its argument says so.
Job = Callable[[Callable[[], bool]], Found]


class Executor(Protocol):
    """Runs jobs, `workers` at a time."""

    workers: int

    def run(self, jobs: Sequence[Job], stop: threading.Event) -> Iterator[tuple[int, Found]]:
        """Yield each job's index and result as it ends. End within a second once `stop` is set."""


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalExecutor:
    """Runs jobs on threads of this process. The compiled search releases the GIL."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or available_cores()

    def run(self, jobs: Sequence[Job], stop: threading.Event) -> Iterator[tuple[int, Found]]:
        """Yield each job's index and result as it ends."""
        waiting = iter(list(enumerate(jobs)))
        ended: queue.SimpleQueue[tuple[int, Found] | BaseException | None] = queue.SimpleQueue()
        abandoned = threading.Event()

        def stopped() -> bool:
            return stop.is_set() or abandoned.is_set()

        def work() -> None:
            try:
                while not stopped() and (item := next(waiting, None)):
                    ended.put((item[0], item[1](stopped)))
            except BaseException as error:
                ended.put(error)
            ended.put(None)

        # Daemon threads, because a pool could not leave behind a thread that is compiling.
        running = min(self.workers, len(jobs))
        for _ in range(running):
            threading.Thread(target=copy_context().run, args=[work], daemon=True).start()
        deadline = None
        try:
            while running and (deadline is None or time.monotonic() < deadline):
                if deadline is None and stop.is_set():
                    deadline = time.monotonic() + _GRACE_S
                try:
                    outcome = ended.get(timeout=0.05)
                except queue.Empty:
                    continue
                if isinstance(outcome, BaseException):
                    raise outcome
                if outcome is None:
                    running -= 1
                else:
                    yield outcome
        finally:
            abandoned.set()

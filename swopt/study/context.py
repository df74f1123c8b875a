"""The state of a run, as its operators see it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.clock import working_clock
from swopt.execution.deadline import Deadline
from swopt.execution.executor import Found
from swopt.study.allowance import Allowance
from swopt.study.dispatcher import Dispatcher

if TYPE_CHECKING:
    from swopt.study.convergence import ConvergenceLog


class Output(NamedTuple):
    """What a task returns: rows of variables, any other arrays, and any convergence points."""

    rows: IntArray
    extras: tuple[np.ndarray, ...] = ()
    curve: FloatArray = np.empty((0, 3))


# A task pickles, and gives the same output wherever it runs.
SearchTask = Callable[["SearchContext"], Output]

_active: ContextVar["SearchContext | None"] = ContextVar("search_context", default=None)


def _never() -> bool:
    return False


def _for_ever() -> float:
    return math.inf


@dataclass(frozen=True, eq=False)
class SearchContext:
    """All that an operator may need of its run. `current_context()` returns it.

    Attributes
    ----------
    effort
        A factor on the work that the operator should do.
    polishing
        Whether this is the last pass over a plan, in which a local search should only descend.
    batch_size
        How many rows are being improved together.
    allowance
        Counts the plans scored, and says how many `max_scored` has left.
    should_stop
        Tells whether the user has interrupted, or this task has had its share of the time.
    memory
        What operators keep between calls, each under a key of its own, such as its class. Each
        task starts with an empty one.
    dispatcher
        Runs tasks on other cores or machines. Inside a task there is none.
    stage, time_share
        What the tasks are shown as, and the share of the time left that one batch may take.
    convergence
        The log of the best value so far, where one is kept.
    seconds_left
        Inside a task, the time until the whole study must end; 0 after Ctrl-C. It is for work
        that is worth little unless it is finished, and so may overrun the task's share.
    first_rows
        Plans that are already known. They replace samples in an algorithm's first population.
    good_enough
        A search for one objective ends once a feasible plan's value is at most this.
    """

    effort: float = 1.0
    polishing: bool = False
    batch_size: int = 1
    allowance: Allowance = field(default_factory=Allowance)
    should_stop: Callable[[], bool] = _never
    memory: dict[object, Any] = field(default_factory=dict)
    dispatcher: Dispatcher | None = None
    stage: str = ""
    time_share: float = 1.0
    convergence: "ConvergenceLog | None" = None
    seconds_left: Callable[[], float] = _for_ever
    first_rows: IntArray | None = None
    good_enough: float = -math.inf

    def stopped(self) -> bool:
        """Tell whether the search should end, for any reason. A long operator should ask often."""
        return self.allowance.is_spent or self.should_stop()

    @contextmanager
    def active(self) -> Iterator[None]:
        """Make this the `current_context` for a block, and count the plans scored in it."""
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)

    def enforcing(self, grace: float) -> "SearchContext":
        """Return a context in which scoring raises, once `grace` plans beyond the allowance."""
        return replace(self, allowance=replace(self.allowance, grace=grace))

    def run(self, tasks: Iterable[SearchTask], shares: Sequence[float]) -> list[Found | None]:
        """Run tasks side by side, each with its share of the allowance that is left.

        The results are in order. One is None only where the study was interrupted or ran out of
        time. A generator of tasks is drawn from as workers fall idle.
        """
        limits = [self.allowance.portion(share) for share in shares]
        ready = (
            _InOwnContext(task, self.effort, self.polishing, limit)
            for task, limit in zip(tasks, limits, strict=True)
        )
        results: list[Found | None]
        if self.dispatcher is None:
            results = [task.run(self.should_stop, self.seconds_left) for task in ready]
        else:
            results = self.dispatcher.run(ready, len(limits), self.stage, self.time_share)
        self.allowance.add(sum(found.evaluations for found in results if found))
        return results


def active_context() -> SearchContext | None:
    """Return the context of the run that is under way, if any."""
    return _active.get()


def current_context() -> SearchContext:
    """Return the context of the run that is under way, or else one that limits nothing."""
    return _active.get() or SearchContext()


def uncounted() -> AbstractContextManager[None]:
    """Keep the plans scored in a block out of the run's count, since they are no part of it."""
    return SearchContext().active()


@dataclass(frozen=True, eq=False)
class _InOwnContext:
    """Runs a task in a context of its own, so that it shares no state with any other."""

    task: SearchTask
    effort: float
    polishing: bool
    most_scored: float

    def __call__(self, deadline: Deadline) -> Found:
        return self.run(deadline, deadline.seconds_left)

    def run(self, should_stop: Callable[[], bool], seconds_left: Callable[[], float]) -> Found:
        started = working_clock()
        context = SearchContext(
            effort=self.effort,
            polishing=self.polishing,
            allowance=Allowance(self.most_scored),
            should_stop=should_stop,
            seconds_left=seconds_left,
        )
        with context.active():
            output = self.task(context)
        seconds = working_clock() - started
        return Found(output.rows, output.curve, context.allowance.used, seconds, output.extras)

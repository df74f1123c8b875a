"""Run a compiled search so that it ends when its study does."""

from collections.abc import Iterator
from contextlib import contextmanager

from operators.context import current_context
from operators.search.state import Search, new_search
from problems.siting import SitingProblem
from swopt.execution.watchdog import watching


@contextmanager
def searching(problem: SitingProblem, *, reusable: bool = True) -> Iterator[Search]:
    """Lend a new search for a block. At the time limit or on Ctrl-C, its kernels return early.

    Compiled code cannot read a clock, but before each step it asks whether it may score another
    plan. So another thread stops it by taking that allowance away. The kernel then leaves a legal
    plan, just as it does when `max_scored` runs out.

    Parameters
    ----------
    reusable
        As in `SitingProblem.evaluator`.
    """
    context = current_context()
    with problem.evaluator(reusable=reusable) as evaluator:

        def halt() -> None:
            evaluator.status["max_scored"] = 0

        with watching(lambda: context.seconds_left() <= 0, halt):
            yield new_search(evaluator)

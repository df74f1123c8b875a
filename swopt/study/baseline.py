"""Run a baseline: a simpler method whose plan is shown beside the study's own."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import replace
from functools import partial

from swopt.execution.executor import LocalExecutor
from swopt.execution.runner import Runner
from swopt.study.method import Method
from swopt.study.result import Baseline, Result

RunStudy = Callable[[Method, Runner], Result]


@contextmanager
def running_baseline(
    method: Method | None, runner: Runner, run_study: RunStudy
) -> Iterator[Callable[[], Baseline | None]]:
    """Yield a function that returns the baseline; None if there is none, or it was interrupted.

    A search leaves a core idle whenever it recombines. So a quick baseline starts at once, beside
    the block. Any other runs when it is asked for.
    """
    if method is None:
        yield lambda: None
    elif _fits_beside(method, runner):
        on_one_core = replace(runner, executor=LocalExecutor(1), progress=None)
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit(copy_context().run, _run, method, on_one_core, run_study).result
    else:
        yield partial(_run, method, runner, run_study)


def _fits_beside(method: Method, runner: Runner) -> bool:
    """Tell whether the baseline is quick, and would take no time that the study was promised."""
    has_spare_core = isinstance(runner.executor, LocalExecutor) and runner.executor.workers > 1
    return method.only_samples and has_spare_core and runner.time_limit_s is None


def _run(method: Method, runner: Runner, run_study: RunStudy) -> Baseline | None:
    if runner.stop.is_set():
        return None
    result = run_study(method, replace(runner, time_limit_s=None))
    if result.interrupted or result.feeder_seconds is None:
        return None
    return Baseline(result.algorithm, result.after, result.feeder_seconds)

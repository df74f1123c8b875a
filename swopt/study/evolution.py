"""Run a pymoo algorithm, one generation at a time, until a cap stops it."""

import copy
import itertools
import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from swopt.algorithms.memetic import standing
from swopt.arrays import IntArray
from swopt.errors import InputError
from swopt.language import say
from swopt.study.allowance import AllowanceSpent
from swopt.study.applying import with_grace
from swopt.study.context import SearchContext
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem

_LIBRARIES = ("pymoo", "numpy", "scipy", "moocore", "contextlib", __name__)


class Evolved(NamedTuple):
    """The best rows that an algorithm found, made legal, and how many generations it ran."""

    rows: IntArray
    n_generations: int


def evolve(method: Method, problem: PlanningProblem, seed: int, context: SearchContext) -> Evolved:
    """Run the algorithm on a problem with one objective."""
    n_generations = 0
    best_rows = problem.start[problem.sites][None]
    best_standing = (math.inf, math.inf)
    for algorithm in generations(method, problem, seed, context):
        n_generations += 1
        leader = algorithm.opt[0]
        violation, value = standing(leader)
        if not (violation, value) > best_standing:
            best_standing = (violation, value)
            best_rows = algorithm.opt.get("X")
        if context.convergence is not None:
            context.convergence.add(value if violation <= 0 else math.nan)
        if violation <= 0 and value <= context.good_enough:
            break
    return Evolved(problem.legalise(best_rows), n_generations)


def generations(
    method: Method, problem: PlanningProblem, seed: int, context: SearchContext
) -> Iterator[Algorithm]:
    """Yield a copy of the method's algorithm after each of its generations."""
    context = replace(context, effort=method.schedule().effort)
    if context.allowance.is_limited:
        return _until_allowance_is_spent(method, problem, seed, context)
    return _until_own_cap(method, problem, seed, context)


def _until_own_cap(
    method: Method, problem: PlanningProblem, seed: int, context: SearchContext
) -> Iterator[Algorithm]:
    """Stop at `algorithm.generations` or `algorithm.evaluations`, whichever comes first."""
    schedule = method.schedule()
    allowance = context.allowance
    most_scored = allowance.used + schedule.evaluations
    algorithm = _set_up(method, problem, seed, schedule.generations, context)
    for n_done in itertools.count(1):
        scored_before = allowance.used
        goes_on = _next_generation(algorithm, method, problem, context)
        yield algorithm
        if not goes_on or n_done >= schedule.generations or context.stopped():
            return
        # The first generation is only the sampling, so one more follows it in any case.
        if n_done > 1 and allowance.used >= most_scored:
            return
        # With no cap on generations, one that scores nothing would repeat for ever.
        if math.isinf(schedule.generations) and allowance.used == scored_before:
            return


def _until_allowance_is_spent(
    method: Method, problem: PlanningProblem, seed: int, context: SearchContext
) -> Iterator[Algorithm]:
    """Stop at `max_scored`. An algorithm that ends by itself, or stalls, starts again."""
    allowance = context.allowance
    population_size = getattr(method.algorithm, "pop_size", None) or 1
    context = with_grace(context, population_size)
    seeds = np.random.default_rng(seed)
    algorithm = None
    while True:
        scored_before = allowance.used
        is_new = algorithm is None
        try:
            if algorithm is None:
                # A generation scores at least one plan, so there cannot be more than are left.
                algorithm = _set_up(method, problem, seed, allowance.left + 1, context)
            goes_on = _next_generation(algorithm, method, problem, context)
        except AllowanceSpent:
            return
        yield algorithm

        # RVEA paces itself by the last generation's number, which can only be estimated.
        n_scored = allowance.used - scored_before
        n_to_come = math.ceil(allowance.left / max(n_scored, 1))
        algorithm.termination.n_max_gen = algorithm.n_gen + n_to_come + 1

        stalled = n_scored == 0
        # One more generation would overrun by more than stopping now falls short.
        is_nearly_spent = allowance.left < _least_scored(algorithm) / 2
        if context.stopped() or is_nearly_spent or (stalled and is_new):
            return
        if stalled or not goes_on or method.only_samples:
            algorithm = None
            seed = int(seeds.integers(2**32))


def _least_scored(algorithm: Algorithm) -> int:
    """Return about the least number of plans that the next generation will score."""
    return 0 if algorithm.off is None else np.size(algorithm.off)


def _set_up(
    method: Method,
    problem: PlanningProblem,
    seed: int,
    most_generations: float,
    context: SearchContext,
) -> Algorithm:
    with _blaming_a_misfit(method, problem), context.active():
        algorithm: Algorithm = copy.deepcopy(method.algorithm)
        # RVEA paces itself by the number of generations.
        termination = NoTermination()
        if math.isfinite(most_generations):
            termination = MaximumGenerationTermination(most_generations)
        algorithm.setup(problem, termination=termination, seed=seed)
    if hasattr(algorithm, "mating"):
        # pymoo would breed up to 100 times over for new children, each with its local search.
        algorithm.mating.n_max_iterations = 1 if method.operators.get("local_search") else 2
    if hasattr(algorithm, "initialization"):
        # Good samples are often equal, and C-TAEA never returns from a population that is short.
        algorithm.initialization.eliminate_duplicates = NoDuplicateElimination()
    if context.first_rows is not None:
        # pymoo's own algorithms keep their sampling one level down.
        owner = getattr(algorithm, "initialization", algorithm)
        if isinstance(getattr(owner, "sampling", None), Sampling):
            owner.sampling = _WithKnownRows(owner.sampling, context.first_rows)
    return algorithm


class _WithKnownRows(Sampling):
    """A sampling that starts with some rows that are already known."""

    def __init__(self, sampling: Sampling, known: IntArray) -> None:
        super().__init__()
        self._sampling = sampling
        self._known = known

    def _do(
        self, problem: PlanningProblem, n_samples: int, *args: Any, **kwargs: Any
    ) -> np.ndarray:
        known = self._known[:n_samples]
        if len(known) == n_samples:
            return known.copy()
        sampled = self._sampling(problem, n_samples - len(known), *args, **kwargs)
        return np.vstack([known, sampled.get("X")])


def _next_generation(
    algorithm: Algorithm, method: Method, problem: PlanningProblem, context: SearchContext
) -> bool:
    """Run one generation, and tell whether the algorithm would go on."""
    with _blaming_a_misfit(method, problem), context.active():
        algorithm.next()
        # pymoo's genetic algorithms give up when one generation has no new child. The next may.
        had_no_child = algorithm.off is None or not len(algorithm.off)
        goes_on: bool = had_no_child or algorithm.has_next()
    algorithm.termination.force_termination = False
    return goes_on


@contextmanager
def _blaming_a_misfit(method: Method, problem: PlanningProblem) -> Iterator[None]:
    """Turn an error inside pymoo into a refusal. One in a plug-in keeps its traceback."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        modules = [
            frame.f_globals["__name__"] for frame, _ in traceback.walk_tb(error.__traceback__)
        ]
        if not all(module.startswith(_LIBRARIES) for module in modules):
            raise
        raise InputError(
            say(
                "algorithm={algorithm} does not fit problem={problem}. pymoo says: {cause}",
                algorithm=method.name,
                problem=problem.name,
                cause=error,
            )
        ) from error

"""Run a pymoo algorithm: on a whole problem, or on each feeder alone as the paper does."""

import copy
import itertools
import math
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.termination import NoTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from swopt.arrays import IntArray
from swopt.clock import working_clock
from swopt.errors import InputError
from swopt.execution.executor import Found
from swopt.language import say
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem
from swopt.study.workshop import Application, Workshop

_LIBRARIES = ("pymoo", "numpy", "scipy", "moocore", __name__)


def generations(
    method: Method,
    problem: PlanningProblem,
    seed: int,
    data: dict[str, Any],
    scored: Callable[[], int],
) -> Iterator[Algorithm]:
    """Yield a copy of the method's algorithm after each generation, until its rule stops it."""
    count, problem.effort = method.schedule()
    most_scored = scored() + (method.evaluations or math.inf) * method.effort
    try:
        algorithm = _set_up(method, problem, seed, data, count)
        for done in itertools.count(1):
            before = scored()
            algorithm.next()
            yield algorithm
            # pymoo's genetic algorithms give up when one generation has no new child.
            barren = algorithm.off is None or not len(algorithm.off)
            finished = not (barren or algorithm.has_next())
            algorithm.termination.force_termination = False
            spent = done > 1 and scored() >= most_scored
            stuck = math.isinf(count) and scored() == before
            if done >= count or finished or spent or stuck or problem.stopped():
                return
    except InputError:
        raise
    except Exception as error:
        frames = traceback.walk_tb(error.__traceback__)
        # A fault in a plug-in's own code keeps its traceback, which its author needs.
        if all(frame.f_globals["__name__"].startswith(_LIBRARIES) for frame, _ in frames):
            raise InputError(
                say(
                    "algorithm={algorithm} does not fit problem={problem}. pymoo says: {cause}",
                    algorithm=method.name,
                    problem=problem.name,
                    cause=error,
                )
            ) from error
        raise


def _set_up(
    method: Method, problem: PlanningProblem, seed: int, data: dict[str, Any], count: float
) -> Algorithm:
    algorithm: Algorithm = copy.deepcopy(method.algorithm)
    algorithm.data = data
    # RVEA paces itself by the number of generations.
    end = NoTermination() if math.isinf(count) else MaximumGenerationTermination(count)
    algorithm.setup(problem, termination=end, seed=seed)
    if hasattr(algorithm, "mating"):
        # pymoo would breed up to 100 times over for new children, each with its local search.
        algorithm.mating.n_max_iterations = 1 if method.operators.get("local_search") else 2
    if hasattr(algorithm, "initialization"):
        # Good samples are often equal, and C-TAEA never returns from a population that is short.
        algorithm.initialization.eliminate_duplicates = NoDuplicateElimination()
    return algorithm


def best_value(algorithm: Algorithm) -> float:
    """Return the best objective so far, or NaN while no individual is feasible."""
    return float(algorithm.opt[0].F[0]) if algorithm.opt[0].feas else math.nan


def evolve_by_feeder(problem: PlanningProblem, shop: Workshop) -> list[IntArray]:
    """Return the feeders' own plans joined, then repaired; or else what an interruption leaves.

    Feeders that cannot be searched apart are searched together, in one job.
    """
    method = shop.method
    groups = [(f,) for f in problem.planned] if problem.separable else [problem.planned]
    parts = {g: problem.part(g, problem.start, alone=not problem.judged) for g in groups}
    # The largest first, so that no worker is left with it at the end.
    order = sorted((g for g in parts if parts[g].n_var), key=lambda g: -parts[g].n_var)
    shop.stage, shop.share = say("Searching feeders ({name})", name=method.name), 0.9
    results = shop.run([_Evolution(method, parts[g], shop.next_seed()) for g in order])
    found = {g: one for g, one in sorted(zip(order, results, strict=True)) if one}
    for (feeder, *others), one in found.items():
        if not others:
            shop.feeder_seconds[feeder] += one.seconds
            shop.seconds -= one.seconds
            shop.feeder_curves[feeder] = one.curve
    own = [(parts[group].sites, one.rows[0]) for group, one in found.items()]
    joined = _join(problem, problem.start, own)
    rows = [problem.legalise(joined[problem.sites])[0]]
    if shop.interrupted:
        # Feeders that had no turn keep what they have today.
        return [*rows, _join(problem, problem.case.in_place, own)[problem.sites]]
    if problem.ranks(rows[0])[0][0] and (repair := method.operators.get("repair")):
        part = problem.part(problem.planned, problem.plan(rows[0]))
        shop.stage, shop.share = say("Joining the feeders"), 1.0
        results = shop.run([Application(repair, part, rows[0], shop.next_seed())])
        rows += [one.rows[0] for one in results if one]
    _add_curves([one.curve for one in found.values()], min(problem.ranks(np.array(rows)))[2], shop)
    return rows


def _join(
    problem: PlanningProblem, base: IntArray, parts: Sequence[tuple[IntArray, IntArray]]
) -> IntArray:
    """Return one plan from parts' sites and rows. A tie in two gets the more able switch."""
    kinds, plan = problem.case.kinds, base.copy()
    ability = np.empty(len(kinds), np.int64)
    ability[np.lexsort((kinds.rating_a, kinds.remote))] = np.arange(len(kinds))
    ability[0] = -1
    changed = np.zeros(len(plan), bool)
    for sites, row in parts:
        wins = ~changed[sites] | (ability[row] > ability[plan[sites]])
        plan[sites[wins]], changed[sites] = row[wins], True
    return plan


def _add_curves(curves: list[Any], joined: float, shop: Workshop) -> None:
    """Add the feeders' curves up by generation, shifted to end at their joined plan's value."""
    total = np.zeros((max(map(len, curves), default=0), 2))
    for curve in curves:
        padded = np.pad(curve, ((0, len(total) - len(curve)), (0, 0)), "edge")
        total[:, 0] += padded[:, 0]
        # A feeder that never meets its limit has no values.
        if np.isfinite(curve[-1, 1]):
            total[:, 1] += padded[:, 1] - curve[-1, 1]
    shop.curve += (total + np.array([0, joined])).tolist()


@dataclass(frozen=True, eq=False)
class _Evolution:
    """A job that runs a method's algorithm on one part."""

    method: Method
    problem: PlanningProblem
    seed: int

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        started, problem, curve = working_clock(), self.problem, []
        problem.stopped = stopped
        for algorithm in generations(
            self.method, problem, self.seed, {}, lambda: problem.evaluations
        ):
            curve.append((problem.evaluations, best_value(algorithm)))
        rows = problem.legalise(algorithm.opt.get("X"))
        return Found(rows, np.array(curve), problem.evaluations, working_clock() - started)

"""Search each feeder alone, and join the plans, as the paper does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.clock import working_clock
from swopt.execution.executor import Found
from swopt.language import say
from swopt.study.applying import Application
from swopt.study.context import Output, SearchContext
from swopt.study.convergence import SCORED, VALUE, ConvergenceLog
from swopt.study.evolution import evolve
from swopt.study.method import Method
from swopt.study.params import ALLOWANCE, TIME
from swopt.study.problem import PlanningProblem
from swopt.study.study import Study


class _Searched(NamedTuple):
    """Some feeders, their sites, and what was found for them."""

    feeders: tuple[int, ...]
    sites: IntArray
    found: Found


def evolve_by_feeder(problem: PlanningProblem, study: Study, log: ConvergenceLog) -> list[IntArray]:
    """Return rows that join the feeders' own plans.

    Under `max_scored` it starts again if the joining leaves much of its reserve unused.
    """
    negligible = study.allowance.portion(ALLOWANCE.negligible_share)
    rows = _search_and_join(problem, study, log)
    while study.allowance.left > negligible and not study.stopped():
        scored_before = study.allowance.used
        rows += _search_and_join(problem, study, log)
        if study.allowance.used == scored_before:
            break
    return rows


def _search_and_join(problem: PlanningProblem, study: Study, log: ConvergenceLog) -> list[IntArray]:
    """Return the row that joins the feeders' own plans, and then its repair if it needs one."""
    searched = _search_apart(problem, study.with_share(_share_before_joining(problem, study)))
    for feeders, _, found in searched:
        study.generations.append(int(found.extras[0]))
        if len(feeders) == 1:
            (feeder,) = feeders
            study.feeder_seconds[feeder] = study.feeder_seconds.get(feeder, 0.0) + found.seconds
            log.by_feeder.setdefault(feeder, found.curve)

    (joined,) = problem.legalise(_join(problem, problem.start, searched))
    if study.out_of_time():
        # Feeders that had no turn keep what they have today.
        return [joined, _join(problem, problem.plan(problem.row_in_place()), searched)]

    rows = [joined]
    repair = study.method.operators.get("repair")
    if repair and problem.ranks(joined)[0].n_broken:
        whole = problem.part(problem.planned, problem.plan(joined))
        task = Application(repair, whole, joined, study.next_seed())
        (repaired,) = study.context(say("Joining the feeders")).run([task], [1.0])
        if repaired:
            rows.append(repaired.rows[0])

    best = min(problem.ranks(np.array(rows)))
    curves = [one.found.curve for one in searched if len(one.found.curve)]
    if curves:
        # Only the last plans were joined, so the curve is an estimate that ends at their value.
        scored, above_last = _added_up(curves)
        log.add_run(scored, above_last + (np.nan if best.n_broken else best.objective))
    return rows


def _share_before_joining(problem: PlanningProblem, study: Study) -> float:
    """Return the share of `max_scored` for the feeders. The rest must pay for their joining."""
    if not problem.separable or len(problem.case.network.feeders) == 1:
        return ALLOWANCE.algorithm_share
    reserve = ALLOWANCE.joining_per_variable * problem.n_var / max(study.allowance.left, 1)
    return float(np.clip(1 - reserve, ALLOWANCE.first_of_two, ALLOWANCE.algorithm_share))


def _search_apart(problem: PlanningProblem, study: Study) -> list[_Searched]:
    """Run the algorithm on each feeder. Those that cannot be searched apart share one task."""
    method = study.method
    groups = [(feeder,) for feeder in problem.planned] if problem.separable else [problem.planned]
    alone = not problem.is_black_box
    parts = {group: problem.part(group, problem.start, alone=alone) for group in groups}
    groups = [group for group in groups if parts[group].n_var]
    # The largest first, so that no worker is left with it at the end.
    groups.sort(key=lambda group: -parts[group].n_var)

    tasks = [_Evolution(method, parts[group], study.next_seed()) for group in groups]
    n_variables = sum(task.problem.n_var for task in tasks)
    shares = [task.problem.n_var / n_variables for task in tasks]
    stage = say("Searching feeders ({name})", name=method.name)
    results = study.context(stage, time_share=TIME.by_feeder).run(tasks, shares)
    searched = [
        _Searched(group, parts[group].sites, found)
        for group, found in zip(groups, results, strict=True)
        if found
    ]
    return sorted(searched, key=lambda one: one.feeders)


def _join(problem: PlanningProblem, base: IntArray, searched: Sequence[_Searched]) -> IntArray:
    """Return the row of a plan with each feeder's own laid over it.

    A tie that two feeders both want gets the more able switch: remote first, then by rating.
    """
    kinds = problem.case.kinds
    ability = np.empty(len(kinds), np.int64)
    ability[np.lexsort((kinds.rating_a, kinds.remote))] = np.arange(len(kinds))
    ability[0] = -1

    plan = base.copy()
    is_set = np.zeros(len(plan), bool)
    for _, sites, found in searched:
        row = found.rows[0]
        wins = ~is_set[sites] | (ability[row] > ability[plan[sites]])
        plan[sites[wins]] = row[wins]
        is_set[sites] = True
    return plan[problem.sites]


def _added_up(curves: list[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """Add the feeders' curves point by point. Return the counts, and the values less the last."""
    length = max(map(len, curves))
    scored = np.zeros(length)
    above_last = np.zeros(length)
    for curve in curves:
        padded = np.pad(curve, ((0, length - len(curve)), (0, 0)), "edge")
        scored += padded[:, SCORED]
        # A feeder that never meets its limit alone has no values.
        if np.isfinite(curve[-1, VALUE]):
            above_last += padded[:, VALUE] - curve[-1, VALUE]
    return scored, above_last


@dataclass(frozen=True, eq=False)
class _Evolution:
    """The task of running a method's algorithm on one subproblem. Its extra is the generations."""

    method: Method
    problem: PlanningProblem
    seed: int

    def __call__(self, context: SearchContext) -> Output:
        started = working_clock()
        log = ConvergenceLog(context.allowance.tally, lambda: working_clock() - started)
        evolved = evolve(self.method, self.problem, self.seed, replace(context, convergence=log))
        return Output(evolved.rows, (np.array(evolved.n_generations),), log.points())

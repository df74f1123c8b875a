"""Find the best plan for one objective: bound, evolve, settle and polish."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swopt.arrays import IntArray
from swopt.language import say
from swopt.study.applying import apply
from swopt.study.by_feeder import evolve_by_feeder
from swopt.study.convergence import ConvergenceLog
from swopt.study.evolution import evolve
from swopt.study.limits import Limits, tolerated
from swopt.study.params import ALLOWANCE, TIME
from swopt.study.problem import PlanningProblem
from swopt.study.proving import Guidance, branch, ends_search, guidance
from swopt.study.study import Study


def solve(
    problem: PlanningProblem, study: Study, log: ConvergenceLog, known: Sequence[IntArray] = ()
) -> IntArray:
    """Return the best row that the method finds, or the best of those already known."""
    guide = guidance(problem, study)
    rows = [*known, *guide.rows]
    # Limits that no money can meet are not searched for: the polish alone comes near them. Under
    # a budget, the plan that comes nearest is the answer, so it is worth a search.
    if guide.is_infeasible and problem.most_outlay is None and study.method.polisher:
        row = problem.best_row(rows)
    else:
        row = _search(problem, study, log, rows, guide)
    row = polish(problem, study, row)
    row = branch(problem, study, row)
    log.add_rank(problem.ranks(row)[0])
    return row


def polish(problem: PlanningProblem, study: Study, row: IntArray) -> IntArray:
    """Descend on the whole network, until no single change improves the plan."""
    context = study.context(say("Polishing"), polishing=True)
    polished = apply(study.method.polisher, problem, row[None], study, context)
    return problem.best_row([row, *polished])


def _search(
    problem: PlanningProblem,
    study: Study,
    log: ConvergenceLog,
    known: list[IntArray],
    guide: Guidance,
) -> IntArray:
    """Run the algorithm, and then settle the best of its rows and those already known."""
    method = study.method
    settles = method.operators.get("settle") and method.rounds
    evolving = study.with_share(ALLOWANCE.first_of_two) if settles else study
    rows = [*known, *_evolve(problem, evolving, log, guide)]
    if _may_keep_today(problem, study, rows):
        rows.append(problem.row_in_place())
    row = problem.best_row(rows)
    if ends_search(problem, study, row, guide) or not settles:
        return row
    return _settle(problem, study.with_share(ALLOWANCE.algorithm_share), log, row, guide)


def _evolve(
    problem: PlanningProblem, study: Study, log: ConvergenceLog, guide: Guidance
) -> list[IntArray]:
    """Return the best rows of the algorithm's run on the whole problem, or on each feeder."""
    method = study.method
    if not problem.n_var or study.interrupted:
        return [problem.start[problem.sites]]
    if method.by_feeder:
        known = _under_own_limits(problem, study.with_share(ALLOWANCE.first_of_two), log)
        return [*known, *evolve_by_feeder(problem, study, log)]
    study = study.with_share(ALLOWANCE.algorithm_share)
    stage = say("Searching ({name})", name=method.name)
    context = study.context(stage, time_share=TIME.generation, log=log)
    if guide.rows:
        context = replace(context, first_rows=np.array(guide.rows), good_enough=guide.good_enough)
    evolved = evolve(method, problem, study.next_seed(), context)
    study.generations.append(evolved.n_generations)
    return list(evolved.rows)


def _under_own_limits(
    problem: PlanningProblem, study: Study, log: ConvergenceLog
) -> list[IntArray]:
    """Where the system's limit is the mean of the feeders' own, search under those too.

    It is the search that `dec_scope=feeder` makes, so the result is never dearer than that one's.
    """
    own_limits = problem.limits.pooled_dec_h
    today = problem.case.before.by_feeder.dec_h
    if own_limits is None or not (today <= tolerated(own_limits)).all():
        return []
    apart = problem.with_limits(Limits(own_limits, others=problem.limits.others))
    return evolve_by_feeder(apart, study, log)


def _may_keep_today(problem: PlanningProblem, study: Study, rows: list[IntArray]) -> bool:
    """Tell whether the devices in place compete with the rows that were found.

    A baseline reports its own plan, even a dearer one, unless that plan is of no use.
    """
    if problem.max_switches is not None:
        return False
    if study.method.polisher or study.interrupted or problem.case.costs.existing != "replace":
        return True
    return bool(problem.ranks(problem.best_row(rows))[0].n_broken)


def _settle(
    problem: PlanningProblem, study: Study, log: ConvergenceLog, row: IntArray, guide: Guidance
) -> IntArray:
    """Search the best row again with the `settle` operator, twice side by side in each round."""
    method = study.method
    context = study.context(
        say("Settling"), effort=method.effort, time_share=TIME.settling, log=log
    )
    rounds = itertools.count() if study.allowance.is_limited else range(method.rounds)
    for _ in rounds:
        if study.stopped() or ends_search(problem, study, row, guide):
            break
        settled = apply(method.operators["settle"], problem, np.array([row, row]), study, context)
        row = problem.best_row([row, *settled])
    return row

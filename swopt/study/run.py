"""One study, from a problem and a method to a result."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from swopt.algorithms.exact.solver import ExactSolver
from swopt.arrays import IntArray
from swopt.execution.runner import Runner
from swopt.language import say
from swopt.study.alternatives import find_alternatives
from swopt.study.evaluation import judged_point, unchanged, with_plan
from swopt.study.evolution import best_value, evolve_by_feeder, generations
from swopt.study.filling import fill
from swopt.study.fit import check_fit, takes_one
from swopt.study.front import Front
from swopt.study.limits import Limits, no_worse, tolerated
from swopt.study.method import Method
from swopt.study.pareto import knee, non_dominated
from swopt.study.problem import InvestmentProblem, PlanningProblem
from swopt.study.proof import prove
from swopt.study.result import Baseline, Result
from swopt.study.workshop import Workshop

# Where a limit is out of reach, the plan comes within this share of what can be reached.
NEAR = 0.01
# The other budgets of a curve, as shares of the one given; and the points of one with none given.
_AROUND, _CURVE_POINTS = (0.25, 0.5, 0.8, 1.2, 1.5, 2.0), 14


def run_study(
    problem: PlanningProblem, method: Method, seed: int = 1, runner: Runner | None = None
) -> Result:
    """Search for the problem's best plan or front. Ctrl-C gives the best so far."""
    check_fit(problem, method)
    runner, today = runner or Runner(), unchanged(problem, method.name, seed)
    with runner.running():
        if isinstance(method.algorithm, ExactSolver):
            result = prove(problem, method.algorithm, runner, today)
        else:
            result = _search(
                problem,
                Workshop(method, seed, runner, np.zeros(len(problem.case.customers))),
                today,
            )
        if method.baseline and not runner.stop.is_set():
            other = run_study(problem, method.baseline, seed, replace(runner, time_limit_s=None))
            if not other.interrupted and other.feeder_seconds is not None:
                result = replace(
                    result, baseline=Baseline(other.algorithm, other.after, other.feeder_seconds)
                )
    return replace(result, seconds=runner.seconds, interrupted=runner.stop.is_set())


def _search(problem: PlanningProblem, shop: Workshop, today: Result) -> Result:
    try:
        if problem.invests:
            result = _invest(cast(InvestmentProblem, problem), shop, today)
        else:
            result = (_one_plan if problem.n_obj == 1 else _front)(problem, shop, today)
    finally:
        problem.workshop, problem.stopped, problem.effort = None, bool, 1.0
    # Jobs of many feeders share their work by the feeders' sizes.
    sizes = np.array([f.stop - f.start for f in problem.case.network.feeders])[
        list(problem.planned)
    ]
    shop.feeder_seconds[list(problem.planned)] += max(shop.seconds, 0) * sizes / sizes.sum()
    measure = problem.measure if problem.n_obj == 1 else "hypervolume"
    return replace(
        result, evaluations=shop.scored(problem),
        feeder_seconds=shop.feeder_seconds,
        convergence=result.convergence or shop.convergence(measure),
    )  # fmt: skip


def _one_plan(problem: PlanningProblem, shop: Workshop, today: Result) -> Result:
    """Find the best plan; under limits that cannot be met, the cheapest that comes near."""
    row, reachable, solved = _solve(problem, shop), None, problem
    score = problem.case.score(problem.plan(row))
    # That a baseline misses a limit does not put the limit out of reach.
    if problem.limits.missed(score) and shop.method.polisher and not shop.out_of_time():
        reachable, solved = score, problem.with_limits(problem.limits.eased(score, NEAR))
        shop.curve.clear()
        row = _solve(solved, shop, row)
    others: list[IntArray] = []
    if shop.method.polisher and problem.max_switches is None and not reachable:
        row, others = find_alternatives(solved, shop, row, lambda row: _polish(solved, shop, row))
    result = with_plan(today, problem, problem.plan(row))
    alternatives = tuple(judged_point(problem, problem.plan(other)) for other in others)
    return replace(result, reachable=reachable, alternatives=alternatives)


def _front(problem: PlanningProblem, shop: Workshop, today: Result) -> Result:
    """Find the front, and on it the cheapest plan within the target, or else near the nearest."""
    front = Front(problem, shop)
    front.evolve()
    fill(front, problem.target.system_dec_h if problem.objective_names[1] == "dec_h" else None)
    points = [judged_point(problem, problem.plan(row)) for row in front.rows]
    target, reachable = problem.target, None
    if not any(target.met(point.score) for point in points):
        reachable = min((point.score for point in points), key=lambda score: score.dec_h)
        target = target.eased(reachable, NEAR)
    chosen = next(k for k, point in enumerate(points) if target.met(point.score))
    result = with_plan(today, problem, points[chosen].plan)
    kept = tuple(points[k] for k in front.thinned(chosen))
    by_feeder = np.array([(p.score.by_feeder.cost, p.score.by_feeder.dec_h) for p in points]).T
    own = {f: by_feeder[f].T[non_dominated(by_feeder[f].T)] for f in problem.planned}
    return replace(result, front=kept, feeder_fronts=own, reachable=reachable)


def _invest(problem: InvestmentProblem, shop: Workshop, today: Result) -> Result:
    """Find the plan for the budget and the curve around it; with none, the curve and its knee."""
    case, trade = problem.case, problem.with_budget(None)
    front, needed, reachable, limits = Front(trade, shop), None, None, problem.target

    def least_outlay() -> IntArray:
        """Look for the cheapest plan within the limits, eased if they are out of reach."""
        nonlocal needed, reachable, limits
        curve, row = list(shop.curve), _solve(problem.least_outlay(), shop)
        if not limits.met(score := case.score(problem.plan(row))) and not shop.out_of_time():
            reachable, limits = score, no_worse(case, limits.eased(score, NEAR))
            row = _solve(problem.least_outlay().with_limits(limits), shop, row)
        score, shop.curve = case.score(problem.plan(row)), curve
        needed = score.outlay if limits.met(score) else None
        return row

    known, budgeted = [], problem
    if problem.budget is None:
        if takes_one(shop.method.algorithm):
            front.sample(_CURVE_POINTS)
        else:
            front.evolve()
            fill(front, None)
        known = [front.rows[knee(front.values)]]
        if not problem.target.met(case.score(problem.plan(known[0]))):
            known.append(least_outlay())
        outlay = max(case.score(problem.plan(known[0])).outlay, needed or 0)
        budgeted = problem.with_budget(outlay).with_limits(limits)
    shop.curve.clear()
    searches = problem.budget is not None or takes_one(shop.method.algorithm)
    cheapest_type = min(kind.price for kind in case.costs.catalogue)
    if problem.budget is not None and problem.budget < cheapest_type:
        searches, known = False, [case.in_place[problem.sites]]
    row = _solve(budgeted, shop, *known) if searches else _best(budgeted, known)
    if problem.budget is not None:
        if not problem.target.met(case.score(problem.plan(row))) and not shop.out_of_time():
            cheapest = least_outlay()
            if needed is not None and needed <= problem.budget:
                budgeted = problem.with_limits(limits)
                row = _solve(budgeted, shop, cheapest)
        if levels := [b for b in np.multiply(_AROUND, problem.budget) if b >= cheapest_type]:
            front.refine(np.array(levels), row)
        if (better := _best(budgeted, [row, *front.rows])) is not row:
            row = _polish(budgeted, shop, better)
    points = [judged_point(trade, problem.plan(other)) for other in front.through(row)]
    result = with_plan(today, budgeted, problem.plan(row))
    return replace(
        result, front=tuple(points), reachable=reachable,
        needed_budget=None if reachable or problem.target.met(result.after) else needed,
        convergence=shop.convergence(budgeted.measure),
    )  # fmt: skip


def _solve(problem: PlanningProblem, shop: Workshop, *known: IntArray) -> IntArray:
    """Return the best row that the method finds for one objective, or of those already known."""
    method, case = shop.method, problem.case
    rows = [*known, *_evolve(problem, shop)]
    # A baseline reports its own plan, even a dearer one, unless that plan is of no use.
    useless = shop.interrupted or problem.ranks(_best(problem, rows))[0][0]
    if (
        method.polisher or useless or case.costs.existing != "replace"
    ) and problem.max_switches is None:
        rows.append(case.in_place[problem.sites])
    row = _best(problem, rows)
    if settle := method.operators.get("settle"):
        shop.lend(problem, say("Settling"), method.effort, 0.3)
        for _ in range(method.rounds):
            row = _best(problem, [row, *shop.apply(settle, problem, np.array([row, row]))])
    row = _polish(problem, shop, row)
    broken, _, value = problem.ranks(row)[0]
    shop.curve.append((shop.scored(problem), np.nan if broken else value))
    return row


def _evolve(problem: PlanningProblem, shop: Workshop) -> list[IntArray]:
    """Return the best rows of the algorithm's run on the whole problem, or on each feeder."""
    method, limits = shop.method, problem.limits
    if not problem.n_var or shop.interrupted:
        return [problem.start[problem.sites]]
    if method.by_feeder:
        known, today = [], problem.case.before.by_feeder.dec_h
        if limits.pooled_dec_h is not None and (today <= tolerated(limits.pooled_dec_h)).all():
            # The search that dec_scope=feeder makes, so that the result is never dearer than that.
            apart = problem.with_limits(Limits(limits.pooled_dec_h, others=limits.others))
            known = evolve_by_feeder(apart, shop)
            shop.curve.clear()
        return [*known, *evolve_by_feeder(problem, shop)]
    scored = partial(shop.scored, problem)
    shop.lend(problem, say("Searching ({name})", name=method.name), 1.0, 0.3)
    for algorithm in generations(method, problem, shop.next_seed(), shop.data, scored):
        shop.curve.append((scored(), best_value(algorithm)))
    return [*problem.legalise(algorithm.opt.get("X"))]


def _polish(problem: PlanningProblem, shop: Workshop, row: IntArray) -> IntArray:
    """Descend on the whole network, until no single change improves the plan."""
    shop.lend(problem, say("Polishing"), 0.0, 1.0)
    return _best(problem, [row, *shop.apply(shop.method.polisher, problem, row[None])])


def _best(problem: PlanningProblem, rows: list[IntArray]) -> IntArray:
    """Return the best of some rows once they are legal, the first of equals."""
    legal = problem.legalise(np.array(rows))
    ranks = problem.ranks(legal)
    best = ranks.index(min(ranks))
    return rows[best] if np.array_equal(rows[best], legal[best]) else legal[best]

"""Find the one best plan: each feeder alone, then in groups, then the whole network."""

import numpy as np

from swopt.arrays import IntArray
from swopt.study.alternatives import choose_alternatives, search_alternatives
from swopt.study.convergence import Trace
from swopt.study.incumbent import Incumbent, join
from swopt.study.limits import Limits, tolerated
from swopt.study.pricing import settle_at_a_price
from swopt.study.problem import PlanningProblem
from swopt.study.settling import plan_rounds, polish, settle_round
from swopt.study.stages import Stages, Task


def find_best_plan(
    problem: PlanningProblem, stages: Stages, trace: Trace, share: float = 0.9
) -> tuple[Incumbent, list[IntArray]]:
    """Return the best plan and its alternatives, in about `share` of the time that is left."""
    method = stages.method
    if np.isfinite(problem.limits.system_dec_h):
        best = _under_system_limit(problem, stages, trace)
    else:
        # A budget binds all feeders at once, so they cannot be searched apart.
        together = problem.max_switches is not None
        rounds = plan_rounds(stages, share) if method.settle else []
        best = _evolve(problem, stages, trace, share / (4 if rounds else 1), together=together)
        for effort, time_share in rounds:
            if stages.has_time:
                settle_round(stages, best, effort, time_share, together=together)
                trace.record(best.value)

    # A baseline reports its own plan, even a dearer one, unless that plan is of no use.
    unfinished = stages.interrupted or not best.feasible
    in_place_counts = method.settle or unfinished or problem.case.costs.existing == "keep"
    if in_place_counts and problem.max_switches is None:
        best.offer(problem.case.in_place)
    others: list[IntArray] = []
    if method.settle:
        polish(stages, best)
        if problem.measure == "cost" and best.feasible and stages.has_time:
            others = [best.plan, *search_alternatives(stages, best)]
            if sum(best.offer(plan) for plan in others):
                polish(stages, best)
    trace.record(best.value)
    return best, choose_alternatives(best, others)


def _evolve(
    problem: PlanningProblem, stages: Stages, trace: Trace, share: float, *, together: bool
) -> Incumbent:
    """Run the algorithm on each feeder, or on all together, and make one plan of the results."""
    groups = [problem.planned] if together else [(feeder,) for feeder in problem.planned]
    evolved = stages.evolve(problem, groups, share)
    parts = [(one.part.sites, one.found.rows[0]) for one in evolved.values()]
    best = Incumbent(problem, join(problem, parts))
    if not best.feasible and stages.method.repair:
        task = Task(problem, best.plan)
        best.offer(*stages.improve("Joining the feeders", stages.method.repair, [task]))
    if stages.interrupted and not together:
        # Feeders that had no turn keep what they have today.
        today = Incumbent(problem, problem.case.in_place)
        for sites, row in parts:
            plan = today.plan.copy()
            plan[sites] = row
            today.offer(plan)
        best.offer(today.plan)
    trace.record_feeders(evolved)
    trace.record_generations(evolved, best.value)
    return best


def _under_system_limit(problem: PlanningProblem, stages: Stages, trace: Trace) -> Incumbent:
    """Search under one limit for all feeders, starting from their own limits where those hold."""
    pooled, today = problem.limits.pooled_dec_h, problem.case.before.by_feeder.dec_h
    if pooled is not None and (today <= tolerated(pooled)).all():
        # The very search that dec_scope=feeder makes, so the result is never dearer than that.
        by_feeder, _ = find_best_plan(problem.with_limits(Limits(pooled)), stages, trace, 0.4)
        best = Incumbent(problem, by_feeder.plan)
        if not stages.method.settle:
            unseen = Trace(problem.measure, stages.runner)
            best.offer(_evolve(problem, stages, unseen, 0.9, together=True).plan)
    else:
        best = _evolve(problem, stages, trace, 0.4, together=True)
    if stages.method.settle:
        settle_at_a_price(stages, best, trace)
    return best

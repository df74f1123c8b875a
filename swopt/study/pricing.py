"""Meet one limit on the whole network's DEC by putting a price on each customer-hour.

At the right price, each feeder buys reliability for as long as it is cheaper there than
elsewhere, and the feeders can be searched apart.
"""

import numpy as np

from swopt.arrays import IntArray
from swopt.reliability.case import Case
from swopt.study.convergence import Trace
from swopt.study.incumbent import Incumbent
from swopt.study.limits import Limits
from swopt.study.problem import PlanningProblem
from swopt.study.settling import STAGE, plan_rounds, settle_round
from swopt.study.stages import Stages, Task

# An effort that leaves a local search one descent, and no kick.
DESCENT = 1e-9

_MOST_RISES, _RISE, _HALVINGS = 8, 4.0, 4


def least_hour_price(case: Case) -> float:
    """Return the price at which a mean feeder's hours, with no switches, equal the cheapest."""
    prices = [kind.price for kind in case.costs.catalogue if kind.price] or [1.0]
    return min(prices) * case.costs.annuity / (float(case.unswitched[1].mean()) or 1.0)


def priced(problem: PlanningProblem, hour_price: float) -> PlanningProblem:
    """Return the problem with this price on each customer-hour, and no limit."""
    unlimited = Limits(np.full(len(problem.case.customers), np.inf))
    return problem.with_limits(unlimited, hour_price=hour_price)


def settle_at_a_price(stages: Stages, best: Incumbent, trace: Trace) -> None:
    """Settle the feeders at a price that about meets the limit, and last under the limit itself."""
    problem, settle = best.problem, stages.method.settle
    case, limit_h = problem.case, problem.limits.system_dec_h
    price, plan = _find_price(stages, best)
    for effort, share in plan_rounds(stages, 0.6):
        if not stages.has_time:
            return
        near = Incumbent(priced(problem, price), plan)
        settle_round(stages, near, effort, share)
        plan = near.plan
        price *= np.clip(case.score(plan).dec_h / (limit_h or 1), 0.8, 1.25) ** 2
        best.offer(*stages.improve(STAGE, settle, [Task(problem, plan)], DESCENT))
        trace.record(best.value)
    for effort, share in plan_rounds(stages, 0.9):
        settle_round(stages, best, effort / 2, share, together=True)
        trace.record(best.value)


def _find_price(stages: Stages, best: Incumbent) -> tuple[float, IntArray]:
    """Return about the least price at which a descent meets the limit, and that descent's plan."""
    problem = best.problem

    def descend(price: float) -> tuple[IntArray, bool]:
        task = Task(priced(problem, price), best.plan)
        (plan,) = stages.improve("Pricing DEC", stages.method.settle, [task], DESCENT)
        met = problem.case.score(plan).dec_h <= problem.limits.system_dec_h
        return plan, met or not stages.has_time

    plan, met = descend(0.0)
    if met:
        return 0.0, plan
    high = least_hour_price(problem.case) / _RISE
    for _ in range(_MOST_RISES):
        high *= _RISE
        plan, met = descend(high)
        if met:
            break
    low = high / _RISE
    for _ in range(_HALVINGS * met):
        middle = float(np.sqrt(low * high))
        other, met = descend(middle)
        low, high, plan = (low, middle, other) if met else (middle, high, plan)
    return high, plan

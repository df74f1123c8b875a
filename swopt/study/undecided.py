"""What a planner's decisions cost: how much better the plan could be without them."""

from dataclasses import replace

import numpy as np

from swopt.arrays import IntArray
from swopt.investment.decisions import Decisions
from swopt.language import say
from swopt.study.applying import apply
from swopt.study.params import UNDECIDED_EFFORT
from swopt.study.problem import PlanningProblem
from swopt.study.result import Result
from swopt.study.side_search import for_side_search
from swopt.study.solving import polish, solve
from swopt.study.study import Study
from swopt.study.suitability import takes_several


def with_cost_of_decisions(
    result: Result, problem: PlanningProblem, study: Study, plan: IntArray | None = None
) -> Result:
    """Return the result with the score of the best plan that is found with no decisions.

    The plan with the decisions is a good start, so this takes much less than the first search.
    Where the time ran short or `max_scored` is set, the score stays unknown: a search that was
    cut short would make the decisions seem to cost nothing.

    Parameters
    ----------
    plan
        The problem's best plan, where that is not the result's.
    """
    if not problem.decisions.rows or not study.searched_in_full():
        return result
    plan = result.plan if plan is None else plan
    decided = problem.case.score(plan)
    undecided = problem.with_decisions(Decisions.none(problem.case))
    if undecided.n_obj > 1:
        undecided = undecided.with_limits(undecided.target)
    if result.reachable is not None:
        undecided = undecided.with_limits(undecided.limits.eased(decided, 0.0))

    study = for_side_search(study, UNDECIDED_EFFORT)
    row = _search_from(undecided, study, plan[undecided.sites])
    if not takes_several(study.method.algorithm):
        row = solve(undecided, study, study.new_log(), [row])
    if not study.searched_in_full():
        return result
    return replace(result, decided=decided, undecided=problem.case.score(undecided.plan(row)))


def _search_from(problem: PlanningProblem, study: Study, row: IntArray) -> IntArray:
    """Return the best that the method's local search makes of one row."""
    context = study.context(say("Searching without the decisions"), effort=study.method.effort)
    local_search = study.method.operators.get("local_search")
    rows = apply(local_search, problem, np.array([row, row]), study, context)
    return polish(problem, study, problem.best_row([row, *rows]))

"""The study of an investment: the plan for a budget, and the curve of other budgets.

With a budget, the plan is final before anything else is searched. So it can be shown at once, and
is the same whether or not the curve follows.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.language import say
from swopt.reliability.score import Score
from swopt.study.evaluation import as_point, with_plan
from swopt.study.filling import find_front
from swopt.study.front import Front
from swopt.study.limits import Limits, no_worse
from swopt.study.params import ALLOWANCE, INVESTMENT, NEAR
from swopt.study.pareto import knee
from swopt.study.problem import InvestmentProblem
from swopt.study.result import Convergence, Curve, Point, Result
from swopt.study.solving import solve
from swopt.study.study import Study
from swopt.study.suitability import takes_one
from swopt.study.undecided import with_cost_of_decisions
from swopt.study.years import describe_years, plan_by_years


class _Cheapest(NamedTuple):
    """The cheapest plan that meets the limits.

    Attributes
    ----------
    limits
        Those asked for, or eased ones if they are out of reach.
    outlay
        The plan's; None if it misses them after all.
    reachable
        Where they are out of reach, the score of the plan that came nearest.
    """

    row: IntArray
    limits: Limits
    outlay: float | None
    reachable: Score | None


class _Chosen(NamedTuple):
    """The plan to report, the problem that it solves, and how the search went."""

    row: IntArray
    problem: InvestmentProblem
    cheapest: _Cheapest | None
    convergence: Convergence


def find_investment(
    problem: InvestmentProblem,
    study: Study,
    today: Result,
    on_answer: Callable[[Result], None] = lambda _: None,
) -> Result:
    """Find the plan for the budget and the curve around it; with none, the curve and its knee.

    Parameters
    ----------
    on_answer
        Gets the result for a budget as soon as its plan is final. That result has no curve yet,
        and does not know what the decisions cost.
    """
    if problem.budget is None:
        curve = Front(problem.with_budget(None), study)
        chosen = _at_knee(problem, study, curve)
        result = replace(_answer(problem, chosen, today), front=_points(curve, chosen.row))
        return with_cost_of_decisions(result, chosen.problem, study)

    has_years = len(problem.yearly_budgets) > 1
    first_study = study.with_share(ALLOWANCE.first_of_two) if has_years else study
    chosen = _best_for_budget(problem, problem.budget, first_study)
    best_at_once = problem.plan(chosen.row)
    if problem.yearly_budgets:
        schedule = plan_by_years(chosen.problem, problem.yearly_budgets, best_at_once, study)
        chosen = chosen._replace(row=schedule[-1][problem.sites])
        today = replace(today, years=describe_years(problem.case, problem.yearly_budgets, schedule))
    result = _answer(problem, chosen, today)
    on_answer(result)

    # A plan by years may give up some of its last year's gain, which is no cost of a decision.
    result = with_cost_of_decisions(result, chosen.problem, study, best_at_once)
    if problem.curve:
        result = _with_curve(result, chosen, problem.budget, study)
    return replace(result, convergence=_until_now(chosen.convergence, study))


def _until_now(convergence: Convergence, study: Study) -> Convergence:
    """Hold the answer's value level over the searches that came after it, to the study's end."""
    whole = convergence.whole
    scored = study.allowance.tally.scored
    if not len(whole.values) or scored <= whole.evaluations[-1]:
        return convergence
    longer = Curve(
        evaluations=np.append(whole.evaluations, scored),
        values=np.append(whole.values, whole.values[-1]),
        seconds=np.append(whole.seconds, study.runner.seconds),
    )
    return replace(convergence, whole=longer)


def _answer(problem: InvestmentProblem, chosen: _Chosen, today: Result) -> Result:
    """Return the result of the chosen plan, with what is known of any limits that it misses."""
    result = with_plan(today, chosen.problem, problem.plan(chosen.row))
    result = replace(result, convergence=chosen.convergence)
    if chosen.cheapest and chosen.cheapest.reachable:
        return replace(result, reachable=chosen.cheapest.reachable)
    if chosen.cheapest and not problem.target.met(result.after):
        return replace(result, needed_budget=chosen.cheapest.outlay)
    return result


def _best_for_budget(problem: InvestmentProblem, budget: float, study: Study) -> _Chosen:
    """Search the budget. If the plan misses a limit, find out what meeting it would take."""
    log = study.new_log()
    if budget < _least_useful_budget(problem):
        row = problem.best_row([problem.row_in_place()])
    else:
        row = solve(problem, study, log)

    cheapest = None
    if not problem.target.met(_score(problem, row)) and not study.stopped():
        cheapest = _cheapest_within_limits(problem, study)
        if cheapest.outlay is not None and cheapest.outlay <= budget:
            problem = problem.with_limits(cheapest.limits)
            row = solve(problem, study, log, [cheapest.row])
    log.add_rank(problem.ranks(row)[0])
    return _Chosen(row, problem, cheapest, log.convergence(problem.measure))


def _least_useful_budget(problem: InvestmentProblem) -> float:
    """Return what the required jobs and the cheapest device cost together."""
    least_price = min(kind.price for kind in problem.case.costs.catalogue)
    return problem.case.score(problem.start).outlay + least_price


def _with_curve(result: Result, chosen: _Chosen, budget: float, study: Study) -> Result:
    """Return the result with the best plans that are found for the budgets around its own."""
    problem = chosen.problem
    curve = Front(problem.with_budget(None), study)
    budgets = budget * np.array(INVESTMENT.budget_shares)
    budgets = budgets[budgets >= _least_useful_budget(problem)]
    if len(budgets):
        curve.add(np.array([year.plan[problem.sites] for year in result.years] or [chosen.row]))
        curve.refine(study, budgets)
    result = replace(result, front=_points(curve, chosen.row))
    if study.searched_in_full():
        result = replace(result, searched_budgets=tuple(budgets.tolist()))
    # A plan by years is not meant to be the best for its last year alone.
    if len(result.years) > 1:
        return result
    return _with_any_better_plan(result, chosen, curve)


def _points(curve: Front, row: IntArray) -> tuple[Point, ...]:
    """Return the curve as it runs through one row."""
    return tuple(as_point(curve.problem, curve.problem.plan(one)) for one in curve.through(row))


def _with_any_better_plan(result: Result, chosen: _Chosen, curve: Front) -> Result:
    """Own up if the search at another budget came upon a better plan for this one."""
    problem = chosen.problem
    best = problem.best_row([chosen.row, *curve.rows])
    rows = np.array([problem.row_in_place(), chosen.row, best])
    today, answer, better = problem.ranks(rows)
    further_gain = answer.objective - better.objective
    is_notable = further_gain > INVESTMENT.notable_share * abs(today.objective - answer.objective)
    if not is_notable and better.n_broken == answer.n_broken:
        return result

    point = as_point(curve.problem, problem.plan(best))
    note = say(
        "The search of other budgets came upon a better plan for this one: {outlay:,.0f} gives "
        "DEC {dec:.2f} and FEC {fec:.2f}. It is on the curve. A higher effort may do better still.",
        outlay=point.score.outlay,
        dec=point.score.dec_h,
        fec=point.score.fec,
    )
    others = [one for one in result.front if not np.array_equal(one.plan, point.plan)]
    front = sorted([*others, point], key=lambda one: one.score.outlay)
    return replace(result, front=tuple(front), notes=(*result.notes, note))


def _at_knee(problem: InvestmentProblem, study: Study, curve: Front) -> _Chosen:
    """Search the curve. Take the budget of its knee, or more if the limits need it."""
    has_one_objective = takes_one(study.method.algorithm)
    if has_one_objective:
        curve.sample(study.with_share(ALLOWANCE.first_of_two), INVESTMENT.curve_points)
    else:
        find_front(curve, study, None)
    at_knee = curve.rows[knee(curve.values)]
    score = _score(problem, at_knee)

    known = [at_knee]
    budget = score.outlay
    limits = problem.target
    cheapest = None
    if not limits.met(score):
        cheapest = _cheapest_within_limits(problem, study.with_share(ALLOWANCE.first_of_two))
        known.append(cheapest.row)
        budget = max(budget, cheapest.outlay or 0)
        limits = cheapest.limits
    budgeted = problem.with_budget(budget).with_limits(limits)

    if not has_one_objective:
        return _Chosen(budgeted.best_row(known), budgeted, cheapest, curve.convergence())
    log = study.new_log()
    row = solve(budgeted, study, log, known)
    return _Chosen(row, budgeted, cheapest, log.convergence(budgeted.measure))


def _cheapest_within_limits(problem: InvestmentProblem, study: Study) -> _Cheapest:
    """Search for the least outlay that meets the limits, eased if they are out of reach."""
    limits = problem.target
    row = solve(problem.least_outlay(), study, study.new_log())
    score = _score(problem, row)

    reachable = None
    if not limits.met(score) and study.searched_in_full():
        reachable = score
        limits = no_worse(problem.case, limits.eased(reachable, NEAR))
        row = solve(problem.least_outlay().with_limits(limits), study, study.new_log(), [row])
        score = _score(problem, row)
    return _Cheapest(row, limits, score.outlay if limits.met(score) else None, reachable)


def _score(problem: InvestmentProblem, row: IntArray) -> Score:
    return problem.case.score(problem.plan(row))

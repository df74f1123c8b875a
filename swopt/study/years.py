"""Share an investment out between years, so that the sum of the years' indices is least.

Each year's plan holds all the work of the year before, and costs no more than the money given so
far. A search can only solve one year at a time. So each *schedule*, a plan for every year, is
built around one year's best plan: earlier years choose among its jobs, and later years add to it.

- Built around the first year, it is what planning each year in turn gives.
- Built around the last, it ends in the best plan for all the money.
- Built around a year between them, it can save up for a dear device and still buy it early.

They compete with the last year's work order, simply cut into years. The best of them is then
improved by block coordinate descent: each year is searched again between its two neighbours.
"""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from swopt.arrays import IntArray
from swopt.investment.steps import rank_steps
from swopt.reliability.case import Case
from swopt.study.params import YEARS
from swopt.study.problem import InvestmentProblem
from swopt.study.result import Year
from swopt.study.side_search import for_side_search
from swopt.study.solving import solve
from swopt.study.study import Study

# A plan on the whole network for each year.
Schedule = list[IntArray]

# A sum of prices may exceed the budget that it equals by this much, through rounding.
_ROUNDING = 1e-4


def plan_by_years(
    problem: InvestmentProblem, budgets: Sequence[float], best_plan: IntArray, study: Study
) -> Schedule:
    """Return each year's plan, given the problem for the sum of the budgets and its best plan."""
    money_so_far = list(accumulate(budgets))
    cut = _cut_into_years(problem, best_plan, money_so_far)
    # Until the required jobs are paid for, there is nothing to choose.
    required_outlay = problem.case.score(problem.start).outlay
    n_waiting = sum(money + _ROUNDING < required_outlay for money in money_so_far[:-1])
    if n_waiting == len(budgets) - 1:
        return cut

    years = _Years(problem, money_so_far[n_waiting:], study)
    schedules = [cut[n_waiting:], years.around(years.last, best_plan), years.in_turn()]
    if years.last > 1:
        middle = years.last // 2
        schedules.append(years.around(middle, years.search(middle, YEARS.side_effort)))
    return cut[:n_waiting] + years.improved(min(schedules, key=years.rank))


def describe_years(case: Case, budgets: Sequence[float], schedule: Schedule) -> tuple[Year, ...]:
    """Return what each year spends and achieves."""
    years = []
    spent_before = 0.0
    for number, (budget, plan) in enumerate(zip(budgets, schedule, strict=True), 1):
        score = case.score(plan)
        carried_over = max(sum(budgets[:number]) - score.outlay, 0.0)
        years.append(Year(number, budget, score.outlay - spent_before, carried_over, plan, score))
        spent_before = score.outlay
    return tuple(years)


def _cut_into_years(
    problem: InvestmentProblem, plan: IntArray, money_so_far: Sequence[float]
) -> Schedule:
    """Return the schedule that follows a plan's work order as far as each year's money goes."""
    case = problem.case
    _, max_fuses = problem.coordination
    required = problem.decisions.required_sites.tolist()
    steps = rank_steps(case, plan, problem.weights, problem.planned, max_fuses, required)
    schedule = []
    for money in money_so_far[:-1]:
        sites = [site for step in steps if step.spent <= money + _ROUNDING for site in step.sites]
        so_far = case.in_place.copy()
        so_far[sites] = plan[sites]
        schedule.append(so_far)
    return [*schedule, plan]


class _Years:
    """The problem of each year, counted from 0, and the searches that make schedules of them."""

    def __init__(
        self, problem: InvestmentProblem, money_so_far: Sequence[float], study: Study
    ) -> None:
        # The limits that were asked for bind the last year. No year may make a feeder worse.
        no_worse = problem.with_budget(None).limits
        earlier = [problem.with_budget(money).with_limits(no_worse) for money in money_so_far[:-1]]
        self._problems = [*earlier, problem]
        self._study = study
        self.last = len(earlier)

    def rank(self, schedule: Schedule) -> tuple[float, ...]:
        """Return what orders schedules, the least first: the sum of the years' ranks."""
        ranks = [
            problem.ranks(plan[problem.sites])[0]
            for problem, plan in zip(self._problems, schedule, strict=True)
        ]
        return tuple(np.sum(ranks, axis=0).tolist())

    def in_turn(self) -> Schedule:
        """Return the schedule in which each year does its best, whatever comes after it."""
        schedule = [self.search(0, 1.0)]
        for year in range(1, self.last + 1):
            schedule.append(self.search(year, 1.0, earlier=schedule[-1]))
        return schedule

    def around(self, year: int, plan: IntArray) -> Schedule:
        """Return a schedule that has this plan in this year."""
        schedule = [plan]
        for before in reversed(range(year)):
            schedule.insert(0, self.search(before, YEARS.side_effort, later=schedule[0]))
        for after in range(year + 1, self.last + 1):
            schedule.append(self.search(after, YEARS.side_effort, earlier=schedule[-1]))
        return schedule

    def improved(self, schedule: Schedule) -> Schedule:
        """Search each year between its neighbours, and again whenever one of those has changed."""
        schedule = list(schedule)
        waiting = set(range(self.last + 1))
        for _ in range(YEARS.most_passes * len(schedule)):
            if not waiting:
                break
            year = min(waiting)
            waiting.remove(year)
            earlier = schedule[year - 1] if year > 0 else None
            later = schedule[year + 1] if year < self.last else None
            plan = self.search(year, YEARS.side_effort, earlier, later, known=schedule[year])
            if not np.array_equal(plan, schedule[year]):
                schedule[year] = plan
                waiting |= {year - 1, year + 1} & set(range(self.last + 1))
        return schedule

    def search(
        self,
        year: int,
        effort: float,
        earlier: IntArray | None = None,
        later: IntArray | None = None,
        known: IntArray | None = None,
    ) -> IntArray:
        """Return a year's best plan that holds all of an earlier one, and is part of a later one.

        A `known` plan is returned unless a better one is found.
        """
        problem = self._problems[year]
        decisions = problem.decisions
        if earlier is not None:
            decisions = decisions.after(problem.case, earlier)
        if later is not None:
            decisions = decisions.within(problem.case, later)
        problem = problem.with_decisions(decisions)
        known = problem.start if known is None else known
        if not problem.n_var or self._study.stopped():
            return known

        study = for_side_search(self._study.with_share(1 / (self.last + 1)), effort)
        return problem.plan(solve(problem, study, study.new_log(), [known[problem.sites]]))

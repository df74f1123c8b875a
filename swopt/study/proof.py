"""Run the exact solver on a study's problem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from swopt.algorithms.exact import least_cost_plan, least_end_plans
from swopt.algorithms.exact.solver import ExactSolver
from swopt.arrays import IntArray
from swopt.clock import working_clock
from swopt.errors import InputError
from swopt.execution.executor import Found
from swopt.execution.runner import Runner
from swopt.language import say
from swopt.reliability.case import Case
from swopt.study.problem import PlanningProblem
from swopt.study.result import Point, Proof, Result

Group = tuple[int, ...]

_STAGE = say("Solving exactly")
_UNDER_RATED = say(
    "The proof covers plans whose switches are all rated for their load. Leaving an under-rated "
    "switch in place may cost less."
)


def check_provable(problem: PlanningProblem) -> None:
    """Refuse a problem that dynamic programming cannot solve, and say why."""
    case, network = problem.case, problem.case.network
    planned = np.isin(network.branch_feeders[: network.n_closed, 0], problem.planned)
    ties = np.arange(network.n_closed, network.n_branches)
    ours = np.isin(network.branch_feeders[ties], problem.planned).any(axis=1)
    fixed = ties[ours & ~network.is_site[ties] & (network.device[ties] > 0)]
    apart = say("It needs each subtree's cost to depend only on the switches above it")
    if vars(type(problem)).get("name") not in ("min_cost", "budget") or problem.judged:
        name = type(problem).__name__
        why = say("solves swopt's own min_cost and budget only, not {name}.", name=name)
    elif case.kinds.offers_protection:
        why = say("does not cover planned reclosers and fuses. Take them out of costs.catalogue.")
    elif any(limit.measure == "fec" for limit in problem.limits.each):
        why = say("does not cover limits on FEC.")
    elif problem.ties:
        why = say(
            "cannot plan ties. {apart}, and a tie links distant ones. Add problem.ties=false.",
            apart=apart,
        )
    elif len(fixed):
        tie = network.branch_ids[fixed[0]]
        why = say("cannot score the fixed switch on tie {tie}. {apart}.", tie=tie, apart=apart)
    elif case.costs.existing != "replace":
        why = say(
            "cannot keep switches in place. {apart}. Use costs.existing=replace.", apart=apart
        )
    elif not np.isin(np.flatnonzero(case.sites[: network.n_closed] & planned), problem.sites).all():
        why = say("does not take problem.sites.")
    else:
        return
    raise InputError(say("algorithm=exact {why} algorithm=memetic has no such limit.", why=why))


def prove(problem: PlanningProblem, solver: ExactSolver, runner: Runner, today: Result) -> Result:
    """Return `today`, the result of changing nothing, with the solver's plan and proof."""
    if problem.max_switches is not None:
        return _least_end(problem, runner, today)
    case, plan = problem.case, problem.start.copy()
    limits = _limits(problem)
    jobs = {f"exact {g}": _LeastCost(case, g, h, solver.max_steps) for g, h in limits.items()}
    found = runner.run(_STAGE, list(jobs), jobs.values())
    if len(found) < len(jobs):
        return today
    seconds = np.zeros(len(case.customers))
    for group, one in zip(limits, found.values(), strict=True):
        plan[one.rows[0]], seconds[list(group)] = one.rows[1], one.seconds / len(group)
    after = case.score(plan)
    open_cost = sum(float(one.curve[0, 1]) for one in found.values())
    proof = Proof(after.cost - open_cost, open_cost / after.cost if open_cost else 0.0)
    proven = proof if problem.limits.met(after) else None
    sites = np.flatnonzero(case.in_place[: case.network.n_closed])
    notes = () if case.kinds.carries(sites, case.in_place[sites]).all() else (_UNDER_RATED,)
    return replace(
        today, plan=plan, after=after, proof=proven, feeder_seconds=seconds,
        notes=today.notes + notes,
    )  # fmt: skip


def _limits(problem: PlanningProblem) -> dict[Group, float]:
    """Return the most customer-hours of each group of feeders that can be solved alone."""
    case, planned = problem.case, set(problem.planned)
    hours, most_hours = case.hours(problem.start), {}
    for limit in problem.limits.each:
        ours, customers = sorted(planned & {*limit.feeders}), case.customers[[*limit.feeders]].sum()
        if ours and customers:
            elsewhere = hours[[f for f in limit.feeders if f not in planned]].sum()
            most_hours[tuple(ours)] = limit.most * customers - elsewhere
    return most_hours | {(f,): np.inf for f in sorted(planned.difference(*most_hours))}


@dataclass(frozen=True, eq=False)
class _LeastCost:
    """A job whose rows are sites and their kinds, and whose value is cost less its bound."""

    case: Case
    feeders: Group
    most_hours: float
    max_steps: int

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        started, limit = working_clock(), (self.feeders, self.most_hours)
        exact = least_cost_plan(self.case, self.feeders, [limit], self.max_steps)
        sites = np.flatnonzero(exact.plan)
        value = np.array([[0, exact.cost - exact.lower_bound]])
        return Found(np.array([sites, exact.plan[sites]]), value, 0, working_clock() - started)


def _least_end(problem: PlanningProblem, runner: Runner, today: Result) -> Result:
    case = problem.case
    job = partial(_least_end_job, case, problem.planned, problem.max_switches or 0)
    found = runner.run(_STAGE, ["exact"], [job])
    if not found:
        return replace(today, plan=problem.start, after=case.score(problem.start))
    plans: IntArray = found["exact"].rows + problem.start
    front = tuple(Point(plan, case.score(plan)) for plan in plans)
    last = front[-1]
    proof = Proof(last.score.end_mwh, 0.0)
    return replace(today, plan=last.plan, after=last.score, front=front, proof=proof)


def _least_end_job(case: Case, feeders: Group, most: int, stopped: Callable[[], bool]) -> Found:
    started = working_clock()
    plans = np.array(least_end_plans(case, feeders, most), dtype=np.int16)
    return Found(plans, np.empty((0, 2)), 0, working_clock() - started)

"""Score a plan against the switches in place, and say what its problem makes of it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from swopt.arrays import IntArray
from swopt.formats.native.plan import read_plan_rows
from swopt.investment.decisions import Decisions
from swopt.investment.protection import breach_warnings
from swopt.language import say
from swopt.reliability.case import Case
from swopt.reliability.coordination import coordination_faults
from swopt.reliability.plans import PlanEntry, find_origins, resolve_plan
from swopt.reliability.score import Score
from swopt.reliability.transfer_notes import transfer_notes
from swopt.study.context import uncounted
from swopt.study.limits import Limits, tolerated, untied
from swopt.study.problem import InvestmentProblem, PlanningProblem
from swopt.study.result import Point, Result

_MOST_NAMED = 10
_HALF_CENT = 0.005


def read_plan(case: Case, path: Path | str) -> IntArray:
    """Read a plan for the case's network from a file."""
    entries = [
        PlanEntry(row.branch, row.type, row.origin or "", row.place)
        for row in read_plan_rows(Path(path))
    ]
    return resolve_plan(case.network, case.kinds, case.costs, entries, str(path))


def evaluate_plan(
    case: Case,
    plan: IntArray,
    limits: Limits,
    planned: Sequence[int],
    seed: int = 1,
    problem: PlanningProblem | None = None,
) -> Result:
    """Return the result of a plan that no search has found, with a problem's verdict if given.

    The notes and the verdict take many times longer than the score, and wait until they are read.
    """
    before = case.before  # This compiles the scoring, which is no part of the time taken.
    started = time.perf_counter()
    after = case.score(plan)
    # `Result(...)` sets thirty frozen fields one by one; here the class gives their defaults.
    result = object.__new__(Result)
    vars(result).update(
        case=case,
        plan=plan,
        before=before,
        after=after,
        limits=limits,
        planned=tuple(planned),
        seed=seed,
        evaluations=1,
        feeder_fronts={},
        seconds=time.perf_counter() - started,
        notes=partial(_plan_notes, case, plan),
    )
    if problem:
        scored = plan.copy()  # The caller may go on to edit the result's.
        vars(result).update(
            _terms(problem),
            objectives=partial(_given_objectives, problem, scored),
            broken=partial(_broken, problem, scored, after, problem.most_outlay),
        )
    return result


def _given_objectives(problem: PlanningProblem, plan: IntArray) -> dict[str, float]:
    """Return the objectives of a plan that may differ from the problem's on a decided site."""
    if problem.decisions.rows:
        problem = problem.with_decisions(Decisions.none(problem.case))
    return _objectives(problem, plan)


def _plan_notes(case: Case, plan: IntArray) -> tuple[str, ...]:
    notes = case_notes(case)
    if case.costs.existing == "keep":
        moved = find_origins(case.network, case.kinds, plan)
        scrapped = np.setdiff1d(np.flatnonzero((case.in_place > 0) & (plan == 0)), moved)
        if len(scrapped):
            notes += (
                say(
                    "The plan leaves out switches in place that it neither moves nor replaces. "
                    "They count as taken out, at no cost: {names}.",
                    names=named(case, scrapped),
                ),
            )
    return (*notes, *breach_warnings(case, plan).values(), *transfer_notes(case, plan))


def unchanged(problem: PlanningProblem, algorithm: str, seed: int) -> Result:
    """Return the result of a study that leaves the switches in place."""
    case = problem.case
    today = case.before.by_feeder.dec_h
    without_ties = untied(case, problem.planned, problem.ties).by_feeder.dec_h
    notes = [*case_notes(case), *problem.notes]
    notes += [
        say(
            "Feeder {name} is not planned, but problem.ties=false takes out a tie that it shares: "
            "its DEC rises from {before:.2f} h to {after:.2f} h.",
            name=case.network.feeders[index].name,
            before=today[index],
            after=without_ties[index],
        )
        for index in np.flatnonzero(without_ties > tolerated(today))
        if index not in problem.planned
    ]
    if problem.is_black_box:
        notes.append(
            say(
                "Problem {name} has objectives or constraints of its own, so it takes the slow "
                "way: compiled moves only propose, and Python judges each plan. Prices given in "
                "terms() keep the compiled speed.",
                name=problem.name,
            )
        )
    return Result(
        case=case,
        plan=case.in_place,
        before=case.before,
        after=case.before,
        limits=problem.target,
        planned=problem.planned,
        algorithm=algorithm,
        problem=problem.name,
        seed=seed,
        notes=tuple(notes),
        **_terms(problem),
    )


def _terms(problem: PlanningProblem) -> dict[str, Any]:
    """Return the fields of a result that say how its problem was posed."""
    decisions = problem.decisions
    return {
        "weights": cast(InvestmentProblem, problem).weights if problem.invests else None,
        "budget": problem.most_outlay,
        "coordination": problem.coordination,
        "sites": problem.sites,
        "decisions": decisions.rows,
        "required": tuple(decisions.required_sites.tolist()),
        "banned": decisions.banned if decisions.rows else None,
    }


def with_plan(result: Result, problem: PlanningProblem, plan: IntArray) -> Result:
    """Return a result with this plan, as the problem judges it."""
    point = as_point(problem, plan)
    broken = _broken(problem, plan, point.score, result.budget)
    return replace(result, plan=plan, after=point.score, objectives=point.objectives, broken=broken)


def as_point(problem: PlanningProblem, plan: IntArray) -> Point:
    """Return a plan with its score and the problem's objectives."""
    return Point(plan, problem.case.score(plan), _objectives(problem, plan))


def _objectives(problem: PlanningProblem, plan: IntArray) -> dict[str, float]:
    with uncounted():
        values, _ = problem.objectives_and_violations(plan[problem.sites])
    return dict(zip(problem.objective_names, values[0].tolist(), strict=True))


def _broken(
    problem: PlanningProblem, plan: IntArray, score: Score, budget: float | None
) -> tuple[str, ...]:
    broken: list[str] = [*coordination_faults(problem.case, plan, *problem.coordination)]
    with uncounted():
        violations = problem.own_violations(plan[problem.sites])
    broken += [
        say("Constraint {n} of problem {name} is broken by {by:g}.", n=n, name=problem.name, by=by)
        for n, by in violations.items()
    ]
    if budget is not None and score.outlay > budget + _HALF_CENT:
        broken.append(say("The outlay is {over:,.2f} over the budget.", over=score.outlay - budget))
    return (*broken, *_decisions_broken(problem, plan))


def _decisions_broken(problem: PlanningProblem, plan: IntArray) -> list[str]:
    case = problem.case
    decisions = problem.decisions
    if not decisions.rows:
        return []
    broken: list[str] = []
    lacking = np.flatnonzero(decisions.applied_to(plan) != plan)
    if len(lacking):
        broken.append(say("The plan lacks required jobs on {names}.", names=named(case, lacking)))

    has_work = plan != case.in_place
    if case.costs.existing == "replace":
        # There a switch that stays may be written as the type that it counts as.
        has_work &= plan != case.kinds.counts_as
    is_banned = decisions.frozen | decisions.banned[np.arange(len(plan)), plan]
    forbidden = np.flatnonzero(has_work & is_banned)
    if len(forbidden):
        broken.append(say("The plan has forbidden work on {names}.", names=named(case, forbidden)))
    return broken


def case_notes(case: Case) -> tuple[str, ...]:
    """Return the warnings that hold for any plan of the case."""
    notes = [*case.calibration.notes, *case.kinds.notes()]
    network = case.network
    kinds = case.kinds
    overloaded = np.flatnonzero(
        (network.device > 0) & (network.rating_a * kinds.kw_per_a < kinds.load_kw * (1 - 1e-9))
    )
    if len(overloaded):
        names = named(case, overloaded)
        notes.append(say("Devices in place carry more than their rating: {names}.", names=names))
    if case.model.remote_h and any(feeder.rates_unknown for feeder in network.feeders):
        notes.append(
            say("model.remote_h is taken as 0 on feeders whose failure rates are unknown.")
        )
    if not case.customers.any():
        notes.append(say("The network has no customers, so DEC is 0 and no limit binds."))
    if not case.sites.any():
        notes.append(say("The network has no site for a switch, so there is nothing to plan."))
    if not network.failure_rate[: network.n_closed].any():
        notes.append(say("No branch ever fails, so no switch can pay for itself."))
    return tuple(notes)


def named(case: Case, branches: IntArray) -> str:
    """Return the ids of some branches, or of the first few."""
    names = ", ".join(case.network.branch_ids[branch] for branch in branches[:_MOST_NAMED])
    more = len(branches) - _MOST_NAMED
    return say("{names} and {more} more", names=names, more=more) if more > 0 else names

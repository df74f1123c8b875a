"""Run one study, from a problem and a method to a result."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.execution.runner import Runner
from swopt.language import say
from swopt.study.baseline import running_baseline
from swopt.study.evaluation import unchanged
from swopt.study.exact import solve_exactly
from swopt.study.investment import find_investment
from swopt.study.method import Method
from swopt.study.params import ALLOWANCE
from swopt.study.problem import InvestmentProblem, PlanningProblem
from swopt.study.proving import with_proof
from swopt.study.result import Result, StopReason
from swopt.study.single_plan import find_single_plan
from swopt.study.study import Study
from swopt.study.suitability import check_suitable
from swopt.study.trade_off import find_trade_off
from swopt.study.undecided import with_cost_of_decisions

_NOT_CAPPED = say("algorithm=exact scores no plans, so max_scored does not apply to it.")


def run_study(
    problem: PlanningProblem,
    method: Method,
    seed: int = 1,
    runner: Runner | None = None,
    on_answer: Callable[[Result], None] | None = None,
) -> Result:
    """Search for the problem's best plan or front. Ctrl-C gives the best so far.

    Parameters
    ----------
    on_answer
        For a budget, gets the result as soon as its plan is final, before the curve is searched.
    """
    check_suitable(problem, method)
    problem = problem.prepared()
    runner = runner or Runner()
    today = unchanged(problem, method.name, seed)
    if method.max_scored is not None and not method.searches:
        today = replace(today, notes=(*today.notes, _NOT_CAPPED))

    def run_baseline(baseline: Method, own_runner: Runner) -> Result:
        return run_study(problem, baseline, seed, own_runner)

    with runner.running(), running_baseline(method.baseline, runner, run_baseline) as baseline:
        if method.searches:
            result = _search(problem, Study.start(method, seed, runner), today, on_answer)
        else:
            result = solve_exactly(problem, method.algorithm, runner, today)
        result = replace(result, baseline=baseline())

    if runner.stop.is_set():
        result = replace(result, interrupted=True, stopped_by="interrupt")
    return replace(result, seconds=runner.seconds)


def _search(
    problem: PlanningProblem,
    study: Study,
    today: Result,
    on_answer: Callable[[Result], None] | None,
) -> Result:
    """Run the kind of study that the problem needs."""
    shown: list[Result] = []

    def answer(early: Result) -> None:
        if on_answer:
            shown.append(_completed(early, problem, study))
            with study.runner.off_the_clock():
                on_answer(shown[0])

    with study.context().active():
        if problem.invests:
            result = find_investment(cast(InvestmentProblem, problem), study, today, answer)
        else:
            find = find_single_plan if problem.n_obj == 1 else find_trade_off
            result = with_cost_of_decisions(find(problem, study, today), problem, study)
    return replace(_completed(result, problem, study), answer=shown[0] if shown else None)


def _completed(result: Result, problem: PlanningProblem, study: Study) -> Result:
    """Return a result with how the search went, and with its proof."""
    result = replace(
        result,
        evaluations=study.allowance.used,
        feeder_seconds=_feeder_seconds(problem, study),
        stopped_by=_stop_reason(study),
        notes=result.notes + _cap_notes(problem, study, result.plan),
    )
    result = with_proof(result, problem, study)
    return replace(result, seconds=study.runner.seconds)


def _stop_reason(study: Study) -> StopReason | None:
    if study.out_of_time() or study.runner.cut_a_task_short:
        return "time_limit"
    # A study that has nothing to search ends far below its cap.
    if study.allowance.used > study.allowance.left:
        return "max_scored"
    return None


def _cap_notes(problem: PlanningProblem, study: Study, plan: IntArray) -> tuple[str, ...]:
    """Return warnings where `max_scored` was too small to show what the algorithm can do."""
    cap = study.method.max_scored
    if cap is None or _stop_reason(study) != "max_scored" or study.interrupted:
        return ()
    notes = []
    scored = study.allowance.used
    if scored > cap * (1 + ALLOWANCE.tolerance):
        notes.append(
            say(
                "The search scored {scored:,} plans, because max_scored={cap} is too few for its "
                "first population.",
                scored=scored,
                cap=cap,
            )
        )
    elif max(study.generations, default=0) <= 1 and not study.method.only_samples:
        notes.append(
            say(
                "The search reached max_scored={cap} within its first population, so it bred no "
                "children. Raise the cap, or lower the effort.",
                cap=cap,
            )
        )
    if np.array_equal(plan[problem.sites], problem.row_in_place()):
        notes.append(
            say(
                "Within max_scored={cap}, the search finished no plan that beats the devices in "
                "place, so those are reported.",
                cap=cap,
            )
        )
    return tuple(notes)


def _feeder_seconds(problem: PlanningProblem, study: Study) -> FloatArray:
    """Return the time spent on each feeder. Tasks on many feeders are shared out by size."""
    feeders = problem.case.network.feeders
    seconds = np.zeros(len(feeders))
    for feeder, alone in study.feeder_seconds.items():
        seconds[feeder] = alone
    shared = max(study.dispatcher.seconds - seconds.sum(), 0)
    planned = list(problem.planned)
    sizes = np.array([feeders[feeder].stop - feeders[feeder].start for feeder in planned])
    seconds[planned] += shared * sizes / sizes.sum()
    return seconds

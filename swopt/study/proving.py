"""A study's use of the bound: to start its search, to stop it, and to say how good its plan is."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

import numpy as np

from swopt.arrays import IntArray
from swopt.language import say
from swopt.study.context import uncounted
from swopt.study.problem import InvestmentProblem, PlanningProblem
from swopt.study.proof import Proof
from swopt.study.result import Result
from swopt.study.study import Study

if TYPE_CHECKING:
    from swopt.bound.prover import Prover
    from swopt.bound.statement import LinearProblem

# Under a time limit, each use of the bound may take this share of what is left.
_TIME_SHARE = 0.25
# A plan and its bound are summed in different orders, so they may differ by this share.
_ROUNDING = 1e-9

_BLACK_BOX = say(
    "There is no proof of how near the best this plan is, because the problem works out its own "
    "objectives or constraints in Python. A problem that states them as linear terms gets one."
)
_SEVERAL_OBJECTIVES = say(
    "There is no proof of how near the best these plans are, because the problem has two "
    "objectives. To prove one of them, plan again with the other objective as a limit."
)
_REWARDS_OUTAGES = say(
    "There is no proof of how near the best this plan is, because its objective gives some "
    "outages a negative weight."
)
_INFEASIBLE = say(
    "There is no proof of how near the best this plan is, because it misses a limit or a rule. "
    "Nor is it proved that every plan must."
)
_NO_TIME = say("The run ended before it could prove how near the best this plan is.")


class Guidance(NamedTuple):
    """What the bound tells the search of one problem.

    Attributes
    ----------
    rows
        The relaxation's solution, rounded in a few ways and made legal.
    good_enough
        A feasible plan of this value is proved close enough to the best.
    is_infeasible
        Whether it is proved that no plan keeps the constraints.
    """

    rows: tuple[IntArray, ...] = ()
    good_enough: float = -math.inf
    is_infeasible: bool = False


@dataclass(eq=False)
class _Bounded:
    """A problem with its prover, or with the reason why it has none."""

    problem: PlanningProblem
    prover: "Prover | None" = None
    why_not: str = ""
    has_branched: bool = False
    ended_search: bool = False


def guidance(problem: PlanningProblem, study: Study) -> Guidance:
    """Bound a problem before it is searched, if the method makes use of that."""
    prover = _bounded(problem, study).prover if study.method.is_guided else None
    if prover is None:
        return Guidance()
    from swopt.bound.prover import most_close_value

    rows = problem.legalise(np.array(prover.rounded)[:, problem.sites])
    distinct = tuple({row.tobytes(): row for row in rows}.values())
    if prover.is_infeasible:
        return Guidance(distinct, is_infeasible=True)
    if study.allowance.is_limited:
        # `max_scored` is for comparisons at equal work, which an early end would spoil.
        return Guidance(distinct)
    return Guidance(distinct, most_close_value(prover.bound))


def ends_search(problem: PlanningProblem, study: Study, row: IntArray, guide: Guidance) -> bool:
    """Tell whether a row is proved close enough to the best, and if so remember that it was."""
    if guide.good_enough == -math.inf or _value(problem, row) > guide.good_enough:
        return False
    _bounded(problem, study).ended_search = True
    return True


def branch(problem: PlanningProblem, study: Study, row: IntArray) -> IntArray:
    """Tighten the bound by branching, if asked to. Return the row, or a better that turned up."""
    if study.method.proof != "branch":
        return row
    bounded = _bounded(problem, study)
    if bounded.prover is None or bounded.has_branched:
        return row
    best = row

    def judge(plan: IntArray) -> float:
        nonlocal best
        best = problem.best_row([best, plan[problem.sites]])
        return _value(problem, best)

    bounded.has_branched = True
    # The search is over, so branching may have all of the time that is left.
    with _stage(study, say("Branching"), time_share=1.0) as should_stop:
        bounded.prover.branch(_value(problem, row), judge, study.method.effort, should_stop)
    return best if study.method.is_guided else row


def with_proof(result: Result, problem: PlanningProblem, study: Study) -> Result:
    """Return a result with what is proved about its plan, or with a note on why nothing is."""
    if study.method.proof == "none":
        return result
    if problem.invests and problem.most_outlay is None:
        problem = cast(InvestmentProblem, problem).with_budget(result.after.outlay)
    row = result.plan[problem.sites]
    branch(problem, study, row)
    bounded = _bounded(problem, study)
    prover = bounded.prover
    if prover is None:
        return replace(result, notes=(*result.notes, bounded.why_not))

    value = _value(problem, row)
    if value == math.inf:
        return _with_out_of_reach(result, prover, study)
    # The search for a plan by years goes on after that for the whole budget has ended.
    if bounded.ended_search and len(result.years) <= 1 and result.stopped_by != "time_limit":
        result = replace(result, stopped_by="proof")
    proof = _proof(float(prover.bound), value, "branch" if bounded.has_branched else "bound")
    if problem.invests:
        proof = _for_investment(proof, value, prover, result, study)
    return replace(result, proof=proof)


def _bounded(problem: PlanningProblem, study: Study) -> _Bounded:
    """Return a problem's prover, which is made once for each study."""
    known: dict[int, _Bounded] = study.memory.setdefault(_Bounded, {})
    if id(problem) not in known:
        known[id(problem)] = _bound(problem, study)
    return known[id(problem)]


def _bound(problem: PlanningProblem, study: Study) -> _Bounded:
    if problem.is_black_box:
        return _Bounded(problem, why_not=_BLACK_BOX)
    if problem.n_obj > 1:
        return _Bounded(problem, why_not=_SEVERAL_OBJECTIVES)
    if study.out_of_time():
        return _Bounded(problem, why_not=_NO_TIME)
    # A study with no proof should not pay for loading these.
    from swopt.bound.prover import Prover
    from swopt.bound.statement import state

    with _stage(study, say("Bounding the best plan")) as should_stop:
        statement = state(cast("LinearProblem", problem))
        if statement is None:
            return _Bounded(problem, why_not=_REWARDS_OUTAGES)
        prover = Prover(statement, should_stop)
    if prover.bound == -math.inf:
        return _Bounded(problem, why_not=_NO_TIME)
    return _Bounded(problem, prover)


@contextmanager
def _stage(
    study: Study, name: str, time_share: float = _TIME_SHARE
) -> Iterator[Callable[[], bool]]:
    """Show a stage of the proof, whose plans are not the search's. Yield its signal to stop."""
    runner = study.runner
    deadline = runner.seconds + time_share * runner.seconds_left
    if runner.progress:
        runner.progress.begin(name, 1)
    with uncounted():
        yield lambda: study.out_of_time() or runner.seconds > deadline
    if runner.progress:
        runner.progress.advance()


def _value(problem: PlanningProblem, row: IntArray) -> float:
    """Return a row's objective, which is infinite if it is not feasible."""
    with uncounted():
        (rank,) = problem.ranks(row)
    return math.inf if rank.n_broken else rank.objective


def _proof(bound: float, value: float, method: Literal["bound", "branch"]) -> Proof:
    if math.isclose(bound, value, rel_tol=_ROUNDING, abs_tol=_ROUNDING):
        return Proof(value, 0.0, method)
    return Proof(bound, (value - bound) / (abs(value) or abs(bound)), method)


def _for_investment(
    proof: Proof, value: float, prover: "Prover", result: Result, study: Study
) -> Proof:
    """Return a proof with its gap as a share of the gain, and with the bounds along the curve."""
    gain = float(prover.today) - value
    if gain > _ROUNDING:
        proof = replace(proof, gain_gap=(value - proof.lower_bound) / gain)
    if not result.front or not prover.has_budget:
        return proof

    outlays = [point.score.outlay for point in result.front]
    with _stage(study, say("Bounding the curve")) as should_stop:
        bounds = prover.at_budgets(outlays, should_stop)
    return replace(proof, curve=tuple(map(float, bounds)))


def _with_out_of_reach(result: Result, prover: "Prover", study: Study) -> Result:
    """Return the result of a plan that misses its limits, saying so if every plan must."""
    if not prover.is_infeasible:
        return replace(result, notes=(*result.notes, _INFEASIBLE))
    if not result.limits.missed(result.after):
        return result
    with _stage(study, say("Bounding the best plan")) as should_stop:
        at_any_price = prover.is_infeasible_at_any_price(should_stop)
    return replace(result, out_of_reach="at_any_price" if at_any_price else "within_budget")

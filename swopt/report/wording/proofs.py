"""How near the best the plan is proved to be."""

import math

from swopt.language import Text, say
from swopt.report.wording.figures import money, number, sentences
from swopt.study.proof import Proof
from swopt.study.result import Result


def proof(result: Result) -> Text:
    """Say what is proved of the plan, and what that means; blank if nothing was tried."""
    proved = result.proof
    if not proved:
        return sentences()
    if not proved.optimal and not (math.isfinite(proved.lower_bound) and math.isfinite(proved.gap)):
        return say("No lower bound on a plan within the limits was proven.")
    claim = _of_investment(result, proved) if result.weights else _of_objective(result, proved)
    if proved.method == "exact":
        return claim
    return sentences(
        claim,
        say(
            "The proof is about the model, under this run's rules and limits, and not about next "
            "year's weather."
        ),
    )


def _of_investment(result: Result, proved: Proof) -> Text:
    if proved.optimal:
        return say("No plan for this budget can do better than this one.")
    if proved.gain_gap is None:
        return say(
            "No plan for this budget can have indices more than {gap:,.1f}% below this one's.",
            gap=_percent_up(proved.gap),
        )
    gap = _percent_up(proved.gain_gap)
    if result.years:
        return say(
            "By the last year, no plan for these budgets can do more than {gap:,.1f}% better than "
            "this one's gain.",
            gap=gap,
        )
    if result.decisions:
        return say(
            "No plan for this budget that keeps your decisions can do more than {gap:,.1f}% better "
            "than this one's gain.",
            gap=gap,
        )
    return say(
        "No plan for this budget can do more than {gap:,.1f}% better than this one's gain.", gap=gap
    )


def _of_objective(result: Result, proved: Proof) -> Text:
    if proved.optimal:
        return say("The plan is optimal: the gap to the proven lower bound is zero.")
    gap = 100 * proved.gap
    bound: str
    if result.problem == "budget":
        bound = sentences(number(proved.lower_bound, 3), "MWh")
    elif set(result.objectives) <= {"cost"}:
        bound = money(proved.lower_bound, result.case.costs.currency)
    else:
        return say(
            "Proven lower bound: {bound:,.6g}. The gap is {gap:.3g}%.",
            bound=proved.lower_bound,
            gap=gap,
        )
    return say("Proven lower bound: {bound} a year. The gap is {gap:.3g}%.", bound=bound, gap=gap)


def _percent_up(share: float) -> float:
    """Return a share in percent, rounded up to one decimal, so that the claim stays true."""
    return max(math.ceil(round(1000 * share, 9)), 1) / 10

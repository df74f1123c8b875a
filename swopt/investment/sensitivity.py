"""How far a plan's gain depends on the figures that stand in for data."""

from dataclasses import replace
from typing import Any, NamedTuple

from swopt.arrays import IntArray
from swopt.investment.inputs import CREW_TIMES, INVEST_FIGURES, is_in_use
from swopt.reliability.case import Case
from swopt.reliability.score import Score

# Doubled, a figure must still be one that the model takes, and leave some history to fit.
_MOST = {"other_share": 0.95}
_YEAR_H = 8760.0


class Variation(NamedTuple):
    """Today's score and the plan's, with the model's `key` at another `value`."""

    key: str
    value: float
    before: Score
    after: Score


def vary_assumptions(case: Case, plan: IntArray) -> tuple[Variation, ...]:
    """Score a plan with each figure in turn halved and doubled, calibrating again each time.

    The crew's three times vary one by one, since calibration undoes a factor on all of them.
    """
    variations = []
    for key in (*CREW_TIMES, *INVEST_FIGURES):
        if is_in_use(case, key):
            usual = getattr(case.model, key)
            for value in (usual / 2, max(usual, min(2 * usual, _MOST.get(key, _YEAR_H)))):
                changed: dict[str, Any] = {key: value}
                other = case.with_model(replace(case.model, **changed))
                variations.append(Variation(key, value, other.before, other.score(plan)))
    return tuple(variations)

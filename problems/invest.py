"""The planner's problem: the most reliability for a one-off outlay, with nothing taken out."""

import copy
from collections.abc import Sequence
from os import PathLike
from typing import Self

import numpy as np

from problems.forms import Bound, Form, StudyBound, outlay_form, total_form
from problems.siting import SitingProblem
from swopt.errors import refuse
from swopt.language import say
from swopt.network.choice import find_feeders
from swopt.reliability.case import Case
from swopt.settings import Weights, check_number
from swopt.study.limits import Limits, make_limits, no_worse

# A sum of prices may exceed the budget that it equals by a rounding.
_ROUNDING = 1e-4


class Invest(SitingProblem):
    """Minimise the weighted shares of today's DEC, FEC and END that the planned feeders keep.

    No feeder may get worse. With no `budget`, the outlay is a second objective, and stands first.
    The other keys are those of `MinCost`.
    """

    name = "invest"
    invests = True
    objective_names: tuple[str, ...] = ("investment", "index")

    def __init__(
        self,
        case: Case,
        feeders: Sequence[str] | None = None,
        budget: float | None = None,
        dec_weight: float = 1.0,
        fec_weight: float = 1.0,
        end_weight: float = 0.0,
        dec_max: str | float | None = "in_place",
        dec_ratio: float = 1.0,
        dec_scope: str = "feeder",
        ties: bool = True,
        fec_max: str | float | None = None,
        fec_ratio: float | None = None,
        sites: str | PathLike[str] | None = None,
        max_reclosers: int = 3,
        max_fuses: int = 2,
    ) -> None:
        problems = [] if budget is None else check_number("problem.budget", budget, most=1e15)
        weights = {"dec": dec_weight, "fec": fec_weight, "end": end_weight}
        for name, weight in weights.items():
            problems += check_number(f"problem.{name}_weight", weight)
        if not problems and not any(weights.values()):
            problems.append(say("all three weights are 0, so no plan is better than another."))
        if case.costs.existing != "stay":
            problems.append(
                say("problem=invest moves nothing and takes nothing out; give costs.existing=stay.")
            )
        refuse(say("The problem"), problems)
        self.weights, self._thrifty = Weights(**weights), False
        self._set_budget(budget)
        planned = find_feeders(case.network, feeders)
        asked = make_limits(case, planned, dec_max, dec_ratio, dec_scope, ties, fec_max, fec_ratio)
        self._asked = no_worse(case, asked)
        super().__init__(case, planned, self._binding(case), ties, sites, max_reclosers, max_fuses)
        self.target = self._asked

    def aims(self) -> tuple[Form, ...]:
        """Return the weighted index, after the outlay where there is no budget."""
        case, planned = self.case, list(self.planned)
        today = case.totals(case.in_place)[planned].sum(axis=0)
        weights = np.array([self.weights.end, self.weights.dec, self.weights.fec])
        weights[2] *= not np.isnan(case.before.by_feeder.fec[planned]).any()
        index = total_form(planned, np.divide(weights, today, np.zeros(3), where=today > 0))
        if self._thrifty:
            return (outlay_form(case),)
        return (index,) if self.n_obj == 1 else (outlay_form(case), index)

    def form_bounds(self) -> list[Bound]:
        """Return the limits, then the budget."""
        if self.budget is None:
            return super().form_bounds()
        budget = StudyBound(outlay_form(self.case), self.budget + _ROUNDING, hard=True)
        return [*super().form_bounds(), budget]

    def with_budget(self, budget: float | None) -> Self:
        """Return the same problem under another budget, or none."""
        other = copy.copy(self)
        other._set_budget(budget)
        other.limits, other.n_obj = other._binding(self.case), len(other.objective_names)
        other._set_rules()
        return other

    def least_outlay(self) -> Self:
        """Return the problem of meeting the limits for the least outlay."""
        other = copy.copy(self)
        other._thrifty, other.budget, other.limits, other.n_obj = True, None, self._asked, 1
        other._set_rules()
        return other

    def _set_budget(self, budget: float | None) -> None:
        self.budget = self.most_outlay = None if budget is None else float(budget)
        self.measure = "hypervolume" if budget is None else "index"
        self.objective_names = ("investment", "index")[budget is not None :]

    def _binding(self, case: Case) -> Limits:
        """Return the search's limits. A curve starts at no outlay, which meets only today's."""
        if self.budget is not None:
            return self._asked
        return no_worse(case, Limits(np.full(len(case.customers), np.inf)))

"""The planner's problem: the most reliability for a one-off outlay, with nothing taken out."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Self, TypeGuard, cast

import numpy as np

from problems.forms import Bound, Form, StudyBound, outlay_form, total_form
from problems.params import BUDGET_ROUNDING
from problems.siting import SitingProblem, as_case
from swopt.errors import refuse
from swopt.investment.gains import index_weights
from swopt.language import say
from swopt.network.choice import find_feeders
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.settings import Costs, Weights, check_number
from swopt.study.limits import Limits, make_limits, no_worse

# One sum, or a sum for each year.
Money = float | Sequence[float]

_MOST_BUDGET = 1e15


class Invest(SitingProblem):
    """Minimise the weighted shares of today's DEC, FEC and END that the planned feeders keep.

    A node's priority multiplies its customers there, and in no limit. No feeder may get worse.
    With no `budget`, the outlay is a second objective, and stands first.

    Parameters
    ----------
    budget
        The most one-off outlay, or a list with each year's. The problem is then that of their sum,
        and the study shares the work out between the `yearly_budgets`.
    curve
        Whether a study also searches other budgets. With no budget, it always does.

    The other keys are those of `MinCost`.
    """

    name = "invest"
    invests = True
    objective_names: tuple[str, ...] = ("investment", "index")
    budget: float | None
    yearly_budgets: tuple[float, ...]
    _minimises_outlay = False

    def __init__(
        self,
        case: Case | Network,
        feeders: Sequence[str] | None = None,
        budget: Money | None = None,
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
        decisions: str | PathLike[str] | None = None,
        curve: bool = True,
    ) -> None:
        case = as_case(case, Costs(existing="stay"))
        problems = _check_budget(budget)
        if not isinstance(curve, bool):
            problems.append(
                say("{key} is {value!r}; give true or false.", key="problem.curve", value=curve)
            )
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
        self.weights = Weights(**weights)
        planned = find_feeders(case.network, feeders)
        asked = make_limits(case, planned, dec_max, dec_ratio, dec_scope, ties, fec_max, fec_ratio)
        self._asked = no_worse(case, asked)
        self.curve = curve
        self.__dict__.update(self._settings_for(case, budget))
        super().__init__(
            case, planned, self.limits, ties, sites, max_reclosers, max_fuses, decisions
        )
        self.target = self._asked
        if budget is None and not curve:
            self.notes += (
                say(
                    "With no budget the plan is chosen from the curve, so problem.curve is not "
                    "used."
                ),
            )

    def aims(self) -> tuple[Form, ...]:
        """Return the weighted index, after the outlay where there is no budget."""
        outlay = outlay_form(self.case)
        if self._minimises_outlay:
            return (outlay,)
        return (self._index(),) if self.n_obj == 1 else (outlay, self._index())

    def form_bounds(self) -> list[Bound]:
        """Return the limits, then the budget."""
        limits = super().form_bounds()
        if self.budget is None:
            return limits
        budget = StudyBound(outlay_form(self.case), self.budget + BUDGET_ROUNDING, hard=True)
        return [*limits, budget]

    def with_budget(self, budget: float | None) -> Self:
        """Return the same problem under another budget, or none."""
        return self.reformulated(**self._settings_for(self.case, budget))

    def least_outlay(self) -> Self:
        """Return the problem of meeting the limits for the least outlay."""
        return self.reformulated(_minimises_outlay=True, budget=None, limits=self._asked, n_obj=1)

    def _index(self) -> Form:
        """Return the weighted sum of the totals, each as a share of today's."""
        case = self.case
        planned = list(self.planned)
        weights = self.weights
        if np.isnan(case.before.by_feeder.fec[planned]).any():
            weights = replace(weights, fec=0.0)
        today = case.totals(case.in_place)[planned].sum(axis=0)
        return total_form(planned, index_weights(today, weights))

    def _settings_for(self, case: Case, budget: Money | None) -> dict[str, object]:
        """Return the attributes that depend on the budget."""
        yearly_budgets: tuple[float, ...] = ()
        if _is_list(budget):
            yearly_budgets = tuple(map(float, budget))
            budget = sum(yearly_budgets)
        if budget is None:
            # A curve starts at no outlay, which meets no limit but today's.
            limits = no_worse(case, Limits(np.full(len(case.customers), np.inf)))
            names: tuple[str, ...] = ("investment", "index")
        else:
            budget = float(cast(float, budget))
            limits = self._asked
            names = ("index",)
        return {
            "budget": budget,
            "yearly_budgets": yearly_budgets,
            "most_outlay": budget,
            "limits": limits,
            "objective_names": names,
            "n_obj": len(names),
            "measure": "hypervolume" if budget is None else "index",
        }


def _is_list(budget: object) -> TypeGuard[Sequence[float]]:
    return isinstance(budget, Sequence | np.ndarray) and not isinstance(budget, str)


def _check_budget(budget: object) -> list[str]:
    """Return what is wrong with a budget, or with any year's."""
    if budget is None:
        return []
    if not _is_list(budget):
        return check_number("problem.budget", budget, most=_MOST_BUDGET)
    if not len(budget):
        return [say("problem.budget is an empty list; give one outlay for each year.")]
    problems = []
    for year, outlay in enumerate(budget, 1):
        name = say("year {year} of problem.budget", year=year)
        problems += check_number(name, outlay, most=_MOST_BUDGET)
    return problems

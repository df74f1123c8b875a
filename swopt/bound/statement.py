"""What the bound needs of a problem: a linear objective, linear constraints, and the sites."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.bound.coordination import without_miscoordinated
from swopt.reliability.case import Case
from swopt.reliability.region import with_neighbours
from swopt.reliability.totals import N_TOTALS, Totals


class LinearProblem(Protocol):
    """A problem with one objective. `problems.siting.SitingProblem` explains each member."""

    case: Case
    planned: tuple[int, ...]
    sites: IntArray
    start: IntArray
    most_outlay: float | None
    max_switches: int | None
    # A `problems.formulation.Formulation`.
    formulation: Any

    def objectives_and_violations(self, X: IntArray) -> tuple[FloatArray, FloatArray]: ...


class Expression(NamedTuple):
    """The objective, or a constraint, as a linear function of a plan.

    Attributes
    ----------
    feeders, weights
        The feeders whose totals count, and their weights, shape (len(feeders), N_TOTALS).
    outlay_weight
        The factor on the devices' one-off cost.
    coefficients
        What each device adds besides, shape (n_branches, n_kinds); None for nothing.
    constant
        The value under the base plan, apart from the totals of `feeders`. Devices count by how
        they differ from that plan's.
    most
        A constraint's limit.
    """

    feeders: IntArray
    weights: FloatArray
    outlay_weight: float = 0.0
    coefficients: FloatArray | None = None
    constant: float = 0.0
    most: float = np.inf

    @property
    def counts_devices(self) -> bool:
        """Whether devices weigh in it by themselves, and not only by what they do."""
        return bool(self.outlay_weight) or self.coefficients is not None

    def of_devices(self, case: Case, branches: IntArray, kinds: IntArray) -> FloatArray:
        """Return what each of these kinds of device adds on its branch."""
        types = case.kinds
        bought = types.price[kinds] + types.site_cost[branches]
        outlay = np.where(kinds == types.in_place[branches], types.stay_price[branches], bought)
        added = self.outlay_weight * np.where(kinds > 0, outlay, 0.0)
        if self.coefficients is None:
            return added
        return added + self.coefficients[branches, kinds]

    def of_totals(self, totals: FloatArray) -> float:
        """Return what the totals add, given those of every feeder."""
        return float((self.weights * totals[self.feeders]).sum())


@dataclass(frozen=True, eq=False)
class Statement:
    """A problem as the bound sees it. Leaving a constraint out can only lower the bound.

    Attributes
    ----------
    feeders
        Those that a plan can affect.
    base, base_totals
        The plan with the least work, and each feeder's totals under it.
    allowed
        Shape (n_branches, n_kinds): what a plan may hold. Off the sites, only the base plan's kind.
    budget_place
        The place of the budget among the constraints; None if there is none.
    """

    case: Case
    feeders: IntArray
    base: IntArray
    base_totals: FloatArray
    allowed: BoolArray
    objective: Expression
    constraints: tuple[Expression, ...]
    budget_place: int | None
    coordination: tuple[int, int]

    @property
    def limits(self) -> FloatArray:
        """The most that each constraint may be."""
        return np.array([constraint.most for constraint in self.constraints])

    @property
    def constants(self) -> FloatArray:
        """Each constraint's `Expression.constant`."""
        return np.array([constraint.constant for constraint in self.constraints])

    @property
    def budget(self) -> float:
        """The most outlay; infinite if there is no budget."""
        return math.inf if self.budget_place is None else self.constraints[self.budget_place].most

    @property
    def base_value(self) -> float:
        """The objective under the base plan."""
        return self.objective.constant + self.objective.of_totals(self.base_totals)

    def buys_nothing(self, budget: float) -> bool:
        """Tell whether a budget pays for no plan but the base one."""
        least = self._least_useful_budget
        return budget < least and not math.isclose(budget, least)

    @cached_property
    def _least_useful_budget(self) -> float:
        """The outlay of the base plan with its cheapest change."""
        assert self.budget_place is not None
        outlay = self.constraints[self.budget_place]
        branches, kinds = np.nonzero(self.allowed)
        base = self.base[branches]
        added = outlay.of_devices(self.case, branches, kinds)
        added -= outlay.of_devices(self.case, branches, base)
        least = added[kinds != base].min(initial=np.inf)
        # A change that saves money could pay for others.
        return outlay.constant + least if least > 0 else -np.inf


def state(problem: LinearProblem) -> Statement | None:
    """Return a problem's statement, or None if its objective rewards outages."""
    case = problem.case
    formulation = problem.formulation
    base, allowed = _choices(problem)
    feeders = with_neighbours(case.grid, problem.planned)
    totals = case.totals(base)

    objective = _expression(case, formulation.stated_objectives[0], feeders, base, totals)
    if _rewards_outages(case, objective):
        return None
    # The problem has the last word on which fixed costs its objective includes.
    values, _ = problem.objectives_and_violations(base[problem.sites])
    objective = objective._replace(constant=float(values[0, 0]) - objective.of_totals(totals))

    constraints: list[Expression] = []
    budget_place = None
    for bound in formulation.constraints:
        constraint = _expression(case, bound.form, feeders, base, totals)._replace(most=bound.most)
        if not _is_needed(case, constraint, totals):
            continue
        if _is_budget(constraint, problem.most_outlay):
            budget_place = len(constraints)
        constraints.append(constraint)
    constraints += _counts(case, formulation.max_switches, base)
    return Statement(
        case=case,
        feeders=feeders,
        base=base,
        base_totals=totals,
        allowed=allowed,
        objective=objective,
        constraints=tuple(constraints),
        budget_place=budget_place,
        coordination=formulation.coordination,
    )


def _choices(problem: LinearProblem) -> tuple[IntArray, BoolArray]:
    """Return the plan with the least work, and what any plan may hold."""
    formulation = problem.formulation
    sites = problem.sites
    allowed = np.zeros_like(formulation.allowed)
    allowed[sites] = formulation.allowed[sites]
    if problem.max_switches is not None:
        # A study of so many switches places them all afresh, and keeps none of today's.
        allowed[:, 1:] &= formulation.offered[1:]
    base = problem.start.copy()
    base[sites] = formulation.rest[sites]
    allowed[np.arange(len(base)), base] = True
    allowed = without_miscoordinated(problem.case.grid, base, allowed, formulation.coordination)
    return base, allowed


def _expression(
    case: Case, form: Any, feeders: IntArray, base: IntArray, totals: FloatArray
) -> Expression:
    """Translate a `problems.forms.LinearExpression`. Feeders that no plan affects are constant."""
    is_affected = np.isin(form.feeders, feeders) & form.weights.any(axis=1)
    expression = Expression(
        feeders=form.feeders[is_affected],
        weights=form.weights[is_affected],
        outlay_weight=form.spend * case.costs.yearly_share,
        coefficients=form.coefficients,
    )
    constant = form.constant + (form.weights * totals[form.feeders])[~is_affected].sum()
    if expression.counts_devices:
        constant += expression.of_devices(case, np.arange(len(base)), base).sum()
    return expression._replace(constant=float(constant))


def _rewards_outages(case: Case, expression: Expression) -> bool:
    """Tell whether some node's outages could lower the expression, so that it is not convex."""
    weights = Totals(*expression.weights.T)
    of_a_node = [weights.end_mwh]
    priority = np.nan_to_num(case.network.priority, nan=1.0)
    for extra in (priority.min() - 1, priority.max() - 1):
        of_a_node.append(weights.hours + extra * weights.priority_hours)
        of_a_node.append(weights.interruptions + extra * weights.priority_interruptions)
    return bool((np.array(of_a_node) < 0).any())


def _is_needed(case: Case, constraint: Expression, base_totals: FloatArray) -> bool:
    """Tell whether a constraint can be relaxed, and is worth its cuts.

    A limit on outages that is met with no work, such as "no feeder may get worse", hardly ever
    binds, since work nearly always shortens outages.
    """
    if not np.isfinite(constraint.most) or _rewards_outages(case, constraint):
        return False
    at_base = constraint.constant + constraint.of_totals(base_totals)
    return constraint.counts_devices or at_base > constraint.most


def _is_budget(constraint: Expression, budget: float | None) -> bool:
    """Tell whether a constraint holds the outlay, and nothing else, to the budget."""
    if budget is None or len(constraint.feeders) or constraint.coefficients is not None:
        return False
    # The problem allows a little for rounding, which is far less than one unit of money.
    return bool(np.isclose(constraint.outlay_weight, 1) and abs(constraint.most - budget) < 1)


def _counts(case: Case, max_switches: int, base: IntArray) -> Iterator[Expression]:
    """Yield the limits on the number of switches: in all, and of each kind that can be moved."""
    every_kind = np.arange(len(case.kinds))
    if max_switches < len(base):
        yield _count(every_kind > 0, max_switches, base)
    if case.costs.existing == "keep":
        for kind in every_kind[case.kinds.n_catalogue + 1 :]:
            yield _count(every_kind == kind, int((case.in_place == kind).sum()), base)


def _count(is_counted: BoolArray, most: int, base: IntArray) -> Expression:
    """Return the constraint that a plan holds at most so many devices of some kinds."""
    return Expression(
        feeders=np.zeros(0, np.int64),
        weights=np.zeros((0, N_TOTALS)),
        coefficients=np.broadcast_to(is_counted.astype(float), (len(base), len(is_counted))),
        constant=float(is_counted[base].sum()),
        most=float(most),
    )

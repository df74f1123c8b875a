"""A problem as a compiled search sees it: one linear objective, and linear constraints.

Of two objectives, one becomes a constraint. That is the ε-constraint method (Haimes, Lasdon and
Wismer, 1971), and each search on a front gives the constraint its own limit, ε.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from problems.forms import Bound, LinearExpression, Terms, cost_form
from problems.params import TIE_BREAK
from problems.unrated_ties import today_for_search
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.investment.decisions import Decisions
from swopt.reliability.case import Case


class Surrogate(NamedTuple):
    """Linear stand-ins for a plug-in's objectives and constraints, and whether all are exact."""

    objectives: tuple[LinearExpression, ...] = ()
    constraints: tuple[Bound, ...] = ()
    exact: bool = True


@dataclass(frozen=True, eq=False)
class Formulation:
    """What a search minimises and keeps, on the whole network. Subproblems share it.

    Attributes
    ----------
    stated_objectives
        The problem's own linear objectives.
    objective
        What a search minimises.
    constraints
        The `n_stated` that the problem states, then the surrogate's, then any ε-constraint.
    epsilon_objective
        Which of two objectives the last constraint limits; None if there is only one.
    offered
        By kind, whether a plan may place it.
    allowed
        Shape (n_branches, n_kinds): what a plan may hold. It is `Kinds.allowed`, narrowed to what
        is on offer or in place, and is not banned. A required job is all that its site may hold.
    key_sites
        By branch, the sites to try first: the case's, and those at the edge of a decision.
    unchecked
        By branch, the required fuses whose selectivity a search does not check.
    rest, rest_totals
        The plan with no work done but what is required, and each feeder's totals under it.
    today
        The devices in place, as a search may keep them, and the required jobs.
    """

    # A cluster gets it once, and not with each task.
    sent_once: ClassVar[bool] = True

    stated_objectives: tuple[LinearExpression, ...]
    objective: LinearExpression
    constraints: tuple[Bound, ...]
    n_stated: int
    epsilon_objective: int | None
    offered: BoolArray
    allowed: BoolArray
    key_sites: BoolArray
    unchecked: BoolArray
    max_switches: int
    coordination: tuple[int, int]
    rest: IntArray
    rest_totals: FloatArray
    today: IntArray

    def constraints_on(self, feeders: Iterable[int]) -> list[int]:
        """Return the numbers of the constraints that a change on these feeders can affect."""
        return sorted({number for feeder in feeders for number in self._by_feeder[feeder]})

    @cached_property
    def _by_feeder(self) -> list[list[int]]:
        every_feeder = range(len(self.rest_totals))
        numbers: list[list[int]] = [[] for _ in every_feeder]
        for number, bound in enumerate(self.constraints):
            for feeder in every_feeder if bound.form.counts_devices else bound.form.feeders:
                numbers[feeder].append(number)
        return numbers


def formulate(
    case: Case,
    terms: Terms,
    stated_objectives: Sequence[LinearExpression],
    stated_constraints: Sequence[Bound],
    surrogate: Surrogate,
    n_objectives: int,
    coordination: tuple[int, int],
    decisions: Decisions,
) -> Formulation:
    """Return the formulation of what a problem states, and of what its surrogate adds."""
    rest = decisions.applied_to(case.in_place if case.costs.existing == "stay" else case.empty)
    rest_totals = case.totals(rest)
    stated_objectives = [objective.on_every_total() for objective in stated_objectives]
    constraints = [
        bound._replace(form=bound.form.on_every_total(), hard=_is_hard(bound, rest))
        for bound in (*stated_constraints, *surrogate.constraints)
    ]

    def with_tie_break(first: LinearExpression, second: LinearExpression) -> LinearExpression:
        factor = TIE_BREAK * _size(case, first, rest_totals) / _size(case, second, rest_totals)
        return first.plus(second, factor)

    objectives = surrogate.objectives or stated_objectives
    objective = objectives[0]
    epsilon_objective = None
    if n_objectives > 1 and len(objectives) > 1:
        # Money or a count makes the better constraint, since taking devices out always meets it.
        epsilon_objective = 1 if objectives[0].counts_totals else 0
        constrained = objectives[epsilon_objective]
        objective = with_tie_break(objectives[1 - epsilon_objective], constrained)
        constraints.append(Bound(constrained, np.inf, hard=not constrained.counts_totals))
    elif not objective.counts_devices:
        # Of two plans that do the same, the cheaper is better.
        objective = with_tie_break(objective, cost_form())

    today = today_for_search(case)
    allowed = _allowed(case, terms.offered, rest)
    allowed[today.underpriced, case.in_place[today.underpriced]] = False
    decisions.narrow(allowed)
    return Formulation(
        stated_objectives=tuple(stated_objectives),
        objective=objective,
        constraints=tuple(constraints),
        n_stated=len(stated_constraints),
        epsilon_objective=epsilon_objective,
        offered=terms.offered,
        allowed=allowed,
        key_sites=case.key_sites | (case.sites & decisions.edges),
        unchecked=decisions.unchecked,
        max_switches=terms.max_switches,
        coordination=coordination,
        rest=rest,
        rest_totals=rest_totals,
        today=decisions.applied_to(today.plan),
    )


def _allowed(case: Case, offered: BoolArray, rest: IntArray) -> BoolArray:
    allowed = case.kinds.allowed & offered
    homes = case.kinds.homes
    allowed[homes, case.in_place[homes]] = True
    allowed[:, 0] = rest == 0
    return allowed


def _is_hard(bound: Bound, rest: IntArray) -> bool:
    """Tell whether a constraint only charges for devices, and doing no work meets it."""
    expression = bound.form
    if bound.hard:
        return True
    if expression.counts_totals or not expression.counts_devices or expression.spend < 0:
        return False
    coefficients = expression.coefficients
    if coefficients is None:
        return expression.constant <= bound.most
    at_rest = expression.constant + coefficients[np.arange(len(rest)), rest].sum()
    return bool(coefficients.min() >= 0 and at_rest <= bound.most)


def _size(case: Case, expression: LinearExpression, rest_totals: FloatArray) -> float:
    """Return about the most that one feeder or one device adds to an expression."""
    by_feeder = np.abs(expression.weights * rest_totals[expression.feeders]).sum(axis=1)
    size = by_feeder.max(initial=0)
    if expression.coefficients is not None:
        size += np.abs(expression.coefficients).max()
    size += abs(expression.spend) * case.grid.kinds["cost"].max()
    return float(size) or 1.0

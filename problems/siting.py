"""The base class of every switch-siting problem, with the methods that a plug-in may override."""

import copy
from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Self

import numpy as np

from problems.batch import Batch
from problems.fitting import Fit, fit_problem, random_rows
from problems.forms import (
    NO_BUDGET,
    Bound,
    Form,
    Terms,
    limit_bounds,
    terms_form,
    total_form,
)
from problems.judging import JudgingProblem, Within
from problems.listed_sites import listed_sites
from problems.naming import count_columns, is_repriced, name_objectives
from problems.opening import Rules, packed
from problems.variables import compiled
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.reliability.case import Case
from swopt.reliability.region import with_neighbours
from swopt.settings import check_count
from swopt.study.limits import Limits, cleared_ties
from swopt.study.problem import Workshop

# Of two objectives, the one that a search holds still weighs this share of the other.
_TIE_BREAK = 1e-8
# The plans on which a derived problem shows what it gives.
_PROBES = 23


def never() -> bool:
    """Answer whether to stop early, for a problem outside a study."""
    return False


class SitingProblem(JudgingProblem):
    """Give each site a kind of device: 0 for none, or 1 and up for the catalogue's types.

    The variables are the paper's two vectors, joined: `n_sectionalizers` closed sites in
    depth-first order, then the ties. The constraints are each limit, in its own unit, and the
    budget; then the ratings; then the stock, the number of switches and coordination. Its
    bases have the other attributes.

    Attributes
    ----------
    limits, target
        The limits that bind the search, and those by which its result is judged.
    objective_names, measure
        What each objective is called, and what a search's progress is measured in.
    invests, most_outlay
        Whether a study treats it as an `InvestmentProblem`; and its budget, if any.
    fit
        For a judged problem, the forms that stand in for its own code in compiled searches.
    effort, stopped, workshop
        How long local searches should work, as a factor; whether to give up now; and where
        operators may send their jobs.
    """

    name: str = ""
    measure: str = "cost"
    objective_names: tuple[str, ...] = ("cost",)
    most_outlay: float | None = None
    invests = False
    _only_first_aim = False

    def __init__(
        self,
        case: Case,
        planned: Sequence[int],
        limits: Limits,
        ties: bool,
        sites: str | PathLike[str] | None = None,
        max_reclosers: int = 3,
        max_fuses: int = 2,
    ) -> None:
        problems = check_count("problem.max_reclosers", max_reclosers, least=0)
        problems += check_count("problem.max_fuses", max_fuses, least=0)
        if not isinstance(ties, bool):
            problems.append(say("problem.ties is {value!r}; give true or false.", value=ties))
        refuse(say("The problem"), problems)
        super().__init__(n_obj=2 if self.measure == "hypervolume" else 1, vtype=int)
        self.case, self.planned, self.limits, self.ties = case, tuple(planned), limits, ties
        self.target, self.hour_price, self.effort = limits, 0.0, 1.0
        self.coordination = (int(max_reclosers), int(max_fuses))
        self.stopped: Callable[[], bool] = never
        self.workshop: Workshop | None = None
        self.kind_remote, self.kind_role = case.kinds.remote, case.kinds.role
        self.kind_cost = case.grid.kinds["cost"]
        self.fit: Fit | None = None
        self.tapes: Any = None
        self.taught: Any = None
        self.brood = 1

        network = case.network
        listed, self.notes = listed_sites(case, sites)
        ours = np.isin(network.branch_feeders, self.planned)
        cleared = ours.all(axis=1) | cleared_ties(case, self.planned, ties)
        cleared |= len(self.planned) == len(network.feeders)
        cleared &= listed & (case.costs.existing == "replace")
        self.start = np.where(cleared, 0, case.in_place)
        # A tie in place that also serves a feeder outside the plan stays as it is.
        free = ours.all(axis=1) | (ours.any(axis=1) & ~network.in_place)
        is_tie = np.arange(network.n_branches) >= network.n_closed
        self._free = free & listed & self.open_sites() & (ties | ~is_tie)
        self._set_rules()

    def __str__(self) -> str:
        counts = ("n_var", "n_obj", "n_ieq_constr", "n_eq_constr")
        return "".join(f"# {name}: {getattr(self, name)}\n" for name in ("name", *counts))

    def open_sites(self) -> BoolArray:
        """Return, by branch of the network, whether a plan may change it."""
        return self.case.sites

    def terms(self) -> Terms:
        """Return what a plan is charged for, and the kinds that it may place."""
        kinds, costs = self.case.kinds, self.case.costs
        offered = (np.arange(len(kinds)) <= kinds.n_catalogue) | (costs.existing == "keep")
        return Terms(costs.energy_price, 1.0, offered)

    def aims(self) -> tuple[Form, ...]:
        """Return each objective as a form."""
        scored = with_neighbours(self.case.grid, self.planned)
        hours = total_form(scored, (0, 1, 0))
        return (terms_form(self.case, self.terms(), scored).plus(hours, self.hour_price),)

    def form_bounds(self) -> list[Bound]:
        """Return the constraints that compiled searches keep."""
        return limit_bounds(self.case, self.limits.each)

    @compiled
    def objectives(self, X: IntArray, batch: Batch) -> FloatArray:
        """Return what to minimise for each row, shape (n_rows, n_obj)."""
        return np.column_stack([self.value(aim, X, batch) for aim in self._aims])

    @property
    def judged(self) -> bool:
        """Whether the problem has objectives or constraints that compiled code does not know."""
        own = (self.objectives, self.constraints, self._evaluate, self.score_batch)
        return not all(hasattr(method, "compiled") for method in own)

    @property
    def separable(self) -> bool:
        """Whether each feeder can be searched by itself: no bound or judgement spans several."""
        shared = len(self.ledger.accounts) - self.ledger.goal["first_shared"][0]
        return not (shared or self.judged or self.rules.max_switches != NO_BUDGET)

    def prepare(self) -> None:
        """Once, find out what a derived problem minimises, and fit forms if it is judged."""
        if self.fit is not None or not (self.judged or is_repriced(self)):
            return
        rows, scored = random_rows(self, _PROBES, np.random.default_rng(0)), self.evaluations
        inherited = SitingProblem.objectives(self, rows, self.score_batch(rows))
        count_columns(self, rows)
        values = self.evaluate(rows, return_values_of=["F"])
        own = not np.array_equal(values, inherited, equal_nan=True)
        if own or not self.invests:
            self.objective_names = name_objectives(self, rows, values)
            self.measure = self.objective_names[0] if self.n_obj == 1 else "hypervolume"
            self.invests = False
            if self.n_obj == 1 < inherited.shape[1]:
                # The target of a front binds the search for one plan.
                self.limits = self.target
        self.fit = fit_problem(self, own) if self.judged else Fit((), [], True)
        self._set_rules()
        self.ledger.goal["evaluations"] = scored

    def refitted(self, rows: IntArray) -> Self:
        """Return the problem with forms fitted near the best of some rows, if its own are rough."""
        if self.fit is None or self.fit.exact or self.n_obj > 1 or self._within or not len(rows):
            return self
        other, ranks = copy.copy(self), self.ranks(rows)
        other.fit = fit_problem(self, bool(self.fit.aims), rows[ranks.index(min(ranks))])
        other._set_rules()
        return other

    def part(
        self,
        feeders: Sequence[int],
        plan: IntArray,
        *,
        alone: bool = False,
        barred: BoolArray | None = None,
    ) -> Self:
        """Return the problem of changing the plan on these feeders and their ties only.

        It scores their neighbours too, whose transfers a change can open or block, unless
        `alone`. `barred` branches stay as the plan has them.
        """
        part = copy.copy(self)
        if barred is not None:
            part._free = self._free & ~barred
        part._focus(feeders, plan, alone=alone)
        if self.judged:
            places = np.searchsorted(self.sites, part.sites)
            part._within = Within(self.packed(), plan[self.sites], places)
            part.n_ieq_constr = self.n_ieq_constr
        return part.detached()

    def detached(self) -> Self:
        """Return the problem with no `case`, unless it is judged: small enough to send away."""
        other = copy.copy(self)
        other.workshop, other.stopped = None, never
        if not self.judged:
            for name in ("case", "start", "_free", "rules", "_bounds_of"):
                other.__dict__.pop(name, None)
        return other

    def packed(self) -> Self:
        """Return the problem for jobs to share. Each must work on its own `working_copy`."""
        other = self.detached()
        other.ledger = packed(self.ledger)
        return other

    def with_limits(self, limits: Limits, *, hour_price: float = 0.0) -> Self:
        """Return the same problem with one objective, under other limits.

        `hour_price` is added to the cost for each customer-hour.
        """
        other = copy.copy(self)
        other._only_first_aim |= self.n_obj > 1
        other.limits, other.hour_price, other.n_obj = limits, hour_price, 1
        other._set_rules()
        return other

    @compiled
    def _evaluate(self, X: IntArray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        batch = self.score_batch(X)
        out["F"] = self.objectives(self.rows(X), batch)
        out["G"] = self.constraints(batch)

    def _set_rules(self) -> None:
        """Work out the goal and the bounds, and open the ledger on all the planned feeders."""
        case, terms, bounds = self.case, self.terms(), self.form_bounds()
        self._aims, self._n_stated = self.aims()[: 1 if self._only_first_aim else None], len(bounds)
        fitted_aims, fitted_bounds, _ = self.fit or Fit((), [], True)
        aims = fitted_aims or self._aims
        self.n_obj = self.n_obj if fitted_aims else max(self.n_obj, len(aims))
        rest = case.in_place if case.costs.existing == "stay" else case.empty
        bounds = [_hardened(bound, rest) for bound in (*bounds, *fitted_bounds)]
        bare, goal, self._n_bounds = case.totals(rest), aims[0], len(bounds)
        if self.n_obj > 1 and len(aims) > 1:
            # Money or a count is held, since whole devices make it up; or else the second.
            self.held = 0 if not aims[0].counts_totals else 1
            goal, held = aims[1 - self.held], aims[self.held]
            goal = goal.plus(held, _TIE_BREAK * _size(case, goal, bare) / _size(case, held, bare))
            bounds.append(Bound(held, np.inf, hard=not held.counts_totals))
        elif not goal.counts_devices:
            # Of two plans that do the same, the cheaper is better.
            money = Form(goal.feeders[:0], goal.weights[:0], 1.0)
            goal = goal.plus(money, _TIE_BREAK * _size(case, goal, bare) / _size(case, money, bare))
        self.rules = Rules(
            goal, dict(enumerate(bounds)), terms.offered, terms.max_switches, self.coordination,
            rest, bare,
        )  # fmt: skip
        self._bounds_of: list[list[int]] = [[] for _ in bare]
        for number, bound in enumerate(bounds):
            for feeder in range(len(bare)) if bound.form.counts_devices else bound.form.feeders:
                self._bounds_of[feeder].append(number)
        self._focus(self.planned, self.start, alone=False)


def _hardened(bound: Bound, rest: IntArray) -> Bound:
    """Return a bound, marked as hard if it only charges for devices, and doing nothing meets it."""
    form, tolls = bound.form, bound.form.tolls
    if bound.hard or form.counts_totals or not form.counts_devices or form.spend < 0:
        return bound
    if tolls is None:
        return bound._replace(hard=form.constant <= bound.most)
    at_rest = form.constant + tolls[np.arange(len(rest)), rest].sum()
    return bound._replace(hard=bool(tolls.min() >= 0 and at_rest <= bound.most))


def _size(case: Case, form: Form, bare: FloatArray) -> float:
    """Return about the most that one feeder or one device adds to a form."""
    totals = np.abs(form.weights * bare[form.feeders]).sum(axis=1).max(initial=0)
    tolls = 0 if form.tolls is None else np.abs(form.tolls).max()
    return float(totals + tolls + abs(form.spend) * case.grid.kinds["cost"].max()) or 1.0

"""The base class of every switch-siting problem, with the methods that a plug-in may override."""

import copy
from collections.abc import Sequence
from os import PathLike
from typing import Any, Self

import numpy as np

from problems.batch import Batch
from problems.blackbox.outputs import own_violations, pymoo_outputs, says_what_to_minimise
from problems.blackbox.preparation import Findings, examine
from problems.blackbox.surrogate import fit_surrogate
from problems.decisions import load_decisions
from problems.forms import NO_BUDGET, Bound, Form, Terms, limit_bounds, terms_form, total_form
from problems.formulation import Surrogate, formulate
from problems.listed_sites import listed_sites
from problems.params import EQUALITY_TOLERANCE
from problems.subproblem import Surroundings
from problems.variables import PlanVariables, linear
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import refuse
from swopt.investment.decisions import Decisions
from swopt.language import say
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.reliability.region import with_neighbours
from swopt.reliability.totals import Totals
from swopt.settings import Costs, check_count
from swopt.study.limits import Limits, cleared_ties
from swopt.study.problem import Rank


def as_case(source: Case | Network, costs: Costs | None = None) -> Case:
    """Return a case as it is, or a network's under the default model and these costs."""
    return source if isinstance(source, Case) else Case(source, costs=costs)


class SitingProblem(PlanVariables):
    """Choose a kind of device for each site. `PlanVariables` says what the variables are.

    A problem does not change once it is built, so threads and runs can share it. Methods such as
    `with_limits` and `part` return a new one. A run's state is in its `SearchContext`.

    A plug-in overrides `open_sites`, `terms`, `aims` or `form_bounds`, which state the problem in
    linear expressions. One that overrides `objectives` or `_evaluate` is a *black box*.

    Attributes
    ----------
    planned
        The feeders that the study plans.
    limits, target
        The limits that bind the search, and those by which its result is judged.
    decisions
        The work that is required, and the work that is forbidden.
    objective_names, measure
        What each objective is called, and what a search's progress is measured in.
    invests, most_outlay
        Whether a study treats it as an `InvestmentProblem`; and its budget, if any.
    epsilon_limit
        With two objectives, the most that a search may have of the `epsilon_objective`.
    linear_surrogate
        For a `prepared` plug-in, the expressions that stand in for its code in compiled searches.
    """

    name: str = ""
    measure: str = "cost"
    objective_names: tuple[str, ...] = ("cost",)
    n_obj: int
    max_switches: int | None = None
    most_outlay: float | None = None
    invests = False
    epsilon_limit = np.inf
    linear_surrogate: Surrogate | None = None
    _first_objective_only = False
    _surroundings: Surroundings | None = None

    def __init__(
        self,
        case: Case | Network,
        planned: Sequence[int],
        limits: Limits,
        ties: bool,
        sites: str | PathLike[str] | None = None,
        max_reclosers: int = 3,
        max_fuses: int = 2,
        decisions: str | PathLike[str] | None = None,
    ) -> None:
        problems = check_count("problem.max_reclosers", max_reclosers, least=0)
        problems += check_count("problem.max_fuses", max_fuses, least=0)
        if not isinstance(ties, bool):
            problems.append(say("problem.ties is {value!r}; give true or false.", value=ties))
        refuse(say("The problem"), problems)
        super().__init__(n_obj=2 if self.measure == "hypervolume" else 1, vtype=int)

        self.case = as_case(case)
        self.planned = tuple(planned)
        self.limits = limits
        self.target = limits
        self.ties = ties
        self.hour_price = 0.0
        self.coordination = (int(max_reclosers), int(max_fuses))
        self.kind_remote = self.case.kinds.remote
        self.kind_role = self.case.kinds.role
        self.kind_cost = self.case.grid.kinds["cost"]

        self._listed, site_notes = listed_sites(self.case, sites)
        self.decisions, decision_notes = load_decisions(
            self.case, decisions, self.planned, self.coordination, self.most_outlay
        )
        self.notes = (*site_notes, *decision_notes)
        self.start = self._starting_plan(self.decisions)
        self._free = self._changeable(self.decisions)
        self._formulate()

    def __str__(self) -> str:
        counts = ("n_var", "n_obj", "n_ieq_constr", "n_eq_constr")
        return "".join(f"# {name}: {getattr(self, name)}\n" for name in ("name", *counts))

    # What a plug-in may override.

    def open_sites(self) -> BoolArray:
        """Return, by branch of the network, whether a plan may change it."""
        return self.case.sites

    def terms(self) -> Terms:
        """Return what a plan is charged for, and the kinds that it may place."""
        kinds = self.case.kinds
        costs = self.case.costs
        in_catalogue = np.arange(len(kinds)) <= kinds.n_catalogue
        offered = in_catalogue | (costs.existing == "keep")
        return Terms(
            costs.energy_price, 1.0, offered, customer_hour_price=costs.customer_hour_price
        )

    def aims(self) -> tuple[Form, ...]:
        """Return each objective as a linear expression."""
        scored = with_neighbours(self.case.grid, self.planned)
        cost = terms_form(self.case, self.terms(), scored)
        hours = total_form(scored, Totals(hours=1))
        return (cost.plus(hours, self.hour_price),)

    def form_bounds(self) -> list[Bound]:
        """Return the linear constraints."""
        return limit_bounds(self.case, self.limits.each)

    @linear
    def objectives(self, X: IntArray, batch: Batch) -> FloatArray:
        """Return what to minimise for each row, shape (n_rows, n_obj)."""
        stated = self.formulation.stated_objectives
        return np.column_stack([self.value(objective, X, batch) for objective in stated])

    @linear
    def _evaluate(self, X: IntArray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        batch = self.score_batch(X)
        out["F"] = self.objectives(self.rows(X), batch)
        out["G"] = self.constraints(batch)

    # How plans compare. These go through `evaluate`, so a plug-in's own code has the last word.

    def do(self, X: IntArray, return_values_of: list[str], *args: Any, **kwargs: Any) -> Any:
        """Evaluate rows for pymoo. A black box's code only ever sees the whole problem's rows."""
        if self._surroundings is None:
            return pymoo_outputs(self, X, return_values_of, *args, **kwargs)
        whole_rows = self._surroundings.whole_rows(self.rows(X))
        return self._surroundings.problem.do(whole_rows, return_values_of, *args, **kwargs)

    def objectives_and_violations(self, X: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the rows' objectives, and by how much they break each constraint, if at all.

        A value that is not a number counts as infinitely bad.
        """
        out = self.evaluate(
            self.rows(X), return_values_of=["F", "G", "H"], return_as_dictionary=True
        )
        off_equality = np.abs(out["H"])
        off_equality[off_equality <= EQUALITY_TOLERANCE] = 0
        violations = np.maximum(np.hstack([out["G"], off_equality]), 0)
        violations[np.isnan(violations)] = np.inf
        return np.where(np.isnan(out["F"]), np.inf, out["F"]), violations

    def ranks(self, X: IntArray) -> list[Rank]:
        """Return what orders the rows, the least first."""
        values, violations = self.objectives_and_violations(X)
        objective = values[:, 0]
        tie_break = np.zeros(len(values))
        if self.n_obj > 1:
            objective = values[:, 1 - self.epsilon_objective]
            tie_break = values[:, self.epsilon_objective]
            over_epsilon = np.maximum(tie_break - _tolerated(self.epsilon_limit), 0)
            violations = np.column_stack([violations, over_epsilon])
        n_broken = (violations > 0).sum(axis=1)
        violation = violations.sum(axis=1).round(9)
        table = np.column_stack([n_broken, violation, objective, tie_break])
        return list(map(Rank._make, table.tolist()))

    def best_row(self, rows: Sequence[IntArray] | IntArray) -> IntArray:
        """Return the best of some rows once they are legal, the first of equals."""
        legal = self.legalise(np.array(rows))
        ranks = self.ranks(legal)
        return legal[ranks.index(min(ranks))]

    def own_violations(self, x: IntArray) -> dict[int, float]:
        """Return by how much a row breaks each of a plug-in's constraints, counted from 1."""
        return own_violations(self, x, self._plug_in_columns)

    # What kind of problem it is.

    @property
    def is_black_box(self) -> bool:
        """Whether it has objectives or constraints that only Python code knows."""
        methods = (self.objectives, self.constraints, self._evaluate, self.score_batch)
        return not all(hasattr(method, "is_linear") for method in methods)

    @property
    def has_shared_constraints(self) -> bool:
        """Whether any linear constraint spans several feeders, or counts devices."""
        return bool((self.evaluator_template.constraints["feeder"] < 0).any())

    @property
    def separable(self) -> bool:
        """Whether each feeder can be searched by itself."""
        counts_switches = self.formulation.max_switches != NO_BUDGET
        return not (self.has_shared_constraints or self.is_black_box or counts_switches)

    @property
    def epsilon_objective(self) -> int:
        """Which of two objectives a search treats as a constraint."""
        chosen = self.formulation.epsilon_objective
        return 1 if chosen is None else chosen

    @property
    def epsilon_place(self) -> int:
        """The place of the ε-constraint among the evaluator's constraints."""
        return int(self.evaluator_template.constraints["number"].argmax())

    # New problems from this one.

    def prepared(self) -> Self:
        """Return the problem as a search needs it, which for a built-in one is itself.

        A plug-in's constructor may go on after this class's, so its code is tried only here. The
        copy has its columns counted, its objectives named, and a surrogate if it is a black box.
        """
        if self.linear_surrogate is not None:
            return self
        if not (self.is_black_box or says_what_to_minimise(self)):
            return self
        if not self._findings:
            self._findings.update(examine(self))
        other = copy.copy(self)
        other.__dict__.update(self._findings)
        return other

    def with_limits(self, limits: Limits, *, hour_price: float = 0.0) -> Self:
        """Return the same problem with its first objective only, under other limits.

        `hour_price` is added to the cost for each customer-hour.
        """
        first_only = self._first_objective_only or self.n_obj > 1
        return self.reformulated(
            limits=limits, hour_price=hour_price, n_obj=1, _first_objective_only=first_only
        )

    def with_decisions(self, decisions: Decisions) -> Self:
        """Return the same problem under other decisions. Its variables are other sites."""
        other = self.reformulated(
            decisions=decisions,
            start=self._starting_plan(decisions),
            _free=self._changeable(decisions),
            linear_surrogate=None,
        )
        return other.prepared()

    def with_epsilon(self, limit: float) -> Self:
        """Return a problem of two objectives with the `epsilon_objective` at most `limit`."""
        if self.n_obj == 1:
            return self
        other = copy.copy(self.prepared())
        constraints = other.evaluator_template.constraints.copy()
        constraints["limit"][other.epsilon_place] = _tolerated(limit)
        other.evaluator_template = other.evaluator_template._replace(constraints=constraints)
        other.epsilon_limit = limit
        return other

    def with_surrogate_near(self, rows: IntArray) -> Self:
        """Return the problem with a rough surrogate fitted again, near the best of some rows."""
        surrogate = self.linear_surrogate
        if surrogate is None or surrogate.exact:
            return self
        if self.n_obj > 1 or self._surroundings is not None or not len(rows):
            return self
        ranks = self.ranks(rows)
        centre = rows[ranks.index(min(ranks))]
        refitted = fit_surrogate(self, bool(surrogate.objectives), centre)
        return self.reformulated(linear_surrogate=refitted)

    def part(
        self,
        feeders: Sequence[int],
        plan: IntArray,
        *,
        alone: bool = False,
        barred: BoolArray | None = None,
    ) -> Self:
        """Return the subproblem of changing a plan on these feeders and their ties only.

        Parameters
        ----------
        plan
            The plan on the whole network, which becomes the subproblem's `start`.
        alone
            Do not score the neighbours, whose transfers a change can open or block.
        barred
            By branch, those that stay as the plan has them.
        """
        whole = self.prepared()
        part = copy.copy(whole)
        part.start = plan.copy() if plan.flags.writeable else plan
        part.start.flags.writeable = False
        if barred is not None:
            part._free = whole._free & ~barred
        part._choose_sites(feeders, alone=alone)
        if whole.is_black_box:
            places = np.searchsorted(whole.sites, part.sites)
            part._surroundings = Surroundings(whole, plan[whole.sites], places)
            part.n_ieq_constr = whole.n_ieq_constr
        return part

    def reformulated(self, **attributes: object) -> Self:
        """Return a copy with other attributes, whose objectives and constraints are stated anew."""
        other = copy.copy(self)
        other.__dict__.update(attributes)
        other._formulate()
        return other

    # Building.

    def _starting_plan(self, decisions: Decisions) -> IntArray:
        """Return the required jobs, and the devices in place that are not planned afresh."""
        case = self.case
        cleared = np.isin(case.network.branch_feeders, self.planned).all(axis=1)
        cleared |= cleared_ties(case, self.planned, self.ties)
        cleared |= len(self.planned) == len(case.network.feeders)
        cleared &= self._listed & decisions.open_sites & (case.costs.existing == "replace")
        start = decisions.applied_to(np.where(cleared, 0, case.in_place))
        start.flags.writeable = False
        return start

    def _changeable(self, decisions: Decisions) -> BoolArray:
        """Return, by branch, whether a plan may change it."""
        network = self.case.network
        is_planned = np.isin(network.branch_feeders, self.planned)
        # A tie in place that also serves a feeder outside the plan stays as it is.
        is_ours = is_planned.all(axis=1) | (is_planned.any(axis=1) & ~network.in_place)
        is_closed = np.arange(network.n_branches) < network.n_closed
        is_open = self._listed & decisions.open_sites & self.open_sites()
        return is_ours & is_open & (is_closed | self.ties)

    def _formulate(self) -> None:
        objectives = self.aims()
        if self._first_objective_only:
            objectives = objectives[:1]
        surrogate = self.linear_surrogate or Surrogate()
        if not surrogate.objectives:
            self.n_obj = max(self.n_obj, len(objectives))
        self.formulation = formulate(
            self.case,
            self.terms(),
            objectives,
            self.form_bounds(),
            surrogate,
            self.n_obj,
            self.coordination,
            self.decisions,
        )
        self._findings = Findings()
        self._choose_sites(self.planned, alone=False)


def _tolerated(epsilon: float) -> float:
    """Return a limit that a plan at exactly ε meets, whatever the rounding."""
    return epsilon * (1 + 1e-11 * np.sign(epsilon)) + 1e-12

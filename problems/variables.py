"""A problem's variables: what a row of them means, and how rows are scored."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar

import numpy as np
from pymoo.core.problem import Problem

from problems.batch import Batch
from problems.decoding import plan_as_types, row_from_types
from problems.evaluator.building import build_template
from problems.evaluator.feasibility import legalise_rows
from problems.evaluator.lending import Lender
from problems.evaluator.state import Evaluator
from problems.evaluator.whole_plans import score_rows
from problems.forms import LinearExpression, StudyBound
from problems.formulation import Formulation
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import InputError
from swopt.language import say
from swopt.reliability.case import Case, per_customer
from swopt.reliability.grid import MANUAL, REMOTE
from swopt.reliability.region import cut_region, with_neighbours
from swopt.reliability.totals import END, HOURS, INTERRUPTIONS, N_TOTALS
from swopt.study.context import current_context

Method = TypeVar("Method", bound=Callable[..., Any])

# After the stated constraints, `G` has a column for `Batch.unfit` and one for `Batch.excess`.
_N_COUNT_COLUMNS = 2


def linear(method: Method) -> Method:
    """Mark a method whose results follow from the problem's linear expressions alone."""
    method.is_linear = True  # type: ignore[attr-defined]
    return method


class PlanVariables(Problem):
    """The part of `SitingProblem` that knows the sites, and scores rows of variables.

    A *plan* gives a kind to every branch of the network. A *row* gives one to each of the
    problem's sites: the closed ones in depth-first order, and then the ties. Kind 0 is no device,
    1 and up are the catalogue's types, and higher kinds are the switches in place.

    Attributes
    ----------
    case
        The calibrated network, with its costs.
    sites
        The network's branch for each variable.
    n_sectionalizers
        How many of the sites are closed.
    start
        The plan from which a search starts. Branches that are not sites keep their kind in it.
    rest
        The row that does no work: empty, or the devices in place under `costs.existing=stay`.
    allowed
        Shape (n_var, n_kinds): whether a search may give a variable a value.
    kind_remote, kind_role, kind_cost
        By kind, its control, its role and its yearly cost.
    feeders, branches
        The network's number for each feeder and branch of the evaluator: those of the sites, and
        their neighbours.
    evaluator_template
        The incremental evaluator of `start`, to be read. `evaluator` lends one to be changed.
    """

    case: Case
    start: IntArray
    formulation: Formulation
    kind_remote: BoolArray
    kind_role: IntArray
    kind_cost: FloatArray
    n_var: int
    n_ieq_constr: int
    # By branch of the network, whether a plan may change it.
    _free: BoolArray
    _n_linear_columns = 0

    @property
    def evaluations(self) -> int:
        """The number of plans scored on this problem in this process, local search included."""
        return self._lender.tally.scored

    def rows(self, X: Any) -> IntArray:
        """Return a copy of the variables as whole numbers in bounds, shape (n_rows, n_var)."""
        rows = np.clip(self._whole_numbers(X), 0, len(self.kind_cost) - 1)
        if self.case.costs.existing == "stay":
            return np.where(rows > 0, rows, self.rest)
        return rows

    def plan(self, x: IntArray) -> IntArray:
        """Return the plan on the whole network for one row of variables."""
        plan = self.start.copy()
        plan[self.sites] = self.rows(x)[0]
        return plan

    def decode(self, x: Any) -> dict[str, str]:
        """Return one row's plan as `{branch: type}`, which `swopt.evaluate` takes."""
        if x is None:
            raise InputError(
                say("There is no row to decode. pymoo gives None where it found no feasible plan.")
            )
        if len(np.atleast_2d(x)) != 1:
            raise InputError(say("decode takes one row; call it for each row of a front."))
        return plan_as_types(self.case, self.plan(x))

    def encode(self, plan: Mapping[str, str]) -> IntArray:
        """Return the row for a plan given as `{branch: type}`. It is the inverse of `decode`."""
        return row_from_types(self.case, plan, self.sites, self.start)

    def row_in_place(self) -> IntArray:
        """Return the row of the devices in place, as a search may keep them."""
        return self.formulation.today[self.sites]

    def cheapest(self, variables: IntArray, remote: bool, role: int | None = None) -> IntArray:
        """Return the cheapest switch of this control, or type in a role, that each site allows.

        It is 0 where there is none.
        """
        if role is None:
            role = REMOTE if remote else MANUAL
        catalogue = slice(1, self.case.kinds.n_catalogue + 1)
        suits = self.allowed[variables, catalogue] & (self.kind_role[catalogue] == role)
        costs = np.where(suits, self.kind_cost[catalogue], np.inf)
        return np.where(suits.any(axis=1), 1 + costs.argmin(axis=1), 0)

    def evaluator(self, *, reusable: bool = True) -> AbstractContextManager[Evaluator]:
        """Lend an incremental evaluator for a `with` block. See `Lender.lend`."""
        return self._lender.lend(self.evaluator_template, reusable)

    def legalise(self, X: IntArray) -> IntArray:
        """Return the rows, mended where they break ratings, stock, budget or coordination."""
        rows = self.rows(X)
        with self.evaluator() as evaluator:
            legalise_rows(evaluator, rows)
        return rows

    @linear
    def score_batch(self, X: IntArray) -> Batch:
        """Score rows of variables in one compiled call."""
        rows = self._whole_numbers(X)
        n_rows = len(rows)
        current_context().allowance.admit(n_rows)
        device_cost = np.empty(n_rows)
        unfit = np.empty(n_rows)
        excess = np.empty(n_rows)
        totals = np.empty((n_rows, len(self.feeders), N_TOTALS))
        constraint_values = np.empty((n_rows, len(self.evaluator_template.constraints)))
        with self.evaluator() as evaluator:
            score_rows(evaluator, rows, device_cost, unfit, excess, totals, constraint_values)

        costs = self.case.costs
        summed = totals.sum(axis=1)
        dec_h, fec = per_customer(summed.T[[HOURS, INTERRUPTIONS]], self._customers)
        outage_cost = costs.energy_price * summed[:, END]
        outage_cost += costs.customer_hour_price * summed[:, HOURS]
        return Batch(
            cost=outage_cost + device_cost + self._fixed_cost,
            switch_cost=device_cost,
            end_mwh=summed[:, END],
            dec_h=dec_h,
            hours=np.column_stack([totals[:, :, HOURS], summed[:, HOURS]]),
            unfit=unfit,
            excess=excess,
            fec=fec,
            outlay=device_cost / costs.yearly_share,
            totals=totals,
            accounts=constraint_values,
        )

    def value(self, form: LinearExpression, X: IntArray, batch: Batch) -> FloatArray:
        """Return a linear expression's value for each row of a scored batch."""
        values = (batch.totals * form.on(self.feeders)).sum(axis=(1, 2)) + form.constant
        if form.coefficients is not None:
            values += form.coefficients[self.sites, X].sum(axis=1)
        return values + form.spend * (batch.switch_cost + self._fixed_cost)

    @linear
    def constraints(self, batch: Batch) -> FloatArray:
        """Return the columns of `G`: each stated constraint, and then `unfit` and `excess`."""
        over = batch.accounts - self.evaluator_template.constraints["limit"]
        stated = over[:, self._stated_places] / self._stated_units
        return np.column_stack([stated, batch.unfit, batch.excess])

    def _whole_numbers(self, X: Any) -> IntArray:
        values = np.atleast_2d(X)
        if values.shape[1] != self.n_var:
            raise ValueError(f"A row has {values.shape[1]} variables, not {self.n_var}.")
        if values.dtype.kind not in "iu":
            values = np.nan_to_num(values.astype(float))
            values = np.rint(np.clip(values, 0, len(self.kind_cost)))
        return np.require(values, np.int64, ["C", "W"])

    def _choose_sites(self, feeders: Sequence[int], *, alone: bool) -> None:
        """Make the free sites of these feeders the variables. Only for a problem being built."""
        case = self.case
        scored = list(feeders) if alone else with_neighbours(case.grid, feeders).tolist()
        region = cut_region(case.grid, scored, self.start)
        feeders_at_ends = case.network.branch_feeders[region.branches]
        is_ours = np.isin(feeders_at_ends, feeders)
        is_variable = self._free[region.branches] & is_ours.any(axis=1)
        if alone:
            # The neighbour, planned at the same time, may count on a tie that is there.
            is_variable &= (self.start[region.branches] == 0) | is_ours.all(axis=1)
        places = np.flatnonzero(is_variable)

        template = build_template(case, self.formulation, region, places, self.start)
        template.feeders["free"] = np.isin(region.feeders, feeders)
        self.evaluator_template = template
        self._lender = Lender()
        self.feeders = region.feeders
        self.branches = region.branches

        self.sites = region.branches[places]
        self.n_var = len(places)
        self.n_sectionalizers = int(np.searchsorted(self.sites, case.network.n_closed))
        self.rest = self.formulation.rest[self.sites]
        self.allowed = self.formulation.allowed[self.sites] & self.formulation.offered
        self.allowed[:, 0] = True
        self.xl = np.zeros(self.n_var)
        self.xu = np.maximum(self.rest, template.rules["n_offered"][0] - 1.0)

        is_fixed = np.isin(feeders_at_ends, scored).any(axis=1) & ~is_variable
        fixed_outlay = case.kinds.outlay(self.start, region.branches[is_fixed]).sum()
        self._fixed_cost = case.costs.yearly_share * fixed_outlay
        self._customers = case.customers[scored].sum()
        self._index_stated_constraints()

    def _index_stated_constraints(self) -> None:
        """Find the stated constraints among the evaluator's, which has them in another order."""
        numbers = self.evaluator_template.constraints["number"]
        n_stated = int(np.count_nonzero(numbers < self.formulation.n_stated))
        self._stated_places = np.argsort(numbers)[:n_stated]
        bounds = [self.formulation.constraints[n] for n in numbers[self._stated_places].tolist()]
        self._stated_units = np.array([bound.unit for bound in bounds])
        self._plug_in_columns = [
            column for column, bound in enumerate(bounds) if not isinstance(bound, StudyBound)
        ]
        # A plug-in may have declared columns of its own on top.
        n_own_columns = self.n_ieq_constr - self._n_linear_columns
        self._n_linear_columns = n_stated + _N_COUNT_COLUMNS
        self.n_ieq_constr = n_own_columns + self._n_linear_columns

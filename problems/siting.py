"""What all switch-siting problems share: their variables, constraints and parts."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pymoo.core.problem import Problem

from problems.batch import score_rows
from problems.ledger import legalise_rows
from problems.opening import Terms, open_ledger
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import InputError
from swopt.reliability.case import Case, per_customer
from swopt.reliability.region import cut_region, with_neighbours
from swopt.study.limits import Limits, tolerated


class Batch(NamedTuple):
    """The figures of some plans on the feeders that a problem scores, one row for each plan.

    `switch_cost` is that of the variables. `hours` are customer-hours by feeder, then in total.
    `unfit` counts switches that are not rated for their load, and `excess` those beyond the
    stock or the budget.
    """

    cost: FloatArray
    switch_cost: FloatArray
    end_mwh: FloatArray
    dec_h: FloatArray
    hours: FloatArray
    unfit: FloatArray
    excess: FloatArray


def never() -> bool:
    """Answer whether to stop early, for a problem outside a study."""
    return False


class SitingProblem(Problem):
    """Give each site a kind of switch: 0 for none, or 1 and up for the catalogue's types.

    The variables are the paper's two vectors, joined: `n_sectionalizers` closed sites in
    depth-first order, then the ties. The constraints are each DEC limit, in hours, then the
    ratings, then the stock and the budget.

    Attributes
    ----------
    sites
        The network's branch for each variable.
    limits, target
        The limits that bind the search, and those by which its result is judged.
    start
        The plan, on the whole network, from which a study starts.
    allowed
        Shape (n_var, n_kinds): whether a variable may take a value.
    kind_remote, kind_cost
        By kind, its control and its yearly cost.
    effort, stopped
        How long local searches should work, as a factor, and whether to give up now.
    """

    name = ""
    measure: Literal["cost", "end_mwh", "hypervolume"] = "cost"
    max_switches: int | None = None
    n_obj: int
    n_var: int

    def __init__(self, case: Case, planned: Sequence[int], limits: Limits, ties: bool) -> None:
        if not isinstance(ties, bool):
            raise InputError(f"problem.ties is {ties!r}; give true or false.")
        super().__init__(n_obj=2 if self.measure == "hypervolume" else 1, vtype=int)
        self.case, self.planned, self.limits, self.ties = case, tuple(planned), limits, ties
        self.target, self.hour_price, self.effort = limits, 0.0, 1.0
        self.stopped: Callable[[], bool] = never
        self.kind_remote, self.kind_cost = case.kinds.remote, case.grid.kinds["cost"]

        network, keep = case.network, case.costs.existing == "keep"
        ours = np.isin(network.branch_feeders, self.planned)
        is_tie = np.arange(network.n_branches) >= network.n_closed
        cleared = ours.all(axis=1) | (is_tie & ours.any(axis=1) & (not ties))
        if len(self.planned) == len(network.feeders):
            cleared[:] = True
        self.start = case.in_place if keep else np.where(cleared, 0, case.in_place)
        # A tie in place that also serves a feeder outside the plan stays as it is.
        free = ours.all(axis=1) | (ours.any(axis=1) & ~network.in_place)
        self._free = free & self.open_sites() & (ties | ~is_tie)
        self._focus(self.planned, self.start, alone=False)

    def open_sites(self) -> BoolArray:
        """Return, by branch of the network, whether a plan may change it."""
        return self.case.network.is_site

    def terms(self) -> Terms:
        """Return what the compiled searches minimise, and the kinds that they may place."""
        kinds, costs = self.case.kinds, self.case.costs
        offered = (np.arange(len(kinds)) <= kinds.n_catalogue) | (costs.existing == "keep")
        return Terms(costs.energy_price, 1.0, offered)

    def objectives(self, X: IntArray, batch: Batch) -> FloatArray:
        """Return what to minimise for each row, shape (n_rows, n_obj)."""
        return (batch.cost + self.hour_price * batch.hours[:, -1])[:, None]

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
        `alone`. `barred` branches stay as the plan has them. A part holds no `case`, so that it
        is small enough to send to another machine.
        """
        part = copy.copy(self)
        if barred is not None:
            part._free = self._free & ~barred
        part._focus(feeders, plan, alone=alone)
        del part.case, part.start, part._free
        return part

    def with_limits(self, limits: Limits, *, hour_price: float = 0.0) -> Self:
        """Return the same problem with one objective, under other limits.

        `hour_price` is added to the cost for each customer-hour.
        """
        other = copy.copy(self)
        other.limits, other.hour_price, other.n_obj = limits, hour_price, 1
        other._focus(self.planned, self.start, alone=False)
        return other

    @property
    def evaluations(self) -> int:
        """The number of plans scored so far, local search included."""
        return int(self.ledger.goal["evaluations"][0])

    def rows(self, X: Any) -> IntArray:
        """Return a copy of the variables as compiled code takes them: whole, and in bounds."""
        return np.clip(self._whole(X), 0, len(self.kind_cost) - 1)

    def plan(self, x: IntArray) -> IntArray:
        """Return the plan on the whole network for one row of variables."""
        plan = self.start.copy()
        plan[self.sites] = self.rows(x)[0]
        return plan

    def cheapest(self, variables: IntArray, remote: bool) -> IntArray:
        """Return the cheapest catalogue type of this control that each site allows, or else 0."""
        types = slice(1, self.ledger.goal["n_catalogue"][0] + 1)
        fits = self.allowed[variables, types] & (self.kind_remote[types] == remote)
        return (1 + np.where(fits, self.kind_cost[types], np.inf).argmin(axis=1)) * fits.any(axis=1)

    def legalise(self, X: IntArray) -> IntArray:
        """Return the rows, mended where they break the ratings, the stock or the budget."""
        rows = self.rows(X)
        legalise_rows(self.ledger, rows)
        return rows

    def score_batch(self, X: IntArray) -> Batch:
        """Score rows of variables in one compiled call."""
        rows = self._whole(X)
        totals, hours = np.empty((len(rows), 4)), np.empty((len(rows), len(self.ledger.accounts)))
        score_rows(self.ledger, rows, totals, hours)
        end_mwh, spent, unfit, excess = totals.T
        cost = self._energy_price * end_mwh + spent + self._fixed_cost
        dec_h = per_customer(hours[:, -1], self._customers[-1])
        return Batch(cost, spent, end_mwh, dec_h, hours, unfit, excess)

    def _evaluate(self, X: IntArray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        batch = self.score_batch(X)
        limits = self.ledger.accounts["limit"][self._limited]
        over_h = (batch.hours[:, self._limited] - limits) / self._customers[self._limited]
        out["F"] = self.objectives(self.rows(X), batch)
        out["G"] = np.column_stack([over_h, batch.unfit, batch.excess])

    def _whole(self, X: Any) -> IntArray:
        values = np.atleast_2d(X)
        if values.shape[1] != self.n_var:
            raise ValueError(f"A row has {values.shape[1]} variables, not {self.n_var}.")
        if values.dtype.kind not in "iu":
            values = np.rint(np.clip(np.nan_to_num(values.astype(float)), 0, len(self.kind_cost)))
        return np.require(values, np.int64, ["C", "W"])

    def _focus(self, feeders: Sequence[int], plan: IntArray, *, alone: bool) -> None:
        """Make the free sites of these feeders the variables, with the plan around them."""
        case = self.case
        scored = feeders if alone else with_neighbours(case.grid, feeders).tolist()
        region = cut_region(case.grid, scored, plan)
        branches = region.branches
        free = self._free[branches] & np.isin(case.network.branch_feeders[branches], feeders).any(1)
        if alone:
            # The neighbour, planned at the same time, may count on a tie that is there.
            ends = case.network.branch_feeders[branches]
            free &= (plan[branches] == 0) | np.isin(ends, feeders).all(axis=1)
        local = np.flatnonzero(free)
        terms = self.terms()
        self.ledger = open_ledger(case, region, local, plan, terms)
        self.ledger.goal["hour_price"] = self.hour_price
        self.ledger.accounts["free"][:-1] = np.isin(region.feeders, feeders)
        self.sites, self.n_var = branches[local], len(local)
        self.n_sectionalizers = int(np.searchsorted(self.sites, case.network.n_closed))

        kinds = np.arange(len(case.kinds))
        self.allowed = case.kinds.carries(self.sites[:, None], kinds) & terms.offered
        self.allowed[:, 0] = True
        self.xl = np.zeros(self.n_var)
        self.xu = np.full(self.n_var, self.ledger.goal["n_offered"][0] - 1.0)
        self._energy_price = case.costs.energy_price
        ours = np.isin(case.network.branch_feeders[branches], scored).any(axis=1)
        fixed = branches[ours & ~free]
        self._fixed_cost = case.costs.annuity * case.kinds.outlay(plan, fixed).sum()

        customers = case.customers[region.feeders] * region.grid.feeders["scored"]
        self._customers = np.append(customers, customers.sum())
        self._set_limits(region.feeders, plan)

    def _set_limits(self, feeders: IntArray, plan: IntArray) -> None:
        accounts, served = self.ledger.accounts, self._customers > 0
        dec_h = np.append(self.limits.feeder_dec_h[feeders], self.limits.system_dec_h)
        # Half the tolerance, so that what holds here holds after any rounding on the whole.
        dec_h = (dec_h + tolerated(dec_h)) / 2
        self._limited = np.flatnonzero(served & np.isfinite(dec_h))
        accounts["limit"][self._limited] = dec_h[self._limited] * self._customers[self._limited]
        if np.isfinite(accounts["limit"][-1]):
            elsewhere = self.case.hours(plan).sum() - accounts["hours"][-1]
            accounts["limit"][-1] = dec_h[-1] * self.case.customers.sum() - elsewhere
            self.ledger.goal["coupled"] = 1
        self.n_ieq_constr = len(self._limited) + 2

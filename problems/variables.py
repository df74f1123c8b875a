"""A problem's variables, and the ledger on which rows of them are scored."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from pymoo.core.problem import Problem

from problems.batch import Batch, score_rows
from problems.forms import END, HOURS, INTERRUPTIONS, Form, StudyBound
from problems.legal import legalise_rows
from problems.opening import Rules, open_ledger, working_copy
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.case import Case, per_customer
from swopt.reliability.grid import MANUAL, REMOTE
from swopt.reliability.region import cut_region, with_neighbours

Method = TypeVar("Method", bound=Callable[..., Any])


def compiled(method: Method) -> Method:
    """Mark a method whose results follow from `aims` and `form_bounds` alone."""
    method.compiled = True  # type: ignore[attr-defined]
    return method


class LedgerProblem(Problem):
    """The part of `SitingProblem` that knows the sites, and scores rows in compiled code.

    Attributes
    ----------
    sites
        The network's branch for each variable.
    start
        The plan, on the whole network, from which a study starts.
    allowed
        Shape (n_var, n_kinds): whether a variable may take a value.
    kind_remote, kind_role, kind_cost
        By kind, its control, its role and its yearly cost.
    """

    case: Case
    start: IntArray
    rules: Rules
    kind_remote: BoolArray
    kind_role: IntArray
    kind_cost: FloatArray
    n_var: int
    n_ieq_constr: int
    # By branch, whether a plan may change it; and by feeder, the bounds that it weighs in.
    _free: BoolArray
    _bounds_of: list[list[int]]
    # The bounds that the problem states come first, then fitted ones, then a held objective's.
    _n_stated: int
    _n_bounds: int
    _own_columns = 0

    @property
    def evaluations(self) -> int:
        """The number of plans scored so far, local search included."""
        return int(self.ledger.goal["evaluations"][0])

    def rows(self, X: Any) -> IntArray:
        """Return a copy of the variables as compiled code takes them: whole, and in bounds."""
        rows = np.clip(self._whole(X), 0, len(self.kind_cost) - 1)
        return np.where(rows > 0, rows, self.rest) if self.ledger.goal["stay"][0] else rows

    def plan(self, x: IntArray) -> IntArray:
        """Return the plan on the whole network for one row of variables."""
        plan = self.start.copy()
        plan[self.sites] = self.rows(x)[0]
        return plan

    def cheapest(self, variables: IntArray, remote: bool, role: int | None = None) -> IntArray:
        """Return the cheapest switch of this control, or type in a role, that each site allows.

        It is 0 where there is none.
        """
        role = (REMOTE if remote else MANUAL) if role is None else role
        types = slice(1, self.ledger.goal["n_catalogue"][0] + 1)
        fits = self.allowed[variables, types] & (self.kind_role[types] == role)
        return (1 + np.where(fits, self.kind_cost[types], np.inf).argmin(axis=1)) * fits.any(axis=1)

    def legalise(self, X: IntArray) -> IntArray:
        """Return the rows, mended where they break ratings, stock, budget or coordination."""
        rows = self.rows(X)
        legalise_rows(self.ledger, rows)
        return rows

    @compiled
    def score_batch(self, X: IntArray) -> Batch:
        """Score rows of variables in one compiled call."""
        rows, ledger = self._whole(X), self.ledger
        sums, totals = np.empty((len(rows), 3)), np.empty((len(rows), len(ledger.books), 3))
        accounts = np.empty((len(rows), len(ledger.accounts)))
        score_rows(ledger, rows, sums, totals, accounts)
        (spent, unfit, excess), summed = sums.T, totals.sum(axis=1)
        dec_h, fec = per_customer(summed.T[[HOURS, INTERRUPTIONS]], self._customers)
        cost = self._energy_price * summed[:, END] + spent + self._fixed_cost
        hours = np.column_stack([totals[:, :, HOURS], summed[:, HOURS]])
        return Batch(
            cost, spent, summed[:, END], dec_h, hours, unfit, excess, fec, spent / self._annuity,
            totals, accounts,
        )  # fmt: skip

    def value(self, form: Form, X: IntArray, batch: Batch) -> FloatArray:
        """Return a form's value for each row."""
        values = (batch.totals * form.on(self.feeders)).sum(axis=(1, 2)) + form.constant
        if form.tolls is not None:
            values += form.tolls[self.sites, X].sum(axis=1)
        return values + form.spend * (batch.switch_cost + self._fixed_cost)

    @compiled
    def constraints(self, batch: Batch) -> FloatArray:
        """Return the columns of `G` that every such problem has."""
        over = (batch.accounts - self.ledger.accounts["limit"])[:, self._limited] / self._units
        return np.column_stack([over, batch.unfit, batch.excess])

    def working_copy(self) -> Self:
        """Return the problem with a ledger of its own, on which no plan has been scored."""
        other = copy.copy(self)
        other.ledger = working_copy(self.ledger)
        other.ledger.goal["evaluations"] = 0
        return other

    def _whole(self, X: Any) -> IntArray:
        values = np.atleast_2d(X)
        if values.shape[1] != self.n_var:
            raise ValueError(f"A row has {values.shape[1]} variables, not {self.n_var}.")
        if values.dtype.kind not in "iu":
            values = np.rint(np.clip(np.nan_to_num(values.astype(float)), 0, len(self.kind_cost)))
        return np.require(values, np.int64, ["C", "W"])

    def _focus(self, feeders: Sequence[int], plan: IntArray, *, alone: bool) -> None:
        """Make the free sites of these feeders the variables, with the plan around them."""
        case, rules = self.case, self.rules
        scored = feeders if alone else with_neighbours(case.grid, feeders).tolist()
        region = cut_region(case.grid, scored, plan)
        branches, ends = region.branches, case.network.branch_feeders[region.branches]
        free = self._free[branches] & np.isin(ends, feeders).any(axis=1)
        if alone:
            # The neighbour, planned at the same time, may count on a tie that is there.
            free &= (plan[branches] == 0) | np.isin(ends, feeders).all(axis=1)
        local = np.flatnonzero(free)
        numbers = sorted({number for feeder in scored for number in self._bounds_of[feeder]})
        rules = rules._replace(bounds={number: rules.bounds[number] for number in numbers})
        self.ledger = open_ledger(case, region, local, plan, rules)
        self.ledger.books["free"] = np.isin(region.feeders, feeders)
        self.feeders, self.branches = region.feeders, branches
        self.sites, self.n_var, self.rest = branches[local], len(local), rules.rest[branches[local]]
        self.n_sectionalizers = int(np.searchsorted(self.sites, case.network.n_closed))

        kinds = np.arange(len(case.kinds))
        self.allowed = case.kinds.fits(self.sites[:, None], kinds) & rules.offered
        self.allowed[:, 0] = True
        self.xl = np.zeros(self.n_var)
        self.xu = np.maximum(self.rest, self.ledger.goal["n_offered"][0] - 1.0)
        self._energy_price, self._annuity = case.costs.energy_price, case.costs.annuity
        fixed = branches[np.isin(ends, scored).any(axis=1) & ~free]
        self._fixed_cost = case.costs.annuity * case.kinds.outlay(plan, fixed).sum()
        self._customers = case.customers[list(scored)].sum()

        numbers = self.ledger.accounts["bound"]
        self.held_account = np.flatnonzero(numbers == self._n_bounds)
        self._limited = np.argsort(numbers)[: np.count_nonzero(numbers < self._n_stated)]
        stated = [rules.bounds[number] for number in numbers[self._limited].tolist()]
        self._units = np.array([bound.unit for bound in stated])
        self._own_bounds = [
            n for n, bound in enumerate(stated) if not isinstance(bound, StudyBound)
        ]
        # A derived problem may have added columns of its own.
        self.n_ieq_constr += len(self._limited) + 2 - self._own_columns
        self._own_columns = len(self._limited) + 2

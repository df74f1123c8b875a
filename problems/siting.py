"""What all switch-siting problems share: their variables, objectives, constraints and parts."""

import copy
from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Self, TypeVar

import numpy as np
from pymoo.core.problem import Problem

from problems.batch import Batch, score_rows
from problems.fitting import fit_problem
from problems.forms import (
    END,
    HOURS,
    INTERRUPTIONS,
    Bound,
    Form,
    Terms,
    limit_bounds,
    terms_form,
    total_form,
)
from problems.legal import legalise_rows
from problems.listed_sites import listed_sites
from problems.opening import Rules, open_ledger, packed, working_copy
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.reliability.case import Case, per_customer
from swopt.reliability.grid import MANUAL, REMOTE
from swopt.reliability.region import cut_region, with_neighbours
from swopt.settings import Weights, check_count
from swopt.study.limits import Limits, cleared_ties
from swopt.study.problem import Workshop

Method = TypeVar("Method", bound=Callable[..., Any])

# Of two objectives, the one that a search holds still weighs this share of the other.
_TIE_BREAK = 1e-8
# pymoo counts an equality as met within this.
_EQUAL = 1e-4


def never() -> bool:
    """Answer whether to stop early, for a problem outside a study."""
    return False


def compiled(method: Method) -> Method:
    """Mark a method whose results follow from `aims` and `bounds`, which compiled code knows."""
    method.compiled = True  # type: ignore[attr-defined]
    return method


class SitingProblem(Problem):
    """Give each site a kind of device: 0 for none, or 1 and up for the catalogue's types.

    The variables are the paper's two vectors, joined: `n_sectionalizers` closed sites in
    depth-first order, then the ties. The constraints are each limit, in its own unit, and the
    budget; then the ratings; then the stock, the number of switches and coordination.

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
    kind_remote, kind_role, kind_cost
        By kind, its control, its role and its yearly cost.
    held, level
        With two objectives, the one that a local search keeps at most at `level`.
    effort, stopped, workshop
        How long local searches should work, as a factor; whether to give up now; and where
        operators may send their jobs.
    """

    name: str = ""
    measure: str = "cost"
    objective_names: tuple[str, ...] = ("cost",)
    max_switches: int | None = None
    budget: float | None = None
    weights: Weights | None = None
    n_obj: int
    n_var: int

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
        self.target, self.hour_price, self.effort, self.level = limits, 0.0, 1.0, np.inf
        self.coordination = (int(max_reclosers), int(max_fuses))
        self.stopped: Callable[[], bool] = never
        self.workshop: Workshop | None = None
        self.kind_remote, self.kind_role = case.kinds.remote, case.kinds.role
        self.kind_cost = case.grid.kinds["cost"]
        self.fit: Any = None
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
        self._own_columns = 0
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

    def bounds(self) -> list[Bound]:
        """Return the constraints that compiled searches keep."""
        return limit_bounds(self.case, self.limits.each)

    @compiled
    def objectives(self, X: IntArray, batch: Batch) -> FloatArray:
        """Return what to minimise for each row, shape (n_rows, n_obj)."""
        return np.column_stack([self.value(aim, X, batch) for aim in self._aims])

    @property
    def judged(self) -> bool:
        """Whether the problem has objectives or constraints that compiled code does not know."""
        own = (self.objectives, self._evaluate, self.score_batch)
        return not all(hasattr(method, "compiled") for method in own)

    @property
    def separable(self) -> bool:
        """Whether each feeder can be searched by itself: no bound or judgement spans several."""
        shared = len(self.ledger.accounts) - self.ledger.goal["first_shared"][0]
        return not (shared or self.judged or self.max_switches is not None)

    def prepare(self) -> None:
        """Fit forms to a judged problem, once, so that compiled searches make useful proposals."""
        if self.judged and self.fit is None:
            self._name_objectives()
            self.fit = fit_problem(self)
            self._set_rules()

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
        return part.detached()

    def detached(self) -> Self:
        """Return the problem with no `case`, unless it is judged: small enough to send away."""
        other = copy.copy(self)
        other.workshop, other.stopped = None, never
        if not self.judged:
            for name in ("case", "start", "_free", "rules", "_bounds_of", "limits", "target"):
                vars(other).pop(name, None)
        return other

    def packed(self) -> Self:
        """Return the problem for jobs to share. Each must work on its own `working_copy`."""
        other = self.detached()
        other.ledger = packed(self.ledger)
        return other

    def working_copy(self) -> Self:
        """Return the problem with a ledger of its own, on which no plan has been scored."""
        other = copy.copy(self)
        other.ledger = working_copy(self.ledger)
        other.ledger.goal["evaluations"] = 0
        return other

    def with_limits(self, limits: Limits, *, hour_price: float = 0.0) -> Self:
        """Return the same problem with one objective, under other limits.

        `hour_price` is added to the cost for each customer-hour.
        """
        other = copy.copy(self)
        other.limits, other.hour_price, other.n_obj = limits, hour_price, 1
        other._set_rules()
        return other

    def hold(self, level: float) -> None:
        """Of two objectives, have searches keep the one that is `held` at most at this level."""
        if self.n_obj > 1:
            self.level = level
            self.ledger.accounts["limit"][self.held_account] = _tolerated(level)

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

    def constraints(self, batch: Batch) -> FloatArray:
        """Return the columns of `G` that every such problem has."""
        over = (batch.accounts - self.ledger.accounts["limit"])[:, self._limited] / self._units
        return np.column_stack([over, batch.unfit, batch.excess])

    def judge(self, X: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the rows' objectives, and by how much they break each constraint, if at all."""
        out = self.evaluate(self.rows(X), return_as_dictionary=True)
        equalities = [np.abs(out["H"]) - _EQUAL] if "H" in out else []
        over = np.nan_to_num(np.column_stack([out["G"], *equalities]), nan=np.inf, posinf=np.inf)
        return np.where(np.isnan(out["F"]), np.inf, out["F"]), np.maximum(over, 0)

    def ranks(self, X: IntArray) -> list[tuple[float, ...]]:
        """Return what orders the rows: the constraints broken, by how much, and the objectives."""
        values, over = self.judge(X)
        if self.n_obj > 1:
            above = values[:, self.held] - _tolerated(self.level)
            over = np.column_stack([over, np.maximum(above, 0)])
            values = values[:, [1 - self.held, self.held]]
        ranks = np.column_stack([(over > 0).sum(axis=1), over.sum(axis=1).round(9), values])
        return list(map(tuple, ranks.tolist()))

    def own_breaches(self, x: IntArray) -> dict[int, float]:
        """Return by how much a row breaks each constraint of a derived problem, counted from 1."""
        over, stock = self.judge(x)[1][0], self.constraints(self.score_batch(x))[0]
        appended = len(over) >= len(stock) and (over[: len(stock)] == np.maximum(stock, 0)).all()
        over = over[len(stock) :] if appended else over
        return {number: by for number, by in enumerate(over.tolist(), 1) if by > 0}

    @compiled
    def _evaluate(self, X: IntArray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        batch = self.score_batch(X)
        out["F"] = self.objectives(self.rows(X), batch)
        out["G"] = self.constraints(batch)

    def _name_objectives(self) -> None:
        """Count a derived problem's objectives, and name them unless it has."""
        if hasattr(self.objectives, "compiled") and len(self._aims) == self.n_obj:
            return
        row = self.start[self.sites][None]
        self.n_obj = np.size(self.objectives(row, self.score_batch(row)))
        # Names are the class's own if it gives them no higher up than its objectives.
        givers = (
            vars(base).keys() & {"objectives", "objective_names"} for base in type(self).__mro__
        )
        named = "objective_names" in next(filter(None, givers)) or "objective_names" in vars(self)
        if not named or len(self.objective_names) != self.n_obj:
            numbered = tuple(f"objective_{n + 1}" for n in range(self.n_obj))
            self.objective_names = numbered if self.n_obj > 1 else ("objective",)
        self.measure = self.objective_names[0] if self.n_obj == 1 else "hypervolume"

    def _whole(self, X: Any) -> IntArray:
        values = np.atleast_2d(X)
        if values.shape[1] != self.n_var:
            raise ValueError(f"A row has {values.shape[1]} variables, not {self.n_var}.")
        if values.dtype.kind not in "iu":
            values = np.rint(np.clip(np.nan_to_num(values.astype(float)), 0, len(self.kind_cost)))
        return np.require(values, np.int64, ["C", "W"])

    def _set_rules(self) -> None:
        """Work out the goal and the bounds, and open the ledger on all the planned feeders."""
        case, terms, bounds = self.case, self.terms(), self.bounds()
        self._aims, self._n_stated = self.aims(), len(bounds)
        aims = self.fit.aims if self.fit else self._aims
        bounds += self.fit.bounds if self.fit else []
        rest = case.in_place if case.costs.existing == "stay" else case.empty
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
        self._units = np.array([rules.bounds[n].unit for n in numbers[self._limited].tolist()])
        # A derived problem may have added columns of its own.
        self.n_ieq_constr += len(self._limited) + 2 - self._own_columns
        self._own_columns = len(self._limited) + 2


def _tolerated(level: float) -> float:
    return level * (1 + 1e-11 * np.sign(level)) + 1e-12


def _size(case: Case, form: Form, bare: FloatArray) -> float:
    """Return about the most that one feeder or one device adds to a form."""
    totals = np.abs(form.weights * bare[form.feeders]).sum(axis=1).max(initial=0)
    tolls = 0 if form.tolls is None else np.abs(form.tolls).max()
    return float(totals + tolls + abs(form.spend) * case.grid.kinds["cost"].max()) or 1.0

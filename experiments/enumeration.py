"""Score every plan of a small network, so that searches can be held to the true optimum."""

import math
from typing import NamedTuple

import numpy as np

from experiments.plan_rules import Coordination, coordinated, moves_add_up, outlay, site_options
from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.case import Case, per_customer
from swopt.reliability.grid import Grid
from swopt.reliability.region import scored_copy
from swopt.reliability.scoring import score_stale, set_kind
from swopt.reliability.totals import END, HOURS, INTERRUPTIONS

MAX_PLANS = 5_000_000

_ROUNDING = 1e-9


class Optimum(NamedTuple):
    """One plan with its figures on the whole network."""

    plan: IntArray
    cost: float
    end_mwh: float
    dec_h: float


class Enumeration:
    """All the valid plans of a case. With `ties` false, every tie site stays empty.

    Attributes
    ----------
    cost, outlay, end_mwh, dec_h, fec, switches
        By plan. Prices and validity come from `plan_rules`, not from the package.
    feeder_dec_h, feeder_fec
        Shape (n_feeders, n_plans).
    """

    def __init__(self, case: Case, ties: bool = True, coordination: Coordination = (3, 2)) -> None:
        self.case = case
        self.coordination = coordination
        options = site_options(case, ties)
        count = math.prod(map(len, options.values()))
        if count > MAX_PLANS:
            raise ValueError(f"{count:,} plans are too many to enumerate.")
        self._sites = np.array(list(options), dtype=np.int64)
        kinds = np.empty((len(options), count), np.int8)
        run = count
        for row, choices in zip(kinds, options.values(), strict=True):
            run //= len(choices)
            row.reshape(-1, len(choices), run)[:] = np.array(choices)[:, None]
        valid = coordinated(case, self._sites, kinds, coordination)
        if case.costs.existing == "keep":
            valid &= moves_add_up(case, self._sites, kinds)
        self._kinds = kinds = np.ascontiguousarray(kinds[:, valid])

        self.end_mwh = np.empty(kinds.shape[1])
        totals = np.empty((2, len(case.customers), kinds.shape[1]))
        _score_each(scored_copy(case.grid, case.empty), self._sites, kinds, self.end_mwh, totals)
        self.outlay = outlay(case, self._sites, kinds)
        costs = case.costs
        self.cost = costs.energy_price * self.end_mwh + (costs.annuity + costs.upkeep) * self.outlay
        self.cost += costs.customer_hour_price * totals[0].sum(axis=0)
        self.feeder_dec_h, self.feeder_fec = per_customer(totals, case.customers[:, None] * 1.0)
        self.dec_h, self.fec = per_customer(totals.sum(axis=1), case.customers.sum())
        self.switches = np.count_nonzero(kinds, axis=0)

    def __len__(self) -> int:
        return len(self.cost)

    def point(self, index: int) -> Optimum:
        """Return one plan by its position."""
        plan = self.case.empty.copy()
        plan[self._sites] = self._kinds[:, index]
        return Optimum(plan, *(float(v[index]) for v in (self.cost, self.end_mwh, self.dec_h)))

    def kinds_on(self, branch: int) -> IntArray:
        """Return what each plan has on a branch."""
        rows = np.flatnonzero(self._sites == branch)
        return self._kinds[rows[0]] if len(rows) else np.zeros(len(self), np.int8)

    def least_over_parts(self, values: FloatArray) -> FloatArray:
        """Return, for each plan, the least value of any plan that does only some of its work."""
        choices = [np.unique(kinds, return_inverse=True) for kinds in self._kinds]
        places = tuple(place for _, place in choices)
        # An axis for each site, and a place along it for each kind that the site can hold.
        least = np.full([len(kinds) for kinds, _ in choices], np.inf)
        least[places] = values
        for axis, (kinds, _) in enumerate(choices):
            no_work = np.flatnonzero(kinds == self.case.in_place[self._sites[axis]])
            least = np.minimum(least, least.take(no_work, axis))
        return least[places]

    def optimum(
        self, feeder_dec_h: FloatArray | None = None, system_dec_h: float = math.inf
    ) -> Optimum | None:
        """Return the cheapest plan within the limits on DEC, or None if there is none."""
        within = self.dec_h <= system_dec_h * (1 + _ROUNDING)
        if feeder_dec_h is not None:
            within &= (self.feeder_dec_h <= feeder_dec_h[:, None] * (1 + _ROUNDING)).all(axis=0)
        if not within.any():
            return None
        return self.point(int(np.where(within, self.cost, np.inf).argmin()))

    def least_end(self, max_switches: int) -> Optimum:
        """Return the plan of least END among those of at most so many manual switches."""
        allowed = (self.switches <= max_switches) & ~self.case.kinds.remote[self._kinds].any(axis=0)
        return self.point(int(np.where(allowed, self.end_mwh, np.inf).argmin()))

    def front(self) -> list[Optimum]:
        """Return the plans that no other beats in both cost and DEC, the cheapest first."""
        order = np.argsort(self.cost)
        dec_h = self.dec_h[order]
        earlier = np.minimum.accumulate(np.concatenate([[np.inf], dec_h[:-1]]))
        order = order[dec_h < earlier * (1 - _ROUNDING)]
        cost = self.cost[order]
        distinct = np.append(cost[1:] > cost[:-1] * (1 + _ROUNDING), True)
        return [self.point(index) for index in order[distinct]]


@kernel
def _score_each(
    grid: Grid, sites: IntArray, kinds: IntArray, end_mwh: FloatArray, totals: FloatArray
) -> None:
    g = by_reference(grid)
    for plan in range(kinds.shape[1]):
        for row in range(len(sites)):
            if g.branches[sites[row]].kind != kinds[row, plan]:
                set_kind(g, sites[row], np.int64(kinds[row, plan]))  # type: ignore[arg-type]
        score_stale(g)
        end_mwh[plan] = 0.0
        for feeder in range(len(g.feeders)):
            end_mwh[plan] += g.feeders[feeder].totals[END]
            totals[0, feeder, plan] = g.feeders[feeder].totals[HOURS]
            totals[1, feeder, plan] = g.feeders[feeder].totals[INTERRUPTIONS]

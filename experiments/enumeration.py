"""Score every plan of a small network, so that searches can be held to the true optimum."""

import math
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.case import Case, per_customer
from swopt.reliability.grid import Grid
from swopt.reliability.region import scored_copy
from swopt.reliability.scoring import score_stale, set_kind

MAX_PLANS = 5_000_000

_ROUNDING = 1e-9


class Optimum(NamedTuple):
    """One plan with its figures on the whole network."""

    plan: IntArray
    cost: float
    end_mwh: float
    dec_h: float


def site_options(case: Case, ties: bool = True) -> dict[int, list[int]]:
    """Return the kinds that each site may hold, 0 included.

    With costs.existing=keep they include the switches in place: each may stay whatever its
    rating, or move to a site that it is rated for.
    """
    keep = case.costs.existing == "keep"
    kinds = np.arange(len(case.kinds) if keep else case.kinds.n_catalogue + 1)
    options = {}
    for site in np.flatnonzero(case.network.is_site[: None if ties else case.network.n_closed]):
        allowed = case.kinds.carries(np.array([site]), kinds) | (kinds == case.in_place[site])
        options[int(site)] = kinds[allowed].tolist()
    return options


class Enumeration:
    """All the valid plans of a case. With `ties` false, every tie site stays empty.

    Attributes
    ----------
    cost, end_mwh, dec_h, switches
        By plan. Prices and validity are worked out here, not by the package.
    feeder_dec_h
        Shape (n_feeders, n_plans).
    """

    def __init__(self, case: Case, ties: bool = True) -> None:
        self.case = case
        options = site_options(case, ties)
        count = math.prod(map(len, options.values()))
        if count > MAX_PLANS:
            raise ValueError(f"{count:,} plans are too many to enumerate.")
        self._sites = np.array(list(options), dtype=np.int64)
        kinds, run = np.empty((len(options), count), np.int8), count
        for row, choices in zip(kinds, options.values(), strict=True):
            run //= len(choices)
            row.reshape(-1, len(choices), run)[:] = np.array(choices)[:, None]
        if case.costs.existing == "keep":
            kinds = np.ascontiguousarray(kinds[:, self._moves_add_up(kinds)])
        self._kinds = kinds

        self.end_mwh = np.empty(kinds.shape[1])
        hours = np.empty((len(case.customers), kinds.shape[1]))
        _score_each(scored_copy(case.grid, case.empty), self._sites, kinds, self.end_mwh, hours)
        self.cost = case.costs.energy_price * self.end_mwh + case.costs.annuity * self._outlay()
        self.feeder_dec_h = per_customer(hours, case.customers.astype(float)[:, None])
        self.dec_h = per_customer(hours.sum(axis=0), case.customers.sum())
        self.switches = np.count_nonzero(kinds, axis=0)

    def __len__(self) -> int:
        return len(self.cost)

    def point(self, index: int) -> Optimum:
        """Return one plan by its position."""
        plan = self.case.empty.copy()
        plan[self._sites] = self._kinds[:, index]
        return Optimum(plan, *(float(v[index]) for v in (self.cost, self.end_mwh, self.dec_h)))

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

    def _moves_add_up(self, kinds: IntArray) -> BoolArray:
        """Tell which plans can be made from the switches in place.

        A switch is taken out only to be moved or replaced, and one that is replaced may be moved
        too. So of each kind, at least those not replaced arrive, and at most all that left.
        """
        today = self.case.in_place[self._sites]
        valid = np.ones(kinds.shape[1], bool)
        for kind in np.unique(today[today > 0]):
            arrived = (kinds[today != kind] == kind).sum(axis=0)
            left = (kinds[today == kind] != kind).sum(axis=0)
            not_replaced = (kinds[today == kind] == 0).sum(axis=0)
            valid &= (not_replaced <= arrived) & (arrived <= left)
        return valid

    def _outlay(self) -> FloatArray:
        case, costs = self.case, self.case.costs
        moved = [costs.move_cost] * (len(case.kinds) - len(costs.catalogue) - 1)
        prices = np.array([0.0, *(kind.price for kind in costs.catalogue), *moved])
        outlay = np.zeros(self._kinds.shape[1])
        for site, kinds in zip(self._sites, self._kinds, strict=True):
            here = prices + case.network.site_cost[site]
            here[[0, case.in_place[site]]] = 0
            outlay += here[kinds]
        return outlay


@kernel
def _score_each(
    grid: Grid, sites: IntArray, kinds: IntArray, end_mwh: FloatArray, hours: FloatArray
) -> None:
    g = by_reference(grid)
    for plan in range(kinds.shape[1]):
        for row in range(len(sites)):
            if g.branches[sites[row]].kind != kinds[row, plan]:
                set_kind(g, sites[row], np.int64(kinds[row, plan]))  # type: ignore[arg-type]
        score_stale(g)
        end_mwh[plan] = 0.0
        for feeder in range(len(g.feeders)):
            end_mwh[plan] += g.feeders[feeder].end_mwh
            hours[feeder, plan] = g.feeders[feeder].hours

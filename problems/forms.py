"""Linear expressions of a plan. A compiled search minimises one, and keeps others within bounds."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.reliability.totals import END as END
from swopt.reliability.totals import HOURS as HOURS
from swopt.reliability.totals import INTERRUPTIONS as INTERRUPTIONS
from swopt.reliability.totals import N_TOTALS, Totals
from swopt.study.limits import Limit, tolerated

# Stands for no limit on the number of switches.
NO_BUDGET = 1 << 40


class Terms(NamedTuple):
    """What a plan is charged for in a year, and what it may use.

    Attributes
    ----------
    energy_price, dec_price, fec_price
        For each MWh of END, each hour of the network's DEC, and each unit of its FEC.
    switch_weight
        A factor on the devices' own yearly cost.
    offered
        By kind, whether a plan may place it.
    surcharges
        For each device of the plan: a number, or an array that broadcasts to
        (n_branches, n_kinds).
    customer_hour_price
        For each hour that one customer is without supply.
    """

    energy_price: float
    switch_weight: float
    offered: BoolArray
    max_switches: int = NO_BUDGET
    dec_price: float = 0.0
    fec_price: float = 0.0
    surcharges: FloatArray | float | None = None
    customer_hour_price: float = 0.0


class LinearExpression(NamedTuple):
    """A function of a plan that is linear in its feeders' totals and in its devices::

        sum over `feeders` of (weights · the feeder's totals)
        + spend × the devices' yearly cost
        + sum over the devices of coefficients[branch, kind]
        + constant

    Attributes
    ----------
    weights
        Shape (len(feeders), N_TOTALS). Totals that are left off the end weigh nothing.
    tolls
        The `coefficients`, under the name by which plug-ins set them.
    """

    feeders: IntArray
    weights: FloatArray
    spend: float = 0.0
    tolls: FloatArray | None = None
    constant: float = 0.0

    @property
    def coefficients(self) -> FloatArray | None:
        """What each device adds, shape (n_branches, n_kinds); None for nothing."""
        return self.tolls

    @property
    def counts_devices(self) -> bool:
        """Whether devices weigh in it by themselves, and not only by what they do."""
        return bool(self.spend) or self.coefficients is not None

    @property
    def counts_totals(self) -> bool:
        """Whether any feeder's totals weigh in it."""
        return bool(self.weights.any())

    def with_coefficients(self, coefficients: FloatArray | None) -> "LinearExpression":
        """Return this expression with another table of coefficients."""
        return self._replace(tolls=coefficients)

    def on(self, feeders: IntArray) -> FloatArray:
        """Return the weights of these feeders, which are in order. Shape (n, N_TOTALS)."""
        places = np.searchsorted(feeders, self.feeders).clip(max=len(feeders) - 1)
        found = feeders[places] == self.feeders
        weights = np.zeros((len(feeders), N_TOTALS))
        weights[places[found]] = self.on_every_total().weights[found]
        return weights

    def on_every_total(self) -> "LinearExpression":
        """Return this expression with a weight of 0 on each total that it leaves off."""
        n_missing = N_TOTALS - self.weights.shape[1]
        if not n_missing:
            return self
        return self._replace(weights=np.pad(self.weights, ((0, 0), (0, n_missing))))

    def plus(self, other: "LinearExpression", factor: float) -> "LinearExpression":
        """Return this expression with a multiple of another added."""
        feeders = np.union1d(self.feeders, other.feeders)
        weights = self.on(feeders) + factor * other.on(feeders)
        spend = self.spend + factor * other.spend
        coefficients = self.coefficients
        if other.coefficients is not None:
            added = factor * other.coefficients
            coefficients = added if coefficients is None else added + coefficients
        constant = self.constant + factor * other.constant
        return LinearExpression(feeders, weights, spend, coefficients, constant)


# Its name in plug-ins.
Form = LinearExpression


class Bound(NamedTuple):
    """A constraint: the expression `form` may not exceed `most`.

    Attributes
    ----------
    unit
        Its column of `G` is the excess divided by this.
    hard
        Whether taking devices out always meets it, so that it outranks the other constraints.
        A problem finds that out by itself.
    """

    form: LinearExpression
    most: float
    unit: float = 1.0
    hard: bool = False


class StudyBound(Bound):
    """A limit or a budget, whose violation a result reports in its own words."""


def total_form(feeders: Sequence[int] | IntArray, weights: Sequence[float]) -> LinearExpression:
    """Return the sum of some feeders' totals, each with the same `Totals` of weights."""
    by_feeder = np.tile(np.array(Totals(*weights), float), (len(feeders), 1))
    return LinearExpression(np.array(feeders, np.int64), by_feeder)


def cost_form(factor: float = 1.0) -> LinearExpression:
    """Return a multiple of the devices' yearly cost."""
    return total_form([], Totals())._replace(spend=factor)


def outlay_form(case: Case) -> LinearExpression:
    """Return the devices' one-off cost."""
    return cost_form(1 / case.costs.yearly_share)


def device_form(case: Case, tolls: FloatArray | BoolArray | float = 1.0) -> LinearExpression:
    """Return a sum over the plan's devices, whose coefficients broadcast to (branches, kinds)."""
    shape = (case.network.n_branches, len(case.kinds))
    coefficients = np.array(np.broadcast_to(tolls, shape), float)
    coefficients[:, 0] = 0
    return cost_form(0.0).with_coefficients(coefficients)


def terms_form(case: Case, terms: Terms, feeders: IntArray) -> LinearExpression:
    """Return what the terms charge. DEC and FEC are means over the customers of `feeders`."""
    customers = case.customers[feeders].sum() or 1
    weights = Totals(
        end_mwh=terms.energy_price,
        hours=terms.customer_hour_price + terms.dec_price / customers,
        interruptions=terms.fec_price / customers,
    )
    charges = total_form(feeders, weights)._replace(spend=terms.switch_weight)
    if terms.surcharges is None:
        return charges
    return charges.with_coefficients(device_form(case, terms.surcharges).coefficients)


def limit_bounds(case: Case, limits: Iterable[Limit]) -> list[Bound]:
    """Return each limit that has customers as a bound on their hours or their interruptions."""
    bounds: list[Bound] = []
    for limit in limits:
        customers = float(case.customers[list(limit.feeders)].sum())
        if not customers:
            continue
        weights = Totals(hours=1) if limit.measure == "dec_h" else Totals(interruptions=1)
        # Half the tolerance, so that what holds here holds after any rounding on the whole.
        most = float(limit.most + tolerated(limit.most)) / 2
        bounds.append(StudyBound(total_form(limit.feeders, weights), most * customers, customers))
    return bounds

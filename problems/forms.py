"""Linear functions of a plan. Compiled searches minimise one, and keep others within bounds."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.study.limits import Limit, tolerated

NO_BUDGET = 1 << 40
# The columns of a feeder's totals: END in MWh, customer-hours, and customers interrupted.
END, HOURS, INTERRUPTIONS = range(3)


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
    """

    energy_price: float
    switch_weight: float
    offered: BoolArray
    max_switches: int = NO_BUDGET
    dec_price: float = 0.0
    fec_price: float = 0.0
    surcharges: FloatArray | float | None = None


class Form(NamedTuple):
    """A weighted sum of some feeders' totals, of the devices' yearly cost, and of tolls.

    `weights` has a row of three for each of `feeders`. `tolls` has shape (n_branches, n_kinds).
    """

    feeders: IntArray
    weights: FloatArray
    spend: float = 0.0
    tolls: FloatArray | None = None
    constant: float = 0.0

    @property
    def counts_devices(self) -> bool:
        """Whether devices weigh in it by themselves, and not only by what they do."""
        return bool(self.spend) or self.tolls is not None

    @property
    def counts_totals(self) -> bool:
        """Whether any feeder's totals weigh in it."""
        return bool(self.weights.any())

    def on(self, feeders: IntArray) -> FloatArray:
        """Return the weights of these feeders, which are in order. Shape (len(feeders), 3)."""
        weights = np.zeros((len(feeders), 3))
        places = np.minimum(np.searchsorted(feeders, self.feeders), len(feeders) - 1)
        found = feeders[places] == self.feeders
        weights[places[found]] = self.weights[found]
        return weights

    def plus(self, other: "Form", factor: float) -> "Form":
        """Return this form with a multiple of another added."""
        feeders = np.union1d(self.feeders, other.feeders)
        tolls = self.tolls
        if other.tolls is not None:
            tolls = factor * other.tolls + (0 if tolls is None else tolls)
        return Form(
            feeders, self.on(feeders) + factor * other.on(feeders),
            self.spend + factor * other.spend, tolls, self.constant + factor * other.constant,
        )  # fmt: skip


class Bound(NamedTuple):
    """A form that may not exceed `most`. Its column of `G` is the excess divided by `unit`.

    A `hard` bound is one that removing devices always meets, and it outranks the others. A
    problem finds that out by itself.
    """

    form: Form
    most: float
    unit: float = 1.0
    hard: bool = False


class StudyBound(Bound):
    """A limit or a budget, whose breach a result reports in its own words."""


def total_form(feeders: Sequence[int] | IntArray, weights: Sequence[float]) -> Form:
    """Return the form that gives each of some feeders the same three weights."""
    return Form(np.array(feeders, np.int64), np.tile(np.array(weights, float), (len(feeders), 1)))


def device_form(case: Case, tolls: FloatArray | BoolArray | float = 1.0) -> Form:
    """Return a sum over the plan's devices. `tolls` broadcasts to (n_branches, n_kinds)."""
    table = np.array(np.broadcast_to(tolls, (case.network.n_branches, len(case.kinds))), float)
    table[:, 0] = 0
    return total_form([], (0, 0, 0))._replace(tolls=table)


def outlay_form(case: Case) -> Form:
    """Return the devices' one-off cost."""
    return total_form([], (0, 0, 0))._replace(spend=1 / case.costs.annuity)


def terms_form(case: Case, terms: Terms, feeders: IntArray) -> Form:
    """Return what the terms charge. DEC and FEC are means over the customers of `feeders`."""
    customers = case.customers[feeders].sum() or 1
    weights = (terms.energy_price, terms.dec_price / customers, terms.fec_price / customers)
    tolls = None if terms.surcharges is None else device_form(case, terms.surcharges).tolls
    return total_form(feeders, weights)._replace(spend=terms.switch_weight, tolls=tolls)


def limit_bounds(case: Case, limits: Iterable[Limit]) -> list[Bound]:
    """Return each limit that has customers as a bound on their hours or their interruptions."""
    bounds: list[Bound] = []
    for limit in limits:
        if customers := float(case.customers[list(limit.feeders)].sum()):
            weights = (0, limit.measure == "dec_h", limit.measure == "fec")
            # Half the tolerance, so that what holds here holds after any rounding on the whole.
            most = float(limit.most + tolerated(limit.most)) / 2
            form = total_form(limit.feeders, weights)
            bounds.append(StudyBound(form, most * customers, customers))
    return bounds

"""What a plan would lose without each of its devices."""

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.investment.trials import Effects, Trials
from swopt.reliability.case import per_customer
from swopt.reliability.totals import END, HOURS, INTERRUPTIONS
from swopt.report.tables.limits import asked_limits
from swopt.report.tables.places import site_feeders
from swopt.report.tables.sheets import Sheet, difference
from swopt.study.limits import tolerated
from swopt.study.result import Result

_COLUMNS = (
    "absence_dec_h",
    "absence_feeder_dec_h",
    "absence_other_feeder_dec_h",
    "absence_end_mwh",
    "absence_energy_cost",
    "absence_net_cost",
    "absence_breaks_limit",
    "absence_fec",
)


def absence_sheet(result: Result, sites: IntArray, yearly_cost: FloatArray) -> Sheet:
    """Return what taking out each device, and no other, would add.

    A fuse that it replaces comes back, and so does a switch under `stay`.
    """
    if result.interrupted:
        # On a first run this would compile a kernel, and Ctrl-C must not wait for that.
        return {name: [None] * len(sites) for name in _COLUMNS}
    case = result.case
    customers = case.customers
    replaces = (case.costs.existing == "stay") & (result.plan != case.in_place)
    trials = Trials(case, result.plan)
    trial, feeder, change = trials.each(sites, (case.in_place * replaces)[sites])
    change = difference(trials.totals[feeder] + change, trials.totals[feeder])
    hours, interruptions, end_mwh = (
        sum_by(trial, change[:, figure], len(sites)) for figure in (HOURS, INTERRUPTIONS, END)
    )
    sides = site_feeders(case.network, sites).T
    on_side = (sum_by(trial, change[:, HOURS] * (feeder == s[trial]), len(sites)) for s in sides)
    by_side = [
        np.where(side < 0, np.nan, per_customer(added, customers[side]))
        for side, added in zip(sides, on_side, strict=True)
    ]
    energy_cost = end_mwh * case.costs.energy_price
    columns = (
        per_customer(hours, customers.sum()),
        *by_side,
        end_mwh,
        energy_cost,
        energy_cost + hours * case.costs.customer_hour_price - yearly_cost,
        _breaks_limit(result, Effects(trial, feeder, change), len(sites)),
        per_customer(interruptions, customers.sum()) + 0 * result.after.fec,
    )
    return dict(zip(_COLUMNS, columns, strict=True))


def _breaks_limit(result: Result, effects: Effects, n_trials: int) -> BoolArray:
    """Tell which trials raise an index that then lies above its limit."""
    breaks = np.zeros(n_trials, dtype=bool)
    customers = result.case.customers
    order = np.argsort(effects.feeder, kind="stable")
    by_feeder = np.split(order, np.searchsorted(effects.feeder[order], range(1, len(customers))))
    for limit in asked_limits(result):
        at = np.concatenate([by_feeder[feeder] for feeder in limit.feeders])
        trials, which = np.unique(effects.trial[at], return_inverse=True)
        figure = HOURS if limit.measure == "dec_h" else INTERRUPTIONS
        total = sum_by(which, effects.change[at, figure], len(trials))
        added = per_customer(total, customers[list(limit.feeders)].sum())
        breaks[trials] |= (added > 0) & (limit.value(result.after) + added > tolerated(limit.most))
    return breaks

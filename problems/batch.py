"""Score whole plans, each loaded at once and not change by change."""

from typing import NamedTuple

import numpy as np

from problems.ledger import audit, book, charge, switch_cost
from problems.legal import is_allowed
from problems.records import Ledger
from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inlined, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import FIXED_DEVICE
from swopt.reliability.scoring import list_device, mark_stale, refresh_feed


class Batch(NamedTuple):
    """The figures of some plans on the feeders that a problem scores, one row for each plan.

    Attributes
    ----------
    switch_cost, outlay
        The yearly and the one-off cost of the variables' devices.
    hours
        Customer-hours by feeder, then in total.
    unfit, excess
        How many devices do not fit their sites, and how many break the stock, the number of
        switches or coordination.
    totals
        Shape (n_rows, n_feeders, 3): END, customer-hours and customers interrupted.
    accounts
        The value of each of the ledger's accounts.
    """

    cost: FloatArray
    switch_cost: FloatArray
    end_mwh: FloatArray
    dec_h: FloatArray
    hours: FloatArray
    unfit: FloatArray
    excess: FloatArray
    fec: FloatArray = np.empty(0)
    outlay: FloatArray = np.empty(0)
    totals: FloatArray = np.empty(0)
    accounts: FloatArray = np.empty(0)


@inlined
def _clear(s: Ledger) -> None:
    """Empty every site that is a variable, and leave the scores stale."""
    g = s.grid
    for index in range(len(g.feeders)):
        feeder = g.feeders[index]
        kept = feeder.start
        for slot in range(feeder.start, feeder.start + feeder.count):
            branch = g.listed[slot]
            if s.marks[branch].free:
                charge(s, branch, 0)
                g.branches[branch].kind = 0
            if g.branches[branch].kind or g.branches[branch].traits & FIXED_DEVICE:
                g.listed[kept] = branch
                kept += 1
        feeder.count = kept - feeder.start
        mark_stale(g, index)
    for tie in range(len(g.listed), len(g.branches)):
        if s.marks[tie].free and g.branches[tie].kind:
            charge(s, tie, 0)
            g.branches[tie].kind = 0


@kernel
def score_rows(
    ledger: Ledger, rows: IntArray, sums: FloatArray, totals: FloatArray, accounts: FloatArray
) -> None:
    """Score plans into sums (yearly cost, unfit, excess), totals by feeder, and accounts."""
    s = by_reference(ledger)
    g, goal = s.grid, s.goal[0]
    stays = goal.stay
    for row in range(len(rows)):
        _clear(s)
        x, spent, unfit = rows[row], 0.0, 0
        for variable in range(len(s.sites)):
            if x[variable] <= 0 and not stays:
                continue
            branch = s.sites[variable]
            # Where devices stay, 0 is no work rather than no device.
            kind = min(x[variable], len(g.kinds) - 1) if x[variable] > 0 else s.marks[branch].rest
            if not kind:
                continue
            charge(s, branch, kind)
            g.branches[branch].kind = kind
            if branch < len(g.listed):
                list_device(g, branch)
            spent += switch_cost(s, branch, kind)
            unfit += not is_allowed(s, branch, kind)
        for index in range(len(g.feeds)):
            refresh_feed(g, index)
        book(s)
        if goal.first_shared < len(s.accounts):
            audit(s)
        sums[row, 0], sums[row, 1], sums[row, 2] = spent, unfit, goal.excess
        for index in range(len(g.feeders)):
            own = s.books[index]
            totals[row, index, 0], totals[row, index, 1] = own.end_mwh, own.hours
            totals[row, index, 2] = own.interruptions
        for index in range(len(s.accounts)):
            accounts[row, index] = s.accounts[index].value
    goal.evaluations += len(rows)

"""The figures of some scored plans, as a problem's `objectives` receives them."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray


class Batch(NamedTuple):
    """The figures of some plans on the feeders that a problem scores, one row for each plan.

    Attributes
    ----------
    cost
        The yearly cost of the devices, of the energy not supplied and of the customer-hours.
    switch_cost, outlay
        The yearly and the one-off cost of the devices on the problem's own sites.
    hours
        Customer-hours by feeder, and then in total.
    unfit
        How many devices stand where they are not allowed.
    excess
        How many break the stock, the number of switches or coordination.
    totals
        Each feeder's `Totals`, shape (n_rows, n_feeders, N_TOTALS).
    accounts
        The value of each constraint that the incremental evaluator keeps.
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

"""What changes gain, as a problem of investment weighs it, and whether they harm a feeder."""

from collections.abc import Sequence

import numpy as np

from swopt.arrays import BoolArray, FloatArray
from swopt.investment.trials import Effects, Trials
from swopt.reliability.case import Case
from swopt.reliability.totals import HOURS, INTERRUPTIONS, PRIORITY_INTERRUPTIONS, Totals
from swopt.settings import Weights

# Less than this share of today's figures is a rounding.
NO_GAIN = 1e-12


def index_weights(totals: FloatArray, weights: Weights) -> Totals:
    """Return the weights on the totals that give the index of an investment.

    The index is the weighted sum of DEC, FEC and END, each as a share of today's. In DEC and
    FEC, each node's customers count as many times as its priority says.

    Parameters
    ----------
    totals
        Today's, summed over the feeders that count.
    """
    today = Totals(*totals)
    per_hour = _per_unit(weights.dec, today.hours + today.priority_hours)
    per_interruption = _per_unit(weights.fec, today.interruptions + today.priority_interruptions)
    return Totals(
        end_mwh=_per_unit(weights.end, today.end_mwh),
        hours=per_hour,
        interruptions=per_interruption,
        priority_hours=per_hour,
        priority_interruptions=per_interruption,
    )


def _per_unit(weight: float, today: float) -> float:
    return weight / today if today > 0 else 0.0


class Gains:
    """Judges trials that start from the devices in place.

    Attributes
    ----------
    most
        By feeder, the totals above which it is worse off. Only DEC and FEC can make it so.
    """

    def __init__(self, case: Case, weights: Weights, planned: Sequence[int]) -> None:
        self.trials = Trials(case, case.in_place)
        today = self.trials.totals
        is_known = np.isfinite(today)
        rates_unknown = np.isnan(case.before.by_feeder.fec)
        is_known[rates_unknown, INTERRUPTIONS] = False
        is_known[rates_unknown, PRIORITY_INTERRUPTIONS] = False

        is_planned = np.isin(np.arange(len(today)), planned)
        counts = is_known & is_planned[:, None]
        counted_totals = np.where(counts, today, 0).sum(axis=0)
        self._weights = counts * np.array(index_weights(counted_totals, weights))

        is_limited = is_known & np.isin(np.arange(today.shape[1]), (HOURS, INTERRUPTIONS))
        self.most = np.where(is_limited, today * (1 + NO_GAIN), np.inf)

    def tolerate(self, totals: FloatArray) -> None:
        """Count no feeder as harmed while its totals are within these."""
        np.maximum(self.most, totals * (1 + NO_GAIN), out=self.most)

    def of(self, effects: Effects, n_trials: int) -> FloatArray:
        """Return each trial's gain: what it takes off the index."""
        by_row = (effects.change * self._weights[effects.feeder]).sum(axis=1)
        gain = -np.bincount(effects.trial, by_row, n_trials)
        return np.where(np.abs(gain) > NO_GAIN, gain, 0.0)

    def harms(self, effects: Effects, n_trials: int) -> BoolArray:
        """Tell which trials leave some feeder worse off."""
        after = self.trials.totals[effects.feeder] + effects.change
        is_worse = (after > self.most[effects.feeder]).any(axis=1)
        return np.bincount(effects.trial[is_worse], minlength=n_trials) > 0

"""Score whole plans one after another, on grids that are kept between the calls."""

from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.compiled.reference_passing import by_reference
from swopt.network.network import Network
from swopt.reliability.grid import Grid
from swopt.reliability.kinds import Kinds
from swopt.reliability.protection import count_momentaries
from swopt.reliability.region import copy_grid
from swopt.reliability.score import FeederScores, Score
from swopt.reliability.scoring import score_all
from swopt.reliability.totals import END, HOURS, INTERRUPTIONS, N_TOTALS
from swopt.settings import Costs

# Rows of figures, whose columns are the feeders and then the whole network. The totals come first.
_N_ROWS = N_TOTALS + 6
_DEC, _FEC, _MAIFI, _SWITCHES, _OUTLAY, _COST = range(N_TOTALS, _N_ROWS)


class Scorer:
    """Scores plans on a finished grid, which it leaves as it is. Threads may share it."""

    def __init__(
        self, whole: Grid, network: Network, kinds: Kinds, costs: Costs, customers: FloatArray
    ) -> None:
        self._whole = whole
        self._yearly_share = costs.yearly_share
        counted = np.array([np.nan if f.rates_unknown else 1.0 for f in network.feeders])
        self._terms = (
            np.array([np.append(customers, customers.sum()), np.append(counted, counted.prod())]),
            np.array(network.branch_feeders, dtype=np.int64, order="C"),
            np.array([kinds.site_cost, kinds.stay_price], dtype=float),
            kinds.price.astype(float),
            float(costs.energy_price),
            float(costs.customer_hour_price),
            self._yearly_share,
        )
        # Copying a grid costs many times more than scoring on it. Each call takes one for itself.
        self._idle: list[Grid] = []

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_idle": []}

    def score(self, plan: IntArray) -> Score:
        """Return a plan's figures."""
        figures = self._figures(plan)
        by = figures[:, :-1]
        total = figures[:, -1].tolist()
        return Score(
            cost=total[_COST],
            end_mwh=total[END],
            dec_h=total[_DEC],
            fec=total[_FEC],
            switches=int(total[_SWITCHES]),
            switch_cost=self._yearly_share * total[_OUTLAY],
            outlay=total[_OUTLAY],
            by_feeder=FeederScores(
                by[_COST], by[END], by[_DEC], by[_FEC], by[_SWITCHES], by[_MAIFI]
            ),
            maifi=total[_MAIFI],
        )

    def totals(self, plan: IntArray) -> FloatArray:
        """Return each feeder's `Totals`, shape (n_feeders, N_TOTALS)."""
        return self._figures(plan)[:N_TOTALS, :-1].T.copy()

    def _figures(self, plan: IntArray) -> FloatArray:
        try:
            grid = self._idle.pop()
        except IndexError:
            grid = copy_grid(self._whole)
        grid.branches["kind"] = plan
        score_all(grid)
        figures = np.zeros((_N_ROWS, len(grid.feeders) + 1))
        _add_up(grid, figures, *self._terms)
        self._idle.append(grid)
        return figures


@kernel
def _add_up(
    grid: Grid,
    figures: FloatArray,
    served: FloatArray,
    sharing: IntArray,
    site_prices: FloatArray,
    price: FloatArray,
    energy_price: float,
    hour_price: float,
    yearly_share: float,
) -> None:
    """Fill in the figures of a scored grid.

    `served` holds the customers, and NaN where rates are unknown or else 1. `sharing` is the two
    feeders of each branch, and `site_prices` what its site and leaving its switch there cost.
    """
    g = by_reference(grid)
    whole = len(g.feeders)
    # Only each feeder's listed branches, and after them the ties, can hold a switch.
    for feeder in range(whole + 1):
        first = len(g.listed)
        stop = len(g.branches)
        if feeder < whole:
            first = g.feeders[feeder].start
            stop = first + g.feeders[feeder].count
        for slot in range(first, stop):
            branch = g.listed[slot] if feeder < whole else slot
            on = g.branches[branch]
            if on.kind:
                bought = price[on.kind] + site_prices[0, branch]
                outlay = site_prices[1, branch] if on.kind == on.home else bought
                figures[_OUTLAY, whole] += outlay
                figures[_SWITCHES, whole] += 1
                for side in range(2 * (sharing[branch, 0] >= 0)):
                    figures[_OUTLAY, sharing[branch, side]] += outlay / 2
                    figures[_SWITCHES, sharing[branch, side]] += 0.5
    for feeder in range(whole):
        state = g.feeders[feeder]
        brief = count_momentaries(g, feeder)
        for column in (feeder, whole):
            for total in range(N_TOTALS):
                figures[total, column] += state.totals[total]
            figures[_MAIFI, column] += brief
    for column in range(whole + 1):
        own = figures[:, column]
        customers = served[0, column] or np.inf
        own[_DEC] = own[HOURS] / customers
        own[_FEC] = own[INTERRUPTIONS] / customers * served[1, column]
        own[_MAIFI] = own[_MAIFI] / customers * served[1, column]
        own[_COST] = energy_price * own[END] + hour_price * own[HOURS]
        own[_COST] += yearly_share * own[_OUTLAY]

"""The trade between yearly cost and DEC."""

from collections.abc import Sequence

import numpy as np

from problems.siting import Batch, SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.study.limits import Limits, find_feeders, make_limits


class CostVsDec(SitingProblem):
    """Minimise both cost and DEC, under the ratings alone.

    `dec_max` and `dec_ratio` bind no point of the front. They give `target`, the network's DEC
    by which a study picks the one plan that it reports.
    """

    name = "cost_vs_dec"
    measure = "hypervolume"

    def __init__(
        self,
        case: Case,
        feeders: Sequence[str] | None = None,
        dec_max: str | float | None = "in_place",
        dec_ratio: float = 1.0,
        ties: bool = True,
    ) -> None:
        planned = find_feeders(case.network, feeders)
        target = make_limits(case, planned, dec_max, dec_ratio, "system", ties)
        super().__init__(case, planned, Limits(target.feeder_dec_h), ties)
        self.target = target

    def objectives(self, X: IntArray, batch: Batch) -> FloatArray:
        """Return cost and DEC, or cost alone in a problem that `with_limits` made."""
        if self.n_obj == 1:
            return super().objectives(X, batch)
        return np.column_stack([batch.cost, batch.dec_h])

"""The first population."""

from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from operators.calls import draw_seed, hours_priced
from operators.kernels.construction import construct
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.settings import check_number

# The prices of a customer-hour across a front, as powers of ten times the least that buys a switch.
_PRICE_DECADES = 4.0


class ConstructiveSampling(Sampling):
    """The paper's section 4.2.1: add switches at random, favouring the useful, until DEC is met.

    Where no limit binds, switches are added for as long as they pay. With two objectives, each
    individual does so at its own price for a customer-hour.

    Parameters
    ----------
    greed
        A site's odds are its benefit to this power; 0 takes any useful site alike.
    priced
        Weigh each switch's benefit against its price, so that remote ones come in time. The
        paper's heuristic meets a tight limit with hundreds of manual ones.
    """

    def __init__(self, greed: float = 3.0, priced: bool = False) -> None:
        refuse("The sampling", check_number("operators.sampling.greed", greed))
        super().__init__()
        self.greed, self.priced = float(greed), bool(priced)

    def _do(
        self,
        problem: SitingProblem,
        n_samples: int,
        *args: Any,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> IntArray:
        ledger = problem.ledger
        rows = np.tile(ledger.marks["start"][ledger.sites], (n_samples, 1))
        unbound = bool((problem.score_batch(rows[:1]).hours <= ledger.accounts["limit"]).all())
        for index, price in enumerate(_hour_prices(problem, n_samples)):
            if index and problem.stopped():
                rows[index] = rows[0]
                continue
            with hours_priced(problem, price):
                seed = draw_seed(random_state)
                construct(ledger, rows[index], seed, self.greed, self.priced, unbound)
        return rows


def _hour_prices(problem: SitingProblem, count: int) -> FloatArray:
    if problem.n_obj == 1:
        return np.zeros(count)
    ledger = problem.ledger
    least = ledger.goal["least_cost"][0] / (ledger.accounts["most_hours"][-1] or 1)
    return least * (np.logspace(0, _PRICE_DECADES, count) - 1)

"""A front's pool holds plans for every level. This picks out those that suit one level."""

import numpy as np

from operators.offers import half_tie_prices, tie_options
from operators.options import price_plans
from operators.pool import Pool, Shelf
from problems.records import Ledger
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray

# A level gets so many of each feeder's plans at its own price, and at each of these multiples.
_PLANS, _NEAR = 60, (0.6, 0.8, 1.0, 1.25, 1.6)
# A shelf of more than so many plans keeps those that suit any of so many prices.
_MOST_SHELVED, _LADDER = 6000, 80


class Sieve:
    """By feeder, what each plan of the pool adds to the goal and to the objective that is held."""

    def __init__(self, problem: SitingProblem, pool: Pool) -> None:
        s, ties = problem.ledger, tie_options(problem)
        (account,) = problem.held_account.tolist()
        held, self._fixed = account - s.goal["first_shared"][0], s.accounts["fixed"][account]
        self._scale = s.goal["scale"][0] / s.accounts["span"][account]
        self._prices: dict[float, float] = {}
        self._shelves: dict[int, tuple[Shelf, FloatArray, FloatArray]] = {}
        for feeder, name in enumerate(problem.feeders.tolist()):
            if shelf := pool.shelves.get(name):
                priced, over = price_plans(s, feeder, shelf)
                goal, uses = half_tie_prices(s, feeder, shelf, ties)
                goal = np.where(over.any(axis=1), np.inf, goal + priced.goal)
                if held >= 0:
                    use = (uses + priced.uses)[:, held]
                else:
                    use = _own_use(s, feeder, shelf, account)
                self._shelves[name] = shelf, goal, use
        ladder = self._scale * np.geomspace(1e-4, 1e4, _LADDER)
        for name, (shelf, goal, use) in self._shelves.items():
            if len(goal) > _MOST_SHELVED:
                pool.shelves[name] = shelf.pick(_best(goal, use, ladder))

    def price(self, level: float) -> float:
        """Return the price of the held objective at which the feeders' best plans meet a level."""
        if level not in self._prices:
            low, high = self._scale * 1e-4, self._scale * 1e4
            for _ in range(16):
                price, shelves = (low * high) ** 0.5, self._shelves.values()
                taken = sum(use[(goal + price * use).argmin()] for _, goal, use in shelves)
                low, high = (price, high) if self._fixed + taken > level else (low, price)
            self._prices[level] = high
        return self._prices[level]

    def shelves(self, level: float) -> dict[int, Shelf]:
        """Return each feeder's plans that suit a level."""
        prices = self.price(level) * np.array(_NEAR)
        return {
            name: shelf.pick(_best(goal, use, prices))
            for name, (shelf, goal, use) in self._shelves.items()
        }


def _own_use(s: Ledger, feeder: int, shelf: Shelf, account: int) -> FloatArray:
    """Return what plans add to an account that is not shared, as DEC is in a lone feeder."""
    links = s.links[s.books["first_link"][feeder] : s.books["last_link"][feeder]]
    links = links[links["account"] == account]
    return shelf.totals @ [links[name].sum() for name in ("end_mwh", "hours", "interruptions")]


def _best(goal: FloatArray, use: FloatArray, prices: FloatArray) -> IntArray:
    if len(goal) <= _PLANS * len(_NEAR):
        return np.arange(len(goal))
    return np.unique(np.argpartition(goal + prices[:, None] * use, _PLANS)[:, :_PLANS])

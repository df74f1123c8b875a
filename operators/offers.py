"""What each feeder offers to a recombination: the likeliest of its plans in the pool."""

from functools import cache
from typing import NamedTuple

import numpy as np

from operators.options import Priced, price_devices, price_plans
from operators.pool import Shelf
from problems.records import Ledger
from problems.siting import SitingProblem
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.grid import RECLOSER, REMOTE, SLACK_KW

# Of plans that need the same ties and take the same of each shared account, so many come first.
_ALIKE = 3


class Ties(NamedTuple):
    """By tie of the ledger and by kind: whether it is an option, what it carries, and its price."""

    allowed: BoolArray
    carries_kw: FloatArray
    priced: Priced


class Offer(NamedTuple):
    """The plans that one feeder offers. The first is the base plan's, unless another is nearer
    to the feeder's own bounds."""

    feeder: int
    shelf: Shelf
    priced: Priced
    sort: FloatArray
    seen: IntArray


def tie_options(problem: SitingProblem) -> Ties:
    """Return the kinds that each tie may take."""
    s, split = problem.ledger, problem.n_sectionalizers
    first, kinds = len(s.grid.listed), np.arange(len(s.stock))
    ties = np.arange(first, len(s.marks))
    allowed = np.zeros((len(ties), len(kinds)), bool)
    allowed[s.sites[split:] - first] = problem.allowed[split:]
    allowed[s.marks["rest"][ties] > 0, 0] = False
    allowed[s.sites[split:] - first, s.marks["start"][s.sites[split:]]] = True
    rated_kw = s.grid.kinds["rating_a"] * s.grid.branches["kw_per_a"][ties, None] + SLACK_KW
    rated_kw[:, 0] = -1
    return Ties(allowed, rated_kw, price_devices(s, *np.broadcast_arrays(ties[:, None], kinds)))


def serving(
    s: Ledger, feeder: int, shelf: Shelf, ties: Ties
) -> tuple[IntArray, BoolArray, BoolArray]:
    """Return a feeder's ties; by plan and tie whether it must be bought; and by kind which do."""
    own = s.grid.feeders[feeder]
    tie = s.grid.feeds["tie"][own["first_feed"] : own["last_feed"]] - len(s.grid.listed)
    need_kw, remote = shelf.feeds[:, :, 0, None], shelf.feeds[:, :, 1, None]
    serves = (ties.carries_kw[tie] >= need_kw) & (s.grid.kinds["remote"] >= remote)
    needed = (need_kw[:, :, 0] >= 0) & ties.allowed[tie].any(axis=1)
    return tie, needed, serves & ties.allowed[tie]


def half_tie_prices(s: Ledger, feeder: int, shelf: Shelf, ties: Ties) -> Priced:
    """Return, by plan, half the price of the cheapest ties that serve it."""
    tie, needed, serves = serving(s, feeder, shelf, ties)
    kinds = np.where(serves, s.grid.kinds["cost"], np.inf).argmin(axis=2)
    goal, uses = ties.priced.goal[tie, kinds], ties.priced.uses[tie, kinds]
    return Priced((goal * needed).sum(axis=1) / 2, (uses * needed[:, :, None]).sum(axis=1) / 2)


def make_offer(
    s: Ledger, feeder: int, shelf: Shelf, worth: FloatArray, ties: Ties, most: int
) -> tuple[Offer, IntArray, FloatArray]:
    """Return a feeder's offer, all its plans by likelihood, and what the offer's first takes more.

    The shelf's first plan is the base plan's. `worth` prices each of `Priced.uses`.
    """
    priced, over = price_plans(s, feeder, shelf)
    order = _in_order(s, feeder, shelf, priced, worth, ties)
    # Where no plan keeps the feeder's bounds, only the nearest will do.
    nearest = int(over.sum(axis=1).argmin())
    wanted = (over <= over[nearest]).all(axis=1)
    first = 0 if wanted[0] else nearest
    chosen = np.append(first, order[wanted[order] & (order != first)][: most - 1])
    roles = s.grid.kinds["role"][shelf.devices % len(s.stock)]
    dear = [shelf.feeds[:, :, 1], *((roles == role).sum(axis=1) for role in (REMOTE, RECLOSER))]
    _, sort, seen = np.unique(_codes(np.column_stack(dear)), False, True, True)
    priced_chosen = Priced(*(column[chosen] for column in priced))
    offer = Offer(feeder, shelf.pick(chosen), priced_chosen, sort[chosen], seen[sort[chosen]])
    return offer, order, priced.uses[first] - priced.uses[0]


def _codes(rows: FloatArray) -> FloatArray:
    """Return a number for each row, the same for equal rows."""
    return (rows * _weights(rows.shape[1])).sum(axis=1)


@cache
def _weights(count: int) -> FloatArray:
    return np.random.default_rng(0).random(count)


def _in_order(
    s: Ledger, feeder: int, shelf: Shelf, priced: Priced, worth: FloatArray, ties: Ties
) -> IntArray:
    """Order plans by their price with half that of their ties, with a few of each sort first."""
    tie, needed, serves = serving(s, feeder, shelf, ties)
    prices = np.where(serves, ties.priced.goal[tie] + ties.priced.uses[tie] @ worth, np.inf)
    bought = np.where(needed, prices.min(axis=2), 0).sum(axis=1)
    order = np.argsort(priced.goal + priced.uses @ worth + bought / 2, kind="stable")
    traits = np.column_stack([np.where(needed, 1 + prices.argmin(axis=2), 0), priced.uses])
    sort = _codes(traits)
    grouped = order[np.argsort(sort[order], kind="stable")]
    starts = np.flatnonzero(np.diff(sort[grouped], prepend=-np.inf))
    within = np.empty(len(order), np.int64)
    within[grouped] = np.arange(len(order)) - np.repeat(starts, np.diff(starts, append=len(order)))
    return order[np.argsort(within[order] >= _ALIKE, kind="stable")]

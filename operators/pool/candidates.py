"""Choose which of a feeder's columns enter the restricted master problem."""

from functools import cache
from typing import NamedTuple

import numpy as np

from operators.params import POOL
from operators.pool.columns import Columns
from operators.pool.pricing import Prices, TieNeeds, TieOptions, price_columns, tie_needs
from problems.evaluator.state import Evaluator
from swopt.arrays import FloatArray, IntArray
from swopt.reliability.grid import RECLOSER, REMOTE


class Candidates(NamedTuple):
    """One feeder's columns in the master problem.

    The first is the base plan's, unless another comes nearer to the feeder's own limits.

    Attributes
    ----------
    needs
        What they need of the ties.
    design
        Equal for columns with the same remote ties, and as many remote switches and reclosers.
    n_of_design
        How many of the pool's columns have that design.
    extra_uses
        What the first uses of each resource beyond what the base plan's does.
    """

    feeder: int
    columns: Columns
    prices: Prices
    needs: TieNeeds
    design: IntArray
    n_of_design: IntArray
    extra_uses: FloatArray


def choose_candidates(
    evaluator: Evaluator,
    feeder: int,
    columns: Columns,
    multipliers: FloatArray,
    ties: TieOptions,
    most: int,
) -> tuple[Candidates, IntArray]:
    """Return at most so many candidates, and the order of all the columns by promise.

    The first of `columns` is the base plan's.
    """
    prices, violations = price_columns(evaluator, feeder, columns)
    needs = tie_needs(evaluator, feeder, columns, ties)
    order = _by_promise(prices, needs, ties, multipliers)

    # Where no column keeps the feeder's limits, only the nearest will do.
    nearest = int(violations.sum(axis=1).argmin())
    is_usable = (violations <= violations[nearest]).all(axis=1)
    first = 0 if is_usable[0] else nearest
    others = order[is_usable[order] & (order != first)]
    chosen = np.append(first, others[: most - 1])

    roles = evaluator.grid.kinds["role"][columns.devices % len(evaluator.grid.kinds)]
    n_remote = (roles == REMOTE).sum(axis=1)
    n_reclosers = (roles == RECLOSER).sum(axis=1)
    traits = np.column_stack([columns.needs_remote, n_remote, n_reclosers])
    _, design, counts = np.unique(hash_rows(traits), return_inverse=True, return_counts=True)

    candidates = Candidates(
        feeder=feeder,
        columns=columns.pick(chosen),
        prices=prices.at(chosen),
        needs=TieNeeds(needs.ties, needs.needed[chosen], needs.served_by[chosen]),
        design=design[chosen],
        n_of_design=counts[design[chosen]],
        extra_uses=prices.uses[first] - prices.uses[0],
    )
    return candidates, order


def _by_promise(
    prices: Prices, needs: TieNeeds, ties: TieOptions, multipliers: FloatArray
) -> IntArray:
    """Order columns by their Lagrangian cost, but with a few of each sort first.

    A column is charged half the price of its ties, since a neighbour may share them.
    """
    tie_costs = ties.prices.at(needs.ties).lagrangian(multipliers)
    tie_costs = np.where(needs.served_by, tie_costs, np.inf)
    for_ties = np.where(needs.needed, tie_costs.min(axis=2), 0).sum(axis=1)
    order = np.argsort(prices.lagrangian(multipliers) + for_ties / 2, kind="stable")

    tie_kinds = np.where(needs.needed, 1 + tie_costs.argmin(axis=2), 0)
    sort = hash_rows(np.column_stack([tie_kinds, prices.uses]))
    is_crowded_out = count_earlier_equals(sort[order]) >= POOL.alike
    return order[np.argsort(is_crowded_out, kind="stable")]


def count_earlier_equals(values: FloatArray | IntArray) -> IntArray:
    """Return, for each value, how many before it are equal."""
    grouped = np.argsort(values, kind="stable")
    group_starts = np.flatnonzero(np.diff(values[grouped], prepend=-np.inf))
    group_sizes = np.diff(group_starts, append=len(values))
    counts = np.empty(len(values), np.int64)
    counts[grouped] = np.arange(len(values)) - np.repeat(group_starts, group_sizes)
    return counts


def hash_rows(rows: FloatArray) -> FloatArray:
    """Return a number for each row, the same for equal rows."""
    return (rows * _hash_weights(rows.shape[1])).sum(axis=1)


@cache
def _hash_weights(count: int) -> FloatArray:
    return np.random.default_rng(0).random(count)

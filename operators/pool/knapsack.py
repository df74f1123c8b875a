"""Solve a master problem for many ε at once, in the neighbourhood of its base plan.

Ties are what makes the master hard. Near one plan they can be priced feeder by feeder: a column
pays for whatever it needs of a tie beyond what the neighbour's base column needs already. What is
left is a multiple-choice knapsack. Merging the feeders' Pareto sets one after another solves that
for every capacity together (Nemhauser and Ullmann, 1969).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from operators.params import KNAPSACK
from operators.pool.candidates import Candidates
from operators.pool.pricing import TieOptions
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.grid import Grid
from swopt.study.pareto import non_dominated


class _Options(NamedTuple):
    """Choices of columns, none of which beats another.

    Attributes
    ----------
    changes
        Shape (n_options, 2): the objective and the use of the resource, less the base plan's.
    columns
        Shape (n_options, n_feeders): the place of each feeder's column among its candidates.
    """

    changes: FloatArray
    columns: IntArray


class Knapsack:
    """The plans near a base plan that trade its objective against one shared resource.

    Parameters
    ----------
    candidates
        Each feeder's columns, the base plan's first.
    resource, multiplier
        The resource's place, and about what a unit of it is worth near the base plan.
    """

    def __init__(
        self,
        grid: Grid,
        candidates: Sequence[Candidates],
        ties: TieOptions,
        resource: int,
        multiplier: float,
    ) -> None:
        self._grid = grid
        self._candidates = candidates
        self._ties = ties
        self._resource = resource
        self._weights = np.array([1.0, multiplier])
        # Shape (n_ties, n_kinds, 2), like `_Options.changes`.
        self._tie_prices = np.stack([ties.prices.objective, ties.prices.uses[..., resource]], -1)

        # By feed, what the base plan needs and lets through. A last entry stands for no feed, so
        # that a twin of −1 asks for nothing.
        n_entries = len(grid.feeds) + 1
        self._base_kinds = np.ones((n_entries, len(grid.kinds)), bool)
        self._base_needs_kw = np.full(n_entries, -np.inf)
        self._base_gives_kw = np.full(n_entries, np.inf)
        for own in candidates:
            feeds = self._feeds_of(own)
            needs_kw = own.columns.needs_kw[0]
            self._base_kinds[feeds] = _accepted_kinds(own)[0]
            self._base_needs_kw[feeds] = np.where(needs_kw >= 0, needs_kw, -np.inf)
            self._base_gives_kw[feeds] = own.columns.gives_kw[0]

        self._options = _Options(np.zeros((1, 2)), np.empty((1, 0), np.int64))
        for own in candidates:
            self._options = self._merged(self._options, self._feeder_options(own))

    def best_columns(self, room: float) -> IntArray | None:
        """Return the best choice of columns that uses at most `room` more than the base plan."""
        fitting = np.flatnonzero(self._options.changes[:, 1] <= room)
        return self._options.columns[fitting[0]] if len(fitting) else None

    def tie_kinds(self, columns: IntArray) -> IntArray:
        """Return, by tie, the cheapest kind that serves the columns at both its ends."""
        serves = self._ties.allowed.copy()
        for own, column in zip(self._candidates, columns, strict=True):
            accepted = own.needs.served_by[column] | ~own.needs.needed[column, :, None]
            np.logical_and.at(serves, own.needs.ties, accepted)
        return np.where(serves, self._tie_prices @ self._weights, np.inf).argmin(axis=1)

    def _feeds_of(self, own: Candidates) -> slice:
        feeder = self._grid.feeders[own.feeder]
        return slice(feeder["first_feed"], feeder["last_feed"])

    def _feeder_options(self, own: Candidates) -> _Options:
        """Return a feeder's best columns, of those that suit its neighbours' base columns."""
        feeds = self._grid.feeds[self._feeds_of(own)]
        ties = own.needs.ties
        twins = feeds["twin"]

        serves = _accepted_kinds(own) & self._base_kinds[twins] & self._ties.allowed[ties]
        tie_prices = self._tie_prices[ties]
        kinds = np.where(serves, tie_prices @ self._weights, np.inf).argmin(axis=2)
        changes = np.column_stack([own.prices.objective, own.prices.uses[:, self._resource]])
        changes += tie_prices[np.arange(len(ties)), kinds].sum(axis=1)

        donors = np.where(feeds["fork"] < 0, twins, -1)
        suits = serves.any(axis=2) | ~own.needs.needed
        suits &= (own.columns.needs_kw < 0) | (own.columns.needs_kw <= self._base_gives_kw[donors])
        suits &= own.columns.gives_kw >= self._base_needs_kw[donors]
        usable = np.union1d(np.flatnonzero(suits.all(axis=1)), [0])
        best = usable[self._best(changes[usable], KNAPSACK.columns_per_feeder)]
        return _Options(changes[best] - changes[0], best[:, None])

    def _merged(self, first: _Options, second: _Options) -> _Options:
        """Return the best pairs of one option for some feeders and one for others."""
        changes = (first.changes[:, None] + second.changes).reshape(-1, 2)
        best = self._best(changes, KNAPSACK.most_options)
        of_first, of_second = np.divmod(best, len(second.changes))
        columns = np.hstack([first.columns[of_first], second.columns[of_second]])
        return _Options(changes[best], columns)

    def _best(self, changes: FloatArray, most: int) -> IntArray:
        """Return the Pareto set by rising objective, cut to the best at the multiplier."""
        front = non_dominated(changes)
        best = np.argsort(changes[front] @ self._weights, kind="stable")[:most]
        return front[np.sort(best)]


def _accepted_kinds(own: Candidates) -> BoolArray:
    """Return the kinds that each column can do with, shape (n_columns, n_feeds, n_kinds)."""
    return own.needs.served_by | ~own.needs.needed[:, :, None]

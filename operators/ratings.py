"""Which plans of two tied feeders cannot go together, for the ratings of the donor's devices."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from operators.programs import Rows
from swopt.arrays import BoolArray, FloatArray, IntArray

# Options, a feed for each, and the kW that it needs or lets through there.
Entries = tuple[IntArray, IntArray, FloatArray]
# In a relaxation, less than this share of an option is none.
_SOME = 0.01


class Ratings(NamedTuple):
    """Options that need a feed's donor to let a load through, and those that let only one through.

    Both are sorted by their key: the feed's number, plus a fraction that rises with the load.
    """

    takers: IntArray
    needs: FloatArray
    donors: IntArray
    gives: FloatArray

    @classmethod
    def of(cls, needs: Sequence[Entries], gives: Sequence[Entries]) -> Self:
        """Return some feeders' ratings as one. A donor that meets every need is left out."""
        takers, taken_at, need_kw = map(np.concatenate, zip(*needs, strict=True))
        donors, given_at, gives_kw = map(np.concatenate, zip(*gives, strict=True))
        most_kw = np.full(max(taken_at.max(initial=0), given_at.max(initial=0)) + 1, -np.inf)
        np.maximum.at(most_kw, taken_at, need_kw)
        short, span = gives_kw < most_kw[given_at], need_kw.max(initial=0) + 2
        need = taken_at + (need_kw + 1) / span
        give = (given_at + np.maximum(gives_kw + 1, 0) / span)[short]
        by_need, by_gift = np.argsort(need, kind="stable"), np.argsort(give, kind="stable")
        return cls(takers[by_need], need[by_need], donors[short][by_gift], give[by_gift])

    def among(self, kept: BoolArray) -> "Ratings":
        """Return the ratings of some of the options."""
        taking, giving = kept[self.takers], kept[self.donors]
        return Ratings(
            self.takers[taking], self.needs[taking], self.donors[giving], self.gives[giving]
        )

    def clashes(self, x: FloatArray | None = None) -> Rows:
        """Forbid needs together with the donors that let less through; those that `x` breaks."""
        levels = self.needs if x is None else self.needs[x[self.takers] > _SOME]
        stops = np.searchsorted(self.gives, levels)
        stops = np.unique(stops[stops > np.searchsorted(self.gives, np.floor(levels))])
        feeds = np.floor(self.gives[stops - 1])
        # Each row is a slice of the takers and a slice of the donors.
        takers = np.searchsorted(self.needs, [self.gives[stops - 1], feeds + 1], "right")
        donors = np.array([np.searchsorted(self.gives, feeds), stops]) + len(self.takers)
        options = np.append(self.takers, self.donors)
        starts, stops = np.stack([takers, donors], axis=2)
        if x is not None:
            before = np.append(0, np.cumsum(x[options]))
            broken = (before[stops] - before[starts]).sum(axis=1) > 1 + _SOME
            starts, stops = starts[broken], stops[broken]
        count, lengths = len(starts), (stops - starts).ravel()
        places = np.repeat(stops.ravel() - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        row = np.repeat(np.arange(2 * count) // 2, lengths)
        bounds = np.full(count, -np.inf), np.ones(count)
        return Rows(row, options[places], np.ones(len(row)), *bounds)

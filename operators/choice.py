"""The mixed-integer program that picks one option for each feeder and each tie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from operators.programs import Rows, relax, solve
from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.clock import working_clock
from swopt.execution.executor import Found

# For one feed: the options that need it and their kW, then its donor's options and theirs.
_Pair = tuple[IntArray, FloatArray, IntArray, FloatArray]
_SOME = 0.01


class Ratings(NamedTuple):
    """Options that need a feed's donor to let so many kW through, or that let only so many."""

    column: IntArray
    feed: IntArray
    kw: FloatArray

    @classmethod
    def of(cls, parts: Sequence[tuple[IntArray, IntArray, FloatArray]]) -> Self:
        """Return some feeders' ratings as one."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def by_feed(self, kept: BoolArray) -> dict[int, tuple[IntArray, FloatArray]]:
        """Return the columns that are kept, and their kW, by feed."""
        order = np.flatnonzero(kept[self.column])
        order = order[np.argsort(self.feed[order], kind="stable")]
        feeds, firsts = np.unique(self.feed[order], return_index=True)
        groups = zip(feeds.tolist(), np.split(order, firsts[1:]), strict=False)
        return {feed: (self.column[own], self.kw[own]) for feed, own in groups}


@dataclass(frozen=True, eq=False)
class Choice:
    """A job that takes one option of each `owner`, for the least `cost` within all the rows.

    The linear relaxation comes first. Then each block of owners in turn gets an integer program.
    Both mind the donors' ratings. A program holds the relaxation's options, the `base` plan's,
    and the `core` that the relaxation prices best. `shared` rows are those that span the blocks.
    """

    owner: IntArray
    cost: FloatArray
    base: BoolArray
    rows: Rows
    shared: Rows
    needs: Ratings
    gives: Ratings
    blocks: Sequence[IntArray]
    core: int

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        """Return the options taken as a row; those of the base plan if the solver finds none."""
        started = working_clock()
        taken = self.base if stopped() else self._solve(stopped)
        return Found(np.flatnonzero(taken)[None], np.empty((0, 2)), 1, working_clock() - started)

    def _solve(self, stopped: Callable[[], bool]) -> BoolArray:
        n, ones, shared = len(self.cost), np.ones(self.owner.max() + 1), self.shared
        rows = shared.then(self.rows).then(Rows(self.owner, np.arange(n), np.ones(n), ones, ones))
        blocks = [np.flatnonzero(np.isin(self.owner, owners)) for owners in self.blocks]
        kept, taken = np.isin(np.arange(n), np.concatenate(blocks)), self.base.copy()
        charge: FloatArray = np.zeros(n)
        if kept.sum() > self.core or len(blocks) > 1:
            x, reduced = taken.astype(np.float64), np.full(n, np.inf)
            pairs = self._pairs(kept | taken)

            def broken(fractions: FloatArray) -> Rows:
                x[kept] = fractions
                return _clashes(pairs, x).on(kept, taken)

            if not (relaxed := relax(self.cost[kept], rows.on(kept, taken), broken)):
                return taken
            x[kept], reduced[kept], prices = relaxed
            kept &= (x > 1e-9) | taken
            for block in blocks:
                kept[block[np.argsort(reduced[block], kind="stable")[: self.core]]] = True
            charge = sum_by(shared.column, shared.value * prices[shared.row], n)
            # Blocks that free some of a shared row come first, so that the later can take it.
            blocks.sort(key=lambda block: (charge * (x - taken))[block].sum())
        rows = rows.then(_clashes(self._pairs(kept | taken), None))
        for block in blocks:
            free = np.zeros(n, bool)
            free[block] = kept[block]
            cost = self.cost
            if block is not blocks[-1]:
                cost = cost + charge
            taken[free] = solve(cost[free], rows.on(free, taken), taken[free])
            if stopped():
                break
        return taken

    def _pairs(self, kept: BoolArray) -> list[_Pair]:
        needs, gives = self.needs.by_feed(kept), self.gives.by_feed(kept)
        return [(*needs[feed], *gives[feed]) for feed in sorted(needs.keys() & gives.keys())]


def _clashes(pairs: list[_Pair], x: FloatArray | None) -> Rows:
    """Forbid a need together with a donor's plan that lets less through; if `x` has them so."""
    sets = []
    for takers, need_kw, donors, gives_kw in pairs:
        levels = np.unique(need_kw if x is None else need_kw[x[takers] > _SOME])
        if not len(levels):
            continue
        short = gives_kw < levels[:, None]
        if x is None:
            wanted = np.diff(short.sum(axis=1), prepend=0) > 0
        else:
            wanted = (need_kw >= levels[:, None]) @ x[takers] + short @ x[donors] > 1 + _SOME
        for lacking in short[wanted]:
            sets.append(np.append(takers[need_kw > gives_kw[lacking].max()], donors[lacking]))
    return Rows.at_most(sets, [np.ones(len(one)) for one in sets], np.ones(len(sets)))

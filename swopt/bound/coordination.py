"""The rules of `swopt.reliability.coordination`, as linear inequalities on a relaxed plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.reliability.grid import (
    ABOVE_RECLOSING,
    FUSE,
    IS_FUSE,
    RECLOSER,
    UNCHECKED,
    Grid,
    Records,
)

# An inequality that is broken by less would not move the bound.
_LEAST_EXCESS = 1e-3


class Inequality(NamedTuple):
    """The shares of some options, each times its factor, add up to at most `most`."""

    options: IntArray
    factors: FloatArray
    most: float


def without_miscoordinated(
    grid: Grid, base: IntArray, allowed: BoolArray, coordination: tuple[int, int]
) -> BoolArray:
    """Return `allowed` less the reclosers and fuses that break a rule whatever else is planned."""
    closed = grid.branches[: len(grid.listed)]
    numbers = np.arange(len(closed))
    role = grid.kinds["role"]
    max_reclosers, max_fuses = coordination
    may_reclose = allowed[numbers][:, role == RECLOSER].any(axis=1)
    lasting_fuses = _path_sum(closed, _is_fuse(grid, numbers, base[numbers]) & ~may_reclose)

    no_fuse = closed["traits"] & ABOVE_RECLOSING != 0
    no_fuse |= lasting_fuses + closed["fuses_below"] >= max_fuses
    no_recloser = lasting_fuses > 0
    no_recloser |= closed["reclosers_above"] + closed["reclosers_below"] >= max_reclosers

    narrowed = allowed.copy()
    narrowed[numbers] &= ~(no_fuse[:, None] & (role == FUSE))
    narrowed[numbers] &= ~(no_recloser[:, None] & (role == RECLOSER))
    narrowed[numbers, base[numbers]] = True
    return narrowed


class Coordination:
    """Finds the inequalities that a relaxed plan breaks. There are too many to list them all.

    Parameters
    ----------
    base
        The base plan on the grid's branches.
    branch, kind
        By option.
    """

    def __init__(
        self, grid: Grid, base: IntArray, branch: IntArray, kind: IntArray, most: tuple[int, int]
    ) -> None:
        closed = grid.branches[: len(grid.listed)]
        numbers = np.arange(len(closed))
        is_recloser = grid.kinds["role"] == RECLOSER
        self._grid = grid
        self._closed = closed
        self._kind = kind
        self._most_fuses = most[1]
        self._branch = branch
        self._has_fuse = _is_fuse(grid, numbers, base[numbers])

        # By option, what it adds to the base plan. A recloser in place of a fuse takes one away.
        is_closed = branch < len(closed)
        reclosers = is_recloser[kind].astype(float) - is_recloser[base[branch]]
        self._reclosers = np.where(is_closed, reclosers, 0.0)
        fuses = _is_fuse(grid, branch, kind).astype(float) - _is_fuse(grid, branch, base[branch])
        self._fuses = np.where(is_closed, fuses, 0.0)

        # By branch, how many more the fullest path through it can take.
        reclosers = closed["reclosers_above"] + _path_sum(closed, is_recloser[base[numbers]])
        self._recloser_room = np.maximum(most[0] - reclosers - closed["reclosers_below"], 0)
        fuses = _path_sum(closed, self._has_fuse)
        self._fuse_room = np.maximum(most[1] - fuses - closed["fuses_below"], 0)

    def broken_by(self, shares: FloatArray) -> list[Inequality]:
        """Return inequalities that every coordinated plan keeps, and these shares do not."""
        return [
            *self._too_many(shares, self._reclosers, self._recloser_room),
            *self._too_many(shares, self._fuses, self._fuse_room),
            *self._out_of_order(shares),
            *self._unselective(shares),
        ]

    def _too_many(
        self, shares: FloatArray, added: FloatArray, room: FloatArray
    ) -> Iterator[Inequality]:
        """Yield the limit on each path that ends at a planned device and holds too many."""
        closed = self._closed
        by_branch = self._by_branch(shares * added)
        excess = _path_sum(closed, by_branch) - room
        candidates = np.flatnonzero(added)
        branches = self._branch[candidates]
        ends = closed["end"][branches]
        for last in np.flatnonzero((by_branch > 0) & (excess > _LEAST_EXCESS)):
            options = candidates[(branches <= last) & (last < ends)]
            yield Inequality(options, added[options], float(room[last]))

    def _out_of_order(self, shares: FloatArray) -> Iterator[Inequality]:
        """Yield, for a recloser and a fuse above it, that a plan has at most one of them."""
        reclosers = self._by_branch(shares * self._reclosers)
        fuses = self._by_branch(shares * self._fuses) + self._has_fuse
        fused = np.flatnonzero(fuses > _LEAST_EXCESS)
        ends = self._closed["end"][fused]
        for recloser in np.flatnonzero(reclosers > _LEAST_EXCESS):
            is_above = (fused < recloser) & (recloser < ends)
            for fuse in fused[is_above & (fuses[fused] + reclosers[recloser] > 1 + _LEAST_EXCESS)]:
                factors = self._reclosers * (self._branch == recloser)
                factors += self._fuses * (self._branch == fuse)
                options = np.flatnonzero(factors)
                yield Inequality(options, factors[options], 1.0 - self._has_fuse[fuse])

    def _unselective(self, shares: FloatArray) -> Iterator[Inequality]:
        """Yield, for a planned fuse, that it rules out each above it that no link would suit.

        This is left out where three fuses may be in series, since two need not be neighbours.
        """
        candidates = np.flatnonzero(self._fuses > 0)
        branches = self._branch[candidates]
        on = self._closed[branches]
        if self._most_fuses != 2 or (on["least_link"] == UNCHECKED).all():
            return
        most_link = np.minimum(
            on["most_link"], self._grid.kinds["most_link"][self._kind[candidates]]
        )
        most_link = np.maximum(most_link, 0)
        least_link = np.minimum(on["least_link"], most_link)
        is_checked = least_link != UNCHECKED
        ends = on["end"].copy()
        for lower in np.flatnonzero(is_checked & (shares[candidates] > _LEAST_EXCESS)):
            is_above = (on["guard"][lower] < branches) & (branches < branches[lower])
            uppers = np.flatnonzero(is_above & (branches[lower] < ends) & is_checked)
            most_a = self._grid.selective_a[least_link[lower]]
            suits = (most_a > 0) & (most_a >= on["selective_to_a"][lower])
            n_below = np.append(0, suits.cumsum())
            barred = uppers[n_below[most_link[uppers] + 1] == n_below[least_link[uppers]]]
            # Without the lower fuse, the path may hold two of the others.
            options = candidates[np.append(barred, lower)]
            factors = np.append(np.ones(len(barred)), 2.0)
            if factors @ shares[options] > 2 + _LEAST_EXCESS:
                yield Inequality(options, factors, 2.0)

    def _by_branch(self, by_option: FloatArray) -> FloatArray:
        return sum_by(self._branch, by_option)[: len(self._closed)]


def _is_fuse(grid: Grid, branches: IntArray, kinds: IntArray) -> BoolArray:
    in_place = grid.branches["traits"][branches] & IS_FUSE != 0
    return np.where(kinds > 0, grid.kinds["role"][kinds] == FUSE, in_place)


def _path_sum(closed: Records, values: FloatArray | BoolArray) -> FloatArray:
    """Sum a value over each branch and all those above it. An area is a run of branches."""
    leaving = sum_by(closed["end"], values.astype(float), len(closed) + 1)[:-1]
    return np.cumsum(values - leaving)

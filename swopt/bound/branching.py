"""Tighten one part's bound by branch and bound.

The plans are split by a *count*: of reclosers in an area, say, into those with at most 2 and
those with at least 3. Splitting by single sites alone would do little, since the relaxed plan
would only move its fraction to the next span. Several counts are tried before one is chosen,
which is known as strong branching.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.bound.coordination import Inequality
from swopt.bound.options import FUSE, PROTECTIVE, REMOTE
from swopt.bound.params import BRANCH, NODE_ROUNDS
from swopt.bound.program import Program
from swopt.bound.relaxation import Outcome, Relaxation


class _Count(NamedTuple):
    """Options whose shares add up to a whole number in every plan, and to `value` in this one."""

    promise: float
    options: IntArray
    value: float

    def halves(self) -> tuple[Inequality, Inequality]:
        """Return the restrictions to fewer and to more."""
        ones = np.ones(len(self.options))
        fewer = Inequality(self.options, ones, math.floor(self.value))
        more = Inequality(self.options, -ones, -math.ceil(self.value))
        return fewer, more


class _Node(NamedTuple):
    """The plans that keep some restrictions. `number` settles the order of equal bounds."""

    bound: float
    number: int
    restrictions: tuple[Inequality, ...]


class Tree:
    """The nodes that are still open, which between them hold every plan not yet ruled out.

    The relaxation must be posed as it was when it gave the first `bound`.
    """

    def __init__(self, relaxation: Relaxation, bound: float) -> None:
        self.relaxation = relaxation
        self._numbers = itertools.count()
        self._open = [_Node(bound, next(self._numbers), ())]
        self._least_closed = math.inf

    @property
    def bound(self) -> float:
        """The least that any plan can achieve; infinite if none is feasible."""
        return min(self._open[0].bound, self._least_closed) if self._open else self._least_closed

    def can_rise(self, enough: float) -> bool:
        """Tell whether more branching could raise a bound that is not yet `enough`."""
        return bool(self._open) and self._open[0].bound < min(enough, self._least_closed)

    def expand(self, enough: float, should_stop: Callable[[], bool]) -> Outcome | None:
        """Solve the node with the least bound, and split it. Return its outcome if it is whole."""
        relaxation = self.relaxation
        node = heapq.heappop(self._open)
        relaxation.restrict(node.restrictions)
        outcome = relaxation.solve(NODE_ROUNDS, should_stop, enough)
        bound = max(node.bound, outcome.bound)
        if outcome.is_infeasible:
            return None
        if bound >= enough or should_stop():
            heapq.heappush(self._open, node._replace(bound=bound))
            return None

        counts = sorted(_fractional_counts(relaxation.program, outcome.shares), key=_by_promise)
        if counts:
            self._split(node._replace(bound=bound), counts[: BRANCH.trials], enough)
            return None
        if outcome.is_settled or bound <= node.bound:
            self._least_closed = min(self._least_closed, bound)
        else:
            heapq.heappush(self._open, node._replace(bound=bound))
        return outcome

    def _split(self, node: _Node, counts: list[_Count], enough: float) -> None:
        """Try each count on the master program, and split by the one that raises it most."""
        best_score = -math.inf
        best_halves = counts[0].halves()
        # A half that does not rise at all must not hide what the other does.
        least_rise = NODE_ROUNDS.tolerance * abs(node.bound) / 10
        for count in counts:
            score = 1.0
            for half in count.halves():
                self.relaxation.restrict((*node.restrictions, half))
                rise = min(self.relaxation.estimate(), enough) - node.bound
                score *= max(rise, least_rise)
            if score > best_score:
                best_score = score
                best_halves = count.halves()
        for half in best_halves:
            child = _Node(node.bound, next(self._numbers), (*node.restrictions, half))
            heapq.heappush(self._open, child)


def _by_promise(count: _Count) -> float:
    return -count.promise


def _fractional_counts(program: Program, shares: FloatArray) -> Iterator[_Count]:
    """Yield, for each class of device, the counts that are furthest from whole."""
    options = program.options
    gained = options.abilities & ~options.abilities[options.base]
    is_tie = options.branch >= len(program.region.grid.listed)
    is_fuse = options.abilities[:, FUSE]
    classes = (
        gained[:, REMOTE] & is_tie,
        gained[:, REMOTE] & ~is_tie,
        gained[:, REMOTE] & options.abilities[:, PROTECTIVE] & ~is_tie,
        options.is_variable & is_tie,
        options.is_variable & ~is_fuse & ~is_tie,
        options.is_variable & is_fuse,
    )
    prices = program.region.grid.kinds["cost"][options.kind]
    seen = set()
    for is_member in classes:
        for count in _counts_of_class(program, shares, prices, is_member):
            if (key := count.options.tobytes()) not in seen:
                seen.add(key)
                yield count
    if not seen:
        # Only ratings are left to choose.
        option = _fraction(shares).argmax()
        if _fraction(shares)[option] > BRANCH.least_fraction:
            yield _Count(0.0, np.array([option]), float(shares[option]))


def _counts_of_class(
    program: Program, shares: FloatArray, prices: FloatArray, is_member: BoolArray
) -> Iterator[_Count]:
    """Yield the class's count in the whole part, in one area, and on a few single branches."""
    branch = program.options.branch
    n_branches = len(program.region.branches)
    closed = program.region.grid.branches[: len(program.region.grid.listed)]
    own = shares * is_member
    if _fraction(own).max() <= BRANCH.least_fraction:
        return
    price = np.average(prices, weights=_fraction(own))

    def count(start: int, stop: int) -> _Count:
        members = np.flatnonzero(is_member & (start <= branch) & (branch < stop))
        value = float(shares[members].sum())
        return _Count(price * float(_fraction(np.array(value))), members, value)

    if _fraction(own.sum()) > BRANCH.least_fraction:
        yield count(0, n_branches)
    ends = np.arange(n_branches) + 1
    ends[: len(closed)] = closed["end"]
    by_branch = sum_by(branch, own, n_branches)
    running = np.append(0, by_branch.cumsum())
    fractions = _fraction(running[ends] - running[:-1])
    if fractions.max() > BRANCH.least_fraction:
        # The areas along one stretch of line have the same count. The middle one halves it.
        equals = np.flatnonzero(fractions >= fractions.max() - BRANCH.least_fraction / 2)
        stretch = equals[equals < ends[equals[0]]]
        start = int(stretch[len(stretch) // 2])
        yield count(start, int(ends[start]))

    # A device matters more the more customers lie beyond it, and a tie as much as any.
    importance = np.ones(n_branches)
    importance[: len(closed)] = (closed["customers"] + 1) / (closed["customers"].max() + 1)
    fractional = np.flatnonzero(_fraction(by_branch) > BRANCH.least_fraction)
    order = np.argsort(-(importance * _fraction(by_branch))[fractional], kind="stable")
    for start in fractional[order[: BRANCH.single_branches]].tolist():
        yield count(start, start + 1)


def _fraction(values: FloatArray) -> FloatArray:
    return np.abs(values - np.rint(values))

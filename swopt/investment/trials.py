"""Try changes to a plan, rescoring only the feeders that each one touches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inlined, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.case import Case
from swopt.reliability.grid import Grid
from swopt.reliability.region import scored_copy
from swopt.reliability.scoring import score_stale, set_kind
from swopt.reliability.totals import N_TOTALS

# The kernel's output has room for so many rows beyond one trial's, and is emptied when it is full.
_SPARE_ROWS = 4096


class Effects(NamedTuple):
    """One row for each feeder that a trial changes. `change` has shape (n_rows, N_TOTALS)."""

    trial: IntArray
    feeder: IntArray
    change: FloatArray


class Trials:
    """A plan on the whole network, and what changes to it would do.

    Attributes
    ----------
    grid
        It holds the plan, and may be waiting to be scored.
    totals
        Each feeder's totals under the plan, shape (n_feeders, N_TOTALS).
    """

    def __init__(self, case: Case, plan: IntArray) -> None:
        self.grid = scored_copy(case.grid, plan)
        feeders = self.grid.feeders
        self.totals = feeders["totals"].copy()
        self._keys = np.empty((len(feeders) + _SPARE_ROWS, 2), np.int64)
        self._changes = np.empty((len(self._keys), N_TOTALS))

    def each(self, sites: IntArray, kinds: IntArray, sizes: Sequence[int] | None = None) -> Effects:
        """Try each change alone, or each run of `sizes` changes together. The plan stays."""
        bounds = np.arange(len(sites) + 1) if sizes is None else np.cumsum([0, *sizes])
        return self._run(bounds, sites, kinds, keep=False)

    def make(self, sites: IntArray, kinds: IntArray) -> Effects:
        """Change the plan."""
        return self._run(np.array([0, len(sites)]), sites, kinds, keep=True)

    def _run(self, bounds: IntArray, sites: IntArray, kinds: IntArray, keep: bool) -> Effects:
        changes = np.array([sites, kinds], dtype=np.int64)
        n_trials = len(bounds) - 1
        keys: list[IntArray] = []
        figures = []
        n_done = 0
        # The kernel runs at least once, so that no trials give empty arrays of the right shape.
        while not keys or n_done < n_trials:
            n_done, n_rows = _try_from(
                self.grid, bounds, changes, n_done, keep, self.totals, self._keys, self._changes
            )
            keys.append(self._keys[:n_rows].copy())
            figures.append(self._changes[:n_rows].copy())
        trial, feeder = np.concatenate(keys).T
        return Effects(trial, feeder, np.concatenate(figures))


def compile_trials(case: Case) -> None:
    """Compile now what trials need, so that a run which is stopped later ends at once."""
    nothing = np.zeros(0, np.int64)
    Trials(case, case.in_place).each(nothing, nothing)


@inlined
def _swap(g: Grid, changes: IntArray, first: int, stop: int) -> None:
    """Exchange the kinds of some changes with those on the grid, so that twice undoes it."""
    for at in range(first, stop):
        site = changes[0, at]
        kind = changes[1, at]
        changes[1, at] = g.branches[site].kind
        set_kind(g, site, kind)


@kernel
def _try_from(
    grid: Grid,
    bounds: IntArray,
    changes: IntArray,
    first: int,
    keep: bool,
    totals: FloatArray,
    keys: IntArray,
    found: FloatArray,
) -> tuple[int, int]:
    """Run trials until they end or the rows are full. Return the next trial, and the rows.

    Parameters
    ----------
    bounds
        Where each trial's changes start, and then where the last one's end.
    changes
        Shape (2, n_changes): the sites, and their new kinds.
    keys, found
        The output, by row: a trial and a feeder, and the change in that feeder's totals.
    """
    g = by_reference(grid)
    trial = first
    rows = 0
    while trial < len(bounds) - 1 and rows + len(g.feeders) <= len(keys):
        _swap(g, changes, bounds[trial], bounds[trial + 1])
        # This also rescores what the last trial left stale, which comes out as it was.
        score_stale(g)
        for place in range(g.touched[0]):
            feeder = g.feeders[place].queue
            state = g.feeders[feeder]
            state.touched = 0
            differs = False
            for total in range(N_TOTALS):
                found[rows, total] = state.totals[total] - totals[feeder, total]
                differs |= found[rows, total] != 0
                if keep:
                    totals[feeder, total] = state.totals[total]
            keys[rows, 0] = trial
            keys[rows, 1] = feeder
            rows += differs
        g.touched[0] = 0
        if not keep:
            _swap(g, changes, bounds[trial], bounds[trial + 1])
        trial += 1
    return trial, rows

"""Cut a few feeders out of a network's grid, so that a job's size is not the network's."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.reliability.grid import Grid
from swopt.reliability.scoring import score_all
from swopt.reliability.tables import assemble


class Region(NamedTuple):
    """A scored grid, and the network's index of each of its branches and feeders."""

    grid: Grid
    branches: IntArray
    feeders: IntArray


def feeds_into(whole: Grid, feeders: Iterable[int]) -> IntArray:
    """Return the feeds that can restore parts of these feeders."""
    spans = [np.arange(f["first_feed"], f["last_feed"]) for f in whole.feeders[list(feeders)]]
    return np.concatenate(spans)


def with_neighbours(whole: Grid, feeders: Iterable[int]) -> IntArray:
    """Return these feeders and all that share a tie with them, in order."""
    chosen = list(feeders)
    far = whole.feeds["far"][feeds_into(whole, chosen)]
    return np.union1d(chosen, whole.branches["feeder"][far[far >= 0]])


def cut_region(whole: Grid, scored: Iterable[int], plan: IntArray) -> Region:
    """Return the feeders to be scored, with the plan on them. Neighbours come along as donors."""
    scored = list(scored)
    chosen = with_neighbours(whole, scored)
    feeders = whole.feeders[chosen]
    feeders["scored"] = np.isin(chosen, scored)
    closed = np.concatenate([np.arange(f["start"], f["stop"]) for f in feeders])
    ties = np.unique(whole.feeds["tie"][feeds_into(whole, scored)])
    kept = np.concatenate([closed, ties])
    branches = whole.branches[kept]
    branches["kind"] = plan[kept]
    n = len(closed)

    kept_feeds = np.union1d(branches["parent"][n:], branches["end"][n:])
    kept_feeds = kept_feeds[kept_feeds >= 0]
    feeds = whole.feeds[kept_feeds]
    feeds["twin"] = _renumber(kept_feeds, feeds["twin"])
    for field in ("parent", "end"):
        branches[field][n:] = _renumber(kept_feeds, branches[field][n:])
    near_in_whole = feeds["near"].copy()
    for field in ("tie", "near", "far", "fork"):
        feeds[field] = _renumber(kept, feeds[field])
    for field in ("top", "remote_top"):
        feeds[field] += feeds["near"] - near_in_whole

    shift = np.arange(n) - closed
    for field in ("parent", "end", "guard"):
        branches[field][:n] += shift * (branches[field][:n] >= 0)
    branches["feeder"] = _renumber(chosen, branches["feeder"])
    feeders["stop"] = np.cumsum(feeders["stop"] - feeders["start"])
    feeders["start"] = np.concatenate([[0], feeders["stop"][:-1]])
    grid = assemble(branches, feeders, feeds, whole.kinds, whole.selective_a)
    score_all(grid)
    return Region(grid, kept, chosen)


def _renumber(kept: IntArray, indices: IntArray) -> IntArray:
    return np.where(indices < 0, -1, np.searchsorted(kept, indices))


def copy_grid(whole: Grid) -> Grid:
    """Return a grid of the same records, yet to be scored."""
    records = (whole.branches.copy(), whole.feeders.copy(), whole.feeds.copy())
    return assemble(*records, whole.kinds, whole.selective_a)


def scored_copy(whole: Grid, plan: IntArray) -> Grid:
    """Return the whole grid with the plan on it, scored."""
    grid = copy_grid(whole)
    grid.branches["kind"] = plan
    score_all(grid)
    return grid

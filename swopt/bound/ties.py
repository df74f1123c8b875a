"""What share of each transfer the ratings of a relaxed plan allow."""

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.bound.options import DEVICE, REMOTE
from swopt.bound.tables import REACH, ROUNDING, Tables
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import Grid, Records


def list_reaches(grid: Grid, is_possible: BoolArray) -> Records:
    """Return each area that each feed could restore, feed by feed and from the tie upwards.

    `is_possible` tells, by branch, whether a tie can have a device. See `Tables.reaches`.
    """
    parent = grid.branches["parent"]
    feeds = grid.feeds
    is_scored = grid.feeders["scored"][grid.branches["feeder"][feeds["near"]]] != 0
    rows = []
    for feed in np.flatnonzero(is_scored & is_possible[feeds["tie"]]).tolist():
        fork = int(feeds["fork"][feed])
        highest = max(int(feeds["top"][feed]), fork + 1)
        branch = int(feeds["near"][feed])
        onward = -1
        while branch >= highest:
            rows.append((branch, feed, fork, onward))
            onward = branch
            branch = int(parent[branch])

    reaches = np.zeros((2, len(rows)), REACH)
    columns = np.array(rows, np.int64).reshape(-1, 4).T
    for field, column in zip(("branch", "feed", "fork", "onward"), columns, strict=True):
        reaches[field] = column
    reaches["is_allowed"][0] = True
    reaches["is_allowed"][1] = reaches["branch"][1] >= feeds["remote_top"][reaches["feed"][1]]
    return reaches


@inlined
def passes(t: Tables, option: int, remotely: int, is_tie: bool, need_kw: float) -> bool:
    """Tell whether an option lets a transfer through. Of those on its way, only the tie moves."""
    if is_tie and not t.abilities[option, REMOTE if remotely else DEVICE]:
        return False
    return t.carries_kw[option] >= need_kw


@inner
def _passing_share(t: Tables, branch: int, remotely: int, need_kw: float) -> float:
    share = 0.0
    for option in range(t.first_option[branch], t.first_option[branch + 1]):
        if passes(t, option, remotely, branch >= len(t.branches), need_kw):
            share += t.shares[option]
    return share


@inner
def _list_rated(t: Tables, branch: int, fork: int, count: int) -> int:
    """Add to `visited` the branches from here up to the fork that hold a device with a rating."""
    while branch > fork:
        for option in range(t.first_option[branch], t.first_option[branch + 1]):
            if t.shares[option] > ROUNDING and t.carries_kw[option] < np.inf:
                t.visited[count] = branch
                count += 1
                break
        branch = t.branches[branch].parent
    return count


@inlined
def find_limiters(t: Tables, feeds: Records, load_kw: FloatArray, by_feed: IntArray) -> None:
    """Give each reach the least share that its tie or any switch on its way allows.

    `by_feed` lists the reaches feed by feed.
    """
    listed_feed = -1
    n_donors = 0
    n_rated = 0
    for place in by_feed:
        island = t.reaches[0, place].branch
        feed = feeds[t.reaches[0, place].feed]
        if t.reaches[0, place].feed != listed_feed:
            listed_feed = t.reaches[0, place].feed
            n_donors = _list_rated(t, feed.far, feed.fork, 0)
            n_rated = _list_rated(t, feed.near, feed.fork, n_donors)

        for remotely in range(2):
            reach = t.reaches[remotely, place]
            reach.limiter = feed.tie
            reach.need_kw = load_kw[island]
            reach.share = _passing_share(t, feed.tie, remotely, reach.need_kw) * reach.is_allowed
            for slot in range(n_rated if reach.share > 0 else 0):
                branch = t.visited[slot]
                # A donor's branch carries its own load too. An island's is fed from below.
                need_kw = load_kw[island] + load_kw[branch]
                if slot >= n_donors:
                    if branch <= island:
                        break
                    need_kw = load_kw[island] - load_kw[branch]
                share = _passing_share(t, branch, remotely, need_kw)
                if share < reach.share - ROUNDING:
                    reach.limiter = branch
                    reach.need_kw = need_kw
                    reach.share = share

"""Fill a `Grid` from a whole network."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray, sum_by
from swopt.compiled.decorators import kernel
from swopt.electrical.checks import Checks
from swopt.network.device import PROTECTIVE, REMOTE, Device
from swopt.network.network import Network
from swopt.reliability import grid
from swopt.reliability.grid import SLACK_KW, Grid, Records
from swopt.reliability.kinds import Kinds
from swopt.settings import Costs, Model


class Tables(NamedTuple):
    """A network's grid with no plan on it, and by closed branch what no plan changes.

    `trips` is how often a year the branch's end goes dark, and `remote_hours` how long a year
    it waits for remote switching. `rated_top` is each feed's `top` by current alone.
    """

    grid: Grid
    trips: FloatArray
    remote_hours: FloatArray
    rated_top: IntArray


def build_tables(
    network: Network, model: Model, costs: Costs, kinds: Kinds, checks: Checks
) -> Tables:
    """Return the tables of a network that has no blank failure data."""
    n = network.n_closed
    branches = _lay_out_branches(network, model, costs, kinds)
    closed = branches[:n]
    feeds = _lay_out_feeds(network, kinds, branches)
    rated_top = feeds["top"].copy()
    feeds["top"] = np.maximum(rated_top, checks.highest(feeds["tie"], feeds["near"]))

    guard = closed["guard"]
    rate = network.failure_rate[:n]
    timed = np.array([not f.rates_unknown for f in network.feeders])[closed["feeder"]]
    remote_h = np.minimum(model.remote_h * timed, network.locate_h[:n])
    closed["locate"] = rate * (network.locate_h[:n] - remote_h)
    closed["transfer"] = rate * network.transfer_h[:n]
    closed["repair"] = rate * network.repair_h[:n]
    _sum_areas(closed)

    # A protective device with no tie in its area stands in no list, so its own term is constant.
    unlisted = (closed["traits"] & (grid.IS_PROTECTIVE | grid.ON_TIE_PATH)) == grid.IS_PROTECTIVE
    unlisted &= network.parent >= 0
    closed["traits"][unlisted] &= ~grid.FIXED_DEVICE
    remote_hours = sum_by(guard, rate * remote_h, n)
    floor = remote_hours + unlisted * (closed["locate"] + closed["transfer"] + closed["repair"])

    feeders = np.zeros(len(network.feeders), grid.FEEDER)
    feeders["start"] = [f.start for f in network.feeders]
    feeders["stop"] = [f.stop for f in network.feeders]
    feeders["floor_mwh"] = sum_by(closed["feeder"], floor * closed["mwh"])
    feeders["floor_hours"] = sum_by(closed["feeder"], floor * closed["customers"])
    feeders["scored"] = 1

    types = np.zeros(len(kinds), grid.KIND)
    types["remote"], types["rating_a"] = kinds.remote, kinds.rating_a
    types["cost"] = kinds.price * costs.annuity
    return Tables(
        assemble(branches, feeders, feeds, types),
        path_sum(network, sum_by(guard, rate, n)),
        path_sum(network, remote_hours),
        rated_top,
    )


def assemble(branches: Records, feeders: Records, feeds: Records, kinds: Records) -> Grid:
    """Return a grid of these records, whose feeds are in the order of their near ends."""
    feeders["first_feed"] = np.searchsorted(feeds["near"], feeders["start"])
    feeders["last_feed"] = np.searchsorted(feeds["near"], feeders["stop"])
    n = feeders["stop"][-1]
    scratch = np.zeros(n, np.int64), np.zeros(n, grid.DEVICE), np.zeros(1, np.int64)
    return Grid(branches, feeders, feeds, kinds, *scratch)


def path_sum(network: Network, by_branch: FloatArray) -> FloatArray:
    """Sum a value over each closed branch and all those above it. Shapes (n_closed,)."""
    sums = by_branch.astype(float)
    _sum_paths(network.parent, sums)
    return sums


def _lay_out_branches(network: Network, model: Model, costs: Costs, kinds: Kinds) -> Records:
    n = network.n_closed
    branches = np.zeros(network.n_branches, grid.BRANCH)
    stays = np.where(network.is_site, Device.NONE, network.device)
    protective = np.isin(stays, PROTECTIVE)
    branches["traits"] = (
        grid.FIXED_DEVICE * (stays != Device.NONE)
        + grid.IS_REMOTE * np.isin(stays, REMOTE)
        + grid.IS_PROTECTIVE * protective
    )
    branches["home"], branches["feeder"] = kinds.in_place, network.branch_feeders[:, 0]
    branches["load_kw"], branches["kw_per_a"] = kinds.load_kw, kinds.kw_per_a
    branches["site_cost"] = network.site_cost * costs.annuity
    branches["stay_cost"] = kinds.stay_price * costs.annuity
    closed = branches[:n]
    closed["end"], closed["parent"] = network.area_end, network.parent
    closed["guard"] = np.where(protective[:n], np.arange(n), -1)
    load_factor = np.nan_to_num([f.load_factor for f in network.feeders], nan=model.load_factor)
    closed["mwh"] = network.load_kw * load_factor[closed["feeder"]] / 1000
    closed["customers"] = network.area_sum(network.customers[network.to_node[:n]])
    _inherit(closed)
    return branches


def _lay_out_feeds(network: Network, kinds: Kinds, branches: Records) -> Records:
    n = network.n_closed
    ties = np.arange(n, network.n_branches)
    ends = network.feeding_branch[np.array([network.from_node[n:], network.to_node[n:]])]
    near, far, tie = ends.ravel(), ends[::-1].ravel(), np.tile(ties, 2)
    order = np.argsort(near, kind="stable")
    order = order[near[order] >= 0]
    place = np.full(len(near), -1)
    place[order] = np.arange(len(order))
    branches["parent"][n:], branches["end"][n:] = place.reshape(2, -1)

    feeds = np.zeros(len(order), grid.FEED)
    feeds["tie"], feeds["near"], feeds["far"] = tie[order], near[order], far[order]
    feeds["twin"] = np.roll(place, len(ties))[order]
    stays = ~network.is_site & (network.device != Device.NONE)
    limit_a = np.fmin(network.capacity_a, np.where(stays, network.rating_a, np.nan))
    limit_kw = np.where(np.isnan(limit_a), np.inf, limit_a) * kinds.kw_per_a + SLACK_KW
    _trace_feeds(branches, feeds, limit_kw)
    tied = network.area_sum(np.bincount(feeds["near"], minlength=n).astype(float)) > 0
    branches["traits"][:n] |= grid.ON_TIE_PATH * tied
    return feeds


@kernel
def _inherit(closed: Records) -> None:
    for branch in range(len(closed)):
        on = closed[branch]
        if on.parent >= 0:
            on.depth = closed[on.parent].depth + 1
            on.guard = max(on.guard, closed[on.parent].guard)


@kernel
def _sum_areas(closed: Records) -> None:
    for branch in range(len(closed) - 1, -1, -1):
        on = closed[branch]
        if on.guard != branch:
            closed[on.parent].locate += on.locate
            closed[on.parent].transfer += on.transfer
            closed[on.parent].repair += on.repair


@kernel
def _sum_paths(parent: IntArray, sums: FloatArray) -> None:
    for branch in range(len(sums)):
        if parent[branch] >= 0:
            sums[branch] += sums[parent[branch]]


@kernel
def _trace_feeds(branches: Records, feeds: Records, limit_kw: FloatArray) -> None:
    """Find each feed's fork, and what conductors and fixed devices allow on both its sides."""
    for index in range(len(feeds)):
        feed = feeds[index]
        feed.line_kw = limit_kw[feed.tie]
        branch = feed.far
        while branch >= 0 and not branch <= feed.near < branches[branch].end:
            feed.line_kw = min(feed.line_kw, limit_kw[branch] - branches[branch].load_kw)
            branch = branches[branch].parent
        feed.fork = branch
        feed.top = feed.near + 1
        branch, room_kw = feed.near, feed.line_kw
        while branch != feed.fork and branches[branch].load_kw <= room_kw:
            feed.top = branch
            room_kw = min(room_kw, limit_kw[branch] + branches[branch].load_kw)
            branch = branches[branch].parent

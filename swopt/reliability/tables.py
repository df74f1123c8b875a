"""Fill a `Grid` from a whole network."""

import numpy as np

from swopt.arrays import FloatArray, IntArray, sum_by
from swopt.compiled.decorators import kernel
from swopt.network.device import PROTECTIVE, REMOTE, Device
from swopt.network.network import Network
from swopt.protection.grading import Grading
from swopt.protection.paths import from_above
from swopt.protection.ratings import transfer_rating_a
from swopt.reliability import grid
from swopt.reliability.grid import SLACK_KW, Grid, Records
from swopt.reliability.kinds import Kinds
from swopt.reliability.totals import (
    END,
    HOURS,
    INTERRUPTIONS,
    PRIORITY_HOURS,
    PRIORITY_INTERRUPTIONS,
)
from swopt.settings import Costs, Model

# Each weight of an area that counts people, with its total of hours and of interruptions.
_PEOPLE = (
    ("customers", HOURS, INTERRUPTIONS),
    ("priority", PRIORITY_HOURS, PRIORITY_INTERRUPTIONS),
)


def lay_out(network: Network, model: Model, costs: Costs, kinds: Kinds) -> Grid:
    """Return a network's grid with no plan on it, and no faults until `set_faults` adds them."""
    rating_a = transfer_rating_a(network)
    branches = _lay_out_branches(network, model, costs, kinds, rating_a)
    closed = branches[: network.n_closed]
    feeds = _lay_out_feeds(network, kinds, branches, rating_a)

    # A protective device with no tie in its area stands in no list, so its own term is constant.
    unlisted = (closed["traits"] & (grid.IS_PROTECTIVE | grid.ON_TIE_PATH)) == grid.IS_PROTECTIVE
    closed["traits"][unlisted & (network.parent >= 0)] &= ~grid.FIXED_DEVICE

    feeders = np.zeros(len(network.feeders), grid.FEEDER)
    feeders["start"] = [f.start for f in network.feeders]
    feeders["stop"] = [f.stop for f in network.feeders]
    feeders["scored"] = 1
    feeders["protects"] = kinds.offers_protection
    feeders["has_priority"] = sum_by(closed["feeder"], np.abs(closed["priority"])) > 0

    types = np.zeros(len(kinds), grid.KIND)
    types["remote"] = kinds.remote
    types["role"] = kinds.role
    types["rating_a"] = kinds.rating_a
    types["cost"] = kinds.price * costs.yearly_share

    branches["least_link"] = grid.UNCHECKED
    selective_a = np.zeros((0, 0))
    if kinds.grading is not None:
        _lay_out_links(closed, kinds.grading)
        types["most_link"] = kinds.grading.table.largest_within(kinds.rating_a)
        selective_a = kinds.grading.table.selective_a
    return assemble(branches, feeders, feeds, types, selective_a)


def first_row_hours(network: Network, model: Model) -> FloatArray:
    """Return, by closed branch, the hours that count for those whom remote switching restores."""
    n = network.n_closed
    timed = np.array([not f.rates_unknown for f in network.feeders])[network.branch_feeders[:n, 0]]
    sustained = model.remote_h >= model.momentary_h
    return np.minimum(model.remote_h * sustained * timed, network.locate_h[:n])


def set_faults(whole: Grid, network: Network, model: Model) -> None:
    """Put on a grid the failure data of its network, which must have no blanks."""
    n = network.n_closed
    closed = whole.branches[:n]
    feeders = whole.feeders
    feeders["momentary"] = model.remote_h < model.momentary_h
    feeders["temporary_ratio"] = model.temporary_ratio
    rate = network.failure_rate[:n]
    remote_h = first_row_hours(network, model)
    closed["rate"] = rate
    closed["trip"] = rate * remote_h
    closed["locate"] = rate * (network.locate_h[:n] - remote_h)
    closed["transfer"] = rate * network.transfer_h[:n]
    closed["repair"] = rate * network.repair_h[:n]
    _sum_areas(closed)

    guards = closed[closed["traits"] & grid.IS_PROTECTIVE != 0]
    unlisted = guards["traits"] & grid.FIXED_DEVICE == 0
    blown = model.temporary_ratio * (guards["traits"] & grid.IS_FUSE != 0)
    hours = tripped_hours(guards, model)
    hours += unlisted * (guards["locate"] + guards["transfer"] + guards["repair"])
    feeder = guards["feeder"]
    sustained = unlisted | (feeders["momentary"][feeder] == 0)
    feeders["floor"][:, END] = sum_by(feeder, hours * guards["mwh"])
    for weight, of_hours, of_interruptions in _PEOPLE:
        trips = guards["rate"] * guards[weight]
        feeders["floor"][:, of_hours] = sum_by(feeder, hours * guards[weight])
        feeders["floor"][:, of_interruptions] = sum_by(feeder, trips * (sustained + blown))
    events = guards["rate"] * guards["customers"] * (1 + model.temporary_ratio)
    feeders["floor_events"] = sum_by(feeder, events)


def tripped_hours(guards: Records, model: Model) -> FloatArray:
    """Return the hours a year that protective devices in place darken all of their areas."""
    blown = model.temporary_ratio * (guards["traits"] & grid.IS_FUSE != 0)
    return guards["trip"] + blown * (guards["trip"] + guards["locate"])


def add_other_part(whole: Grid, dec_h: FloatArray, fec: FloatArray) -> None:
    """Add, by feeder, the hours and interruptions that every node has under every plan."""
    feeders = whole.feeders
    heads = whole.branches[feeders["start"]]
    feeders["floor"][:, END] += dec_h * heads["mwh"]
    for weight, of_hours, of_interruptions in _PEOPLE:
        feeders["floor"][:, of_hours] += dec_h * heads[weight]
        feeders["floor"][:, of_interruptions] += fec * heads[weight]
    feeders["floor_events"] += fec * heads["customers"]


def assemble(
    branches: Records, feeders: Records, feeds: Records, kinds: Records, selective_a: FloatArray
) -> Grid:
    """Return a grid of these records, whose feeds are in the order of their near ends."""
    feeders["first_feed"] = np.searchsorted(feeds["near"], feeders["start"])
    feeders["last_feed"] = np.searchsorted(feeds["near"], feeders["stop"])
    n = feeders["stop"][-1]
    return Grid(
        branches=branches,
        feeders=feeders,
        feeds=feeds,
        kinds=kinds,
        listed=np.zeros(n, np.int64),
        devices=np.zeros(n, grid.DEVICE),
        touched=np.zeros(1, np.int64),
        planned=np.zeros(n, grid.PLANNED),
        selective_a=selective_a,
    )


def path_sum(network: Network, by_branch: FloatArray) -> FloatArray:
    """Sum a value over each closed branch and all those above it. Shapes (n_closed,)."""
    sums = by_branch.astype(float)
    _sum_paths(network.parent, sums)
    return sums


def _lay_out_branches(
    network: Network, model: Model, costs: Costs, kinds: Kinds, rating_a: FloatArray
) -> Records:
    n = network.n_closed
    branches = np.zeros(network.n_branches, grid.BRANCH)
    stays = np.where(network.is_site, Device.NONE, network.device)
    protective = np.isin(stays, PROTECTIVE)
    branches["traits"] = (
        grid.FIXED_DEVICE * (stays != Device.NONE)
        + grid.IS_REMOTE * (np.isin(stays, REMOTE) & ~network.crew_only)
        + grid.SELF_OPENING * np.isin(stays, REMOTE)
        + grid.IS_PROTECTIVE * protective
        + grid.IS_FUSE * (stays == Device.FUSE)
        + grid.IS_RECLOSER * (stays == Device.RECLOSER)
    )
    rated = kinds.fuse_sites & ~np.isnan(rating_a)
    branches["bare_kw"] = np.where(rated, rating_a * kinds.kw_per_a + SLACK_KW, np.inf)
    branches["home"] = kinds.in_place
    branches["feeder"] = network.branch_feeders[:, 0]
    branches["load_kw"] = kinds.load_kw
    branches["kw_per_a"] = kinds.kw_per_a
    branches["site_cost"] = network.site_cost * costs.yearly_share
    branches["stay_cost"] = kinds.stay_price * costs.yearly_share
    closed = branches[:n]
    closed["end"] = network.area_end
    closed["parent"] = network.parent
    closed["guard"] = np.where(protective[:n], np.arange(n), -1)
    load_factor = np.nan_to_num([f.load_factor for f in network.feeders], nan=model.load_factor)
    closed["mwh"] = network.load_kw * load_factor[closed["feeder"]] / 1000
    fed = network.to_node[:n]
    closed["customers"] = network.area_sum(network.customers[fed])
    added = np.nan_to_num(network.priority[fed] - 1) * network.customers[fed]
    if added.any():
        closed["priority"] = network.area_sum(added)
    _inherit(closed)
    return branches


def _lay_out_links(closed: Records, grading: Grading) -> None:
    """Put on each branch the links that a planned fuse may take.

    Where the rules leave none, only a fuse that the planner requires can stand. It gets the one
    link that `choose_links` would give it, so that the fuses planned next to it still suit it.
    """
    bounds = grading.bounds
    to_hold = np.maximum(bounds.load, bounds.inrush)
    least = np.maximum(to_hold, np.minimum(bounds.fuses_below, bounds.largest))
    least = np.minimum(least, len(grading.table) - 1)
    is_checked = np.isfinite(grading.selective_to_a)
    closed["least_link"] = np.where(is_checked, least, grid.UNCHECKED)
    closed["most_link"] = np.maximum(least, bounds.largest)
    closed["selective_to_a"] = np.nan_to_num(grading.selective_to_a)


def _lay_out_feeds(
    network: Network, kinds: Kinds, branches: Records, rating_a: FloatArray
) -> Records:
    n = network.n_closed
    ties = np.arange(n, network.n_branches)
    ends = network.feeding_branch[np.array([network.from_node[n:], network.to_node[n:]])]
    near = ends.ravel()
    far = ends[::-1].ravel()
    tie = np.tile(ties, 2)
    order = np.argsort(near, kind="stable")
    order = order[near[order] >= 0]
    place = np.full(len(near), -1)
    place[order] = np.arange(len(order))
    branches["parent"][n:], branches["end"][n:] = place.reshape(2, -1)

    feeds = np.zeros(len(order), grid.FEED)
    feeds["tie"] = tie[order]
    feeds["near"] = near[order]
    feeds["far"] = far[order]
    feeds["twin"] = np.roll(place, len(ties))[order]
    stays = ~kinds.sites & (network.device != Device.NONE)
    limit_a = np.fmin(network.capacity_a, np.where(stays, rating_a, np.nan))
    limit_kw = np.where(np.isnan(limit_a), np.inf, limit_a) * kinds.kw_per_a + SLACK_KW
    _trace_feeds(branches, feeds, limit_kw)
    regulators = np.where(network.regulator_pu[:n] > 0, np.arange(n), -1)
    lowest_regulator = from_above(np.maximum, regulators, network.parent)[feeds["near"]]
    feeds["remote_top"] = np.maximum(feeds["top"], lowest_regulator)
    tied = network.area_sum(np.bincount(feeds["near"], minlength=n).astype(float)) > 0
    branches["traits"][:n] |= grid.ON_TIE_PATH * tied
    return feeds


@kernel
def _inherit(closed: Records) -> None:
    """Work out what each branch has above it, and then below it."""
    for branch in range(len(closed)):
        on = closed[branch]
        if on.parent >= 0:
            above = closed[on.parent]
            on.depth = above.depth + 1
            on.guard = max(on.guard, above.guard)
            on.reclosers_above = above.reclosers_above + (on.traits & grid.IS_RECLOSER != 0)
            on.fuses_above = above.fuses_above + (on.traits & grid.IS_FUSE != 0)
    for branch in range(len(closed) - 1, -1, -1):
        on = closed[branch]
        if on.parent >= 0:
            above = closed[on.parent]
            reclosers = on.reclosers_below + on.reclosers_above - above.reclosers_above
            fuses = on.fuses_below + on.fuses_above - above.fuses_above
            above.reclosers_below = max(above.reclosers_below, reclosers)
            above.fuses_below = max(above.fuses_below, fuses)
            recloses = on.traits & (grid.IS_PROTECTIVE | grid.IS_FUSE) == grid.IS_PROTECTIVE
            if recloses or on.traits & grid.ABOVE_RECLOSING:
                above.traits |= grid.ABOVE_RECLOSING


@kernel
def _sum_areas(closed: Records) -> None:
    for branch in range(len(closed) - 1, -1, -1):
        on = closed[branch]
        if on.guard != branch:
            closed[on.parent].rate += on.rate
            closed[on.parent].trip += on.trip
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
        branch = feed.near
        room_kw = feed.line_kw
        while branch != feed.fork and branches[branch].load_kw <= room_kw:
            feed.top = branch
            room_kw = min(room_kw, limit_kw[branch] + branches[branch].load_kw)
            branch = branches[branch].parent

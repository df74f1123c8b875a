"""The largest load that each tie of a plan takes over, and what keeps it from taking more."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.grid import Records
from swopt.reliability.region import scored_copy


class Bottleneck(NamedTuple):
    """What stops a tie from restoring the next larger island, of `island_kw`.

    `side` is tie, island or donor, and `part` is switch or conductor. It lets `allows_kw` pass.
    """

    side: str
    part: str
    branch: int
    allows_kw: float
    island_kw: float


class Transfer(NamedTuple):
    """A tie's largest transfer, in peak kW, of its two directions.

    `feeder` receives it, and `island` is the branch at the top of what is restored; each is −1
    where there is none. Without a `bottleneck`, the devices cut off no larger island.
    """

    kw: float = 0.0
    feeder: int = -1
    island: int = -1
    bottleneck: Bottleneck | None = None


def largest_transfers(case: Case, plan: IntArray) -> dict[int, Transfer]:
    """Return the largest transfer of each tie that has a device, by the tie's branch."""
    network, kinds = case.network, case.kinds
    stays = ~network.is_site & (network.device != Device.NONE)
    has_device = stays | (plan > 0)
    rating_a = np.where(stays, network.rating_a, kinds.rating_a[plan])
    limits_kw = np.array([rating_a, network.capacity_a]) * kinds.kw_per_a
    limits_kw[np.isnan(limits_kw)] = np.inf

    ties = network.n_closed + np.flatnonzero(has_device[network.n_closed :])
    directions: dict[int, list[Transfer]] = {tie: [] for tie in ties.tolist()}
    for feed in scored_copy(case.grid, plan).feeds:
        if has_device[feed["tie"]]:
            directions[feed["tie"]].append(_one_way(case, feed, has_device, limits_kw))
    return {
        tie: max(found, key=lambda t: (t.kw, t.island >= 0, t.feeder >= 0), default=Transfer())
        for tie, found in directions.items()
    }


def _one_way(case: Case, feed: Records, has_device: BoolArray, limits_kw: FloatArray) -> Transfer:
    load_kw = case.kinds.load_kw
    near = _path(case, feed["near"], feed["fork"])
    # The highest device is no island: it isolates the fault, which must not darken the donor.
    islands = near[has_device[near]][1:]
    if not len(islands):
        return Transfer()
    feeder = int(case.network.branch_feeders[feed["near"], 0])
    kw = max(float(feed["used_kw"]), 0.0)
    fits = (load_kw[islands] <= kw) & (feed["limit_kw"] >= 0)
    island = int(islands[fits][0]) if fits.any() else -1
    if fits.all():
        return Transfer(kw, feeder, island)

    blocked = islands[~fits][-1]
    inside, donor = near[near > blocked], _path(case, feed["far"], feed["fork"])
    branches = np.concatenate([[feed["tie"]], inside, donor])
    sides = ["tie"] + ["island"] * len(inside) + ["donor"] * len(donor)
    # Fed from below, an island's branch carries all but its own area. A donor's carries both.
    relief_kw = np.concatenate([[0.0], load_kw[inside], -load_kw[donor]])
    allows_kw = limits_kw[:, branches] + relief_kw
    part, at = np.unravel_index(allows_kw.argmin(), allows_kw.shape)
    bottleneck = Bottleneck(
        side=sides[at],
        part=("switch", "conductor")[part],
        branch=int(branches[at]),
        allows_kw=max(float(allows_kw[part, at]), 0.0),
        island_kw=float(load_kw[blocked]),
    )
    return Transfer(kw, feeder, island, bottleneck)


def _path(case: Case, branch: int, fork: int) -> IntArray:
    """Return the branches from just below `fork` down to `branch`; none for a source (−1)."""
    if branch < 0:
        return np.empty(0, dtype=np.int64)
    network = case.network
    first = max(network.feeders[network.branch_feeders[branch, 0]].start, fork + 1)
    return first + np.flatnonzero(network.area_end[first : branch + 1] > branch)

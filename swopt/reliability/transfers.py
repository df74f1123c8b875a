"""The largest load that each tie of a plan takes over, and what keeps it from taking more."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.electrical.checks import Lowest
from swopt.electrical.flows import path_up
from swopt.network.device import Device
from swopt.protection.ratings import transfer_rating_a
from swopt.reliability.case import Case, per_customer
from swopt.reliability.grid import Records
from swopt.reliability.region import scored_copy
from swopt.reliability.totals import HOURS


class Bottleneck(NamedTuple):
    """What stops a tie from restoring the next larger island, of `island_kw`.

    Where `part` is switch or conductor, `branch` lets `allows_kw` pass, and where it is phases,
    `branch` lacks one; `side` is then tie, island or donor. Where `part` is voltage, `lowest` is
    the voltage that fails, which is unknown if the load flow does not converge.
    """

    side: str
    part: str
    branch: int
    allows_kw: float
    island_kw: float
    lowest: Lowest = Lowest()


class Transfer(NamedTuple):
    """The largest transfer of a tie in one direction, in peak kW.

    `feeder` receives it from `donor`, and `island` is the branch at the top of what is restored;
    each is −1 where there is none. Without a `bottleneck`, the devices cut off no larger island.
    `lowest` is the lowest voltage on the donor and the island, and `backwards` the regulators
    that it feeds from below, which the load flow takes to be locked at neutral.
    """

    kw: float = 0.0
    feeder: int = -1
    island: int = -1
    bottleneck: Bottleneck | None = None
    tie: int = -1
    donor: int = -1
    lowest: Lowest = Lowest()
    backwards: tuple[int, ...] = ()

    @property
    def min_voltage_pu(self) -> float:
        """The lowest voltage while it lasts; NaN if unknown."""
        return self.lowest.pu


class RuledOut(NamedTuple):
    """How many directions of ties take less than current alone allows, and the DEC that adds."""

    by_voltage: int = 0
    by_phases: int = 0
    dec_h: float = 0.0


def all_transfers(case: Case, plan: IntArray) -> list[Transfer]:
    """Return the largest transfer in each direction of each tie that has a device, by tie."""
    network = case.network
    kinds = case.kinds
    has_device = _has_device(case, plan)
    rating_a = np.where(has_device & (plan == 0), transfer_rating_a(network), kinds.rating_a[plan])
    limits_kw = np.array([rating_a, network.capacity_a]) * kinds.kw_per_a
    limits_kw[np.isnan(limits_kw)] = np.inf
    feeds = scored_copy(case.grid, plan).feeds
    found = [_one_way(case, f, has_device, limits_kw) for f in feeds if has_device[f["tie"]]]
    return sorted(found, key=lambda transfer: transfer.tie)


def largest_transfers(
    case: Case, plan: IntArray, transfers: Sequence[Transfer]
) -> dict[int, Transfer]:
    """Return, by branch, the larger of a plan's `transfers` at each tie that has a device."""
    n = case.network.n_closed
    ties = n + np.flatnonzero(_has_device(case, plan)[n:])
    directions: dict[int, list[Transfer]] = {tie: [] for tie in ties.tolist()}
    for transfer in transfers:
        directions[transfer.tie].append(transfer)
    return {
        tie: max(found, key=lambda t: (t.kw, t.island >= 0, t.feeder >= 0), default=Transfer())
        for tie, found in directions.items()
    }


def carried_a(case: Case, plan: IntArray) -> FloatArray:
    """Return, by branch, the greatest current at peak load: as usual, or in any transfer."""
    load_kw = case.kinds.load_kw
    carried_kw = load_kw.copy()
    feeds = scored_copy(case.grid, plan).feeds
    for feed in feeds[feeds["used_kw"] > 0]:
        island_kw = feed["used_kw"]
        near = _below_fork(case, feed, "near")
        donor = _below_fork(case, feed, "far")
        carried_kw[feed["tie"]] = max(carried_kw[feed["tie"]], island_kw)
        # Above the island the difference is negative, and so counts for nothing.
        carried_kw[near] = np.maximum(carried_kw[near], island_kw - load_kw[near])
        carried_kw[donor] = np.maximum(carried_kw[donor], island_kw + load_kw[donor])
    kw_per_a = case.kinds.kw_per_a
    return np.where(np.isinf(kw_per_a), np.nan, carried_kw / kw_per_a)


def ruled_out(case: Case, plan: IntArray) -> RuledOut:
    """Compare a plan's transfers with those that it would make if only current counted."""
    if not case.electrical.refusals:
        return RuledOut()
    feeds = case.grid.feeds.copy()
    feeds["top"] = case.rated_top
    strict, lenient = (scored_copy(g, plan) for g in (case.grid, case.grid._replace(feeds=feeds)))
    has_device = _has_device(case, plan)
    rules = []
    for feed, unchecked in zip(strict.feeds, lenient.feeds, strict=True):
        islands = islands_of(case, feed, has_device)
        lost = islands[restores(case, unchecked, islands) & ~restores(case, feed, islands)]
        if len(lost):
            rules.append("phases" if _lacking_phase(case, feed, lost[0]) else "voltage")
    hours = strict.feeders["totals"][:, HOURS].sum() - lenient.feeders["totals"][:, HOURS].sum()
    dec_h = float(per_customer(max(hours, 0.0), case.customers.sum()))
    return RuledOut(rules.count("voltage"), rules.count("phases"), dec_h)


def islands_of(case: Case, feed: Records, has_device: BoolArray) -> IntArray:
    """Return the devices whose areas a feed reaches, the smallest area first."""
    near = _below_fork(case, feed, "near")
    # The highest device is no island: it isolates the fault, which must not darken the donor.
    return near[has_device[near]][:-1]


def restores(case: Case, feed: Records, islands: IntArray) -> BoolArray:
    """Tell which of its islands a feed of a scored grid can take."""
    fits = case.kinds.load_kw[islands] <= feed["used_kw"]
    return fits & (islands >= feed["top"]) & (feed["limit_kw"] >= 0)


def _has_device(case: Case, plan: IntArray) -> BoolArray:
    return (plan > 0) | (~case.network.is_site & (case.network.device != Device.NONE))


def _one_way(case: Case, feed: Records, has_device: BoolArray, limits_kw: FloatArray) -> Transfer:
    tie = int(feed["tie"])
    islands = islands_of(case, feed, has_device)
    if not len(islands):
        return Transfer(tie=tie)
    checks = case.electrical
    network = case.network
    direction = checks.feed(tie, feed["near"])
    feeder, donor = network.node_feeder[[direction.near, direction.far]].tolist()
    transfer = Transfer(feeder=feeder, tie=tie, donor=donor)
    fits = restores(case, feed, islands)
    if fits.any():
        island = int(islands[fits][-1])
        kw = float(feed["used_kw"])
        lowest = checks.lowest(direction, island)
        path = path_up(network, feed["near"])
        backwards = tuple(path[(path > island) & (network.regulator_pu[path] > 0)].tolist())
        transfer = transfer._replace(kw=kw, island=island, lowest=lowest, backwards=backwards)
    if fits.all():
        return transfer
    blocked = int(islands[~fits][0])
    return transfer._replace(
        bottleneck=_lacking_phase(case, feed, blocked)
        or _low_voltage(case, feed, blocked)
        or _smallest_rating(case, feed, blocked, limits_kw)
    )


def _lacking_phase(case: Case, feed: Records, island: int) -> Bottleneck | None:
    phases = case.network.phases
    branches, sides = _route(case, feed, island)
    lacks = phases[island] & ~phases[branches] != 0
    if not lacks.any():
        return None
    at = lacks.argmax()
    return Bottleneck(sides[at], "phases", int(branches[at]), 0.0, _kw(case, island))


def _low_voltage(case: Case, feed: Records, island: int) -> Bottleneck | None:
    checks = case.electrical
    direction = checks.feed(feed["tie"], feed["near"])
    refusal = checks.refusals.get(direction)
    if refusal is None or island > refusal.island:
        return None
    # An island with a capacitor may pass by itself, and be out because a smaller one fails.
    lowest = checks.failure(direction, island) or checks.failure(direction, refusal.island)
    return Bottleneck("", "voltage", -1, 0.0, _kw(case, island), lowest or Lowest())


def _smallest_rating(case: Case, feed: Records, island: int, limits_kw: FloatArray) -> Bottleneck:
    branches, sides = _route(case, feed, island)
    # Fed from below, an island's branch carries all but its own area. A donor's carries both.
    relief_kw = case.kinds.load_kw[branches] * [-1 if side == "donor" else 1 for side in sides]
    allows_kw = limits_kw[:, branches] + relief_kw
    part, at = np.unravel_index(allows_kw.argmin(), allows_kw.shape)
    return Bottleneck(
        side=sides[at],
        part=("switch", "conductor")[part],
        branch=int(branches[at]),
        allows_kw=max(float(allows_kw[part, at]), 0.0),
        island_kw=_kw(case, island),
    )


def _route(case: Case, feed: Records, island: int) -> tuple[IntArray, list[str]]:
    """Return the branches that carry a transfer, and the side of each."""
    near, donor = (_below_fork(case, feed, end)[::-1] for end in ("near", "far"))
    inside = near[near > island]
    sides = ["tie"] + ["island"] * len(inside) + ["donor"] * len(donor)
    return np.concatenate([[feed["tie"]], inside, donor]), sides


def _below_fork(case: Case, feed: Records, end: str) -> IntArray:
    path = path_up(case.network, feed[end])
    return path[path > feed["fork"]]


def _kw(case: Case, island: int) -> float:
    return float(case.kinds.load_kw[island])

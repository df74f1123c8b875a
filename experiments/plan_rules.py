"""Which plans are valid and what they cost, worked out from the network's rows alone.

Many plans are judged at once: `kinds` has a row for each of `sites` and a column for each plan.
"""

import math
from collections.abc import Container

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.reliability.case import Case

Coordination = tuple[int, int]

_PROTECTION = (Device.BREAKER, Device.RECLOSER, Device.FUSE)


def site_options(case: Case, ties: bool = True) -> dict[int, list[int]]:
    """Return the kinds that each site may hold, coordination apart. 0 is none, or today's fuse.

    With costs.existing=keep they include the switches in place: each may stay whatever its
    rating, or move to a site that it is rated for. With `stay` none moves or goes.
    """
    network = case.network
    existing = case.costs.existing
    offers = [(kind.device, kind.rating_a) for kind in case.costs.catalogue]
    if existing == "keep":
        offers += [("switch", rating_a) for rating_a in case.kinds.rating_a[len(offers) + 1 :]]
    options = {}
    for site, amps in enumerate(_load_a(case)[: None if ties else network.n_closed]):
        fused = network.device[site] == Device.FUSE
        today = int(case.in_place[site])
        if network.fixed[site] or not (fused or network.is_site[site]):
            continue
        devices = {"recloser"} if fused else {"switch", "recloser", "fuse"}
        devices -= {"fuse"} if site >= network.n_closed else set()
        kinds = {k for k, (what, most) in enumerate(offers, 1) if what in devices and amps <= most}
        kinds |= {"replace": {0}, "keep": {0, today}, "stay": {today}}[existing]
        if not fused or len(kinds) > 1:
            options[site] = sorted(kinds)
    return options


def coordinated(case: Case, sites: IntArray, kinds: IntArray, most: Coordination) -> BoolArray:
    """Tell which plans keep the rules for planned reclosers and fuses, on every path."""
    network = case.network
    valid = np.ones(kinds.shape[1], bool)
    device = np.array(
        ["", *(kind.device for kind in case.costs.catalogue), *[""] * len(case.kinds)]
    )
    is_recloser = device == "recloser"
    is_fuse = device == "fuse"
    planned = dict(zip(sites.tolist(), kinds, strict=True))
    if not (is_recloser | is_fuse).any():
        return valid
    for path in _paths(network, planned):
        reclosers, fuses = np.zeros((2, len(valid)), np.int8)
        any_new_recloser, any_new_fuse = np.zeros((2, len(valid)), bool)
        for branch in path:
            kind = planned.get(branch, 0)
            today = network.device[branch]
            new_recloser = is_recloser[kind]
            new_fuse = is_fuse[kind]
            valid &= ~(new_recloser & (fuses > 0))
            if today in (Device.RECLOSER, Device.BREAKER):
                valid &= ~any_new_fuse
            reclosers += new_recloser | (today == Device.RECLOSER)
            fuses += new_fuse | ((today == Device.FUSE) & ~new_recloser)
            any_new_recloser |= new_recloser
            any_new_fuse |= new_fuse
        valid &= ~(any_new_recloser & (reclosers > most[0])) & ~(any_new_fuse & (fuses > most[1]))
    return valid


def moves_add_up(case: Case, sites: IntArray, kinds: IntArray) -> BoolArray:
    """Tell which plans can be made from the switches in place, under `keep`.

    A switch is taken out only to be moved or replaced, and one that is replaced may be moved
    too. So of each kind, at least those not replaced arrive, and at most all that left.
    """
    today = case.in_place[sites]
    valid = np.ones(kinds.shape[1], bool)
    for kind in np.unique(today[today > 0]):
        arrived = (kinds[today != kind] == kind).sum(axis=0)
        left = (kinds[today == kind] != kind).sum(axis=0)
        not_replaced = (kinds[today == kind] == 0).sum(axis=0)
        valid &= (not_replaced <= arrived) & (arrived <= left)
    return valid


def outlay(case: Case, sites: IntArray, kinds: IntArray) -> FloatArray:
    """Return the one-off cost of each plan."""
    costs = case.costs
    moved = [costs.move_cost] * (len(case.kinds) - len(costs.catalogue) - 1)
    prices = np.array([0.0, *(kind.price for kind in costs.catalogue), *moved])
    total = np.zeros(kinds.shape[1])
    for site, row in zip(sites, kinds, strict=True):
        here = prices + case.network.site_cost[site]
        here[[0, case.in_place[site]]] = 0
        total += here[row]
    return total


def is_valid(case: Case, plan: IntArray, most: Coordination = (3, 2)) -> bool:
    """Tell whether one plan is rated and coordinated, and under `stay` takes nothing out."""
    options = site_options(case)
    changed = np.flatnonzero(plan != case.in_place)
    rated = all(plan[site] in options.get(site, ()) for site in changed.tolist())
    return rated and bool(coordinated(case, changed, plan[changed, None], most)[0])


def _paths(network: Network, sites: Container[int]) -> set[tuple[int, ...]]:
    """Return the sites and the protection passed on the way from the source to each far end."""
    closed = range(network.n_closed)
    passed: dict[int, tuple[int, ...]] = {}
    for branch in closed:
        counts = branch in sites or network.device[branch] in _PROTECTION
        passed[network.to_node[branch]] = (
            passed.get(network.from_node[branch], ()) + (branch,) * counts
        )
    return {passed[end] for end in passed.keys() - {network.from_node[b] for b in closed}}


def _load_a(case: Case) -> list[float]:
    """Return the peak current in each branch, a rounding short; 0 in a tie or at unknown kV."""
    network = case.network
    kw = network.peak_kw.astype(float)
    amps = [0.0] * network.n_branches
    for branch in reversed(range(network.n_closed)):
        above = network.from_node[branch]
        below = network.to_node[branch]
        kw[above] += kw[below]
        kv = np.fmin(*network.kv[[above, below]])
        phases = int(network.phases[branch]).bit_count()
        kw_per_a = math.sqrt(3) * kv * case.model.power_factor * phases / 3
        amps[branch] = float(np.nan_to_num((kw[below] - 1e-6) / kw_per_a))
    return amps

"""The work order: what turns the switches in place into a plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.investment.remarks import find_remarks
from swopt.investment.steps import Step
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.reliability.grid import FUSE, MANUAL, RECLOSER, REMOTE
from swopt.reliability.plans import find_origins
from swopt.report.tables.sheets import Sheet, feeder_names, per_result
from swopt.study.result import Result

ACTIONS = ("install", "upgrade", "move", "remove")
_DEVICES = {MANUAL: "switch", REMOTE: "remote_switch", RECLOSER: "recloser", FUSE: "fuse"}


class Change(NamedTuple):
    """One job on `branch`. `origin` is where a moved switch comes from, and otherwise −1."""

    action: str
    branch: int
    origin: int
    cost: float


def work_order(case: Case, plan: IntArray) -> list[Change]:
    """Return the jobs by action, then by branch. Taking a switch out costs nothing.

    A new device in place of an old one is an upgrade if it gains protection, remote control or
    rating, and always under `stay`. Otherwise it is a removal and an installation.
    """
    kinds, home = case.kinds, case.in_place
    origins = find_origins(case.network, kinds, plan)
    changed = (plan != home) & ~_as_good_as_new(case, plan)
    arrives, leaves = changed & (plan > 0), changed & (home > 0)
    leaves[origins[origins >= 0]] = False
    bought = arrives & (origins < 0)
    role, old_role = kinds.role[plan], kinds.role[home]
    gains = (role > old_role) | (case.costs.existing == "stay")
    gains |= (role == old_role) & (kinds.rating_a[plan] > kinds.rating_a[home])
    upgraded = bought & (leaves & gains | kinds.fuse_sites)
    sites = (bought & ~upgraded, upgraded, arrives & ~bought, leaves & ~upgraded)
    outlay = kinds.outlay(plan)
    return [
        Change(
            action,
            site,
            int(origins[site]) if action == "move" else -1,
            0.0 if action == "remove" else float(outlay[site]),
        )
        for action, where in zip(ACTIONS, sites, strict=True)
        for site in np.flatnonzero(where).tolist()
    ]


def investment(case: Case, plan: IntArray) -> float:
    """Return the total of a plan's work order."""
    changed = (plan != case.in_place) & ~_as_good_as_new(case, plan)
    return float(case.kinds.outlay(plan, np.flatnonzero(changed)).sum())


@per_result
def work_sheet(result: Result) -> Sheet:
    """Return a result's work order as `changes.csv` has it: in steps, under `stay`."""
    return changes_sheet(result.case, result.plan, result.steps)


def changes_sheet(case: Case, plan: IntArray, steps: Sequence[Step] = ()) -> Sheet:
    """Return the jobs of any plan, in the order of its steps if they are given."""
    network, kinds, changes = case.network, case.kinds, work_order(case, plan)
    if steps:
        by_site = {change.branch: change for change in changes}
        changes = [by_site[site] for step in steps for site in step.sites]
    actions = np.array([change.action for change in changes], dtype=str)
    sites = np.array([change.branch for change in changes], dtype=np.int64)
    origins = np.array([change.origin for change in changes], dtype=np.int64)
    kind = np.where(actions == "remove", case.in_place[sites], plan[sites])
    old = np.where(actions == "upgrade", case.in_place[sites], 0)
    feeder, other = site_feeders(network, sites).T
    x, y = site_coordinates(network, sites)
    origin_x, origin_y = np.where(origins < 0, np.nan, site_coordinates(network, origins))
    replaced = np.where(actions == "upgrade", network.device[sites], Device.NONE)
    sheet = {
        "action": actions,
        "branch": [network.branch_ids[site] for site in sites],
        "type": kinds.type_ids(sites, kind),
        "feeder": feeder_names(network, feeder),
        "other_feeder": feeder_names(network, other),
        "role": roles(case, sites, kind),
        "control": np.where(kinds.remote[kind], "remote", "manual"),
        "rating_a": known(kinds.rating_a[kind]),
        "x": x,
        "y": y,
        "from_branch": [network.branch_ids[at] if at >= 0 else "" for at in origins],
        "from_x": origin_x,
        "from_y": origin_y,
        "old_type": kinds.type_ids(sites, old),
        "cost": [change.cost for change in changes],
        "device": devices(case, kind),
        "old_device": [Device(code).name.lower() if code else "" for code in replaced.tolist()],
        "from": [network.node_ids[node] for node in network.from_node[sites]],
        "to": [network.node_ids[node] for node in network.to_node[sites]],
        "customers": _beyond(network, sites, network.customers[network.to_node]),
        "km": _beyond(network, sites, network.length_km).round(3),
    }
    for name, others in find_remarks(case, plan, np.where(actions == "remove", -1, sites)).items():
        sheet[name] = [network.branch_ids[other] if other >= 0 else "" for other in others]
    if case.costs.existing != "stay":
        return sheet
    done: list[tuple[float | None, ...]] = [
        (n, *step[1:]) for n, step in enumerate(steps, 1) for _ in step.sites
    ]
    done = done or [(None,) * 5] * len(changes)
    names = ("step", *Step._fields[1:])
    totals = {name: [row[at] for row in done] for at, name in enumerate(names)}
    return {"step": totals["step"]} | sheet | totals


def site_coordinates(network: Network, sites: IntArray) -> FloatArray:
    """Return x and y of each site's upstream end, or else of its other end. Shape (2, n)."""
    first, second = (
        np.array([network.x[nodes[sites]], network.y[nodes[sites]]])
        for nodes in (network.from_node, network.to_node)
    )
    return np.where(np.isnan(first).any(axis=0), second, first)


def site_feeders(network: Network, sites: IntArray) -> IntArray:
    """Return the feeders at each site's ends, shape (n, 2). The second is −1 unless it differs."""
    sides = network.branch_feeders[sites]
    sides[sides[:, 0] == sides[:, 1], 1] = -1
    return sides


def devices(case: Case, kinds: IntArray) -> list[str]:
    """Return what each kind is, as the native format's `device` spells it."""
    return [_DEVICES[role] for role in case.kinds.role[kinds].tolist()]


def roles(case: Case, sites: IntArray, kinds: IntArray) -> list[str]:
    """Tell, for each site, whether its device is a sectionalizer, protection or a tie."""
    closed = np.where(case.kinds.role[kinds] >= RECLOSER, "protection", "sectionalizer")
    return np.where(sites < case.network.n_closed, closed, "tie").tolist()


def known(rating_a: FloatArray) -> FloatArray:
    """Return ratings with NaN, not infinity, for the unknown ones."""
    return np.where(np.isinf(rating_a), np.nan, rating_a)


def _beyond(network: Network, sites: IntArray, by_branch: FloatArray) -> FloatArray:
    """Return the sum over each site's area; NaN for a tie."""
    n = network.n_closed
    before, closed = np.nancumsum(np.append(0, by_branch[:n])), np.minimum(sites, n - 1)
    return np.where(sites < n, before[network.area_end[closed]] - before[closed], np.nan)


def _as_good_as_new(case: Case, plan: IntArray) -> BoolArray:
    """Tell where a plan that buys everything new asks for the very switch that is there."""
    same = np.zeros(len(plan), dtype=bool)
    if case.costs.existing == "replace":
        kinds, sites = case.kinds, np.flatnonzero(case.in_place)
        old, new = case.in_place[sites], plan[sites]
        # A 300 A switch is priced as a 400 A type, but the plan's figures count on the 400 A.
        same[sites] = (
            (kinds.catalogue_kind(sites, old) == new)
            & (kinds.rating_a[old] >= kinds.rating_a[new])
            & (kinds.remote[old] == kinds.remote[new])
        )
    return same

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
from swopt.report.tables.audit import protection_columns
from swopt.report.tables.places import site_coordinates, site_feeders
from swopt.report.tables.poles import pole_columns
from swopt.report.tables.sheets import Sheet, branch_names, feeder_names, per_result
from swopt.study.result import Result

ACTIONS = ("install", "upgrade", "move", "remove")
_INSTALL, _UPGRADE, _MOVE, _REMOVE = range(len(ACTIONS))
_STEP_TOTALS = ("spent", "dec_h", "fec", "end_mwh")
_DEVICES = {MANUAL: "switch", REMOTE: "remote_switch", RECLOSER: "recloser", FUSE: "fuse"}


class Work(NamedTuple):
    """Jobs by column.

    Attributes
    ----------
    action
        A place in `ACTIONS`.
    kind
        Of the device that arrives, or of the one that is taken out.
    origin
        Where a moved switch comes from, and otherwise −1.
    """

    action: IntArray
    site: IntArray
    kind: IntArray
    origin: IntArray
    cost: FloatArray

    def at(self, places: IntArray) -> "Work":
        """Return the jobs at these places, in that order."""
        return Work(
            self.action[places],
            self.site[places],
            self.kind[places],
            self.origin[places],
            self.cost[places],
        )


def find_work(case: Case, plan: IntArray) -> Work:
    """Return the jobs by action, then by branch. Taking a switch out costs nothing.

    A new device in place of an old one is an upgrade if it gains protection, remote control or
    rating, and always under `stay`. Otherwise it is a removal and an installation. Under `stay`
    the jobs go by branch alone, so that a fuse gives way before a recloser goes in below it.
    """
    kinds = case.kinds
    home = case.in_place
    origins = find_origins(case.network, kinds, plan)
    changed = (plan != home) & ~_as_good_as_new(case, plan)
    arrives = changed & (plan > 0)
    leaves = changed & (home > 0)
    leaves[origins[origins >= 0]] = False
    bought = arrives & (origins < 0)

    role = kinds.role[plan]
    old_role = kinds.role[home]
    gains = (role > old_role) | (case.costs.existing == "stay")
    gains |= (role == old_role) & (kinds.rating_a[plan] > kinds.rating_a[home])
    upgraded = bought & (leaves & gains | kinds.fuse_sites)

    by_action = (bought & ~upgraded, upgraded, arrives & ~bought, leaves & ~upgraded)
    action, site = np.nonzero(by_action)
    work = Work(
        action,
        site,
        kind=np.where(action == _REMOVE, home[site], plan[site]),
        origin=np.where(action == _MOVE, origins[site], -1),
        cost=np.where(action == _REMOVE, 0.0, kinds.outlay(plan)[site]),
    )
    return work.at(np.argsort(site)) if case.costs.existing == "stay" else work


def investment(case: Case, plan: IntArray) -> float:
    """Return the total of a plan's work order."""
    changed = (plan != case.in_place) & ~_as_good_as_new(case, plan)
    return float(case.kinds.outlay(plan, np.flatnonzero(changed)).sum())


@per_result
def work_sheet(result: Result) -> Sheet:
    """Return a result's work order as `changes.csv` has it: in steps, under `stay`."""
    return changes_sheet(result.case, result.plan, result.steps, result.required)


def changes_sheet(
    case: Case, plan: IntArray, steps: Sequence[Step] = (), required: Sequence[int] = ()
) -> Sheet:
    """Return the jobs of any plan, in the order of its steps if they are given.

    `required` are the sites of the jobs that the planner asked for.
    """
    work = find_work(case, plan)
    if steps:
        in_order = [site for step in steps for site in step.sites]
        work = work.at(np.searchsorted(work.site, in_order))
    sheet = job_columns(case, work)
    standing = np.where(work.action == _REMOVE, -1, work.site)
    sheet |= pole_columns(case.network, case.devices(plan), standing)
    for name, others in find_remarks(case, plan, standing).items():
        sheet[name] = branch_names(case.network, others)
    sheet |= protection_columns(case, plan, work.site)
    if case.costs.existing == "stay":
        totals = _step_columns(steps, len(work.site))
        sheet = {"step": totals["step"]} | sheet | totals
    sheet["year"] = [step.year for step in steps for _ in step.sites] or [1] * len(work.site)
    sheet["required"] = np.isin(work.site, required)
    return sheet


def job_columns(case: Case, work: Work) -> Sheet:
    """Return the columns of `changes.csv` that do not depend on the plan's other jobs."""
    network = case.network
    kinds = case.kinds
    sites = work.site
    upgrades = work.action == _UPGRADE
    replaced = np.where(upgrades, network.device[sites], Device.NONE)
    feeder, other = site_feeders(network, sites).T
    x, y = site_coordinates(network, sites)
    from_x, from_y = np.where(work.origin < 0, np.nan, site_coordinates(network, work.origin))
    return {
        "action": np.array(ACTIONS)[work.action],
        "branch": branch_names(network, sites),
        "type": kinds.type_ids(sites, work.kind),
        "feeder": feeder_names(network, feeder),
        "other_feeder": feeder_names(network, other),
        "role": roles(case, sites, work.kind),
        "control": np.where(kinds.remote[work.kind], "remote", "manual"),
        "rating_a": known(kinds.rating_a[work.kind]),
        "x": x,
        "y": y,
        "from_branch": branch_names(network, work.origin),
        "from_x": from_x,
        "from_y": from_y,
        "old_type": kinds.type_ids(sites, np.where(upgrades, case.in_place[sites], 0)),
        "cost": work.cost.tolist(),
        "device": devices(case, work.kind),
        "old_device": [Device(code).name.lower() if code else "" for code in replaced.tolist()],
        "from": [network.node_ids[node] for node in network.from_node[sites]],
        "to": [network.node_ids[node] for node in network.to_node[sites]],
        "customers": _beyond(network, sites, network.customers[network.to_node]),
        "km": _beyond(network, sites, network.length_km).round(3),
    }


def _step_columns(steps: Sequence[Step], n_jobs: int) -> Sheet:
    """Return each job's step, and the totals once it is done; all blank if there are no steps."""
    if not steps:
        return {name: [None] * n_jobs for name in ("step", *_STEP_TOTALS)}
    columns = {"step": [number for number, step in enumerate(steps, 1) for _ in step.sites]}
    for name in _STEP_TOTALS:
        columns[name] = [getattr(step, name) for step in steps for _ in step.sites]
    return columns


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
    before = np.nancumsum(np.append(0, by_branch[:n]))
    closed = np.minimum(sites, n - 1)
    return np.where(sites < n, before[network.area_end[closed]] - before[closed], np.nan)


def _as_good_as_new(case: Case, plan: IntArray) -> BoolArray:
    """Tell where a plan that buys everything new asks for the very switch that is there."""
    same = np.zeros(len(plan), dtype=bool)
    if case.costs.existing == "replace":
        kinds = case.kinds
        sites = np.flatnonzero(case.in_place)
        old = case.in_place[sites]
        new = plan[sites]
        # A 300 A switch is priced as a 400 A type, but the plan's figures count on the 400 A.
        same[sites] = (
            (kinds.catalogue_kind(sites, old) == new)
            & (kinds.rating_a[old] >= kinds.rating_a[new])
            & (kinds.remote[old] == kinds.remote[new])
        )
    return same

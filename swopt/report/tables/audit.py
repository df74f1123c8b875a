"""The audit of any plan's fuses and reclosers, as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from swopt.arrays import IntArray
from swopt.investment.protection import scheme_of
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.network.phases import phase_letters
from swopt.protection.audit import PICKUP_SENSITIVITY, DeviceAudit, audit_scheme
from swopt.protection.duties import find_duties
from swopt.protection.reasons import breach_in_words
from swopt.reliability.case import Case
from swopt.reliability.grid import RECLOSER
from swopt.report.tables.places import site_coordinates
from swopt.report.tables.sheets import Sheet, branch_names, feeder_names, rows

_CURRENTS = (
    "load_a",
    "carried_a",
    "inrush_a",
    "fault_max_a",
    "fault_min_a",
    "zone_min_a",
    "pickup_min_a",
    "pickup_max_a",
)


def audit_sheet(case: Case, plan: IntArray, only_planned: bool = False) -> Sheet:
    """Return the audit of any plan. `broken` has the rules' codes, and `breach` says how."""
    network = case.network
    audits: Sequence[DeviceAudit] = []
    breaches: list[str] = []
    if np.isin(case.devices(plan), (Device.FUSE, Device.RECLOSER)).any():
        scheme = scheme_of(case, plan)
        audits = [one for one in audit_scheme(scheme).values() if one.planned or not only_planned]
        breaches = [
            breach_in_words(scheme, one.branch, one.broken) if one.broken else "" for one in audits
        ]

    def branches(name: str) -> IntArray:
        return np.array([getattr(one, name) for one in audits], dtype=np.int64)

    sites = branches("branch")
    x, y = site_coordinates(network, sites)
    return {
        "branch": branch_names(network, sites),
        "feeder": feeder_names(network, network.branch_feeders[sites, 0]),
        "device": [one.device.name.lower() for one in audits],
        "planned": [one.planned for one in audits],
        "link": [one.link for one in audits],
        "broken": ["; ".join(one.broken) for one in audits],
        "suggested_link": [one.suggested_link for one in audits],
        **{name: [getattr(one, name) for one in audits] for name in _CURRENTS},
        "pickup_max_plan_a": _pickup_max_under_plan(case, plan, audits),
        "above": branch_names(network, branches("above")),
        "unchecked_with": branch_names(network, branches("unknown_neighbour")),
        "phases": _phases(network, sites),
        "pole": [network.pole[site] for site in sites],
        "x": x,
        "y": y,
        "breach": breaches,
    }


def protection_columns(case: Case, plan: IntArray, sites: IntArray) -> Sheet:
    """Return the columns of `changes.csv` on protection, for a plan's jobs on these sites."""
    network = case.network
    planned = {}
    if (case.kinds.role[plan[sites]] >= RECLOSER).any():
        planned = {row["branch"]: row for row in rows(audit_sheet(case, plan, only_planned=True))}
    audited: list[Mapping[str, Any]] = [planned.get(n, {}) for n in branch_names(network, sites)]
    nodes = network.from_node[sites]

    def column(name: str, blank: object) -> list[Any]:
        return [row.get(name, blank) for row in audited]

    return {
        "link": column("link", ""),
        "phases": _phases(network, sites),
        "fault_max_a": case.fault_currents.max_a[nodes],
        "fault_min_a": case.fault_currents.min_a[nodes],
        "pickup_min_a": column("pickup_min_a", nan),
        "pickup_max_a": column("pickup_max_a", nan),
        "pickup_max_plan_a": column("pickup_max_plan_a", nan),
        "unchecked_with": column("unchecked_with", ""),
        "broken": column("broken", ""),
        "breach": column("breach", ""),
    }


def _pickup_max_under_plan(
    case: Case, plan: IntArray, audits: Sequence[DeviceAudit]
) -> list[float]:
    """Return the upper end of each new recloser's window once the whole plan is built.

    The plan's own fuses and reclosers then end its zone too. It is NaN where the window is open
    without them, since the narrower window holds after every step.
    """
    # Settings are whole amperes.
    is_empty = [one.planned and np.ceil(one.pickup_min_a) > one.pickup_max_a for one in audits]
    if not any(is_empty):
        return [nan] * len(audits)
    built = replace(case.network, device=case.devices(plan))
    duties = find_duties(built, case.model.power_factor, case.fault_currents)
    most_a = duties.zone_between_phases_a / PICKUP_SENSITIVITY
    return [
        float(most_a[one.branch]) if empty else nan
        for one, empty in zip(audits, is_empty, strict=True)
    ]


def _phases(network: Network, sites: IntArray) -> list[str]:
    return [phase_letters(mask) for mask in network.phases[sites].tolist()]

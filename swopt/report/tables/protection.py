"""The audit of every fuse and recloser, and what a crew must know of each new one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import nan
from typing import Any

import numpy as np

from swopt.arrays import IntArray
from swopt.investment.protection import scheme_of, vary_source
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.network.phases import phase_letters
from swopt.protection.audit import DeviceAudit, audit_scheme
from swopt.protection.reasons import breach_in_words
from swopt.reliability.case import Case
from swopt.reliability.grid import RECLOSER
from swopt.report.tables.places import site_coordinates
from swopt.report.tables.sheets import Sheet, branch_names, feeder_names, per_result, rows
from swopt.study.result import Result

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


@per_result
def protection_sheet(result: Result) -> Sheet:
    """Return `protection.csv`: a row for each fuse and recloser under the plan, by branch."""
    return audit_sheet(result.case, result.plan)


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
        "unchecked_with": column("unchecked_with", ""),
        "broken": column("broken", ""),
        "breach": column("breach", ""),
    }


def protection_figures(result: Result) -> dict[str, Any] | None:
    """Return the summary's figures on protection; None if there is no fuse and no recloser."""
    case = result.case
    devices = list(rows(protection_sheet(result)))
    if not devices:
        return None
    rests_on_guess = case.fault_currents.assumed_source.any()
    variations = () if result.interrupted else vary_source(case, result.plan)
    return {
        "rules": case.protection.rules,
        "planned": _counts([row for row in devices if row["planned"]]),
        "in_place": _counts([row for row in devices if not row["planned"]]),
        "assumed_source_ka": case.protection.source_ka if rests_on_guess else None,
        "source_variations": [variation._asdict() for variation in variations],
    }


def _counts(devices: list[dict[str, Any]]) -> dict[str, Any]:
    fuses = [row for row in devices if row["device"] == "fuse"]
    broken = [row["broken"].split("; ") for row in devices if row["broken"]]
    return {
        "fuses": len(fuses),
        "reclosers": len(devices) - len(fuses),
        "breaking": len(broken),
        "by_rule": dict(Counter(rule for rules in broken for rule in rules).most_common()),
        "suggested_links": sum(bool(row["suggested_link"]) for row in fuses),
        "no_link": sum(not row["link"] for row in fuses),
        "no_fault_current": sum(bool(np.isnan(row["fault_max_a"])) for row in fuses),
        "unchecked_neighbours": sum(bool(row["unchecked_with"]) for row in fuses),
    }


def _phases(network: Network, sites: IntArray) -> list[str]:
    return [phase_letters(mask) for mask in network.phases[sites].tolist()]

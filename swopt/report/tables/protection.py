"""`protection.csv`, and the summary's figures on it."""

from collections import Counter
from typing import Any

import numpy as np

from swopt.investment.protection import vary_source
from swopt.reliability.case import Case
from swopt.report.tables.audit import audit_sheet
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.sheets import Sheet, per_result, rows
from swopt.study.result import Result


@per_result
def protection_sheet(result: Result) -> Sheet:
    """Return `protection.csv`: a row for each fuse and recloser under the plan, by branch."""
    sheet = audit_sheet(result.case, result.plan)
    work = work_sheet(result)
    # The work order may move a new device to the next pole.
    ordered = dict(zip(work["branch"], work["pole"], strict=True))
    poles = [
        ordered.get(row["branch"], row["pole"]) if row["planned"] else row["pole"]
        for row in rows(sheet)
    ]
    return sheet | {"pole": poles}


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
        "no_lengths": _without_lengths(result.case, devices),
        "assumed_source_ka": case.protection.source_ka if rests_on_guess else None,
        "source_variations": [variation._asdict() for variation in variations],
    }


def _without_lengths(case: Case, devices: list[dict[str, Any]]) -> int:
    """Count the new devices that stand on a feeder with no lengths."""
    network = case.network
    sites = [network.branch_index[row["branch"]] for row in devices if row["planned"]]
    closed = [site for site in sites if site < network.n_closed]
    return int(np.isnan(case.grading.duties.area_km[closed]).sum())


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
        "no_voltage": sum(bool(np.isnan(row["load_a"])) for row in fuses),
        "no_fault_current": sum(bool(np.isnan(row["fault_max_a"])) for row in fuses),
        "unchecked_neighbours": sum(bool(row["unchecked_with"]) for row in fuses),
    }

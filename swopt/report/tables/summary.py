"""The content of `summary.json`."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

import swopt
from swopt.reliability.score import Score
from swopt.report import wording
from swopt.report.tables.decisions import decision_figures, year_sheet
from swopt.report.tables.feeders import saving_percent
from swopt.report.tables.investment import investment_figures, sensitivity_figures
from swopt.report.tables.limits import limits_held, limits_not_met, system_limit
from swopt.report.tables.points import alternatives_sheet, front_sheet
from swopt.report.tables.priority import priority_figures
from swopt.report.tables.protection import protection_figures
from swopt.report.tables.record import record_figures
from swopt.report.tables.sheets import INDICES, difference, node_sheet, per_result, rows, worse_off
from swopt.report.tables.transfers import transfer_figures
from swopt.study.result import Result

FORMAT = 1


@per_result
def summarise(result: Result) -> dict[str, Any]:
    """Return a result's figures as strict JSON data, with None for what is unknown."""
    return answer_summary(result) | _details(result)


@per_result
def answer_summary(result: Result) -> dict[str, Any]:
    """Return the part of the summary that the answer needs. It takes no load flow."""
    case = result.case
    before = result.before
    after = result.after
    provenance = case.network.provenance
    baseline = result.baseline
    proof = result.proof
    saving = difference(before.cost, after.cost)
    summary = {
        "format": FORMAT,
        "version": swopt.__version__,
        "network": provenance.name,
        "caveat": provenance.caveat or None,
        "algorithm": result.algorithm or None,
        "problem": result.problem or None,
        "costing": case.costs.existing,
        "currency": case.costs.currency,
        "feasible": result.feasible,
        "interrupted": result.interrupted,
        "stopped_by": result.stopped_by,
        "seed": result.seed,
        "seconds": result.seconds,
        "compile_seconds": result.compile_seconds,
        "evaluations": result.evaluations,
        "scored": result.scored,
        "before": _figures(before),
        "after": _figures(after),
        "baseline": baseline and {"algorithm": baseline.name, **_figures(baseline.score)},
        "saving": saving,
        "saving_percent": saving_percent(result, before.cost, before.cost - saving),
        **investment_figures(result),
        "years": list(rows(year_sheet(result))),
        "system_dec_limit_h": system_limit(result, "dec_h"),
        "system_fec_limit": system_limit(result, "fec"),
        "limits": limits_held(result),
        "limits_not_met": limits_not_met(result),
        "reachable": result.reachable and _figures(result.reachable),
        "out_of_reach": result.out_of_reach,
        "broken": result.broken,
        "objectives": dict(result.objectives),
        "fixed_switches": case.fixed_switches,
        "proof": proof and asdict(proof) | {"optimal": proof.optimal},
        "model": asdict(case.model),
        "costs": asdict(case.costs),
    }
    return strict(summary)


def _details(result: Result) -> dict[str, Any]:
    case = result.case
    details = {
        "sensitivity": sensitivity_figures(result),
        "decisions": decision_figures(result),
        **_winners_and_losers(result),
        "protection": protection_figures(result),
        "priority": priority_figures(result),
        "record": record_figures(result),
        "transfers": transfer_figures(case, result.plan),
        "front": _front(result),
        "alternatives": list(rows(alternatives_sheet(result))),
        "calibration": [
            {"feeder": feeder.name, "rate_factor": rate, "time_factor": time}
            for feeder, rate, time in zip(
                case.network.feeders,
                case.calibration.rate_factor,
                case.calibration.time_factor,
                strict=True,
            )
        ],
        "notes": wording.notes(result),
        "import_notes": case.network.provenance.notes,
    }
    return strict(details)


def strict(value: Any) -> Any:
    """Return nested data with only JSON's own types, and None for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _figures(score: Score) -> dict[str, float]:
    return {name: getattr(score, name) for name in (*INDICES, "switch_cost", "maifi")}


def _winners_and_losers(result: Result) -> dict[str, object]:
    nodes = node_sheet(result)
    worse = worse_off(nodes)
    customers = nodes["customers"]
    change_h = nodes["dic_h_change"]
    return {
        "worse_off": {
            "customers": customers[worse].sum(),
            "nodes": len(worse),
            "largest_rise_h": change_h[worse].max(initial=0.0),
        },
        "better_off": {"customers": customers[change_h < 0].sum()},
    }


def _front(result: Result) -> dict[str, object] | None:
    if not result.front:
        return None
    points = list(rows(front_sheet(result)))
    marked = {name: next((p for p in points if p[name]), None) for name in ("knee", "chosen")}
    return {"points": len(points), "first": points[0], **marked, "last": points[-1]}

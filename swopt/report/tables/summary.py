"""The content of `summary.json`."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

import swopt
from swopt.reliability.score import Score
from swopt.report.tables.changes import ACTIONS, work_order
from swopt.report.tables.points import alternatives_sheet, front_sheet
from swopt.report.tables.sheets import INDICES, difference, node_sheet, percent, rows, worse_off
from swopt.report.tables.transfers import transfer_figures
from swopt.study.limits import tolerated
from swopt.study.result import Result

FORMAT = 1


def summarise(result: Result) -> dict[str, Any]:
    """Return a result's figures as strict JSON data, with None for what is unknown."""
    case, before, after = result.case, result.before, result.after
    provenance, baseline, proof = case.network.provenance, result.baseline, result.proof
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
        "seed": result.seed,
        "seconds": result.seconds,
        "evaluations": result.evaluations,
        "before": _figures(before),
        "after": _figures(after),
        "baseline": baseline and {"algorithm": baseline.name, **_figures(baseline.score)},
        "saving": saving,
        "saving_percent": percent(saving, before.cost),
        **_investment(result),
        "system_dec_limit_h": result.limits.system_dec_h,
        "limits_not_met": _limits_not_met(result),
        **_winners_and_losers(result),
        "transfers": transfer_figures(case, result.plan),
        "proof": proof and asdict(proof) | {"optimal": proof.optimal},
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
        "model": asdict(case.model),
        "costs": asdict(case.costs),
        "notes": result.notes,
        "import_notes": provenance.notes,
    }
    return strict(summary)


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
    return {name: getattr(score, name) for name in (*INDICES, "switch_cost")}


def _investment(result: Result) -> dict[str, object]:
    """Price the work order. Only energy repays it: a switch taken out refunds nothing."""
    order = work_order(result.case, result.plan)
    investment = float(sum(change.cost for change in order))
    saved_mwh = float(difference(result.before.end_mwh, result.after.end_mwh))
    energy_saving = saved_mwh * result.case.costs.energy_price
    return {
        "investment": investment,
        "energy_saving": energy_saving,
        "payback_years": investment / energy_saving if energy_saving > 0 else None,
        "changes": {name: sum(change.action == name for change in order) for name in ACTIONS},
    }


def _limits_not_met(result: Result) -> list[dict[str, object]]:
    limits, after, feeders = result.limits, result.after, result.case.network.feeders
    missed: list[tuple[str | None, float, float]] = [
        (feeders[index].name, after.by_feeder.dec_h[index], limits.feeder_dec_h[index])
        for index in np.flatnonzero(~result.feeder_feasible)
    ]
    if after.dec_h > tolerated(limits.system_dec_h):
        missed.insert(0, (None, after.dec_h, limits.system_dec_h))
    return [
        {"feeder": name, "dec_h": dec_h, "limit_h": limit_h, "excess_h": dec_h - limit_h}
        for name, dec_h, limit_h in missed
    ]


def _winners_and_losers(result: Result) -> dict[str, object]:
    nodes = node_sheet(result)
    worse, customers, change_h = worse_off(nodes), nodes["customers"], nodes["dic_h_change"]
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

"""A simulation's figures as data: its CSV tables and the content of `summary.json`."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

import swopt
from swopt.report.simulation import wording
from swopt.report.tables.sheets import Sheet, feeder_names
from swopt.report.tables.summary import FORMAT, strict
from swopt.simulation.result import FIGURES, WITH_SPREAD, Estimates, Risk, SimulationResult

SIDES = ("before", "after")
_PERCENTILES = (10, 50, 90, 99)


def named_figures(estimates: Estimates, *, percentiles: bool = True) -> dict[str, float]:
    """Return the means and the percentiles, such as `dec_h_p90`, each followed by its error."""
    named = {}
    for name in FIGURES:
        named[name], named[f"{name}_error"] = estimates.mean(name)
    for name in WITH_SPREAD if percentiles else ():
        for percent in _PERCENTILES:
            key = f"{name}_p{percent}"
            named[key], named[f"{key}_error"] = estimates.percentile(name, percent)
    return named


def summarise(result: SimulationResult) -> dict[str, Any]:
    """Return a simulation's figures as strict JSON data, with None for what is unknown."""
    case = result.case
    provenance = case.network.provenance
    expected = {"before": result.expected_before, "after": result.expected_after}
    summary = {
        "format": FORMAT,
        "version": swopt.__version__,
        "task": "simulate",
        "network": provenance.name,
        "caveat": provenance.caveat or None,
        "currency": case.costs.currency,
        "interrupted": result.interrupted,
        "stopped_by": result.stopped_by,
        "seed": result.seed,
        "seconds": result.seconds,
        "simulation": {
            "years": result.years,
            "duration_sigma": result.settings.duration_sigma,
            "has_plan": result.has_plan,
            "compensation_scale": result.compensation_scale,
            **_sides(result.whole),
            "expected": {
                side: {"dec_h": score.dec_h, "fec": score.fec, "end_mwh": score.end_mwh}
                for side, score in expected.items()
            },
            "groups": [_about(risk) | _sides(risk) for risk in result.groups],
        },
        "model": asdict(case.model),
        "costs": asdict(case.costs),
        "notes": [*wording.notes(result), *wording.cautions(result)],
        "import_notes": provenance.notes,
    }
    return strict(summary)


def headline_figures(result: SimulationResult) -> dict[str, float]:
    """Return the known figures by which runs are compared. Today's begin with `before/`."""
    figures = {"years": result.years, "seconds": result.seconds}
    figures |= named_figures(result.after, percentiles=False)
    for name, value in named_figures(result.before, percentiles=False).items():
        figures[f"before/{name}"] = value
    return {name: value for name, value in figures.items() if math.isfinite(value)}


def group_sheet(result: SimulationResult) -> Sheet:
    """Return a row for each group, with columns such as `dec_h_before` and `dec_h_error_before`."""
    rows = []
    for risk in result.groups:
        row = _about(risk)
        for side, figures in _sides(risk).items():
            row |= {f"{name}_{side}": value for name, value in figures.items()}
        rows.append(row)
    return {column: [row[column] for row in rows] for column in rows[0]}


def spread_sheet(result: SimulationResult) -> Sheet:
    """Return the percentiles from 1 to 99 of each group's yearly figures."""
    percents = range(1, 100)
    sheet: Sheet = {
        "group": [risk.group.name for risk in result.groups for _ in percents],
        "percentile": [*percents] * len(result.groups),
    }
    for name in WITH_SPREAD:
        for side in SIDES:
            sheet[f"{name}_{side}"] = [
                getattr(risk, side).percentile(name, percent).value
                for risk in result.groups
                for percent in percents
            ]
    return sheet


def node_sheet(result: SimulationResult) -> Sheet:
    """Return the mean yearly compensation of each node that has customers or demand."""
    network = result.case.network
    is_load = (network.customers > 0) | (network.peak_kw > 0)
    nodes = np.flatnonzero(is_load & ~network.source)
    feeders = network.node_feeder[nodes]
    return {
        "node": [network.node_ids[node] for node in nodes.tolist()],
        "feeder": feeder_names(network, feeders),
        "group": [network.feeders[feeder].group for feeder in feeders.tolist()],
        "customers": network.customers[nodes],
        "peak_kw": network.peak_kw[nodes],
        "compensation_before": result.node_compensation_before[nodes],
        "compensation_after": result.node_compensation_after[nodes],
    }


def most_owed_first(nodes: Sheet) -> Sheet:
    """Return the rows of `node_sheet` that are owed anything, in falling order of today's."""
    before = nodes["compensation_before"]
    owed = np.flatnonzero((before > 0) | (nodes["compensation_after"] > 0))
    order = owed[np.argsort(-before[owed], kind="stable")].tolist()
    return {name: [column[row] for row in order] for name, column in nodes.items()}


def _about(risk: Risk) -> dict[str, Any]:
    return {
        "group": risk.group.name,
        "feeders": len(risk.group.feeders),
        "customers": risk.customers,
        "dec_limit_h": risk.group.dec_limit_h,
        "fec_limit": risk.group.fec_limit,
    }


def _sides(risk: Risk) -> dict[str, dict[str, float]]:
    return {
        "before": named_figures(risk.before),
        "after": named_figures(risk.after),
        "change": named_figures(risk.change, percentiles=False),
    }

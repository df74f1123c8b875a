"""The data from which the page's script draws its maps."""

from itertools import pairwise
from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.report.pictures import marks
from swopt.report.pictures.layout import Layout
from swopt.report.tables.changes import work_order
from swopt.report.tables.sheets import Sheet, node_sheet, rows
from swopt.report.tables.summary import strict
from swopt.report.tables.switches import most_helped
from swopt.report.wording import money, number
from swopt.study.result import Result

# Positions go into the page as whole numbers up to this, which keeps it small.
_EXTENT = 1_000_000
_DIC_COLOURS = ("#f3d371", "#f5a94e", "#e97a3c", "#cf4a3b", "#9c2650", "#531a58")
_CHANGE_COLOURS = ("#08589e", "#74b3d8", "#c5cbd1", "#f2a46b", "#b5311c")


def map_data(result: Result, plan: Sheet, layout: Layout) -> dict[str, Any]:
    """Return columns by branch, the layers of devices, and the classes of each colouring."""
    case, network = result.case, result.case.network
    n, nodes = network.n_closed, node_sheet(result)
    ends = network.to_node[:n]
    corner, extent = layout.corner, layout.extent.max()

    def scaled(positions: FloatArray) -> list[list[int]]:
        return np.rint((positions - corner) / extent * _EXTENT).astype(int).T.tolist()

    dic_h = np.array([nodes["dic_h_before"][ends], nodes["dic_h_after"][ends]])
    layers = marks.map_layers(result)
    marked = np.unique(np.concatenate([layer.branches for side in layers for layer in side]))
    return {
        "extent": _EXTENT,
        "branch": network.branch_ids,
        "node": [network.node_ids[node] for node in ends],
        "start": scaled(layout.start),
        "end": scaled(layout.end),
        "device": dict(
            zip(marked.tolist(), zip(*scaled(layout.device[marked]), strict=True), strict=True)
        ),
        "customers": network.customers[ends].round().astype(int).tolist(),
        "kw": network.peak_kw[ends].round(1).tolist(),
        "dic": dic_h.round(2).tolist(),
        "feeders": [
            {
                "name": feeder.name,
                "start": feeder.start,
                "stop": feeder.stop,
                "diagram": bool(layout.in_diagram[feeder.start]),
            }
            for feeder in network.feeders
        ],
        "labels": [scaled(position) for position in marks.feeder_labels(result, layout)],
        "moves": marks.moves(result),
        "markerRoom": marks.marker_room(result, layout) / extent * _EXTENT,
        "leastMarker": marks.least_marker_px(result),
        "fewFuses": marks.FEW_FUSES,
        "mostFuses": marks.MOST_FUSES,
        "mostTieLines": marks.MOST_TIE_LINES,
        "feederColours": marks.FEEDER_COLOURS,
        "shapes": {name: shape._asdict() for name, shape in marks.SHAPES.items()},
        "states": marks.STATES,
        "layers": strict(layers),
        "details": [_details_today(case, result.plan), _details_planned(result, plan)],
        "colourings": {
            "dic": _dic_classes(dic_h),
            "change": _change_classes(nodes["dic_h_change"][ends]),
        },
    }


def _details_today(case: Case, plan: IntArray) -> dict[int, list[str]]:
    network = case.network
    sites = np.flatnonzero(case.in_place)
    details = {
        site: [f"Counts as type {name}"]
        for site, name in zip(
            sites.tolist(), case.kinds.type_ids(sites, case.in_place[sites]), strict=True
        )
    }
    for branch in np.flatnonzero((network.device > 0) & np.isfinite(network.rating_a)).tolist():
        details.setdefault(branch, []).append(f"Rated {number(network.rating_a[branch])} A")
    for change in work_order(case, plan):
        if change.action == "move":
            details[change.origin].append(f"Goes to {network.branch_ids[change.branch]}")
    return details


def _details_planned(result: Result, plan: Sheet) -> dict[int, list[str]]:
    index, currency = result.case.network.branch_index, result.case.costs.currency
    details = {}
    for row in rows(plan):
        lines = [f"Type {row['type']}"]
        if np.isfinite(row["current_a"]):
            lines[0] += f", carries {number(row['current_a'])} A"
        if row["origin"] in index and row["origin"] != row["branch"]:
            lines.append(f"Comes from {row['origin']}")
        feeder, added_h = most_helped(row)
        lines.append(f"Without it: DEC {number(60 * added_h, 1, '+')} min on feeder {feeder}")
        lines.append(f"and {money(row['absence_energy_cost'], currency)} a year more unserved")
        if row["role"] == "tie":
            lines.append(f"Transfers up to {number(row['transfer_kw'])} kW")
        details[index[row["branch"]]] = lines
    return details


def _dic_classes(dic_h: FloatArray) -> dict[str, Any]:
    """Split both maps' DIC at the same round figures, into classes of about equal size."""
    shares = np.linspace(0, 1, len(_DIC_COLOURS) + 1)[1:-1]
    edges = sorted({_round(edge) for edge in np.quantile(dic_h, shares)})
    inner = [f"{low:,g} to {high:,g}" for low, high in pairwise(edges)]
    picks = np.linspace(0, len(_DIC_COLOURS) - 1, len(edges) + 1).round().astype(int)
    return {
        "title": "DIC, hours a year",
        "labels": [f"under {edges[0]:,g}", *inner, f"{edges[-1]:,g} or more"],
        "colours": [_DIC_COLOURS[pick] for pick in picks],
        "classes": [_digits(np.digitize(side, edges)) for side in dic_h],
    }


def _change_classes(change_h: FloatArray) -> dict[str, Any]:
    changed = np.abs(change_h[change_h != 0])
    edge = _round(np.median(changed)) if len(changed) else 1.0
    classes = 2 + np.sign(change_h).astype(int) * (1 + (np.abs(change_h) > edge))
    labels = [f"better by over {edge:,g}", "better", "same", "worse", f"worse by over {edge:,g}"]
    return {
        "title": "Change in DIC under the plan, hours a year",
        "labels": labels,
        "colours": _CHANGE_COLOURS,
        "classes": [_digits(classes)] * 2,
    }


def _round(value: float) -> float:
    return float(f"{value:.2g}")


def _digits(classes: IntArray) -> str:
    return "".join(map(str, classes.tolist()))

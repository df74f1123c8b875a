"""The ways to colour the map's lines, besides by feeder."""

from itertools import pairwise
from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import local, say
from swopt.report import wording
from swopt.report.tables.sheets import node_sheet
from swopt.study.result import Result

_RISING = ("#f3d371", "#f5a94e", "#e97a3c", "#cf4a3b", "#9c2650", "#531a58")
_CHANGE = ("#08589e", "#74b3d8", "#c5cbd1", "#f2a46b", "#b5311c")
_VOLTAGE = ("#7a0c2e", "#d7301f", "#f5a94e", "#b8cf6a", "#4fae9b", "#2b6cb0")
_UNKNOWN = "#c5cbd1"

Colouring = dict[str, Any]


def colourings(result: Result, nodes: IntArray) -> dict[str, Colouring]:
    """Return each colouring's name, legend, and class of each of these nodes on both maps."""
    sheet, found = node_sheet(result), {}
    for key, name, title in (
        ("dic_h", "DIC", say("DIC, hours a year")),
        ("fic", "FIC", say("FIC, interruptions a year")),
    ):
        values = np.array([sheet[f"{key}_{side}"][nodes] for side in ("before", "after")])
        if np.isfinite(values).any():
            shares = np.linspace(0, 1, len(_RISING) + 1)[1:-1]
            edges = sorted({_round(edge) for edge in np.nanquantile(values, shares)})
            found[name.lower()] = _by_edges(name, title, values, edges, _RISING)
    if not wording.only_today(result):
        found["change"] = _change(sheet["dic_h_change"][nodes])
    if result.case.electrical.checked:
        voltage_pu = np.array([result.case.electrical.voltage_pu[nodes]] * 2)
        least = result.case.model.min_voltage_pu or 0.93
        edges = [round(least + rise, 3) for rise in (-0.03, 0, 0.02, 0.04, 0.07)]
        title = say("Voltage at peak load, with nothing switched, pu")
        found["voltage"] = _by_edges(say("voltage"), title, voltage_pu, edges, _VOLTAGE)
    return found


def _by_edges(
    name: str, title: str, values: FloatArray, edges: list[float], scale: tuple[str, ...]
) -> Colouring:
    labels = [
        say("under {edge:,g}", edge=edges[0]),
        *(say("{low:,g} to {high:,g}", low=low, high=high) for low, high in pairwise(edges)),
        say("{edge:,g} or more", edge=edges[-1]),
    ]
    colours = [scale[round(at)] for at in np.linspace(0, len(scale) - 1, len(labels))]
    classes = np.where(np.isnan(values), len(labels), np.digitize(values, edges))
    if np.isnan(values).any():
        labels, colours = [*labels, say("unknown")], [*colours, _UNKNOWN]
    return _colouring(name, title, labels, colours, classes)


def _change(change_h: FloatArray) -> Colouring:
    changed = np.abs(change_h[change_h != 0])
    edge = _round(np.median(changed)) if len(changed) else 1.0
    classes = 2 + np.sign(change_h).astype(int) * (1 + (np.abs(change_h) > edge))
    labels = [
        say("better by over {edge:,g}", edge=edge),
        *(say("better"), say("same"), say("worse")),
        say("worse by over {edge:,g}", edge=edge),
    ]
    title = say("Change in DIC under the plan, hours a year")
    return _colouring(say("change in DIC"), title, labels, list(_CHANGE), np.array([classes] * 2))


def _colouring(
    name: str, title: str, labels: list[Any], colours: list[str], classes: IntArray
) -> Colouring:
    return {
        "name": local(name),
        "title": local(title),
        "labels": [*map(local, labels)],
        "colours": colours,
        "classes": ["".join(map(str, side)) for side in classes.tolist()],
    }


def _round(value: float) -> float:
    return float(f"{value:.2g}")

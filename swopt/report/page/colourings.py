"""Ways to colour a map's lines by a value of the nodes that they feed."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import local, say

RISING = ("#f3d371", "#f5a94e", "#e97a3c", "#cf4a3b", "#9c2650", "#531a58")
GREY = "#c5cbd1"

# A name for the menu, a legend, and for each side of the map a digit for each line: its class.
Colouring = dict[str, Any]


def by_quantiles(name: str, title: str, values: FloatArray) -> Colouring:
    """Return classes that hold about as many lines each. `values` has a row for each side.

    Zeros count as one value, or else a figure that most lines lack would get a single class.
    """
    known = values[np.isfinite(values)]
    spread = known[known != 0] if known.any() else np.ones(1)
    shares = np.linspace(0, 1, len(RISING) + 1)[1:-1]
    edges = sorted({two_figures(edge) for edge in np.quantile(spread, shares)})
    return by_edges(name, title, values, edges, RISING)


def by_edges(
    name: str, title: str, values: FloatArray, edges: Sequence[float], scale: Sequence[str]
) -> Colouring:
    """Return the classes between some rising edges, in colours spread along a scale."""
    labels = [
        say("under {edge:,g}", edge=edges[0]),
        *(say("{low:,g} to {high:,g}", low=low, high=high) for low, high in pairwise(edges)),
        say("{edge:,g} or more", edge=edges[-1]),
    ]
    colours = [scale[round(at)] for at in np.linspace(0, len(scale) - 1, len(labels))]
    unknown = ~np.isfinite(values)
    classes = np.where(unknown, len(labels), np.digitize(values, edges))
    if unknown.any():
        labels.append(say("unknown"))
        colours.append(GREY)
    return by_classes(name, title, labels, colours, classes)


def by_classes(
    name: str, title: str, labels: Sequence[str], colours: Sequence[str], classes: IntArray
) -> Colouring:
    """Return a colouring of up to ten classes. `classes` has a row for each side."""
    return {
        "name": local(name),
        "title": local(title),
        "labels": [*map(local, labels)],
        "colours": list(colours),
        "classes": ["".join(map(str, side)) for side in classes.tolist()],
    }


def two_figures(value: float) -> float:
    """Round to two significant figures."""
    return float(f"{value:.2g}")

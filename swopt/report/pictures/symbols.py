"""The shapes and colours that the pictures and the page share."""

import math
from typing import NamedTuple

from swopt.language import say

INK = "#1c2733"
MUTED = "#66727f"
GRID = "#d3d9df"
ACCENT = "#0b6aa2"
PALE = "#b4bec8"
ORANGE = "#d55e00"
YELLOW = "#f0c419"
GREEN = "#009e73"

# Pale enough for the switches to stand out, and unlike enough for neighbours to be told apart.
FEEDER_COLOURS = (
    "#6fa3d2",
    "#e8a95c",
    "#79b88a",
    "#c890c4",
    "#d1bd55",
    "#5cbcbd",
    "#e08f8f",
    "#9a96d8",
    "#a9bf62",
    "#b79878",
    "#eb9fc0",
    "#8c9eac",
)


def _polygon(radii: list[float], turn: float = 0.0) -> list[tuple[float, float]]:
    angles = [2 * math.pi * (index / len(radii) + turn) for index in range(len(radii))]
    corners = zip(radii, angles, strict=True)
    return [(round(r * math.sin(a), 2), round(-r * math.cos(a), 2)) for r, a in corners]


# By plotly's name for a symbol, the corners of one that is about 2 wide. y runs down.
OUTLINES = {
    "circle": _polygon([1] * 20),
    "square": _polygon([1.35] * 4, 1 / 8),
    "diamond": _polygon([1.3] * 4),
    "pentagon": _polygon([1.05] * 5),
    "star": _polygon([1.35, 0.55] * 5),
    "triangle-up": _polygon([1.25] * 3),
    "triangle-down": _polygon([1.25] * 3, 1 / 2),
}


class Shape(NamedTuple):
    """How one kind of device is drawn. `size` is relative to the map's marker size."""

    label: str
    symbol: str
    size: float


SHAPES = {
    "fuse": Shape(say("Fuse"), "triangle-down", 0.7),
    "recloser": Shape(say("Recloser"), "triangle-up", 1.25),
    "breaker": Shape(say("Feeder breaker"), "pentagon", 1.3),
    "manual": Shape(say("Manual sectionalizer"), "circle", 1.0),
    "remote": Shape(say("Remote sectionalizer"), "square", 1.0),
    "tie": Shape(say("Manual tie"), "diamond", 0.95),
    "remote_tie": Shape(say("Remote tie"), "star", 1.3),
}

# Labels and colours. The hues are Okabe and Ito's, which colour-blind readers tell apart.
STATES = {
    "fixed": (say("Protective or fixed"), MUTED),
    "stay": (say("Stays"), "#ffffff"),
    "remove": (say("Remove"), ORANGE),
    "move": (say("Move"), YELLOW),
    "upgrade": (say("Upgrade"), "#0072b2"),
    "install": (say("Install"), GREEN),
}

"""What the maps show, and in which shapes and colours. The picture and the page share it."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.network.device import Device
from swopt.report.changes import work_order
from swopt.report.layout import Layout
from swopt.study.result import Result

_MOST_LABELS = 60

# More of either would bury the rest of a map.
MOST_FUSES, MOST_TIE_LINES = 1500, 60

INK, MUTED, GRID, ACCENT = "#1c2733", "#66727f", "#e3e7eb", "#0b6aa2"

# Pale enough for the switches to stand out, and unlike enough for neighbours to be told apart.
FEEDER_COLOURS = (
    "#6fa3d2", "#e8a95c", "#79b88a", "#c890c4", "#d1bd55", "#5cbcbd",
    "#e08f8f", "#9a96d8", "#a9bf62", "#b79878", "#eb9fc0", "#8c9eac",
)  # fmt: skip


class Shape(NamedTuple):
    """How one kind of device is drawn: its symbol in plotly and matplotlib, and its size."""

    label: str
    symbol: str
    marker: str
    size: float


SHAPES = {
    "fuse": Shape("Fuse", "triangle-down", "v", 0.6),
    "recloser": Shape("Recloser", "triangle-up", "^", 1.15),
    "breaker": Shape("Feeder breaker", "pentagon", "p", 1.3),
    "manual": Shape("Manual sectionalizer", "circle", "o", 1.0),
    "remote": Shape("Remote sectionalizer", "square", "s", 1.05),
    "tie": Shape("Manual tie", "diamond", "D", 0.95),
    "remote_tie": Shape("Remote tie", "star", "*", 1.6),
}

# Labels and colours. The hues are Okabe and Ito's, which colour-blind readers tell apart.
STATES = {
    "fixed": ("Protective or fixed", "#66727f"),
    "stay": ("Stays", "#ffffff"),
    "remove": ("Remove", "#d55e00"),
    "move": ("Move", "#f0c419"),
    "upgrade": ("Upgrade", "#0072b2"),
    "install": ("Install", "#009e73"),
}


class Layer(NamedTuple):
    """The devices of one shape and state."""

    shape: str
    state: str
    branches: IntArray


def map_layers(result: Result) -> tuple[list[Layer], list[Layer]]:
    """Return the layers of today's map and of the plan's, bottom first."""
    case = result.case
    before, after = np.full((2, case.network.n_branches), "stay", dtype=object)
    for action, branch, origin, _ in work_order(case, result.plan):
        if action in ("remove", "upgrade"):
            before[branch] = action
        if action == "move":
            before[origin] = action
        if action != "remove":
            after[branch] = action
    return _layers(result, case.in_place, before), _layers(result, result.plan, after)


def feeder_labels(result: Result, layout: Layout) -> list[FloatArray]:
    """Return where each feeder's name goes; nowhere if there is one feeder, or too many to read."""
    feeders = result.case.network.feeders
    marked = (result.plan > 0) | (result.case.in_place > 0)
    return [layout.label(f, marked) for f in feeders] if 1 < len(feeders) <= _MOST_LABELS else []


def _layers(result: Result, plan: IntArray, states: np.ndarray) -> list[Layer]:
    network = result.case.network
    device = np.where(network.is_site, Device.NONE, network.device)
    switch = (plan > 0) | np.isin(device, (Device.SWITCH, Device.REMOTE_SWITCH))
    remote = result.case.kinds.remote[plan] | (device == Device.REMOTE_SWITCH)
    tie = np.arange(len(plan)) >= network.n_closed
    shapes = {
        "fuse": device == Device.FUSE,
        "recloser": device == Device.RECLOSER,
        "breaker": device == Device.BREAKER,
        "manual": switch & ~tie & ~remote,
        "remote": switch & ~tie & remote,
        "tie": switch & tie & ~remote,
        "remote_tie": switch & tie & remote,
    }
    states = np.where(network.is_site, states, "fixed").astype(str)
    layers = (
        Layer(shape, state, np.flatnonzero(where & (states == state)))
        for state in STATES
        for shape, where in shapes.items()
    )
    return [layer for layer in layers if len(layer.branches)]

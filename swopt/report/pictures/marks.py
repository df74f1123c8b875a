"""What the maps show, and in which shapes and colours. The picture and the page share it."""

from itertools import product
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.network.device import Device
from swopt.report.pictures.layout import Layout
from swopt.report.tables.changes import work_order
from swopt.study.result import Result

_MOST_LABELS = 60

# More of these would bury the rest of a map.
MOST_FUSES, MOST_TIE_LINES, _MOST_ARROWS = 1500, 60, 20
# More fuses than this are drawn faint.
FEW_FUSES = 30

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
    "fuse": Shape("Fuse", "triangle-down", "v", 0.7),
    "recloser": Shape("Recloser", "triangle-up", "^", 1.15),
    "breaker": Shape("Feeder breaker", "pentagon", "p", 1.3),
    "manual": Shape("Manual sectionalizer", "circle", "o", 1.0),
    "remote": Shape("Remote sectionalizer", "square", "s", 1.05),
    "tie": Shape("Manual tie", "diamond", "D", 0.95),
    "remote_tie": Shape("Remote tie", "star", "*", 1.6),
}

# Labels and colours. The hues are Okabe and Ito's, which colour-blind readers tell apart.
STATES = {
    "fixed": ("Protective or fixed", MUTED),
    "stay": ("Stays", "#ffffff"),
    "remove": ("Remove", "#d55e00"),
    "move": ("Move", "#f0c419"),
    "upgrade": ("Upgrade", "#0072b2"),
    "install": ("Install", "#009e73"),
}


class Layer(NamedTuple):
    """The devices of one shape and state. `size` is relative to the map's marker size."""

    shape: str
    state: str
    branches: IntArray
    size: float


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


def moves(result: Result) -> list[tuple[int, int]]:
    """Return the branches from and to which switches move, if they are few enough for arrows."""
    order = work_order(result.case, result.plan)
    found = [(change.origin, change.branch) for change in order if change.action == "move"]
    return found if len(found) <= _MOST_ARROWS else []


def marker_room(result: Result, layout: Layout) -> float:
    """Return how wide a marker can be, in the layout's units, before the markers hide each other.

    That is 0.4 of the usual distance from a switch to its third neighbour, on the fuller map.
    """
    plan = max(result.case.in_place, result.plan, key=np.count_nonzero)
    points = layout.device[plan > 0]
    if len(points) <= 3:
        return float(layout.extent.max())
    gaps = np.linalg.norm(points[:: len(points) // 200 + 1, None] - points, axis=2)
    return 0.4 * float(np.median(np.partition(gaps, 3, axis=1)[:, 3]))


def least_marker_px(result: Result) -> int:
    """Return the smallest marker: one whose shape can be told, unless there are very many."""
    return 7 if max(result.before.switches, result.after.switches) <= 500 else 4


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
    # A few changes among many switches that stay would be hard to find at the same size.
    rare = np.count_nonzero(plan) > 4 * np.count_nonzero(~np.isin(states, ("fixed", "stay")))
    layers = []
    for state, (shape, where) in product(STATES, shapes.items()):
        branches = np.flatnonzero(where & (states == state))
        boost = 1.5 if rare and state not in ("fixed", "stay") else 1
        if len(branches):
            layers.append(Layer(shape, state, branches, boost * SHAPES[shape].size))
    return layers

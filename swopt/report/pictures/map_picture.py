"""Draw `map.png`: the switches in place and the plan, as the paper's Figures 4 and 5."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from swopt.arrays import FloatArray
from swopt.report import wording
from swopt.report.pictures import marks
from swopt.report.pictures.canvas import picture
from swopt.report.pictures.layout import Layout
from swopt.report.pictures.marks import FEEDER_COLOURS, INK, MUTED, SHAPES, STATES, Layer
from swopt.study.result import Result

# Inches: the picture's width and margin, and the room above each map and below them all.
_WIDTH, _MARGIN, _HEADING, _FOOT = 14.0, 0.21, 0.9, 1.15
_LONGEST_NAME = 16


def draw_map(result: Result, layout: Layout, path: Path) -> None:
    """Draw both maps, or only today's if there is no plan."""
    sides = zip(
        ("In place", "Plan"), (result.before, result.after), marks.map_layers(result), strict=True
    )
    panels = [
        (
            name,
            score,
            [x for x in layers if x.shape != "fuse" or len(x.branches) <= marks.MOST_FUSES],
        )
        for name, score, layers in sides
    ][: 1 if wording.only_today(result) else 2]
    labels = marks.feeder_labels(result, layout)
    columns = 1 if layout.is_wide else len(panels)
    rows, width_in = len(panels) // columns, (_WIDTH - _MARGIN) / columns - _MARGIN
    # A diagram's name stands to the left of it.
    longest = max(len(feeder.name[:_LONGEST_NAME]) for feeder in result.case.network.feeders)
    names_in = 0.2 + 0.08 * longest if labels and layout.in_diagram.any() else 0
    wide, tall = 1.06 * layout.extent
    scale = min((width_in - names_in) / wide, 7.5 / tall)
    room_pt = 72 * scale * marks.marker_room(result, layout)
    size = float(np.clip(room_pt, 0.8 * marks.least_marker_px(result), 9))
    map_in = scale * tall
    height_in = rows * (_HEADING + map_in) + _FOOT

    both = np.concatenate([layout.start, layout.end])
    centre = (both.min(axis=0) + both.max(axis=0) - [names_in / scale, 0]) / 2
    reach = np.array([width_in, map_in]) / scale / 2
    xlim, ylim = np.column_stack([centre - reach, centre + reach]).tolist()
    with picture(result, path, _WIDTH, height_in) as figure:
        inches = figure.dpi_scale_trans
        for index, (name, score, layers) in enumerate(panels):
            left = _MARGIN + index % columns * (width_in + _MARGIN)
            top = height_in - index // columns * (_HEADING + map_in)
            figure.text(left, top - 0.42, name, size=17, weight="bold", transform=inches)
            headline = wording.headline(score, result.case.costs)
            figure.text(left, top - 0.72, headline, size=12, color=MUTED, transform=inches)
            bottom = (top - _HEADING - map_in) / height_in
            axes = figure.add_axes((left / _WIDTH, bottom, width_in / _WIDTH, map_in / height_in))
            axes.set(xlim=xlim, ylim=ylim)
            axes.set_axis_off()
            _draw_network(axes, result, layout, layers, size)
            _draw_names(axes, result, layout, labels, size)
        for origin, site in marks.moves(result):
            arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.9, "shrinkB": size}
            axes.annotate(
                "", tuple(layout.device[site]), tuple(layout.device[origin]), arrowprops=arrow
            )
        handles = _legend([layer for _, _, layers in panels for layer in layers])
        figure.legend(
            handles=handles,
            loc="center",
            bbox_to_anchor=(0.5, 0.82 / height_in),
            ncols=len(handles),
            handlelength=1,
            handletextpad=0.5,
            columnspacing=1.2,
            fontsize=10 if len(handles) < 11 else 9,
        )


def _draw_network(
    axes: Axes, result: Result, layout: Layout, layers: list[Layer], size: float
) -> None:
    network, device = result.case.network, layout.device
    n = network.n_closed
    # One line for each colour, broken by NaN, draws far faster than a collection of segments.
    strokes = np.stack([layout.start, layout.bend, layout.end, layout.end * np.nan], axis=1)
    colours = network.branch_feeders[:n, 0] % len(FEEDER_COLOURS)
    width = float(np.clip(10 / n**0.25, 0.4, 2))
    for colour in np.unique(colours):
        points = strokes[:n][colours == colour].reshape(-1, 2)
        axes.plot(*points.T, color=FEEDER_COLOURS[colour], linewidth=width)
    for shape, state, branches, relative in layers:
        ties = strokes[branches[branches >= n]].reshape(-1, 2)
        if 0 < len(ties) <= 4 * marks.MOST_TIE_LINES:
            axes.plot(*ties.T, color=MUTED, linewidth=0.7, linestyle=":", zorder=1)
        faint = shape == "fuse" and len(branches) > marks.FEW_FUSES
        axes.plot(
            *device[branches].T,
            linestyle="",
            marker=SHAPES[shape].marker,
            markersize=size * relative,
            markerfacecolor=STATES[state][1],
            markeredgecolor=INK,
            markeredgewidth=0 if faint else size / 9,
            alpha=0.6 if faint else 1,
        )


def _draw_names(
    axes: Axes, result: Result, layout: Layout, labels: list[FloatArray], size: float
) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 1.2}
    for index, (x, y) in enumerate(labels):
        feeder = result.case.network.feeders[index]
        in_diagram = layout.in_diagram[feeder.start]
        edge = {"edgecolor": FEEDER_COLOURS[index % len(FEEDER_COLOURS)]}
        axes.annotate(
            feeder.name[:_LONGEST_NAME],
            (x, y),
            xytext=(-size * in_diagram, 0),
            textcoords="offset points",
            ha="right" if in_diagram else "center",
            va="center",
            size=9 if len(labels) <= 20 else 5,
            bbox=None if in_diagram else box | edge,
        )


def _legend(layers: list[Layer]) -> list[Line2D | Patch]:
    shapes, states = {x.shape for x in layers}, {x.state for x in layers} - {"fixed"}
    handles: list[Line2D | Patch] = [
        Line2D(
            [],
            [],
            linestyle="",
            marker=shape.marker,
            markersize=8 * max(shape.size, 0.7),
            markerfacecolor=MUTED if name in ("fuse", "recloser", "breaker") else "white",
            markeredgecolor=INK,
            label=shape.label,
        )
        for name, shape in SHAPES.items()
        if name in shapes
    ]
    return handles + [
        Patch(facecolor=colour, edgecolor=INK, linewidth=0.6, label=label)
        for name, (label, colour) in STATES.items()
        if name in states
    ]

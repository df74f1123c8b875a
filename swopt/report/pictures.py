"""Draw the map and the charts as PNG files, with no display and no global figure."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from swopt.formats.writing import atomic
from swopt.report import wording
from swopt.report.charts import Chart
from swopt.report.layout import Layout
from swopt.report.marks import (
    FEEDER_COLOURS,
    GRID,
    INK,
    MOST_FUSES,
    MOST_TIE_LINES,
    MUTED,
    SHAPES,
    STATES,
    Layer,
    feeder_labels,
    map_layers,
)
from swopt.study.result import Result

_SETTINGS: Any = {
    # Users' text, and R$ for that matter, is not TeX.
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
}
_STYLES: dict[str, dict[str, Any]] = {
    "steps": {"drawstyle": "steps-post", "linewidth": 2},
    "curve": {"marker": "o", "markersize": 3, "linewidth": 1.2},
    "line": {"linewidth": 1.5},
    "level": {"linestyle": "--", "linewidth": 1.2},
    "square": {"marker": "s", "markersize": 9, "linestyle": "", "markeredgecolor": INK},
    "diamond": {"marker": "D", "markersize": 8, "linestyle": "", "markeredgecolor": INK},
    "ring": {"marker": "o", "markersize": 13, "linestyle": "", "markerfacecolor": "none"},
}


def draw_map(result: Result, layout: Layout, path: Path) -> None:
    """Draw the switches in place and the plan side by side: the paper's Figures 4 and 5."""
    panels = [
        [x for x in layers if x.shape != "fuse" or len(x.branches) <= MOST_FUSES]
        for layers in map_layers(result)
    ]
    wide, tall = np.ptp(np.concatenate([layout.start, layout.end]), axis=0)
    map_in = float(np.clip(6.7 * tall / (wide or 1), 3, 7.5))
    height_in = map_in + 2.1
    size = min(40 / max(result.before.switches, result.after.switches, 1) ** 0.34, 9)
    with _figure(result, path, 14, height_in) as figure:
        sides = zip(("In place", "Plan"), (result.before, result.after), panels, strict=True)
        for side, (name, score, layers) in enumerate(sides):
            left = 0.015 + 0.49 * side
            axes = figure.add_axes((left, 1.15 / height_in, 0.48, map_in / height_in))
            _draw_network(axes, result, layout, layers, size)
            figure.text(left, 1 - 0.42 / height_in, name, size=17, weight="bold")
            headline = wording.headline(score, result.case.costs)
            figure.text(left, 1 - 0.72 / height_in, headline, size=12, color=MUTED)
        handles = _legend([*panels[0], *panels[1]])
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


def draw_charts(result: Result, charts: Sequence[Chart], path: Path) -> None:
    """Draw charts side by side."""
    width_in = 8.5 if len(charts) == 1 else 6.5 * len(charts)
    with _figure(result, path, width_in, 5.4) as figure:
        margins = {"left": 1.1 / width_in, "right": 1 - 0.35 / width_in, "wspace": 0.2}
        figure.subplots_adjust(bottom=0.23, top=0.9, **margins)
        for chart, axes in zip(
            charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True
        ):
            lines = [
                axes.plot(np.asarray(x), y, color=colour, **_STYLES[style])[0]
                for _, style, colour, x, y in chart.series
            ]
            axes.set_title(chart.title, loc="left", weight="bold", size=13, pad=10)
            axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
            if chart.log_x:
                axes.set_xscale("log")
                axes.minorticks_off()
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            axes.locator_params(axis="y" if chart.log_x else "both", nbins=6)
            axes.grid(color=GRID)
            axes.tick_params(length=0)
            rises = chart.series[0].y[-1] > chart.series[0].y[0]
            axes.legend(
                lines,
                [series.name[:24] for series in chart.series],
                loc="lower right" if rises else "upper right",
                ncols=1 + (len(lines) > 6),
                labelspacing=0.7,
                frameon=True,
                edgecolor=GRID,
            )


@contextmanager
def _figure(result: Result, path: Path, width_in: float, height_in: float) -> Iterator[Figure]:
    """Yield a figure; then put under it what its figures rest on, and save it."""
    provenance = result.case.network.provenance
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width_in, height_in), dpi=120, facecolor="white")
        yield figure
        status = "" if result.feasible else " A DEC limit is not met."
        lines = (
            f"Network: {provenance.name}.{status} {provenance.caveat}",
            wording.costing(result.case.costs),
        )
        footer = "\n".join(textwrap.fill(line, int(width_in * 14.5)) for line in lines)
        figure.text(0.21 / width_in, 0.12 / height_in, footer, size=9, color=MUTED, va="bottom")
        with atomic(path) as temporary:
            figure.savefig(temporary, dpi=120, pil_kwargs={"compress_level": 4})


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
    for shape, state, branches in layers:
        ties = strokes[branches[branches >= n]].reshape(-1, 2)
        if 0 < len(ties) <= 4 * MOST_TIE_LINES:
            axes.plot(*ties.T, color=MUTED, linewidth=0.7, linestyle=":", zorder=1)
        faint = shape == "fuse"
        axes.plot(
            *device[branches].T,
            linestyle="",
            marker=SHAPES[shape].marker,
            markersize=size * SHAPES[shape].size,
            markerfacecolor=STATES[state][1],
            markeredgecolor=INK,
            markeredgewidth=0 if faint else size / 9,
            alpha=0.6 if faint else 1,
        )
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 1.2}
    for index, (x, y) in enumerate(labels := feeder_labels(result, layout)):
        feeder = network.feeders[index]
        in_diagram = layout.in_diagram[feeder.start]
        axes.annotate(
            feeder.name[:16],
            (x, y),
            xytext=(-size * in_diagram, 0),
            textcoords="offset points",
            ha="right" if in_diagram else "center",
            va="center",
            size=9 if len(labels) <= 20 else 5,
            bbox=None
            if in_diagram
            else box | {"edgecolor": FEEDER_COLOURS[index % len(FEEDER_COLOURS)]},
        )
    axes.margins(0.12 if labels and layout.in_diagram.any() else 0.03, 0.03)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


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

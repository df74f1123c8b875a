"""Draw `convergence.png` and `front.png`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator

from swopt.report.pictures.canvas import picture
from swopt.report.pictures.charts import COUNTS, Chart
from swopt.report.pictures.marks import GRID, INK
from swopt.study.result import Result

_LONGEST_NAME, _LEGEND_LETTERS = 24, 72
_STYLES: dict[str, dict[str, Any]] = {
    "steps": {"drawstyle": "steps-post", "linewidth": 2},
    "curve": {"marker": "o", "markersize": 3, "linewidth": 1.2},
    "line": {"linewidth": 1.5},
    "level": {"linestyle": "--", "linewidth": 1.2},
    "square": {"marker": "s", "markersize": 9, "linestyle": "", "markeredgecolor": INK},
    "diamond": {"marker": "D", "markersize": 8, "linestyle": "", "markeredgecolor": INK},
    "ring": {"marker": "o", "markersize": 13, "linestyle": "", "markerfacecolor": "none"},
}


def draw_charts(result: Result, charts: Sequence[Chart], path: Path) -> None:
    """Draw charts side by side."""
    width_in = 8.5 if len(charts) == 1 else 6.8 * len(charts)
    legend_in = 0.21 * max(math.ceil(len(c.series) / _legend_columns(c)) for c in charts)
    height_in = 5.5 + legend_in
    with picture(result, path, width_in, height_in) as figure:
        margins = {"left": 1.1 / width_in, "right": 1 - 0.35 / width_in, "wspace": 0.2}
        figure.subplots_adjust(bottom=1.2 / height_in, top=4.85 / height_in, **margins)
        for index, chart in enumerate(charts, 1):
            _draw_chart(figure.add_subplot(1, len(charts), index), chart, legend_in)


def _legend_columns(chart: Chart) -> int:
    """Return how many entries fit across the axes, each with its sample line."""
    widths = [len(series.name[:_LONGEST_NAME]) + 7 for series in chart.series]
    return len(widths) if sum(widths) <= _LEGEND_LETTERS else _LEGEND_LETTERS // max(widths)


def _draw_chart(axes: Axes, chart: Chart, legend_in: float) -> None:
    lines = [
        axes.plot(np.asarray(x), y, color=colour, **_STYLES[style])[0]
        for _, style, colour, x, y in chart.series
    ]
    axes.set_title(chart.title, loc="left", weight="bold", size=13, pad=72 * legend_in + 14)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.log_x:
        axes.set_xscale("log")
        axes.minorticks_off()
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    axes.locator_params(axis="y", nbins=6)
    in_full = FuncFormatter(lambda value, _: f"{value:,.10g}")
    axes.xaxis.set_major_formatter(EngFormatter(sep="") if chart.x_label in COUNTS else in_full)
    axes.yaxis.set_major_formatter(in_full)
    axes.grid(color=GRID)
    axes.tick_params(length=0)
    # Above the axes, the legend covers no line.
    axes.legend(
        lines,
        [series.name[:_LONGEST_NAME] for series in chart.series],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=_legend_columns(chart),
        fontsize=9,
        borderpad=0,
        handlelength=1.6,
        columnspacing=1.2,
    )

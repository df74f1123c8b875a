"""Draw `convergence.png` and `front.png`."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import figure, joined, local
from swopt.report.pictures.canvas import LINE, MARGIN, Canvas, Key, legend_rows, text_width
from swopt.report.pictures.charts import Chart, Series
from swopt.report.pictures.footnote import canvas_with_footnote, footnote
from swopt.report.pictures.symbols import GRID, MUTED
from swopt.study.result import Result

# Pixels: the room to the left of the axes, their height, and the size of their words.
_LEFT = 130
_HEIGHT = 440
_SIZE = 16
_LONGEST_NAME = 32


class Axis(NamedTuple):
    """The values at an axis's two ends, and its round figures. On a `log` one, their logarithms."""

    low: float
    high: float
    ticks: list[float]
    log: bool = False

    def share(self, values: object) -> FloatArray:
        """Return how far along the axis these values lie, from 0 to 1."""
        values = np.asarray(values, dtype=float)
        return ((np.log10(values) if self.log else values) - self.low) / (self.high - self.low)


def axis_for(values: FloatArray, log: bool = False, whole: bool = False) -> Axis:
    """Return an axis that holds the values, with up to seven ticks at round figures."""
    values = values[np.isfinite(values)]
    low, high = (np.log10 if log else np.asarray)([values.min(), values.max()]).tolist()
    margin = 0.05 * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1)
    low = low - margin
    high = high + margin
    power = 10 ** math.floor(math.log10((high - low) / 7))
    step = next(power * n for n in (1, 2, 5, 10) if 7 * power * n >= high - low)
    step = max(step, 1) if log or whole else step
    ticks = [float(n * step) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return Axis(low, high, [10**tick for tick in ticks] if log else ticks, log)


def draw_charts(result: Result, charts: Sequence[Chart], path: Path) -> None:
    """Draw a result's charts side by side."""
    draw_charts_with_note(footnote(result), charts, path)


def draw_charts_with_note(note: Sequence[str], charts: Sequence[Chart], path: Path) -> None:
    """Draw charts side by side, with the paragraphs of a note under them."""
    width = 1020 if len(charts) == 1 else 816
    room = width - _LEFT - MARGIN
    legends = [legend_rows([*map(_key, chart.series)], _SIZE - 1, room) for chart in charts]
    top = 76 + max(map(len, legends)) * LINE * _SIZE
    canvas = canvas_with_footnote(note, width * len(charts), top + _HEIGHT + 76)
    for index, (chart, legend) in enumerate(zip(charts, legends, strict=True)):
        left = index * width + _LEFT
        canvas.text(left, 40, chart.title, 22, bold=True)
        canvas.legend(left, 68, legend, _SIZE - 1)
        draw_chart(canvas, chart, np.array([left, top + _HEIGHT]), np.array([room - 24, -_HEIGHT]))
    canvas.save(path)


def draw_chart(canvas: Canvas, chart: Chart, origin: FloatArray, size: FloatArray) -> None:
    """Draw a chart's axes and series from their lower left corner. The height is negative."""
    every_x = _all(series.x for series in chart.series)
    across = axis_for(every_x, chart.log_x, whole=np.array_equal(every_x, every_x.round()))
    up = axis_for(_all(series.y for series in chart.series))
    (left, bottom) = origin
    (right, top) = origin + size
    for tick, x in zip(across.ticks, left + size[0] * across.share(across.ticks), strict=True):
        canvas.frame((x, top), (x, bottom), GRID)
        canvas.text(x, bottom + 18, tick_text(tick, chart.counts), _SIZE, MUTED, "mm")
    for tick, y in zip(up.ticks, bottom + size[1] * up.share(up.ticks), strict=True):
        canvas.frame((left, y), (right, y), GRID)
        canvas.text(left - 8, y, tick_text(tick), _SIZE, MUTED, "rm")
    canvas.frame(origin, origin + size, GRID)
    canvas.text((left + right) / 2, bottom + 46, chart.x_label, _SIZE, MUTED, "mm")
    widest = max(text_width(tick_text(tick), _SIZE) for tick in up.ticks)
    canvas.upright_text(
        max(left - widest - 30, 16), (top + bottom) / 2, chart.y_label, _SIZE, MUTED
    )
    for series in chart.series:
        points = origin + size * np.column_stack([across.share(series.x), up.share(series.y)])
        _draw_series(canvas, series, points)


def _draw_series(canvas: Canvas, series: Series, points: FloatArray) -> None:
    style = series.style
    colour = series.colour
    if style == "band":
        canvas.shade(points, colour)
        canvas.lines(points, colour, 1)
    elif style == "dots":
        canvas.markers(points, "circle", 5, colour, None)
    elif style in ("steps", "faint"):
        doubled = np.repeat(points, 2, axis=0)
        corners = np.column_stack([doubled[1:, 0], doubled[:-1, 1]])
        canvas.lines(corners, colour, 3 if style == "steps" else 0.5)
        if style == "steps" and len(points) == 1:
            canvas.markers(points, "circle", 8, colour, None)
    elif style == "level":
        canvas.dashes(points, colour, 7)
    elif style in ("curve", "line"):
        canvas.lines(points, colour, 2)
        if style == "curve":
            canvas.markers(points, "circle", 6, colour, None)
    elif style == "ring":
        canvas.markers(points, "circle", 22, None, colour)
    else:
        canvas.markers(points, style, 14, colour)


def _key(series: Series) -> Key:
    return partial(_draw_sample, series), local(series.name)[:_LONGEST_NAME]


def _draw_sample(series: Series, canvas: Canvas, x: float, y: float) -> None:
    offsets = [(-11, 0), (11, 0)]
    if series.style in ("square", "diamond", "ring", "dots"):
        offsets = [(0, 0)]
    elif series.style == "band":
        offsets = [(-11, -6), (11, -6), (11, 6), (-11, 6)]
    _draw_series(canvas, series, np.add((x, y), offsets))


def _all(columns: Iterable[object]) -> FloatArray:
    return np.concatenate([np.asarray(column, dtype=float) for column in columns])


def tick_text(value: float, short: bool = False) -> str:
    """Return a round figure, in full or as 20k or 5M."""
    thousands = min(int(math.log10(value) // 3), 4) if short and value >= 1 else 0
    return joined("", (figure(value / 1000**thousands, "z,.10g"), " kMGT"[thousands].strip()))

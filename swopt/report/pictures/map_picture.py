"""Draw `map.png`: the switches in place and the plan, as the paper's Figures 4 and 5."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import say
from swopt.report import wording
from swopt.report.pictures.canvas import LINE, MARGIN, Canvas, Key, legend_rows, text_width
from swopt.report.pictures.footnote import canvas_with_footnote, footnote
from swopt.report.pictures.layers import MOST_TIE_LINES, Layer
from swopt.report.pictures.marks import Marks
from swopt.report.pictures.numbers import MOST_NUMBERS, NUMBER_SPOTS, NUMBERS_LABEL
from swopt.report.pictures.symbols import FEEDER_COLOURS, INK, MUTED, SHAPES, STATES

# Pixels: the widest picture and the tallest map, the room above a map, and the size of words.
_WIDTH, _TALLEST, _HEADING, _SIZE = 1680, 1000, 100, 16
_LONGEST_NAME = 16

# Turns positions of the layout into pixels of one panel.
Place = Callable[[FloatArray], FloatArray]


class Panel(NamedTuple):
    """One map: of which side, and the two corners of what it shows."""

    title: str
    caption: str
    side: int
    box: FloatArray


def draw_map(marks: Marks, path: Path) -> None:
    """Draw one map for each side that there is to show, and a close-up where the work is dense."""
    result, layout = marks.result, marks.layout
    middle = (layout.corner + np.maximum(layout.start, layout.end).max(axis=0)) / 2
    whole = middle + np.outer([-0.54, 0.54], layout.extent)
    scores, costs = (result.before, result.after), result.case.costs
    panels = [
        Panel(marks.titles[side], wording.headline(scores[side], costs), side, whole)
        for side in marks.sides
    ]
    if marks.close_up is not None:
        panels.append(Panel(say("Close-up"), say("Where most of the work is"), 1, marks.close_up))
    columns = 1 if layout.is_wide else len(panels)
    room = (_WIDTH - MARGIN) / columns - MARGIN
    maps = [_draw_panel(marks, panel, room) for panel in panels]

    width = min(room, max(1100, *(drawn.width for drawn in maps)))
    heights = _HEADING + np.array([drawn.height for drawn in maps])
    tops = np.cumsum(heights) - heights if columns == 1 else np.zeros(len(maps))
    full_width, bottom = columns * (width + MARGIN) + MARGIN, (tops + heights).max()
    keys = _keys(marks, [layer for side in marks.sides for layer in marks.layers[side]])
    legend = legend_rows(keys, _SIZE, full_width - 2 * MARGIN)
    height = bottom + (len(legend) + 1) * LINE * _SIZE
    canvas = canvas_with_footnote(footnote(result), full_width, height)
    canvas.legend(MARGIN, bottom + _SIZE, legend, _SIZE)
    for index, (panel, drawn, top) in enumerate(zip(panels, maps, tops, strict=True)):
        left = MARGIN + index % columns * (width + MARGIN)
        canvas.text(left, top + 42, panel.title, 28, bold=True)
        canvas.text(left, top + 80, panel.caption, 20, MUTED)
        canvas.paste(left + (width - drawn.width) / 2, top + _HEADING, drawn)
    canvas.save(path)


def _draw_panel(marks: Marks, panel: Panel, room: float) -> Canvas:
    # A diagram's name stands to the left of it.
    names, is_close_up = 0.0, panel.box is marks.close_up
    if marks.names and marks.layout.in_diagram.any():
        feeders = marks.result.case.network.feeders
        names = 24 + max(text_width(feeder.name[:_LONGEST_NAME], _SIZE) for feeder in feeders)
    extent = np.ptp(panel.box, axis=0)
    scale = min((room - names) / extent[0], _TALLEST / extent[1])
    canvas = Canvas(min(room, scale * extent[0] + names + 200), scale * extent[1])
    centre = np.array([canvas.width + names, canvas.height]) / 2

    def place(positions: FloatArray) -> FloatArray:
        return centre + [scale, -scale] * (positions - panel.box.mean(axis=0))

    size = float(np.clip(scale * marks.room, 1.33 * marks.least_px, 15))
    layers = [layer for layer in marks.layers[panel.side] if not layer.is_clutter]
    _draw_lines(canvas, marks, place)
    _draw_devices(canvas, marks, place, [layer for layer in layers if not layer.is_work], size)
    _draw_names(canvas, marks, place, size)
    _draw_devices(canvas, marks, place, [layer for layer in layers if layer.is_work], size)
    if panel.side:
        _draw_moves(canvas, marks, place, size)
        _draw_numbers(canvas, marks, place, None if is_close_up else marks.close_up)
    if is_close_up:
        canvas.frame((0, 0), (canvas.width - 1, canvas.height - 1), MUTED)
    elif marks.close_up is not None:
        corner, opposite = place(marks.close_up)
        canvas.frame(corner, opposite, MUTED)
    return canvas


def _draw_lines(canvas: Canvas, marks: Marks, place: Place) -> None:
    layout, n = marks.layout, marks.layout.n_closed
    strokes = place(np.stack([layout.end * np.nan, layout.start, layout.bend, layout.end], 1)[:n])
    # A branch that starts where the last one ended continues its stroke.
    drawn = np.ones((n, 4), dtype=bool)
    drawn[:, 2] = layout.in_diagram[:n]
    drawn[1:, :2] = (marks.result.case.network.parent[1:] != np.arange(n - 1))[:, None]
    colours = marks.result.case.network.branch_feeders[:n, 0] % len(FEEDER_COLOURS)
    width = float(np.clip(17 / n**0.25, 0.6, 3))
    for colour in np.unique(colours):
        canvas.lines(strokes[drawn & (colours == colour)[:, None]], FEEDER_COLOURS[colour], width)


def _draw_devices(
    canvas: Canvas, marks: Marks, place: Place, layers: list[Layer], size: float
) -> None:
    layout, device = marks.layout, marks.layout.device
    for layer in layers:
        ties = layer.branches[layer.branches >= layout.n_closed]
        for tie in ties if len(ties) <= MOST_TIE_LINES else ():
            canvas.dashes(place(np.array([layout.start[tie], layout.end[tie]])), MUTED, 3)
    for layer in layers:
        fill, edge = ("#98a1aa", None) if layer.is_faint else (STATES[layer.state][1], INK)
        symbol = SHAPES[layer.shape].symbol
        canvas.markers(place(device[layer.branches]), symbol, size * layer.size, fill, edge)


def _draw_names(canvas: Canvas, marks: Marks, place: Place, size: float) -> None:
    font = _SIZE - 1 if len(marks.names) <= 20 else 9
    for index, position in enumerate(marks.names):
        feeder, (x, y) = marks.result.case.network.feeders[index], place(position)
        name = feeder.name[:_LONGEST_NAME]
        if marks.layout.in_diagram[feeder.start]:
            canvas.text(x - size, y, name, font, anchor="rm")
        else:
            canvas.tag(x, y, name, font, FEEDER_COLOURS[index % len(FEEDER_COLOURS)])


def _draw_moves(canvas: Canvas, marks: Marks, place: Place, size: float) -> None:
    for origin, site in place(marks.layout.device[np.array(marks.moves, int).reshape(-1, 2)]):
        if (length := np.hypot(*(site - origin))) > size:
            ahead = (site - origin) / length
            tip, aside = site - 0.8 * size * ahead, 4 * ahead[::-1] * [1, -1]
            canvas.lines([origin, tip], INK, 1.5)
            canvas.lines([tip - 9 * ahead + aside, tip, tip - 9 * ahead - aside], INK, 1.5)


def _draw_numbers(canvas: Canvas, marks: Marks, place: Place, skipped: FloatArray | None) -> None:
    """Number the jobs in view, but for those in the box `skipped`, clear of jobs and names."""
    positions, width, tags = marks.layout.device[list(marks.numbers)], 1.7 * _SIZE, []
    jobs, corner = place(positions), np.array([canvas.width, canvas.height])
    wanted = ((jobs > 0) & (jobs < corner)).all(axis=1)
    taken = np.concatenate([jobs[wanted], place(np.reshape(marks.names, (-1, 2)))])
    clearance = np.repeat([0.75 * width, 1.2 * width], [wanted.sum(), len(marks.names)])
    if skipped is not None:
        wanted &= ((positions < skipped[0]) | (positions > skipped[1])).any(axis=1)
    steps = list(marks.numbers.values())
    for index in np.flatnonzero(wanted)[:MOST_NUMBERS]:
        spots = jobs[index] + width * np.array(NUMBER_SPOTS)
        free = (np.linalg.norm(spots[:, None] - taken, axis=2) >= clearance).all(axis=1)
        free &= ((spots > width / 2) & (spots < corner - width / 2)).all(axis=1)
        if free.any():
            spot = spots[free.argmax()]
            start = jobs[index] + 6 * (spot - jobs[index]) / np.hypot(*(spot - jobs[index]))
            canvas.lines([start, spot], INK, 1)
            tags.append((spot, str(steps[index])))
            taken, clearance = np.vstack([taken, spot]), np.append(clearance, width)
    for (x, y), step in tags:
        canvas.tag(x, y, step, _SIZE - 2, INK, solid=True)


def _keys(marks: Marks, layers: list[Layer]) -> list[Key]:
    def sample(symbol: str, size: float, fill: str) -> Callable[[Canvas, float, float], None]:
        return lambda canvas, x, y: canvas.markers([(x, y)], symbol, size, fill)

    keys: list[Key] = []
    for name, shape in SHAPES.items():
        if states := {
            layer.state for layer in layers if layer.shape == name and not layer.is_clutter
        }:
            fill = STATES["fixed" if "fixed" in states and "stay" not in states else "stay"][1]
            keys.append((sample(shape.symbol, 14 * max(shape.size, 0.8), fill), shape.label))
    for name, (label, colour) in STATES.items():
        if name != "fixed" and any(layer.state == name for layer in layers):
            keys.append((partial(_draw_swatch, colour), label))
    if marks.numbers:
        keys.append((lambda c, x, y: c.tag(x, y, "1", _SIZE - 3, INK, True), NUMBERS_LABEL))
    return keys


def _draw_swatch(colour: str, canvas: Canvas, x: float, y: float) -> None:
    canvas.lines([(x - 11, y), (x + 11, y)], INK, 11)
    canvas.lines([(x - 10, y), (x + 10, y)], colour, 9)

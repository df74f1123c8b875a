"""Draw `map.png`: the switches in place and the plan, as the paper's Figures 4 and 5."""

import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import figure, say
from swopt.report import wording
from swopt.report.pictures.canvas import LINE, MARGIN, Canvas, Key, legend_rows, text_width
from swopt.report.pictures.footnote import canvas_with_footnote, footnote
from swopt.report.pictures.layers import MOST_TIE_LINES, Layer
from swopt.report.pictures.marks import Marks
from swopt.report.pictures.numbers import NUMBER_SPOTS, NUMBERS_LABEL
from swopt.report.pictures.symbols import FEEDER_COLOURS, INK, MUTED, SHAPES, STATES

# Pixels: the widest picture and the tallest map, the room above a map, and the size of words.
_WIDTH = 1680
_TALLEST = 1000
_HEADING = 100
_SIZE = 16
# The scale bar has a strip of its own under the map.
_SCALE_STRIP = 30
_LONGEST_SCALE_BAR = 160
_LONGEST_NAME = 16
# More numbers than this would cover one panel. The printed page has close-ups for them.
_MOST_NUMBERS = 150


class Panel(NamedTuple):
    """One map: of which side, and the two corners of what it shows."""

    title: str
    caption: str
    side: int
    box: FloatArray


def draw_map(marks: Marks, path: Path) -> None:
    """Draw one map for each side that there is to show, and a close-up where the work is dense."""
    panels = _panels(marks)
    columns = 1 if marks.layout.is_wide else len(panels)
    room = (_WIDTH - MARGIN) / columns - MARGIN
    maps = [_Drawing(marks, panel, room).draw() for panel in panels]

    width = min(room, max(1100, *(drawn.width for drawn in maps)))
    full_width = columns * (width + MARGIN) + MARGIN
    heights = _HEADING + np.array([drawn.height for drawn in maps])
    tops = np.cumsum(heights) - heights if columns == 1 else np.zeros(len(maps))
    bottom = (tops + heights).max()
    legend = legend_rows(_keys(marks), _SIZE, full_width - 2 * MARGIN)
    height = bottom + (len(legend) + 1) * LINE * _SIZE
    canvas = canvas_with_footnote(footnote(marks.result), full_width, height)
    canvas.legend(MARGIN, bottom + _SIZE, legend, _SIZE)
    for index, (panel, drawn, top) in enumerate(zip(panels, maps, tops, strict=True)):
        left = MARGIN + index % columns * (width + MARGIN)
        canvas.text(left, top + 42, panel.title, 28, bold=True)
        canvas.text(left, top + 80, panel.caption, 20, MUTED)
        canvas.paste(left + (width - drawn.width) / 2, top + _HEADING, drawn)
    canvas.save(path)


def _panels(marks: Marks) -> list[Panel]:
    result = marks.result
    layout = marks.layout
    middle = (layout.corner + np.maximum(layout.start, layout.end).max(axis=0)) / 2
    whole = middle + np.outer([-0.54, 0.54], layout.extent)
    scores = (result.before, result.after)
    panels = [
        Panel(marks.titles[side], wording.headline(scores[side], result.case.costs), side, whole)
        for side in marks.sides
    ]
    if marks.close_up is not None:
        panels.append(Panel(say("Close-up"), say("Where most of the work is"), 1, marks.close_up))
    return panels


class _Drawing:
    """One panel, on a canvas of its own that is at most `room` pixels wide."""

    def __init__(self, marks: Marks, panel: Panel, room: float) -> None:
        self.marks = marks
        self.panel = panel
        self.layout = marks.layout
        self.network = marks.result.case.network
        # A diagram's name stands to the left of it.
        names_px = 0.0
        if marks.names and self.layout.in_diagram.any():
            names = [feeder.name[:_LONGEST_NAME] for feeder in self.network.feeders]
            names_px = 24 + max(text_width(name, _SIZE) for name in names)
        wide, tall = np.ptp(panel.box, axis=0)
        self.scale = min((room - names_px) / wide, _TALLEST / tall)
        self.has_scale = bool(self.layout.km_per_unit) and not self.layout.in_diagram.any()
        width = min(room, self.scale * wide + names_px + 200)
        height = self.scale * tall
        self.canvas = Canvas(width, height + (_SCALE_STRIP if self.has_scale else 0))
        self.centre = np.array([width + names_px, height]) / 2
        self.marker_px = float(np.clip(self.scale * marks.room, 1.33 * marks.least_px, 15))

    def draw(self) -> Canvas:
        """Draw the panel, with the work on top of all else."""
        close_up = self.marks.close_up
        is_close_up = self.panel.box is close_up
        layers = [layer for layer in self.marks.layers[self.panel.side] if not layer.is_clutter]
        self._lines()
        self._devices([layer for layer in layers if not layer.is_work])
        self._names()
        self._devices([layer for layer in layers if layer.is_work])
        if self.has_scale:
            self._scale_bar()
        if self.panel.side:
            self._moves()
            self._numbers(skipped=None if is_close_up else close_up)
        if is_close_up:
            self.canvas.frame((0, 0), (self.canvas.width - 1, self.canvas.height - 1), MUTED)
        elif close_up is not None:
            corner, opposite = self._pixels(close_up)
            self.canvas.frame(corner, opposite, MUTED)
        return self.canvas

    def _pixels(self, positions: FloatArray) -> FloatArray:
        return self.centre + [self.scale, -self.scale] * (positions - self.panel.box.mean(axis=0))

    def _lines(self) -> None:
        layout = self.layout
        n = layout.n_closed
        # Each branch is a break in the line, and then its start, its bend and its end.
        points = np.stack([layout.end * np.nan, layout.start, layout.bend, layout.end], axis=1)
        strokes = self._pixels(points[:n])
        needed = np.ones((n, 4), dtype=bool)
        needed[:, 2] = layout.in_diagram[:n]
        # A branch that starts where the last one ended continues its stroke.
        needed[1:, :2] = (self.network.parent[1:] != np.arange(n - 1))[:, None]
        colours = self.network.branch_feeders[:n, 0] % len(FEEDER_COLOURS)
        width = float(np.clip(17 / n**0.25, 0.6, 3))
        for colour in np.unique(colours):
            ours = needed & (colours == colour)[:, None]
            self.canvas.lines(strokes[ours], FEEDER_COLOURS[colour], width)

    def _devices(self, layers: list[Layer]) -> None:
        layout = self.layout
        for layer in layers:
            ties = layer.branches[layer.branches >= layout.n_closed]
            for tie in ties if len(ties) <= MOST_TIE_LINES else ():
                ends = self._pixels(np.array([layout.start[tie], layout.end[tie]]))
                self.canvas.dashes(ends, MUTED, 3)
        for layer in layers:
            fill, edge = ("#98a1aa", None) if layer.is_faint else (STATES[layer.state][1], INK)
            points = self._pixels(layout.device[layer.branches])
            symbol = SHAPES[layer.shape].symbol
            self.canvas.markers(points, symbol, self.marker_px * layer.size, fill, edge)

    def _names(self) -> None:
        font = _SIZE - 1 if len(self.marks.names) <= 20 else 9
        for index, position in enumerate(self.marks.names):
            feeder = self.network.feeders[index]
            name = feeder.name[:_LONGEST_NAME]
            x, y = self._pixels(position)
            if self.layout.in_diagram[feeder.start]:
                self.canvas.text(x - self.marker_px, y, name, font, anchor="rm")
            else:
                self.canvas.tag(x, y, name, font, FEEDER_COLOURS[index % len(FEEDER_COLOURS)])

    def _scale_bar(self) -> None:
        """Show the longest round distance that fits."""
        km_per_px = self.layout.km_per_unit / self.scale
        most_km = _LONGEST_SCALE_BAR * km_per_px
        power = 10 ** math.floor(math.log10(most_km))
        km = power * next((digit for digit in (5, 2) if digit * power <= most_km), 1)
        label = (figure(km, ",g"), "km") if km >= 1 else (figure(1000 * km, ",g"), "m")
        left = 14
        right = left + km / km_per_px
        y = self.canvas.height - 12
        self.canvas.lines([(left, y - 6), (left, y), (right, y), (right, y - 6)], INK, 1.5)
        self.canvas.text(
            (left + right) / 2, y - 12, wording.sentences(*label), _SIZE - 2, INK, "mm"
        )

    def _moves(self) -> None:
        moves = np.array(self.marks.moves, dtype=int).reshape(-1, 2)
        for origin, site in self._pixels(self.layout.device[moves]):
            length = np.hypot(*(site - origin))
            if length <= self.marker_px:
                continue
            ahead = (site - origin) / length
            aside = 4 * ahead[::-1] * [1, -1]
            tip = site - 0.8 * self.marker_px * ahead
            self.canvas.lines([origin, tip], INK, 1.5)
            self.canvas.lines([tip - 9 * ahead + aside, tip, tip - 9 * ahead - aside], INK, 1.5)

    def _numbers(self, skipped: FloatArray | None) -> None:
        """Number the jobs in view, but for those in the box `skipped`, clear of jobs and names."""
        width = 1.7 * _SIZE
        corner = np.array([self.canvas.width, self.canvas.height])
        positions = self.layout.device[list(self.marks.numbers)]
        jobs = self._pixels(positions)
        names = self._pixels(np.reshape(self.marks.names, (-1, 2)))
        wanted = ((jobs > 0) & (jobs < corner)).all(axis=1)
        taken = np.concatenate([jobs[wanted], names])
        clearance = np.repeat([0.75 * width, 1.5 * width], [wanted.sum(), len(names)])
        if skipped is not None:
            wanted &= ((positions < skipped[0]) | (positions > skipped[1])).any(axis=1)

        steps = list(self.marks.numbers.values())
        offsets = width * np.array(NUMBER_SPOTS)
        tags = []
        for index in np.flatnonzero(wanted)[:_MOST_NUMBERS]:
            job = jobs[index]
            spots = job + offsets
            near = np.abs(taken - job).max(axis=1) < offsets.max() + 2 * width
            gaps = np.linalg.norm(spots[:, None] - taken[near], axis=2)
            free = (gaps >= clearance[near]).all(axis=1)
            free &= ((spots > width / 2) & (spots < corner - width / 2)).all(axis=1)
            if free.any():
                spot = spots[free.argmax()]
                toward = (spot - job) / np.hypot(*(spot - job))
                self.canvas.lines([job + 6 * toward, spot], INK, 1)
                tags.append((spot, str(steps[index])))
                taken = np.vstack([taken, spot])
                clearance = np.append(clearance, width)
        # The numbers go on last, so that no line to another job crosses them.
        for (x, y), step in tags:
            self.canvas.tag(x, y, step, _SIZE - 2, INK, solid=True)


def _keys(marks: Marks) -> list[Key]:
    layers = [layer for side in marks.sides for layer in marks.layers[side] if not layer.is_clutter]
    keys: list[Key] = []
    for name, shape in SHAPES.items():
        if states := {layer.state for layer in layers if layer.shape == name}:
            _, fill = STATES["fixed" if "fixed" in states and "stay" not in states else "stay"]
            size = 14 * max(shape.size, 0.8)
            keys.append((partial(_draw_marker, shape.symbol, size, fill), shape.label))
    for name, (label, colour) in STATES.items():
        if name != "fixed" and any(layer.state == name for layer in layers):
            keys.append((partial(_draw_swatch, colour), label))
    if marks.numbers:
        keys.append((_draw_number, NUMBERS_LABEL))
    return keys


def _draw_marker(symbol: str, size: float, fill: str, canvas: Canvas, x: float, y: float) -> None:
    canvas.markers([(x, y)], symbol, size, fill)


def _draw_swatch(colour: str, canvas: Canvas, x: float, y: float) -> None:
    canvas.lines([(x - 11, y), (x + 11, y)], INK, 11)
    canvas.lines([(x - 10, y), (x + 10, y)], colour, 9)


def _draw_number(canvas: Canvas, x: float, y: float) -> None:
    canvas.tag(x, y, "1", _SIZE - 3, INK, solid=True)

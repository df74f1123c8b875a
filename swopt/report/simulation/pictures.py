"""Draw `simulation.png` and `compensation.png`."""

from pathlib import Path

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import joined, say
from swopt.report.pictures.canvas import MARGIN, Canvas
from swopt.report.pictures.chart_picture import draw_charts_with_note
from swopt.report.pictures.footnote import canvas_with_footnote
from swopt.report.pictures.layout import Layout, lay_out
from swopt.report.pictures.symbols import MUTED, ORANGE, PALE
from swopt.report.simulation import wording
from swopt.report.simulation.charts import spread_charts
from swopt.report.simulation.lines import SIDE_NAMES, by_risk
from swopt.report.wording import money, sentences
from swopt.simulation.result import SimulationResult

# In pixels: the longer side of a map, the room above it, and the largest and smallest circles.
_MAP_PX = 780
_HEADING_PX = 100
_LARGEST_PX = 34
_SMALLEST_PX = 2


def draw_spreads(result: SimulationResult, path: Path) -> None:
    """Draw the yearly DEC and FEC of the group that is likeliest to be over a limit."""
    risk = by_risk(result)[0]
    which = ""
    if len(result.groups) > 1:
        which = say(
            "Of {n:,} groups, this one is most at risk. report.html shows more.",
            n=len(result.groups),
        )
    note = [_footnote(result), sentences(wording.NO_STORMS, which)]
    draw_charts_with_note(note, spread_charts(result, risk), path)


def draw_compensation(result: SimulationResult, path: Path) -> None:
    """Draw a map for today and one for the plan, with a circle on each node that is owed money."""
    currency = result.case.costs.currency
    panels = [("before", result.node_compensation_before, result.before.compensation)]
    if result.has_plan:
        panels.append(("after", result.node_compensation_after, result.after.compensation))
    most = max(np.nanmax(owed) for _, owed, _ in panels)
    legend = say(
        "A circle's area shows what one node's customers are owed in a mean year; the largest is "
        "{amount}. The amounts are an order of magnitude.",
        amount=money(most, currency),
    )

    network = result.case.network
    layout = lay_out(network)
    fed = network.to_node[: network.n_closed]
    maps = [_draw_map(layout, np.nan_to_num(owed[fed]) / most) for _, owed, _ in panels]
    width = len(maps) * (_MAP_PX + MARGIN) + MARGIN
    height = _HEADING_PX + maps[0].height
    canvas = canvas_with_footnote([legend, _footnote(result)], width, height)
    for index, ((side, _, total), drawn) in enumerate(zip(panels, maps, strict=True)):
        left = MARGIN + index * (_MAP_PX + MARGIN)
        caption = say("Compensation of {amount} a year", amount=money(total, currency))
        canvas.text(left, 42, SIDE_NAMES[side], 28, bold=True)
        canvas.text(left, 80, caption, 20, MUTED)
        canvas.paste(left + (_MAP_PX - drawn.width) / 2, _HEADING_PX, drawn)
    canvas.save(path)


def _draw_map(layout: Layout, share: FloatArray) -> Canvas:
    """Draw the lines, and at the end of each a circle that has this share of the largest's area."""
    scale = (_MAP_PX - _LARGEST_PX) / layout.extent.max()
    canvas = Canvas(*(scale * layout.extent + _LARGEST_PX))
    middle = (layout.corner + np.maximum(layout.start, layout.end).max(axis=0)) / 2

    def in_pixels(positions: FloatArray) -> FloatArray:
        return np.array([canvas.width, canvas.height]) / 2 + [scale, -scale] * (positions - middle)

    gap = np.full_like(layout.end, np.nan)
    strokes = np.stack([gap, layout.start, layout.bend, layout.end], axis=1)[: layout.n_closed]
    canvas.lines(in_pixels(strokes.reshape(-1, 2)), PALE, 1.5)

    ends = in_pixels(layout.end[: layout.n_closed])
    diameters = np.round(_LARGEST_PX * np.sqrt(share))
    # The small circles go on top of the large ones.
    for diameter in range(_LARGEST_PX, _SMALLEST_PX - 1, -1):
        if (chosen := diameters == diameter).any():
            edge = "white" if diameter > 3 * _SMALLEST_PX else None
            canvas.markers(ends[chosen], "circle", diameter, ORANGE, edge)
    return canvas


def _footnote(result: SimulationResult) -> str:
    simulated = joined("", (wording.title(result), "."))
    return sentences(simulated, result.case.network.provenance.caveat)

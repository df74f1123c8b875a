"""The distributions of yearly DEC and FEC, today and under the plan, against their limits."""

import math

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import say
from swopt.report.pictures.charts import Chart, Series
from swopt.report.pictures.symbols import ACCENT, INK, ORANGE
from swopt.report.simulation import wording
from swopt.report.simulation.lines import SIDE_NAMES, value_and_error
from swopt.simulation.compensation import OVER
from swopt.simulation.result import Risk, SimulationResult
from swopt.simulation.statistics import Spread

# With the default 2,000 years, this many bins hold enough years each to give a smooth outline.
_BINS = 32
# The bins leave out this share of the years at each end, or one freak year would set the scale.
_TAIL = 0.002
_COLOURS = {"before": ORANGE, "after": ACCENT}


def spread_charts(result: SimulationResult, risk: Risk) -> list[Chart]:
    """Return the histograms of one group's DEC and FEC, or the whole network's."""
    is_whole = risk is result.whole and len(result.groups) > 1
    name = say("Whole network") if is_whole else wording.group_name(result, risk.group)
    indices = (
        ("DEC", "dec_h", "p_dec_over", say("DEC of a year, h")),
        ("FEC", "fec", "p_fec_over", say("FEC of a year")),
    )
    return [
        Chart(
            title=say("{index}: {name}", index=index, name=name),
            x_label=label,
            y_label=say("Share of the years, %"),
            series=_histograms(result, risk, figure, chance),
        )
        for index, figure, chance, label in indices
    ]


def _histograms(result: SimulationResult, risk: Risk, figure: str, chance: str) -> list[Series]:
    sides = {"before": risk.before, "after": risk.after}
    if not result.has_plan:
        del sides["after"]
    limit = risk.group.limit_on(figure)
    edges = _edges([estimates.spreads[figure] for estimates in sides.values()], limit)

    series = []
    tallest = 0.0
    for side, estimates in sides.items():
        # A year that ends exactly at the limit belongs on the left of it.
        percent = 100 * estimates.spreads[figure].shares(edges * OVER)
        tallest = max(tallest, percent.max())
        name = SIDE_NAMES[side]
        if not math.isnan(limit):
            over, _ = value_and_error(estimates.mean(chance), "chance")
            name = say("{side}: {percent} over", side=name, percent=over)
        # The outline rises from the axis at the first edge, and comes back to it at the last.
        x = np.repeat(edges, 2)
        y = np.concatenate([[0], np.repeat(percent, 2), [0]])
        series.append(Series(name, "band", _COLOURS[side], x, y))
    if not math.isnan(limit):
        series.append(Series(say("Limit"), "level", INK, [limit, limit], [0, tallest]))
    return series


def _edges(spreads: list[Spread], limit: float) -> FloatArray:
    """Return the edges of equal bins that hold nearly all the years. None straddles the limit."""
    low = min(spread.quantile(_TAIL).value for spread in spreads)
    high = max(spread.quantile(1 - _TAIL).value for spread in spreads)
    width = (high - low or high or 1.0) / _BINS
    if limit > width:
        width = limit / round(limit / width)
    first = max(math.ceil(low / width) - 2, 0)
    return width * np.arange(first, math.ceil(high / width) + 2, dtype=np.float64)

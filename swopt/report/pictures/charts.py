"""What each chart holds, apart from the library that draws it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from swopt.arrays import FloatArray
from swopt.report import wording
from swopt.report.pictures.marks import ACCENT, FEEDER_COLOURS, INK, MUTED
from swopt.report.tables.points import find_knee, front_axes
from swopt.study.result import Curve, Result

_MOST_BARS = 60
_MOST_STEPS = 1000
# Without rounding, a flat curve's axis would span only the error in its sums.
_DECIMALS = 6

Style = Literal["steps", "curve", "line", "level", "bars", "limit", "square", "diamond", "ring"]

# The axes whose ticks read as 20k or 5M.
COUNTS = ("Plans scored", "Plans scored on the feeder")


class Series(NamedTuple):
    """One named set of points."""

    name: str
    style: Style
    colour: str
    x: FloatArray | Sequence[float] | Sequence[str]
    y: FloatArray | Sequence[float]


class Chart(NamedTuple):
    """Some series on one pair of axes."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False


def feeder_charts(result: Result) -> list[Chart]:
    """Return cost and DEC by feeder, where the feeders are few enough to read."""
    names = [feeder.name for feeder in result.case.network.feeders]
    if not 1 < len(names) <= _MOST_BARS:
        return []
    scores = [("In place", "#b4bec8", result.before), ("Plan", ACCENT, result.after)]
    scores = scores[: 1 if wording.only_today(result) else 2]
    charts = [
        Chart(
            title,
            "Feeder",
            _label(result, measure),
            [Series(n, "bars", c, names, getattr(s.by_feeder, measure)) for n, c, s in scores],
        )
        for title, measure in (("Yearly cost", "cost"), ("DEC", "dec_h"))
    ]
    if np.isfinite(limits_h := result.limits.feeder_dec_h).any():
        charts[1].series.append(Series("Limit", "limit", INK, names, limits_h))
    return charts


def convergence_charts(result: Result) -> list[Chart]:
    """Return the search's progress on the whole network and, in a second chart, by feeder."""
    if not result.convergence:
        return []
    measure = result.convergence.measure
    x, y = _steps(result.convergence.whole)
    if not len(x):
        return []
    whole = [Series("Best so far", "steps", ACCENT, x, y)]
    if measure != "hypervolume":
        final = np.round([getattr(result.after, measure)], _DECIMALS)
        whole.append(Series("Final plan", "ring", INK, x[-1:], final))
        if result.baseline:
            level = [getattr(result.baseline.score, measure)] * 2
            name = result.baseline.name.capitalize()
            whole.append(Series(name, "level", MUTED, x[[0, -1]], level))
    charts = [Chart("Whole network", COUNTS[0], _label(result, measure), whole, _wide(whole))]

    curves = {index: _steps(curve) for index, curve in result.convergence.by_feeder.items()}
    usable = [index for index, (_, y) in curves.items() if len(y) and y[-1] > 0]
    if len(usable) > 1 and any(np.ptp(curves[index][1]) for index in usable):
        shares = {i: (curves[i][0], 100 * curves[i][1] / curves[i][1][-1]) for i in usable}
        title, series = _by_feeder(result, shares, "steps")
        label = "% of the feeder's last value"
        charts.append(Chart(title, COUNTS[1], label, series, _wide(series)))
    return charts


def front_charts(result: Result) -> list[Chart]:
    """Return the network's front and, in a second chart, the feeders' own."""
    if not result.front:
        return []
    x, y = front_axes(result, [point.score for point in result.front])
    series = [
        Series(wording.counted(len(x), "plan"), "curve", ACCENT, x, y),
        Series("Switches in place", "square", "#d55e00", *front_axes(result, [result.before])),
    ]
    if (knee := find_knee(result)) is not None:
        series.append(Series("Knee", "diamond", "#f0c419", x[[knee]], y[[knee]]))
    series.append(Series("Chosen plan", "ring", INK, *front_axes(result, [result.after])))
    if result.problem == "budget":
        title, labels = "Least END for each number of switches", ("switches", "end_mwh")
    else:
        title, labels = "What reliability costs", ("cost", "dec_h")
    charts = [Chart(title, _label(result, labels[0]), _label(result, labels[1]), series)]
    if len(result.feeder_fronts) > 1:
        fronts = {i: f[np.argsort(f[:, 0])].T for i, f in result.feeder_fronts.items()}
        title, series = _by_feeder(result, {i: (f[0], f[1]) for i, f in fronts.items()}, "line")
        charts.append(Chart(title, _label(result, "cost"), _label(result, "dec_h"), series))
    return charts


def _by_feeder(
    result: Result, lines: dict[int, tuple[FloatArray, FloatArray]], style: Style
) -> tuple[str, list[Series]]:
    """Return a title, and the lines of as many of the dearest feeders as there are colours."""
    cost, feeders = result.after.by_feeder.cost, result.case.network.feeders
    shown = sorted(sorted(lines, key=lambda index: -cost[index])[: len(FEEDER_COLOURS)])
    title = "Each feeder alone" if len(shown) == len(lines) else "The dearest feeders, each alone"
    return title, [
        Series(feeders[index].name, style, colour, *lines[index])
        for index, colour in zip(shown, FEEDER_COLOURS, strict=False)
    ]


def _steps(curve: Curve) -> tuple[FloatArray, FloatArray]:
    finite = np.flatnonzero(np.isfinite(curve.values))
    if len(finite) > _MOST_STEPS:
        finite = finite[
            np.unique(np.geomspace(1, len(finite), _MOST_STEPS).round().astype(int)) - 1
        ]
    return curve.evaluations[finite].astype(float), curve.values[finite].round(_DECIMALS)


def _wide(series: list[Series]) -> bool:
    """Tell whether the x values span so many decades that they need a logarithmic axis."""
    x = np.concatenate([np.asarray(each.x, dtype=float) for each in series])
    return bool(x.min() > 0 and x.max() > 100 * x.min())


def _label(result: Result, measure: str) -> str:
    return {
        "cost": f"Cost, {result.case.costs.currency} a year",
        "dec_h": "DEC, hours a year",
        "end_mwh": "END, MWh a year",
        "switches": "Switches",
        "hypervolume": "Hypervolume",
    }[measure]

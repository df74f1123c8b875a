"""What each chart holds, apart from the library that draws it."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import joined, say, say_count
from swopt.reliability.score import Score
from swopt.report import wording
from swopt.report.pictures.symbols import ACCENT, FEEDER_COLOURS, INK, MUTED, ORANGE, PALE, YELLOW
from swopt.report.tables.limits import invests, system_limit, tightest
from swopt.report.tables.points import find_knee
from swopt.settings import Weights
from swopt.study.result import Curve, Result

_MOST_BARS = 60
_MOST_STEPS = 1000
# Without rounding, a flat curve's axis would span only the error in its sums.
_DECIMALS = 6

# A `curve` is a line with its points marked, a `level` is dashed, and a `band` is the tinted
# inside of its points' outline. A `limit` is a short stroke over each of some `bars`.
LineStyle = Literal["steps", "faint", "curve", "line", "level", "band"]
PointStyle = Literal["dots", "square", "diamond", "ring"]
Style = LineStyle | PointStyle | Literal["bars", "limit"]


class Series(NamedTuple):
    """One named set of points."""

    name: str
    style: Style
    colour: str
    x: FloatArray | Sequence[float] | Sequence[str]
    y: FloatArray | Sequence[float]


class Chart(NamedTuple):
    """Some series on one pair of axes. With `counts`, the ticks of x read as 20k or 5M."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    counts: bool = False


def feeder_charts(result: Result) -> list[Chart]:
    """Return what the problem weighs by feeder, where the feeders are few enough to read."""
    names = [feeder.name for feeder in result.case.network.feeders]
    if not 1 < len(names) <= _MOST_BARS:
        return []
    scores = [(say("In place"), PALE, result.before), (say("Plan"), ACCENT, result.after)]
    scores = scores[: 1 if wording.only_today(result) else 2]
    charts = []
    for measure in _known(result, ("dec_h", "fec") if invests(result) else ("cost", "dec_h")):
        series = [Series(n, "bars", c, names, getattr(s.by_feeder, measure)) for n, c, s in scores]
        most = tightest(result, measure, "feeder")
        if np.isfinite(most).any():
            series.append(Series(say("Limit"), "limit", INK, names, most))
        title = wording.INDEX_NAMES.get(measure) or say("Yearly cost")
        charts.append(Chart(title, say("Feeder"), axis_label(result, measure), series))
    return charts


def convergence_charts(result: Result) -> list[Chart]:
    """Return the search's progress on the whole network and, in a second chart, by feeder."""
    if not result.convergence:
        return []
    measure = result.convergence.measure
    x, y = _steps(result.convergence.whole)
    if not len(x):
        return []
    # The index is a sum of shares, which means more to a reader as a percentage of today's.
    factor = _percent_of_today(result) if measure == "index" else 1.0
    name = say("Best so far")
    if result.convergence.by_feeder:
        name = say("Best so far (estimate)")
    whole = [Series(name, "steps", ACCENT, x, factor * y)]
    final = result.objectives.get(measure, getattr(result.after, measure, None))
    if final is not None:
        final_y = factor * np.round([final], _DECIMALS)
        whole.append(Series(say("Final plan"), "ring", INK, x[-1:], final_y))
    if result.baseline and hasattr(result.baseline.score, measure):
        level = [getattr(result.baseline.score, measure)] * 2
        whole.append(Series(result.baseline.name, "level", MUTED, x[[0, -1]], level))
    y_label = _percent_label(result) if factor != 1 else axis_label(result, measure)
    labels = say("Plans scored"), y_label
    title: str = say("Whole network")
    if len(result.planned) < len(result.case.network.feeders):
        title = say("Planned feeders and their neighbours")
    charts = [Chart(title, *labels, whole, spans_decades(whole), counts=True)]

    curves = {index: _steps(curve) for index, curve in result.convergence.by_feeder.items()}
    usable = [index for index, (_, y) in curves.items() if len(y) and y[-1] > 0]
    if len(usable) > 1 and any(np.ptp(curves[index][1]) for index in usable):
        shares = {i: (curves[i][0], 100 * curves[i][1] / curves[i][1][-1]) for i in usable}
        title, series = _by_feeder(result, shares, "steps")
        labels = say("Plans scored on the feeder"), say("% of the feeder's last value")
        charts.append(Chart(title, *labels, series, spans_decades(series), counts=True))
    return charts


def front_charts(result: Result) -> list[Chart]:
    """Return the network's front, in a chart for each thing gained, and then the feeders' own."""
    if not result.front:
        return []
    if invests(result):
        indices = [
            _front_chart(result, say("What money buys: {index}", index=name), "outlay", measure)
            for measure, name in wording.INDEX_NAMES.items()
            if measure in _known(result, ("dec_h", "fec"))
        ]
        return [*_bound_charts(result), *indices]
    title = say("What reliability costs")
    measures = ("cost", "dec_h")
    own = tuple(result.front[0].objectives)
    if result.problem == "budget":
        title = say("Least END for each number of switches")
        measures = ("switches", "end_mwh")
    elif len(own) > 1 and set(own) != set(measures):
        title = say("The problem's objectives")
        measures = (own[0], own[1])
    charts = [_front_chart(result, title, *measures)]
    if len(result.feeder_fronts) > 1:
        fronts = {i: f[np.argsort(f[:, 0])].T for i, f in result.feeder_fronts.items()}
        heading, series = _by_feeder(result, {i: (f[0], f[1]) for i, f in fronts.items()}, "line")
        charts.append(
            Chart(heading, axis_label(result, "cost"), axis_label(result, "dec_h"), series)
        )
    return charts


def _bound_charts(result: Result) -> list[Chart]:
    """Return the curve of budgets over the band where a better plan may lie, if that is proved."""
    if not (result.proof and result.proof.curve):
        return []
    factor = _percent_of_today(result)
    outlay = np.array([point.score.outlay for point in result.front])
    found = factor * np.array([point.objectives["index"] for point in result.front])
    bound = factor * np.array(result.proof.curve)
    proved = np.isfinite(bound)
    if not proved.any():
        return []
    outline_x = np.concatenate([outlay[proved], outlay[proved][::-1]])
    outline_y = np.concatenate([found[proved], bound[proved][::-1]])
    plans = say_count("{n:,} plan", "{n:,} plans", len(outlay))
    series = [
        Series(say("Room for a better plan"), "band", ORANGE, outline_x, outline_y),
        Series(plans, "curve", ACCENT, outlay, found),
    ]
    if "index" in result.objectives:
        chosen = [factor * result.objectives["index"]]
        series.append(Series(say("Chosen plan"), "ring", INK, [result.after.outlay], chosen))
    title = say("How near the best the plans are")
    return [Chart(title, axis_label(result, "outlay"), _percent_label(result), series)]


def _weighed(result: Result) -> dict[str, float]:
    """Return the weight of each of the indices that an investment's index is made of."""
    weights = result.weights or Weights()
    given = {"dec_h": weights.dec, "fec": weights.fec, "end_mwh": weights.end}
    # An index that is zero or unknown today has no share.
    return {k: weight for k, weight in given.items() if weight and getattr(result.before, k) > 0}


def _percent_of_today(result: Result) -> float:
    """Return the factor that turns an investment's index into a percentage of today's."""
    return 100 / (sum(_weighed(result).values()) or 1.0)


def _percent_label(result: Result) -> str:
    names = joined(" + ", (wording.INDEX_NAMES[index] for index in _weighed(result)))
    return say("{indices}, % of today's", indices=names)


def _front_chart(result: Result, title: str, spent: str, gained: str) -> Chart:
    def position(score: Score, objectives: Mapping[str, float]) -> FloatArray:
        values = [objectives.get(name, getattr(score, name, np.nan)) for name in (spent, gained)]
        return np.round(np.array(values, dtype=float), _DECIMALS)[:, None]

    x, y = np.hstack([position(point.score, point.objectives) for point in result.front])
    plans = say_count("{n:,} plan", "{n:,} plans", len(x))
    series = [
        Series(plans, "curve", ACCENT, x, y),
        Series(say("Today"), "square", ORANGE, *position(result.before, {})),
    ]
    if result.budget is None and (knee := find_knee(result)) is not None:
        series.append(Series(say("Knee"), "diamond", YELLOW, x[[knee]], y[[knee]]))
    chosen = position(result.after, result.objectives)
    series.append(Series(say("Chosen plan"), "ring", INK, *chosen))
    most = [system_limit(result, gained)] * 2
    series.append(Series(say("Limit"), "level", ORANGE, [x.min(), x.max()], most))
    series = [each for each in series if np.isfinite(np.array([each.x, each.y])).all()]
    if spent == "outlay" and result.budget is not None:
        heights = np.concatenate([np.asarray(each.y, dtype=float) for each in series])
        span = [heights.min(), heights.max()]
        series.insert(1, Series(say("Budget"), "level", MUTED, [result.budget] * 2, span))
    return Chart(title, axis_label(result, spent), axis_label(result, gained), series)


def _by_feeder(
    result: Result, lines: dict[int, tuple[FloatArray, FloatArray]], style: Style
) -> tuple[str, list[Series]]:
    """Return a title, and the lines of as many of the dearest feeders as there are colours."""
    cost = result.after.by_feeder.cost
    feeders = result.case.network.feeders
    shown = sorted(sorted(lines, key=lambda index: -cost[index])[: len(FEEDER_COLOURS)])
    every = len(shown) == len(lines)
    return say("Each feeder alone") if every else say("The dearest feeders, each alone"), [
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


def spans_decades(series: list[Series]) -> bool:
    """Tell whether the x values span so many decades that they need a logarithmic axis."""
    x = np.concatenate([np.asarray(each.x, dtype=float) for each in series])
    return bool(x.min() > 0 and x.max() > 100 * x.min())


def _known(result: Result, measures: Sequence[str]) -> list[str]:
    return [measure for measure in measures if np.isfinite(getattr(result.before, measure))]


def axis_label(result: Result, measure: str) -> str:
    """Name an axis. A plug-in's own objective keeps its name."""
    currency = result.case.costs.currency
    return {
        "cost": say("Cost, {currency} a year", currency=currency),
        "outlay": say("Outlay, {currency}", currency=currency),
        "dec_h": say("DEC, hours a year"),
        "fec": say("FEC, interruptions a year"),
        "end_mwh": say("END, MWh a year"),
        "switches": say("Switches"),
        "index": say("Weighted indices, relative to today"),
        "hypervolume": say("Hypervolume"),
    }.get(measure, measure)

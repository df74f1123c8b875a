"""Plans other than the chosen one: the points of a front, and the alternatives."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from swopt.arrays import IntArray
from swopt.reliability.case import Case
from swopt.reliability.plans import plan_entries
from swopt.report.tables.changes import find_work, investment
from swopt.report.tables.repeated_lines import RepeatedLines, csv_line
from swopt.report.tables.sheets import Sheet, per_result, percent
from swopt.study.result import Point, Result

_SCORES = ("cost", "dec_h", "end_mwh", "switches")
_ADDED = ("investment", "fec", "maifi")
_LABELS = ("plan", "knee", "chosen", "work_order")


def own_objectives(result: Result) -> list[str]:
    """Return the objectives of the front that are no column of it already."""
    names = result.front[0].objectives if result.front else ()
    return [name for name in names if name not in (*_SCORES, *_ADDED, *_LABELS)]


def find_knee(result: Result) -> int | None:
    """Return the point farthest below the line between the front's ends, if any lies below it.

    The axes are the problem's objectives. An investment with no budget has chosen its knee, and
    the curve around a budget has none.
    """
    front = result.front
    if result.weights:
        chosen = _chosen(result)
        return chosen.index(True) if result.budget is None and any(chosen) else None
    if len(front) < 3:
        return None
    names = ("switches", "end_mwh") if result.problem == "budget" else ("cost", "dec_h")
    axes = np.array([[getattr(point.score, name) for point in front] for name in names])
    if len(front[0].objectives) > 1:
        axes = np.array([list(point.objectives.values()) for point in front]).T
    spans = np.ptp(axes, axis=1, keepdims=True)
    if not spans.all():
        return None
    # Scaled to the unit square, that line is x + y = 1.
    height = ((axes - axes.min(axis=1, keepdims=True)) / spans).sum(axis=0)
    return int(height.argmin()) if height.min() < len(axes) - 1 - 1e-9 else None


@per_result
def front_sheet(result: Result) -> Sheet:
    """Return the front as `front.csv` has it."""
    knee = find_knee(result)
    front = result.front
    return _scores(front) | {
        "plan": _paths("plans", len(front), first=0),
        "knee": [index == knee for index in range(len(front))],
        "chosen": _chosen(result),
        **_added(result, front),
        **{name: [point.objectives[name] for point in front] for name in own_objectives(result)},
        "work_order": _paths("work_orders", len(front), first=0),
        **_bounds(result),
    }


@per_result
def alternatives_sheet(result: Result) -> Sheet:
    """Return the alternatives as `alternatives.csv` has them."""
    points = result.alternatives
    sheet = _scores(points)
    added = _added(result, points)
    extra = np.array(sheet["cost"]) - result.after.cost
    return sheet | {
        "plan": _paths("alternatives", len(points), first=1),
        "extra_cost": extra,
        "extra_cost_percent": percent(extra, result.after.cost),
        "changes": [len(find_work(result.case, point.plan).site) for point in points],
        "investment": added.pop("investment"),
        "sites_unlike_plan": [np.count_nonzero(point.plan != result.plan) for point in points],
        **added,
    }


def feeder_fronts_sheet(result: Result) -> Sheet:
    """Return each feeder's own front, one row for each point."""
    fronts = sorted(result.feeder_fronts.items())
    feeders = result.case.network.feeders
    cost, dec_h = np.concatenate([front for _, front in fronts]).T
    names = [feeders[index].name for index, front in fronts for _ in front]
    return {"feeder": names, "cost": cost, "dec_h": dec_h}


class PlanWriter:
    """Writes many plans of one case, with only the columns that read them back.

    A budget curve has thousands of plans of thousands of switches, nearly all of them shared, so
    each line is made once.
    """

    def __init__(self, case: Case) -> None:
        self._case = case
        self._lines = RepeatedLines(("branch", "type", "origin", "costing"))

    def write(self, plan: IntArray, path: Path) -> None:
        """Write one plan, whole or not at all."""
        case = self._case
        sites = np.flatnonzero(plan)
        kind = plan[sites]
        if ((kind > case.kinds.n_catalogue) & (kind != case.in_place[sites])).any():
            # The origin of a moved switch depends on the whole plan.
            self._lines.write_lines(map(csv_line, self._cells(plan)), path)
            return
        keys = (sites * len(case.kinds) + kind).tolist()
        if unseen := self._lines.unseen(keys):
            part = np.zeros_like(plan)
            part[sites[unseen]] = kind[unseen]
            for at, cells in zip(unseen, self._cells(part), strict=True):
                self._lines.add(keys[at], cells)
        self._lines.write(keys, path)

    def _cells(self, plan: IntArray) -> list[tuple[str, ...]]:
        case = self._case
        entries = plan_entries(case.network, case.kinds, case.costs, plan)
        return [(entry.branch, entry.type, entry.origin, case.costs.existing) for entry in entries]


def _scores(points: Sequence[Point]) -> Sheet:
    return {name: [getattr(point.score, name) for point in points] for name in _SCORES}


def _added(result: Result, points: Sequence[Point]) -> Sheet:
    rows = [(investment(result.case, p.plan), p.score.fec, p.score.maifi) for p in points]
    return {name: [row[at] for row in rows] for at, name in enumerate(_ADDED)}


def _bounds(result: Result) -> Sheet:
    """Return each point's index, and the least that any plan can have at its outlay, if proved."""
    if not result.proof or not len(result.proof.curve) or not result.front:
        return {}
    return {
        "index": [point.objectives.get("index") for point in result.front],
        "index_bound": list(result.proof.curve),
    }


def _chosen(result: Result) -> list[bool]:
    return [
        point.score.switches == result.after.switches and np.array_equal(point.plan, result.plan)
        for point in result.front
    ]


def _paths(folder: str, count: int, first: int) -> list[str]:
    digits = len(str(first + count - 1))
    return [f"{folder}/{number:0{digits}}.csv" for number in range(first, first + count)]

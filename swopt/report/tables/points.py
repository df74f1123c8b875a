"""Plans other than the chosen one: the points of a front, and the alternatives."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.formats.tables.writing import atomic, escape
from swopt.reliability.case import Case
from swopt.reliability.plans import plan_entries
from swopt.reliability.score import Score
from swopt.report.tables.changes import work_order
from swopt.report.tables.sheets import Sheet, percent
from swopt.study.result import Point, Result


def front_axes(result: Result, scores: Sequence[Score]) -> FloatArray:
    """Return what is spent and what it lowers, shape (2, n).

    These are switches and END on a budget curve, and otherwise cost and DEC.
    """
    names = ("switches", "end_mwh") if result.problem == "budget" else ("cost", "dec_h")
    return np.array([[getattr(score, name) for score in scores] for name in names], dtype=float)


def find_knee(result: Result) -> int | None:
    """Return the point farthest below the line between the front's ends, if any lies below it."""
    if len(result.front) < 3:
        return None
    axes = front_axes(result, [point.score for point in result.front])
    spans = np.ptp(axes, axis=1, keepdims=True)
    if not spans.all():
        return None
    # Scaled to the unit square, that line is x + y = 1.
    height = ((axes - axes.min(axis=1, keepdims=True)) / spans).sum(axis=0)
    return int(height.argmin()) if height.min() < 1 - 1e-9 else None


def front_sheet(result: Result) -> Sheet:
    """Return the front as `front.csv` has it."""
    knee, front, after = find_knee(result), result.front, result.after
    return _scores(front) | {
        "plan": _paths("plans", len(front), first=0),
        "knee": [index == knee for index in range(len(front))],
        "chosen": [
            point.score.switches == after.switches and np.array_equal(point.plan, result.plan)
            for point in front
        ],
    }


def alternatives_sheet(result: Result) -> Sheet:
    """Return the alternatives as `alternatives.csv` has them."""
    points = result.alternatives
    sheet = _scores(points)
    extra = np.array(sheet["cost"]) - result.after.cost
    orders = [work_order(result.case, point.plan) for point in points]
    return sheet | {
        "plan": _paths("alternatives", len(points), first=1),
        "extra_cost": extra,
        "extra_cost_percent": percent(extra, result.after.cost),
        "changes": [len(order) for order in orders],
        "investment": [float(sum(change.cost for change in order)) for order in orders],
        "sites_unlike_plan": [np.count_nonzero(point.plan != result.plan) for point in points],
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
        self._lines: dict[int, str] = {}

    def write(self, plan: IntArray, path: Path) -> None:
        """Write one plan, whole or not at all."""
        case, sites = self._case, np.flatnonzero(plan)
        kind = plan[sites]
        if ((kind > case.kinds.n_catalogue) & (kind != case.in_place[sites])).any():
            # The origin of a moved switch depends on the whole plan.
            lines = self._render(plan)
        else:
            keys = (sites * len(case.kinds) + kind).tolist()
            if new := sorted(set(keys).difference(self._lines)):
                part = np.zeros_like(plan)
                new_sites = np.array(new) // len(case.kinds)
                part[new_sites] = plan[new_sites]
                self._lines.update(zip(new, self._render(part), strict=True))
            lines = list(map(self._lines.__getitem__, keys))
        text = "branch,type,origin,costing\r\n" + "".join(lines)
        with atomic(path) as temporary:
            temporary.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))

    def _render(self, plan: IntArray) -> list[str]:
        case = self._case
        return [
            ",".join(map(_quoted, (*entry[:3], case.costs.existing))) + "\r\n"
            for entry in plan_entries(case.network, case.kinds, case.costs, plan)
        ]


def _quoted(text: str) -> str:
    cell = escape(text)
    return cell if set(cell).isdisjoint(',"\r\n') else '"' + cell.replace('"', '""') + '"'


def _scores(points: Sequence[Point]) -> Sheet:
    names = ("cost", "dec_h", "end_mwh", "switches")
    return {name: [getattr(point.score, name) for point in points] for name in names}


def _paths(folder: str, count: int, first: int) -> list[str]:
    digits = len(str(first + count - 1))
    return [f"{folder}/{number:0{digits}}.csv" for number in range(first, first + count)]

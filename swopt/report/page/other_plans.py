"""The data from which the page shows the jobs of any plan on the curve."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from swopt.arrays import IntArray
from swopt.language import local
from swopt.network.device import Device
from swopt.report import wording
from swopt.report.page.excerpt import Excerpt
from swopt.report.page.table import MOST_ROWS, Row
from swopt.report.pictures.layers import shape_of
from swopt.report.tables.changes import find_work, job_columns, work_sheet
from swopt.report.tables.points import front_sheet
from swopt.report.tables.sheets import Sheet, rows
from swopt.report.tables.work_orders import front_work_sheets
from swopt.study.result import Result

# The rows of all plans together, which take about a megabyte. A curve with more gives up some
# plans, evenly along it.
MOST_JOBS = 250_000
# However large they are, the page has room for the first rows of every plan on a curve of budgets.
LEAST_PLANS = 12


def other_plans(result: Result, excerpt: Excerpt) -> dict[str, Any] | None:
    """Return the curve's plans, and the jobs that they draw on; None if there is no curve.

    A plan that the page has no room for is None.
    """
    if not result.front:
        return None
    work_orders = front_work_sheets(result)
    front = front_sheet(result)
    pool = _JobPool(result, excerpt)
    plans: list[dict[str, Any] | None] = [None] * len(result.front)
    for index in _fitting(result):
        point = result.front[index]
        listed = (
            pool.in_steps(work_orders[index]) if work_orders.in_full else pool.brief(point.plan)
        )
        caption = local(wording.headline(point.score, result.case.costs))
        plans[index] = listed | {"caption": caption, "outlay": float(front["investment"][index])}
    return {
        "names": front["plan"],
        "workOrders": front["work_order"],
        "chosen": [bool(chosen) for chosen in front["chosen"]],
        "plans": plans,
        "jobs": pool.jobs,
    }


def _fitting(result: Result) -> list[int]:
    """Return the indices of as many evenly spaced plans as `MOST_JOBS` allows."""
    n_points = len(result.front)
    n_jobs = sum(np.count_nonzero(point.plan != result.case.in_place) for point in result.front)
    n_plans = n_points * MOST_JOBS // max(n_jobs, 1)
    n_plans = min(max(n_plans, LEAST_PLANS), n_points)
    return np.linspace(0, n_points - 1, n_plans).round().astype(int).tolist()


class _JobPool:
    """Plans share most of their jobs, so each is written once, and a plan lists their indices."""

    def __init__(self, result: Result, excerpt: Excerpt) -> None:
        self.jobs: list[dict[str, Any]] = []
        self._case = result.case
        self._place = excerpt.place
        self._chosen = set(map(_identity, rows(work_sheet(result))))
        self._index_of: dict[object, int] = {}

    def in_steps(self, work_order: Sheet) -> dict[str, Any]:
        """List the first jobs of a full work order, with their steps and links."""
        every = list(rows(work_order))
        first = every[:MOST_ROWS]
        keys = [(_identity(row), row["link"]) for row in first]
        self._add(keys, first)
        return {
            "jobs": [self._index_of[key] for key in keys],
            "steps": [row["step"] for row in first if row.get("step")],
            "length": len(every),
        }

    def brief(self, plan: IntArray) -> dict[str, Any]:
        """List the first jobs of a plan, without the time that ranking and grading them takes."""
        work = find_work(self._case, plan)
        columns = np.column_stack([work.action, work.site, work.kind, work.origin])
        keys = list(map(tuple, columns[:MOST_ROWS].tolist()))
        if unseen := [at for at, key in enumerate(keys) if key not in self._index_of]:
            sheet = job_columns(self._case, work.at(np.array(unseen)))
            self._add([keys[at] for at in unseen], (row | {"link": ""} for row in rows(sheet)))
        return {"jobs": [self._index_of[key] for key in keys], "steps": [], "length": len(columns)}

    def _add(self, keys: Iterable[object], jobs: Iterable[Row]) -> None:
        for key, row in zip(keys, jobs, strict=True):
            if key not in self._index_of:
                self._index_of[key] = len(self.jobs)
                self.jobs.append(self._job(row))

    def _job(self, row: Row) -> dict[str, Any]:
        branch_index = self._case.network.branch_index
        origin = self._place[branch_index[row["from_branch"]]] if row["from_branch"] else -1
        return {
            "b": int(self._place[branch_index[row["branch"]]]),
            "origin": int(origin),
            "shape": shape_of(Device[row["device"].upper()], row["role"] == "tie"),
            "verb": local(wording.WORDS[row["action"]]),
            "text": local(wording.job(row)),
            "feeder": local(wording.both_feeders(row)),
            "shared": _identity(row) in self._chosen,
            **{key: row[key] for key in ("action", "branch", "type", "device", "cost")},
        }


def _identity(row: Row) -> tuple[str, ...]:
    """Return what makes two jobs the same. A fuse's link may still differ between plans."""
    return row["action"], row["branch"], row["type"], row["from_branch"]

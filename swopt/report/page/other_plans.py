"""The data from which the page shows the jobs of any plan on the curve."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from swopt.language import local
from swopt.network.device import Device
from swopt.report import wording
from swopt.report.page.excerpt import Excerpt
from swopt.report.page.table import MOST_ROWS, Row
from swopt.report.pictures.layers import shape_of
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.points import front_sheet
from swopt.report.tables.sheets import Sheet
from swopt.report.tables.work_orders import front_work_sheets
from swopt.study.result import Result

# The rows of all plans together. A curve with more gives up some plans, evenly along it.
MOST_JOBS = 30_000
# However large they are, the page has room for the first rows of every plan on a curve of budgets.
LEAST_PLANS = 12

# Two jobs are the same if they agree in these columns, though a fuse's link may differ.
_IDENTITY = ("action", "branch", "type", "from_branch")


def other_plans(result: Result, excerpt: Excerpt) -> dict[str, Any] | None:
    """Return the curve's plans, and the jobs that they draw on; None if there is no curve.

    Plans share most of their jobs, so each job is written once and a plan lists their indices.
    A plan that the page has no room for is None.
    """
    if not result.front:
        return None
    sheets = front_work_sheets(result)
    front = front_sheet(result)
    chosen_jobs = set(_identities(work_sheet(result)))
    jobs: list[dict[str, Any]] = []
    index_of: dict[object, int] = {}
    plans: list[dict[str, Any] | None] = [None] * len(sheets)
    for index in _fitting(result):
        sheet = sheets[index]
        keys = list(islice(zip(_identities(sheet), sheet["link"], strict=True), MOST_ROWS))
        for place, key in enumerate(keys):
            if key not in index_of:
                index_of[key] = len(jobs)
                row = {column: values[place] for column, values in sheet.items()}
                identity, _ = key
                jobs.append(_job(result, excerpt, row) | {"shared": identity in chosen_jobs})
        plans[index] = {
            "caption": local(wording.headline(result.front[index].score, result.case.costs)),
            "jobs": [index_of[key] for key in keys],
            "steps": [step for step in sheet.get("step", ())[:MOST_ROWS] if step],
            "length": len(sheet["branch"]),
            "outlay": float(sum(sheet["cost"])),
        }
    return {
        "names": front["plan"],
        "workOrders": front["work_order"],
        "chosen": [bool(chosen) for chosen in front["chosen"]],
        "plans": plans,
        "jobs": jobs,
    }


def _fitting(result: Result) -> list[int]:
    """Return the indices of as many evenly spaced plans as `MOST_JOBS` allows."""
    n_points = len(result.front)
    n_jobs = sum(np.count_nonzero(point.plan != result.case.in_place) for point in result.front)
    n_plans = n_points * MOST_JOBS // max(n_jobs, 1)
    n_plans = min(max(n_plans, LEAST_PLANS), n_points)
    return np.linspace(0, n_points - 1, n_plans).round().astype(int).tolist()


def _identities(sheet: Sheet) -> Iterator[tuple[str, ...]]:
    return zip(*(sheet[column] for column in _IDENTITY), strict=True)


def _job(result: Result, excerpt: Excerpt, row: Row) -> dict[str, Any]:
    branch_index = result.case.network.branch_index
    origin = excerpt.place[branch_index[row["from_branch"]]] if row["from_branch"] else -1
    return {
        "b": int(excerpt.place[branch_index[row["branch"]]]),
        "origin": int(origin),
        "shape": shape_of(Device[row["device"].upper()], row["role"] == "tie"),
        "verb": local(wording.WORDS[row["action"]]),
        "text": local(wording.job(row)),
        "feeder": local(wording.both_feeders(row)),
        **{key: row[key] for key in ("action", "branch", "type", "device", "cost")},
    }

"""The work order of each plan on the front, which goes into `work_orders/`.

A curve of budgets has a dozen plans, and each gets all that `changes.csv` has. Other fronts can
have thousands of plans of thousands of jobs, so theirs are brief: what to do, where, and the cost.
"""

import threading
import weakref
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from swopt.arrays import IntArray
from swopt.report.tables.changes import ACTIONS, changes_sheet, find_work, job_columns
from swopt.report.tables.repeated_lines import RepeatedLines
from swopt.report.tables.sheets import Sheet, per_result, write_sheet
from swopt.study.result import Result

_BRIEF_COLUMNS = ("action", "branch", "type", "device", "feeder", "from_branch", "cost")
# Full work orders for this many jobs in all take about a second.
_MOST_JOBS_IN_FULL = 5000
# A plan's passes over this many branches take about as long as one job does.
_BRANCHES_FOR_A_JOB = 100


class FrontWork:
    """The work orders of a result's front, by the place of the point. Each is made when asked for.

    Attributes
    ----------
    in_full
        Whether the front is small enough for the files to be full, and the jobs ranked in steps.
    """

    def __init__(self, result: Result) -> None:
        # `per_result` keeps this for as long as the result lives, so it must not keep that alive.
        self._result: Result = weakref.proxy(result)
        self._case = result.case
        self._plans = [point.plan for point in result.front]
        self._sheets: dict[int, Sheet] = {}
        self._lock = threading.Lock()
        self._lines = RepeatedLines((*_BRIEF_COLUMNS, "costing"))

        jobs = sum(np.count_nonzero(plan != self._case.in_place) for plan in self._plans)
        passes = len(self._plans) * self._case.network.n_branches / _BRANCHES_FOR_A_JOB
        self.in_full = bool(jobs + passes <= _MOST_JOBS_IN_FULL)

    def __len__(self) -> int:
        return len(self._plans)

    def __iter__(self) -> Iterator[Sheet]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Sheet:
        with self._lock:
            if index not in self._sheets:
                self._sheets[index] = self._sheet(self._plans[index])
            return self._sheets[index]

    def write(self, index: int, path: Path) -> None:
        """Write one point's work order, whole or not at all."""
        if self.in_full:
            write_sheet(self._case, self[index], path)
        else:
            self._write_briefly(self._plans[index], path)

    def _sheet(self, plan: IntArray) -> Sheet:
        result = self._result
        steps = result.steps_of(plan) if self.in_full else ()
        return changes_sheet(self._case, plan, steps, result.required)

    def _write_briefly(self, plan: IntArray, path: Path) -> None:
        case = self._case
        work = find_work(case, plan)
        n_branches = case.network.n_branches
        parts = (work.action, work.site, work.kind, work.origin + 1)
        sizes = (len(ACTIONS), n_branches, len(case.kinds), n_branches + 1)
        keys = np.ravel_multi_index(parts, sizes).tolist()

        if unseen := self._lines.unseen(keys):
            sheet = job_columns(case, work.at(np.array(unseen)))
            columns = [sheet[name] for name in _BRIEF_COLUMNS]
            for at, cells in zip(unseen, zip(*columns, strict=True), strict=True):
                self._lines.add(keys[at], (*cells, case.costs.existing))
        self._lines.write(keys, path)


@per_result
def front_work_sheets(result: Result) -> FrontWork:
    """Return the work orders of the result's front, which all its outputs share."""
    return FrontWork(result)

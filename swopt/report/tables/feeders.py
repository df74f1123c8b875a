"""The results by feeder, and by group of feeders."""

import numpy as np

from swopt.arrays import FloatArray, sum_by
from swopt.reliability.case import per_customer
from swopt.reliability.score import Score
from swopt.report.tables.changes import find_work
from swopt.report.tables.limits import invests, tightest
from swopt.report.tables.sheets import INDICES, Sheet, per_result, percent
from swopt.study.result import Result

LIMIT_COLUMNS = {"dec_h": "dec_limit_h", "fec": "fec_limit"}


@per_result
def feeder_sheet(result: Result) -> Sheet:
    """Return the paper's Table 4, one row for each feeder. A shared tie is half on each side."""
    case = result.case
    count = len(case.customers)
    sheet: Sheet = {
        "feeder": [feeder.name for feeder in case.network.feeders],
        "customers": case.customers,
        "planned": np.isin(np.arange(count), result.planned),
    }
    for name in INDICES:
        sheet |= _before_and_after(result, name)
    sheet |= {
        "dec_limit_h": tightest(result, "dec_h", "feeder"),
        "limit_met": result.feeder_feasible,
        "saving": result.before.by_feeder.cost - result.after.by_feeder.cost,
        "saving_percent": _saving_percent(result, result.after),
        "seconds": [None] * count if result.feeder_seconds is None else result.feeder_seconds,
    }
    if baseline := result.baseline:
        sheet |= {f"{name}_baseline": getattr(baseline.score.by_feeder, name) for name in INDICES}
        sheet["saving_percent_baseline"] = _saving_percent(result, baseline.score)
        sheet["seconds_baseline"] = baseline.feeder_seconds
    work = find_work(case, result.plan)
    halves = case.network.branch_feeders[work.site].ravel()
    ours = halves >= 0
    cost = np.repeat(work.cost / 2, 2)
    return sheet | {
        "fec_limit": tightest(result, "fec", "feeder"),
        **_before_and_after(result, "maifi"),
        "group": [feeder.group for feeder in case.network.feeders],
        "jobs": np.bincount(halves[ours], minlength=count) / 2,
        "investment": sum_by(halves[ours], cost[ours], count),
    }


@per_result
def group_sheet(result: Result) -> Sheet:
    """Return one row for each group that feeders name, with their sums and customers' means."""
    feeders = feeder_sheet(result)
    names, group = np.unique(feeders["group"], return_inverse=True)
    customers = sum_by(group, feeders["customers"])
    sheet: Sheet = {"group": names, "feeders": np.bincount(group), "customers": customers}
    for index in ("dec_h", "fec", "maifi"):
        for column in (f"{index}_before", f"{index}_after"):
            total = sum_by(group, feeders[column] * feeders["customers"])
            sheet[column] = per_customer(total, customers)
    for column in ("end_mwh_before", "end_mwh_after", "jobs", "investment"):
        sheet[column] = sum_by(group, feeders[column])
    for index, column in LIMIT_COLUMNS.items():
        sheet[column] = np.full(len(names), np.nan)
        np.fmin.at(sheet[column], group, tightest(result, index, "group"))
    missed = [limit.group for limit in result.limits.missed(result.after) if limit.scope == "group"]
    sheet["limit_met"] = ~np.isin(names, missed)
    return {name: column[names != ""] for name, column in sheet.items()}


def saving_percent(
    result: Result, before: FloatArray | float, after: FloatArray | float
) -> FloatArray:
    """Return a fall in yearly cost, in percent. An investment that raises the cost has none."""
    share = percent(np.subtract(before, after), before)
    return np.where(invests(result) & (share < 0), np.nan, share)


def _saving_percent(result: Result, score: Score) -> FloatArray:
    return saving_percent(result, result.before.by_feeder.cost, score.by_feeder.cost)


def _before_and_after(result: Result, name: str) -> Sheet:
    sides = (("before", result.before), ("after", result.after))
    return {f"{name}_{side}": getattr(score.by_feeder, name) for side, score in sides}

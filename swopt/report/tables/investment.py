"""What the work costs, what it buys and how sure that is, for `summary.json`."""

from dataclasses import asdict
from typing import Any

import numpy as np

from swopt.investment.inputs import input_sources
from swopt.investment.sensitivity import Variation
from swopt.investment.worth import appraise, price_sources
from swopt.report.tables.changes import ACTIONS, changes_sheet, work_sheet
from swopt.report.tables.limits import invests
from swopt.report.tables.points import front_sheet
from swopt.report.tables.sheets import difference, percent, rows
from swopt.study.result import Result

# The larger budget that the answer speaks of, as a share of the one given.
MORE = 1.2
_GAINS = ("dec_h", "fec", "end_mwh")


def investment_figures(result: Result) -> dict[str, Any]:
    """Price the work order, and say what it returns. A switch taken out refunds nothing."""
    case = result.case
    work = work_sheet(result)
    investment = float(sum(work["cost"]))
    fall = {
        index: float(difference(getattr(result.before, index), getattr(result.after, index)))
        for index in _GAINS
    }
    energy_saving = fall["end_mwh"] * case.costs.energy_price
    hours = fall["dec_h"] * case.customers.sum()
    interruptions = fall["fec"] * case.customers.sum()
    yearly = investment * case.costs.annuity
    worth = appraise(case, result.after, investment, result.steps)
    return {
        "investment": investment,
        "worth": asdict(worth) | {"prices": price_sources(case.costs)},
        "energy_saving": energy_saving,
        "payback_years": investment / energy_saving if energy_saving > 0 else None,
        "changes": {name: np.count_nonzero(work["action"] == name) for name in ACTIONS},
        "steps": len(result.steps) or None,
        "customer_hours_avoided": hours,
        "interruptions_avoided": interruptions,
        "cost_per_customer_hour": yearly / hours if hours > 0 else None,
        "cost_per_interruption": yearly / interruptions if interruptions > 0 else None,
        "budget": result.budget,
        "needed_budget": result.needed_budget,
        "searched_budgets": result.searched_budgets,
        "with_more_budget": _with_more_budget(result),
        "cheapest_useful_job": _cheapest_useful_job(result),
        "inputs": input_sources(case),
    }


def _with_more_budget(result: Result) -> dict[str, Any] | None:
    """Return the front's last row within 20% more than the budget, if it is beyond the budget."""
    if result.budget is None or not result.front:
        return None
    most = MORE * result.budget * (1 + 1e-9)
    points = rows(front_sheet(result))
    beyond = [row for row in points if result.budget < row["investment"] <= most]
    return beyond[-1] if beyond else None


def _cheapest_useful_job(result: Result) -> dict[str, Any] | None:
    if not (job := result.cheapest_useful_job):
        return None
    plan = result.case.in_place.copy()
    plan[job.site] = job.kind
    return next(rows(changes_sheet(result.case, plan)))


def sensitivity_figures(result: Result) -> dict[str, Any] | None:
    """Return how an investment's gain varies with each assumed figure; None if none was varied."""
    if not invests(result) or not result.sensitivity:
        return None
    usual = Variation("", 0.0, result.before, result.after)
    gains = np.array([_gains(one) for one in (usual, *result.sensitivity)])
    moves = np.nansum(np.abs(gains[1:] - gains[0])[:, :2], axis=1)
    return {
        "gain_percent": {
            index: None if np.isnan(column).any() else [column.min(), column.max()]
            for index, column in zip(_GAINS, gains.T, strict=True)
        },
        "matters_most": result.sensitivity[moves.argmax()].key if moves.max() >= 0.05 else None,
        "variations": [
            {"key": one.key, "usual": getattr(result.case.model, one.key), "value": one.value}
            | {f"{index}_before": getattr(one.before, index) for index in _GAINS}
            | {f"{index}_after": getattr(one.after, index) for index in _GAINS}
            | {f"{index}_gain_percent": gain for index, gain in zip(_GAINS, row, strict=True)}
            for one, row in zip(result.sensitivity, gains[1:], strict=True)
        ],
    }


def _gains(variation: Variation) -> list[float]:
    pairs = ((getattr(variation.before, k), getattr(variation.after, k)) for k in _GAINS)
    return [float(percent(difference(before, after), before)) for before, after in pairs]

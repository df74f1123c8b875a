"""What a run's record holds of its result."""

import math
from collections.abc import Iterable
from pathlib import Path

from swopt.report.tables.convergence import convergence_sheet, curve_sheet, measure_name
from swopt.report.tables.sheets import INDICES, Sheet
from swopt.report.tables.summary import summarise
from swopt.study.result import Result
from swopt.tracking.names import metric_names

Metric = tuple[str, float, int]

_INDICES = (*INDICES, "maifi")
_TOTALS = (
    "feasible",
    "seconds",
    "compile_seconds",
    "evaluations",
    "scored",
    "saving",
    "saving_percent",
    "investment",
    "budget",
    "needed_budget",
    "cost_per_customer_hour",
    "cost_per_interruption",
)
_WORTH = (
    "yearly_benefit",
    "yearly_cost",
    "net_present_value",
    "last_step_that_pays",
    "break_even_hour_price",
)
_MOST_FEEDER_POINTS = 40


def figures(result: Result) -> dict[str, float]:
    """Return the figures by which runs are compared, those that the result has, by name."""
    summary = summarise(result)
    final = {name: summary.get(name) for name in _TOTALS} | summary["after"]
    for part in filter(summary.get, ("before", "baseline")):
        final |= {f"{part}/{name}": summary[part].get(name) for name in _INDICES}
    final |= {f"worth/{name}": summary["worth"][name] for name in _WORTH}
    if summary["protection"]:
        for side in ("planned", "in_place"):
            final[f"protection/{side}_breaking"] = summary["protection"][side]["breaking"]
    if result.proof:
        final |= {"lower_bound": result.proof.lower_bound, "gap": result.proof.gap}
        final["gain_gap"] = result.proof.gain_gap
    names = (f"objective/{name}" for name in metric_names(result.objectives))
    final |= dict(zip(names, result.objectives.values(), strict=True))
    return {name: value for name, value in final.items() if value is not None}


def metrics(result: Result) -> list[Metric]:
    """Return rows of name, value and step. A curve's steps are plans scored, in every run."""
    final = figures(result)
    names = metric_names([feeder.name for feeder in result.case.network.feeders])
    for index in result.planned:
        for name in _INDICES:
            final[f"feeder/{names[index]}/{name}"] = getattr(result.after.by_feeder, name)[index]

    rows = [(name, float(value), 0) for name, value in final.items()]
    key = f"convergence/{metric_names([measure_name(result)])[0]}"
    if result.algorithm:
        whole = convergence_sheet(result)
        rows += _points(key, whole, "best")
        rows += _points("convergence_seconds", whole, "seconds")
    if result.convergence:
        for index, curve in result.convergence.by_feeder.items():
            own = curve_sheet(curve, _MOST_FEEDER_POINTS)
            rows += _points(f"feeder/{names[index]}/{key}", own, "best")
    return [row for row in rows if math.isfinite(row[1])]


def artifacts(files: Iterable[Path], folder: Path) -> list[tuple[str, str]]:
    """Return each file with its folder inside the run, the most wanted first."""
    first = ("summary.json", "plan.csv", "config.yaml")
    return [
        (str(path.absolute()), "/".join(path.relative_to(folder).parts[:-1]))
        for path in sorted(files, key=lambda path: path.name not in first)
    ]


def _points(name: str, sheet: Sheet, column: str) -> list[Metric]:
    values = sheet[column].tolist()
    steps = sheet["scored"].tolist()
    return [(name, value, step) for value, step in zip(values, steps, strict=True)]

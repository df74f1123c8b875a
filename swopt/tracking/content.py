"""What a run's record holds of its result."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from swopt.report.tables.sheets import INDICES
from swopt.report.tables.summary import summarise
from swopt.study.result import Curve, Result

Metric = tuple[str, float, int]

_TOTALS = ("feasible", "seconds", "evaluations", "saving", "saving_percent", "investment")
_MOST_POINTS, _MOST_FEEDER_POINTS = 500, 40


def metrics(result: Result) -> list[Metric]:
    """Return rows of name, value and step. A curve's steps are evaluations, in every run."""
    summary = summarise(result)
    final = {name: summary[name] for name in _TOTALS} | summary["after"]
    for part in ("before", "baseline"):
        final |= {f"{part}/{name}": summary[part][name] for name in INDICES if summary[part]}
    if result.proof:
        final |= {"lower_bound": result.proof.lower_bound, "gap": result.proof.gap}
    names = metric_names([feeder.name for feeder in result.case.network.feeders])
    for index in result.planned:
        for name in INDICES:
            final[f"feeder/{names[index]}/{name}"] = getattr(result.after.by_feeder, name)[index]

    rows = [(name, float(value), 0) for name, value in final.items() if value is not None]
    if convergence := result.convergence:
        key = f"convergence/{convergence.measure}"
        rows += _points(key, convergence.whole, _MOST_POINTS)
        for index, curve in convergence.by_feeder.items():
            rows += _points(f"feeder/{names[index]}/{key}", curve, _MOST_FEEDER_POINTS)
    return [row for row in rows if math.isfinite(row[1])]


def artifacts(files: Iterable[Path], folder: Path) -> list[tuple[str, str]]:
    """Return each file with its folder inside the run, the most wanted first."""
    first = ("summary.json", "plan.csv", "config.yaml")
    return [
        (str(path.absolute()), "/".join(path.relative_to(folder).parts[:-1]))
        for path in sorted(files, key=lambda path: path.name not in first)
    ]


def metric_names(names: Sequence[str]) -> list[str]:
    """Return distinct names in the few characters that MLflow allows."""
    taken: dict[str, None] = {}
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        plain = re.sub(r"[^\w-]+", "_", plain)[:100] or "_"
        while plain in taken:
            plain += f"_{len(taken) + 1}"
        taken[plain] = None
    return list(taken)


def _points(name: str, curve: Curve, most: int) -> list[Metric]:
    count = len(curve.values)
    kept = np.linspace(0, count - 1, min(count, most)).round().astype(int)
    # MLflow shows one value for a step, so the last one stands.
    by_step = {int(curve.evaluations[index]): float(curve.values[index]) for index in kept}
    return [(name, value, step) for step, value in by_step.items()]

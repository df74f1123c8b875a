"""The rows of `sweep.csv`, `sweep_summary.csv` and `sweep_tests.csv`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from swopt.report.sweep.rank_tests import Comparison
from swopt.report.sweep.runs import Run
from swopt.report.sweep.samples import Contest, Sample

Row = dict[str, Any]

_FIGURES = ("cost", "end_mwh", "dec_h", "switches", "evaluations", "seconds")
_SIMULATED = ("p_dec_over", "p_fec_over", "compensation")
_MORE_FIGURES = ("fec", "maifi", "investment", "budget", "compile_seconds")


def run_rows(runs: Sequence[Run]) -> list[Row]:
    """Return `sweep.csv`: a row for each run."""
    objectives = {name: None for run in runs for name in run.figures if "objective/" in name}
    simulated = [name for name in _SIMULATED if any(name in run.figures for run in runs)]
    later = (*_MORE_FIGURES, *objectives, "scored", *simulated)
    rows = []
    for run in runs:
        row: Row = {"run": run.label, "status": run.status}
        row |= {name: run.figures.get(name) for name in _FIGURES}
        row["output_dir"] = run.output_dir
        row |= {name: run.figures.get(name) for name in later}
        rows.append(row | _key_columns(run.keys, row))
    return rows


def summary_rows(contests: Sequence[Contest]) -> list[Row]:
    """Return `sweep_summary.csv`: a row for each combination but the seed."""
    rows = []
    for contest in contests:
        for sample in contest.samples:
            figures = statistics(sample)
            rows.append(_key_columns(sample.keys, figures) | figures)
    return rows


def statistics(sample: Sample) -> Row:
    """Return a sample's figures. Those of its values cover its feasible runs only."""
    values = sample.feasible_values
    best_first = values[np.argsort(sample.sign * values)].tolist()
    return {
        "runs": sample.runs,
        "best": best_first[0] if best_first else None,
        "mean": _mean(best_first),
        "sd": float(values.std(ddof=1)) if len(values) > 1 else None,
        "worst": best_first[-1] if best_first else None,
        "seconds": _mean([finding.seconds for finding in sample.findings]),
        "median": float(np.median(values)) if best_first else None,
        "scored": _mean([finding.scored for finding in sample.findings]),
        "infeasible": sum(not finding.feasible for finding in sample.findings),
        "failed": sample.failed,
        "measure": sample.measure,
    }


def comparison_rows(comparisons: Sequence[Comparison]) -> list[Row]:
    """Return `sweep_tests.csv`: a row for each two samples of one problem."""
    return [
        {
            "shared": one.contest.name,
            "first": one.contest.name_of(one.first),
            "second": one.contest.name_of(one.second),
            "measure": one.first.measure,
            "first_runs": len(one.first.values),
            "second_runs": len(one.second.values),
            "wins": one.wins,
            "p": one.p,
            "p_holm": one.p_holm,
            "verdict": one.verdict,
        }
        for one in comparisons
    ]


def _key_columns(keys: Mapping[str, object], others: Row) -> Row:
    """Return a column for each key. One that has another column's name gets a prefix."""
    return {f"key/{key}" if key in others else key: value for key, value in keys.items()}


def _mean(values: Sequence[float]) -> float | None:
    return float(np.mean(values)) if values else None

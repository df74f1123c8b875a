"""A search's progress, in `convergence.csv` and in MLflow's metrics."""

import json
from dataclasses import replace

import numpy as np

from swopt.report import write_outputs
from swopt.study.result import Convergence, Curve
from swopt.tracking.content import metrics
from tests.report.results import TRANSFER, evaluated, make_case, read_rows


def searched(curve=None, **fields):
    result = evaluated(make_case(), TRANSFER)
    convergence = curve and Convergence("cost", curve)
    return replace(result, algorithm="ga", convergence=convergence, **fields)


def written(result, folder):
    write_outputs(result, folder, pictures=False)
    rows = read_rows(folder / "convergence.csv")
    return [(row["scored"], row["seconds"], row["best"]) for row in rows]


def logged(result, name):
    return [(step, value) for key, value, step in metrics(result) if key == name]


def test_the_file_and_mlflow_have_the_same_points(tmp_path):
    curve = Curve(
        evaluations=np.array([10, 20, 20, 45]),
        values=np.array([np.inf, 9.0, 8.0, 7.5]),
        seconds=np.array([0.5, 1.0, 1.5, 2.0]),
    )
    result = searched(curve)
    points = [("10", "0.5", ""), ("20", "1.5", "8.0"), ("45", "2.0", "7.5")]
    assert written(result, tmp_path) == points
    assert logged(result, "convergence/cost") == [(20, 8.0), (45, 7.5)]
    assert logged(result, "convergence_seconds") == [(10, 0.5), (20, 1.5), (45, 2.0)]


def test_a_long_curve_is_thinned_and_keeps_its_ends(tmp_path):
    scored = np.arange(1, 3001)
    result = searched(Curve(scored, 5000.0 - scored))
    points = written(result, tmp_path)
    assert len(points) == 500
    assert points[0] == ("1", "", "4999.0")
    assert points[-1] == ("3000", "", "2000.0")
    assert logged(result, "convergence/cost") == [(int(n), float(best)) for n, _, best in points]


def test_a_search_without_a_curve_has_one_row_and_an_evaluation_no_file(tmp_path):
    result = searched(evaluations=0, seconds=2.5)
    assert written(result, tmp_path) == [("0", "2.5", str(result.after.cost))]
    paths = write_outputs(evaluated(make_case(), TRANSFER), tmp_path / "other", pictures=False)
    assert "convergence.csv" not in [path.name for path in paths]


def test_the_summary_says_what_stopped_the_search(tmp_path):
    curve = Curve(np.array([10, 510]), np.array([9.0, 8.0]))
    write_outputs(
        searched(curve, evaluations=510, stopped_by="max_scored"), tmp_path, pictures=False
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["scored"] == 510
    assert summary["stopped_by"] == "max_scored"
    assert not summary["interrupted"]

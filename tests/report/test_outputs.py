import json
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from swopt.network.network import ImportRecord
from swopt.report import output_paths, write_outputs
from swopt.report.tables.points import find_knee
from swopt.study.evaluation import read_plan
from swopt.study.result import Point
from tests.data import CASES
from tests.report.results import (
    AWKWARD,
    TRANSFER,
    awkward_result,
    evaluated,
    make_case,
    many_feeders,
    read_rows,
    switch,
    with_everything,
)

DATA = {
    "plan.xlsx",
    "transfers.csv",
    "protection.csv",
    "plan.csv",
    "feeder_results.csv",
    "node_results.csv",
    "changes.csv",
    "summary.json",
}


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    result, folder = awkward_result(), tmp_path_factory.mktemp("full")
    return result, folder, write_outputs(result, folder)


def test_figures_are_those_worked_by_hand(tmp_path):
    write_outputs(evaluated(make_case(), TRANSFER), tmp_path, pictures=False)
    summary = read_summary(tmp_path)
    expected = {row["plan"]: row for row in read_rows(CASES / "two_feeders" / "expected.csv")}
    for side, plan, switches in (("before", "no_switches", 0), ("after", "transfer", 2)):
        assert summary[side]["switches"] == switches
        for key in ("cost", "end_mwh", "dec_h", "fec"):
            assert summary[side][key] == approx(float(expected[plan][key]))
    assert (summary["format"], summary["feasible"], summary["costing"]) == (1, True, "replace")

    feeders = read_rows(tmp_path / "feeder_results.csv")
    assert [float(row["switches_after"]) for row in feeders] == [1.5, 0.5]
    # Five faults a year darken A1. It waits 1.3 h for those on a1 and a5, and 0.2 h for the rest.
    node = read_rows(tmp_path / "node_results.csv")[1]
    figures = [float(node[key]) for key in ("dic_h_before", "dic_h_after", "fic_after")]
    assert figures == approx([6.5, 2 * 1.3 + 3 * 0.2, 5])


def test_customers_who_lose_a_switch_are_counted(tmp_path):
    write_outputs(evaluated(make_case({"a2": switch(200)}), {}), tmp_path, pictures=False)
    summary = read_summary(tmp_path)
    # A1 and A5 now wait 1.1 h longer for each of the three faults below a2.
    assert summary["worse_off"] == {"customers": 150, "nodes": 2, "largest_rise_h": approx(3.3)}
    assert summary["better_off"] == {"customers": 0}
    assert not summary["feasible"]
    (missed,) = summary["limits_not_met"]
    assert (missed["feeder"], missed["excess_h"]) == ("a1", approx(3.3 * 150 / 700))


def test_every_file_is_listed_and_foreseen(full):
    _, folder, paths = full
    assert paths[-1].name == "summary.json"
    assert names(folder) == {*read_summary(folder)["files"], "summary.json"}
    assert {folder / name for name in names(folder)} == set(paths) <= set(output_paths(folder))
    for name in ("map.png", "convergence.png", "front.png"):
        pixels = np.asarray(Image.open(folder / name).convert("RGB"))
        assert pixels.std() > 5
        assert pixels[0, 0].tolist() == [255] * 3


def test_a_diagram_and_its_long_names_stay_inside_the_picture(tmp_path):
    nowhere = {"x": math.nan, "y": math.nan}
    nodes = dict.fromkeys(("SE", "A1", "A2", "A3", "A4", "A5", "B1", "B2"), nowhere)
    case = make_case(nodes=nodes, ids={"a1": "Northern suburbs"})
    write_outputs(evaluated(case, TRANSFER), tmp_path)
    pixels = np.asarray(Image.open(tmp_path / "map.png").convert("L"))
    assert pixels[:, [0, 1, 2, -3, -2, -1]].min() == 255


def test_every_plan_reads_back(full):
    result, folder, _ = full
    plans = {"plan.csv": result.plan}
    for table, points in (("front.csv", result.front), ("alternatives.csv", result.alternatives)):
        for row, point in zip(read_rows(folder / table), points, strict=True):
            assert float(row["cost"]) == point.score.cost
            plans[row["plan"]] = point.plan
    assert len(plans) == 5
    for name, plan in plans.items():
        assert read_plan(result.case, folder / name).tolist() == plan.tolist()


@pytest.mark.parametrize("existing", ["keep", "replace"])
def test_a_switch_in_place_and_a_new_one_of_its_type_read_back_apart(tmp_path, existing):
    case = make_case({"a2": switch(150)}, existing)
    new = np.where(case.in_place > 0, 2, 0)
    front = tuple(Point(plan, case.score(plan)) for plan in (case.in_place, new, case.in_place))
    write_outputs(replace(evaluated(case), front=front), tmp_path, pictures=False)
    for number, point in enumerate(front):
        assert read_plan(case, tmp_path / f"plans/{number}.csv").tolist() == point.plan.tolist()


def test_alternatives_give_their_extra_cost_and_changes(tmp_path):
    plans = [{}, TRANSFER, TRANSFER | {"b2": "C200"}]
    write_outputs(with_everything(make_case({"a2": switch(200)}), plans), tmp_path, pictures=False)
    (row,) = read_rows(tmp_path / "alternatives.csv")
    assert float(row["extra_cost"]) == approx(3961.9062 - 3772.0708)
    assert (row["changes"], row["sites_unlike_plan"]) == ("2", "1")


def test_the_knee_is_the_point_farthest_below_the_chord():
    result = evaluated(make_case())

    def knee(*points):
        scores = (replace(result.after, cost=cost, dec_h=dec_h) for cost, dec_h in points)
        return find_knee(replace(result, front=tuple(Point(result.plan, s) for s in scores)))

    assert knee((0, 10), (10, 7), (20, 3), (60, 1), (100, 0)) == 2
    assert knee((0, 10), (50, 5), (100, 0)) is None


def test_tables_hold_no_formula_and_say_what_they_rest_on(full):
    _, folder, _ = full
    for path in set(folder.rglob("*.csv")) - {folder / "import_records.csv"}:
        table = read_rows(path)
        assert {row["costing"] for row in table} <= {"keep"}
        assert not [cell for row in table for cell in row.values() if cell.startswith("=")]
        assert path.parent != folder or table[0]["caveat"] == "Made up <s>here</s>."


def test_geojson_has_a_point_for_each_switch(full):
    features = json.loads((full[1] / "plan.geojson").read_text())["features"]
    found = {
        f["properties"]["branch"]: (f["properties"]["action"], f["geometry"]["coordinates"])
        for f in features
    }
    assert found == {
        AWKWARD["a2"]: ("install", [1, 2]),
        AWKWARD["a3"]: ("move", [2, 2]),
        AWKWARD["across"]: ("install", [3, 2]),
    }


def test_import_records_are_written(tmp_path):
    case = make_case(records=(ImportRecord("dropped", "branch", "L9", "unfed"),))
    write_outputs(evaluated(case), tmp_path, pictures=False)
    assert read_rows(tmp_path / "import_records.csv") == [
        {"action": "dropped", "element": "branch", "id": "L9", "reason": "unfed"}
    ]


def test_a_picture_that_fails_midway_leaves_the_data_whole(tmp_path, monkeypatch):
    def fail(image, path, **options):
        path.write_text("half")
        raise OSError("disk full")

    monkeypatch.setattr("PIL.Image.Image.save", fail)
    with pytest.raises(OSError, match="disk full"):
        write_outputs(evaluated(make_case()), tmp_path)
    assert names(tmp_path) == DATA == {*read_summary(tmp_path)["files"], "summary.json"}


def test_an_interrupted_run_loads_no_plotting_library(tmp_path):
    script = (
        "import dataclasses, sys; from swopt.report import write_outputs;"
        "from tests.report.results import *;"
        "result = dataclasses.replace(evaluated(make_case(), TRANSFER), interrupted=True);"
        "write_outputs(result, sys.argv[1]); print({'matplotlib', 'plotly'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, str(tmp_path)]
    assert subprocess.check_output(command, cwd=CASES.parents[1], text=True).strip() == "set()"
    assert names(tmp_path) == DATA
    assert read_summary(tmp_path)["interrupted"]


@pytest.mark.parametrize("count", [1, 1200])
def test_a_network_with_no_load_customers_or_coordinates_gets_every_output(tmp_path, count):
    write_outputs(evaluated(many_feeders(count), dec_max=None), tmp_path)
    assert names(tmp_path) == DATA - {"protection.csv"} | {"map.png", "report.html"}
    summary = read_summary(tmp_path)
    assert summary["saving_percent"] is summary["system_dec_limit_h"] is None
    assert len(read_rows(tmp_path / "feeder_results.csv")) == count


def test_an_unknown_fec_is_null(tmp_path):
    result = evaluated(make_case())
    write_outputs(
        replace(result, after=replace(result.after, fec=math.nan)), tmp_path, pictures=False
    )
    assert read_summary(tmp_path)["after"]["fec"] is None


def test_a_front_has_a_plug_ins_own_objectives_and_its_knee_on_them(tmp_path):
    result = evaluated(make_case())
    values = ((0, 10), (1, 2), (9, 1), (10, 0))
    front = tuple(Point(result.plan, result.after, {"crews": a, "risk": b}) for a, b in values)
    write_outputs(replace(result, front=front), tmp_path, pictures=False)
    found = read_rows(tmp_path / "front.csv")
    assert [(row["crews"], row["risk"]) for row in found if row["knee"] == "yes"] == [("1", "2")]

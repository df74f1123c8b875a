"""`task=compare`, on runs that evaluate given plans for `two_feeders`."""

import json
import shutil
from pathlib import Path

import pytest

from swopt.cli.main import run
from tests.data import CASES
from tests.report.results import read_rows
from tests.test_version1 import KEPT

pytestmark = pytest.mark.usefixtures("here")

PLANS = {
    "first": ("a2,C200\nacross,C200\na5,C100", "costs.energy_price=200.0"),
    "second": ("a2,C200\nacross,C400\nb2,C200", "costs.energy_price=350"),
}


@pytest.fixture
def runs():
    shutil.copytree(CASES / "two_feeders", "network")
    for name, (plan, key) in PLANS.items():
        Path("plan.csv").write_text(f"branch,type\n{plan}\n")
        common = ("task=evaluate", "plan=plan.csv", "tracking=none", "report=false")
        assert run(["network.path=network", *common, key, f"output_dir={name}"]) == 0


def compare(capsys, folders, *keys):
    capsys.readouterr()
    status = run(["task=compare", f"runs=[{folders}]", "output_dir=both", *keys])
    printed = capsys.readouterr()
    return status, " ".join((printed.out + printed.err).split())


def test_the_figures_the_keys_and_the_jobs_stand_side_by_side(runs, capsys):
    status, text = compare(capsys, "first,second")
    assert status == 0
    assert "The runs share 1 job. 2 are only in A. 2 are only in B." in text
    assert "Outlay, R$ 10,451 12,651 +2,200" in text
    assert "use different prices" in text
    keys = [row for row in read_rows(Path("both/compare.csv")) if row["kind"] == "key"]
    assert [(row["name"], row["A"], row["B"]) for row in keys] == [
        ("costs.energy_price", "200", "350")
    ]
    jobs = read_rows(Path("both/compare_jobs.csv"))
    assert {(job["branch"], job["type"]): job["A"] + job["B"] for job in jobs} == {
        ("a2", "C200"): "yesyes",
        ("across", "C200"): "yesno",
        ("across", "C400"): "noyes",
        ("a5", "C100"): "yesno",
        ("b2", "C200"): "noyes",
    }
    page = Path("both/report.html").read_text("utf-8")
    for group in ("In every run", "Only in A", "Only in B", "Differs between the runs"):
        assert group in page


def test_a_network_that_has_moved_costs_only_the_map_until_it_is_given_again(runs, capsys):
    Path("network").rename("moved")
    status, text = compare(capsys, "first,second")
    assert (status, "The page has no map" in text) == (0, True)
    assert "no map" not in compare(capsys, "first,second", "network.path=moved")[1]
    assert "Only in A" in Path("both/report.html").read_text("utf-8")


def test_a_run_of_the_first_release_is_compared_with_a_caution(runs, capsys):
    old = Path("old")
    old.mkdir()
    for name in ("summary.json", "config.yaml"):
        shutil.copy(KEPT / name, old)
    (old / "changes.csv").write_text("action,branch,type,control,cost\ninstall,n2,A400,remote,9\n")
    status, text = compare(capsys, "first,old")
    assert status == 0
    assert "different networks" in text
    assert "A400 remote switch n2" in text
    assert "1 job is not on the map" in text


def test_an_id_that_was_respelled_since_the_run_is_named(runs, capsys):
    assert "has been changed" not in compare(capsys, "first,second")[1]
    work = Path("second/changes.csv")
    work.write_text(work.read_text().replace(",a2,C200", ",A2,C200"))
    text = compare(capsys, "first,second")[1]
    assert "run B has been changed: its plan has no job on A2 (did you mean a2?)." in text


def test_every_folder_that_is_no_run_is_named(runs, capsys):
    Path("first/summary.json").write_text("{")
    Path("simulated").mkdir()
    Path("simulated/summary.json").write_text(json.dumps({"task": "simulate"}))
    Path("sweep").mkdir()
    shutil.copytree("second", "sweep/0")
    status, text = compare(capsys, "first,second,nowhere,network,simulated,sweep")
    assert status == 2
    for cause in (
        "summary.json cannot be read",
        "nowhere is not a folder",
        "network has no summary.json",
        "simulated holds a simulation",
        "sweep is not a run, but holds some",
    ):
        assert cause in text
    assert not Path("both").exists()


def test_a_runs_own_folder_is_not_written_into(runs, capsys):
    assert run(["task=compare", "runs=[first,second]", "output_dir=first"]) == 2
    assert "holds a run" in capsys.readouterr().err
    assert not Path("first/compare.csv").exists()


def test_a_run_of_the_second_release_shares_every_job_with_its_copy(capsys):
    for name in ("kept", "copy"):
        shutil.copytree(KEPT.with_name("version2") / "run", name)
    jobs = read_rows(Path("kept/changes.csv"))
    status, text = compare(capsys, "kept,copy", "report=false")
    assert status == 0
    assert f"The runs have the same {len(jobs)} jobs." in text
    assert "The runs have the same keys." in text

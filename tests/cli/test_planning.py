"""A planner's loop at the command line: decide, spread the work over years, and come back."""

from pathlib import Path

import pytest
from pytest import approx

from swopt.cli.main import run
from tests.command import summary
from tests.data import CASES
from tests.report.results import read_rows

pytestmark = pytest.mark.usefixtures("here")


def plan(*keys, out):
    quick = ("effort=0.03", "tracking=none", "report=false", "problem.curve=false", "jobs=1")
    # With a history, calibration would undo the gain of devices that it took to be old ones.
    Path("history.csv").write_text("feeder,dec_hist,fec_hist\nLA0,9,6\nLB0,7,5\nLC0,12,8\n")
    network = (str(CASES / "three_feeders"), "network.edits=history.csv")
    assert run([*network, *quick, f"output_dir={out}", *keys]) == 0
    return summary(out)


def test_next_year_starts_exactly_where_this_year_s_plan_ends(capsys):
    Path("decisions.csv").write_text("branch,decision,type\nLB20,require,C400\n")
    decisions = "problem.decisions=decisions.csv"
    first = plan("problem.budget=[10000,10000]", decisions, out="first")
    jobs = read_rows(Path("first/changes.csv"))
    assert (jobs[0]["branch"], jobs[0]["year"], jobs[-1]["year"]) == ("LB20", "1", "2")

    second = plan("problem.budget=10000", decisions, "network.built=first/changes.csv", out="next")
    for index in ("dec_h", "fec", "end_mwh"):
        assert second["before"][index] == approx(first["after"][index], rel=1e-12)
    assert second["after"]["dec_h"] < second["before"]["dec_h"] < first["before"]["dec_h"]
    assert "branch LB20 that has been built" in " ".join(capsys.readouterr().out.split())
    assert "LB20" not in {job["branch"] for job in read_rows(Path("next/changes.csv"))}

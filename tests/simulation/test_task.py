"""`task=simulate` and `swopt.simulate`, as their users meet them."""

import csv
import json
import shutil
import subprocess
import sys

import openpyxl
import pytest
from pytest import approx

import swopt
from swopt.cli.main import run
from tests import command
from tests.data import CASES
from tests.report.conftest import browser  # noqa: F401
from tests.report.pages import open_page

TWO = CASES / "two_feeders"
PLAN = TWO / "plans" / "remote_transfer.csv"
TASK = ("task=simulate", "simulate.years=300", "tracking=none")
LIMITS = ("simulate.dec_limit=4", "simulate.fec_limit=4")
FIGURES = {"dec_h", "fec", "compensation", "p_dec_over", "p_fec_over"}
HOSTILE = "=<b>A</b>"


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def grouped(tmp_path_factory):
    """The folder of a run in Portuguese, with a plan, and two groups of which one has limits."""
    folder = tmp_path_factory.mktemp("grouped")
    network = shutil.copytree(TWO, folder / "network", ignore=shutil.ignore_patterns("plans"))
    (network / "feeders.csv").write_text(
        f"feeder,group,dec_limit,fec_limit\na1,'{HOSTILE},4,4\nb1,B,,\n"
    )
    keys = (f"network.path={network}", f"plan={PLAN}", f"output_dir={folder / 'out'}")
    assert run([*TASK, *keys, "language=pt_BR"]) == 0
    return folder / "out"


def test_the_summary_the_tables_and_the_api_agree(grouped):
    summary = command.summary(grouped)
    simulation = summary["simulation"]
    assert sorted(summary["files"]) == sorted(
        path.name
        for path in grouped.glob("*.*")
        if path.name not in ("summary.json", "config.yaml", ".resume")
    )
    result = swopt.simulate(grouped.parent / "network", PLAN, years=300)
    for side in ("before", "after"):
        for name in FIGURES:
            assert simulation[side][name] == getattr(getattr(result, side), name)
            assert simulation[side][f"{name}_error"] > 0
    assert result.after.dec_h < result.before.dec_h

    limited, unlimited = table(grouped / "simulation_groups.csv")
    assert limited["group"] == f"'{HOSTILE}"
    assert float(limited["p_dec_over_after"]) == simulation["after"]["p_dec_over"]
    assert unlimited["compensation_before"] == ""
    nodes = table(grouped / "simulation_nodes.csv")
    owed = sum(float(node["compensation_before"] or 0) for node in nodes)
    assert owed == approx(simulation["before"]["compensation"])
    spread = table(grouped / "simulation_spread.csv")
    assert spread[89]["percentile"] == "90"
    assert spread[89]["dec_h_after"] == limited["dec_h_p90_after"]


def test_the_workbook_has_numbers_and_keeps_names_as_text(grouped):
    book = openpyxl.load_workbook(grouped / "simulation.xlsx")
    assert book.sheetnames == ["Resumo", "Conjuntos", "Compensação"]
    assert (book["Conjuntos"]["A2"].value, book["Conjuntos"]["A2"].data_type) == (HOSTILE, "s")
    before = command.summary(grouped)["simulation"]["before"]
    rows = {row[0]: row[1:3] for row in book["Resumo"].iter_rows(values_only=True)}
    assert rows["DEC médio, h"] == approx((before["dec_h"], before["dec_h_error"]))


def test_the_page_draws_the_spreads_and_the_map(grouped, browser):  # noqa: F811
    page, faults = open_page(browser, grouped / "report.html")
    assert page.locator("h1").inner_text().startswith("300 anos simulados")
    assert page.locator("#spread figcaption").first.inner_text() == f"DEC: {HOSTILE}"
    limit = page.evaluate("document.querySelector('#spread .chart').data.at(-1).x")
    assert limit == [4, 4]
    assert page.locator("#spread .chart .main-svg").count() >= 6
    assert page.locator("#map-scale .swatch").count() > 1
    assert faults == []


def test_without_limits_it_gives_the_spread_and_says_what_to_add(tmp_path, capsys):
    assert run([*TASK, command.TWO, "network.feeders=a1", f"output_dir={tmp_path}"]) == 0
    said = capsys.readouterr().out
    assert "in 8 years out of 10" in said
    assert "simulate.dec_limit=" in said
    assert "not only those named" in said
    assert "Storms are missing" in said
    simulation = command.summary(tmp_path)["simulation"]
    assert simulation["after"] == simulation["before"]
    assert simulation["before"]["dec_h_p90"] > simulation["before"]["dec_h"]
    assert simulation["before"]["compensation"] is simulation["before"]["p_dec_over"] is None
    assert (tmp_path / "simulation.png").exists()


@pytest.mark.parametrize("keys", [["simulate.years=1"], ["model.failure_rate_per_km=0"]])
def test_one_year_or_no_faults_still_give_a_report(keys, tmp_path):
    task = ("task=simulate", "tracking=none", command.TWO, f"plan={PLAN}")
    assert run([*task, *LIMITS, *keys, f"output_dir={tmp_path}"]) == 0
    assert "report.html" in command.summary(tmp_path)["files"]


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("simulate.years=0", "simulate.years is 0"),
        ("costs.wire_price_lv=-1", "costs.wire_price_lv is -1"),
        ("costs.compensation_paid=-5", "costs.compensation_paid is -5"),
        ("network.feeders=zz", "zz"),
        ("simulate.dec_limit=0", "simulate.dec_limit is 0"),
    ],
)
def test_bad_keys_are_refused_before_any_folder_is_made(key, cause, tmp_path, capsys):
    folder = tmp_path / "out"
    assert run(["task=simulate", "tracking=none", command.TWO, key, f"output_dir={folder}"]) == 2
    assert cause in capsys.readouterr().err
    assert not folder.exists()


def test_a_run_resumes_from_its_saved_years_unless_the_plan_has_changed(tmp_path, monkeypatch):
    plan = shutil.copy(PLAN, tmp_path / "given.csv")
    keys = {"output_dir": tmp_path / "out", "years": 200}
    first = swopt.simulate(TWO, plan, **keys, overrides={"report": False})
    again = {"report": False, "resume": True}
    monkeypatch.delattr("swopt.simulation.years.Simulator.simulate")
    assert swopt.simulate(TWO, plan, **keys, overrides=again).after.dec_h == first.after.dec_h

    shutil.copy(TWO / "plans" / "manual.csv", plan)
    with pytest.raises(swopt.InputError, match="these have changed: the plan"):
        swopt.simulate(TWO, plan, **keys, overrides=again)


def test_other_tasks_import_nothing_of_the_simulation():
    code = "import json, sys, swopt.api, swopt.cli.tasks; print(json.dumps([*sys.modules]))"
    printed = subprocess.check_output([sys.executable, "-c", code], env=command.environment())
    assert not [
        name for name in json.loads(printed) if name.startswith("swopt") and "simul" in name
    ]

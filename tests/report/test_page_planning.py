"""The page of a real run by years, with decisions, graded protection, priorities and a record."""

import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import swopt
from swopt.formats.native.decisions import read_decisions
from swopt.network.build import build_network
from swopt.network.network import EssentialCustomer
from swopt.reliability.case import Case
from swopt.report import write_outputs
from swopt.report.page import other_plans
from swopt.report.page.decision_data import shell_word
from swopt.report.page.document import Section, write_document
from swopt.report.page.simple_map import DeviceGroup, NodeValues, simple_map
from swopt.settings import Costs
from swopt.study.proof import Proof
from tests.command import PATIENCE_S, environment
from tests.report.pages import cells, drawn, open_page, search, table_rows, tooltip_at
from tests.report.results import draft, evaluated, read_rows

# A spreadsheet would run this id, and it holds both a separator and a quote.
ODD = '=é, "1"'
RUN = "plano de ação"

# A trunk t1, t2, t3 with the laterals `short`, `=é, "1"` and `long`, and two fuses in place.
NODES = """node,source,kv,peak_kw,customers,x,y,priority,dic_hist,fic_hist
SE,yes,13.8,,,0,0,,,
T1,,,300,100,2,0,,9,6
T2,,,300,100,4,0,,9,6
T3,,,300,100,6,0,5,9,6
S,,,20,5,2,-1,,9,6
O,,,50,20,2,3,,9,6
L,,,50,20,4,4,,9,6
U,,,50,20,6,1,,9,6
V,,,50,20,6,2,,90,6
"""
BRANCHES = '''branch,from,to,length_km,device,r_ohm,x_ohm,link,pole
t1,SE,T1,2,,0.6,0.8,,
t2,T1,T2,2,,0.6,0.8,,
t3,T2,T3,2,,0.6,0.8,,
short,T1,S,0.1,,0.03,0.04,,
"'=é, ""1""",T1,O,3,,0.9,1.2,,
long,T2,L,4,,1.2,1.6,,P7
upper,T3,U,1,fuse,0.3,0.4,10K,
lower,U,V,1,fuse,0.3,0.4,25K,
'''
DECISIONS = "branch,decision,type,device,within_km\nlong,require,F65,,\nt3,forbid,,recloser,0.5\n"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The folder where the planner runs swopt."""
    path = tmp_path_factory.mktemp("planner")
    (path / "net").mkdir()
    (path / "net" / "nodes.csv").write_text(NODES, "utf-8")
    (path / "net" / "branches.csv").write_text(BRANCHES, "utf-8")
    (path / "first.csv").write_text(DECISIONS, "utf-8")
    return path


@pytest.fixture(scope="module")
def result(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        return swopt.optimize(
            "net",
            budget=[4000, 45_000],
            decisions="first.csv",
            output_dir=RUN,
            effort=0.1,
            jobs=1,
            overrides={"experiment": "invest"},
        )


@pytest.fixture(scope="module")
def opened(browser, home, result):
    page, faults = open_page(browser, home / RUN / "report.html")
    yield page
    assert faults == []


@pytest.fixture
def page(opened):
    opened.click("#map-reset")
    return opened


def job_on(page, branch):
    return next(job for job in table_rows(page, "changes") if job["Branch"] == branch)


def test_the_work_order_has_what_a_crew_needs(page, home):
    written = {row["branch"]: row for row in read_rows(home / RUN / "changes.csv")}
    job = job_on(page, "long")
    assert job["Link or pickup"] == written["long"]["link"] != ""
    # At T2, a source of 5 kA and the trunk make 1.2 + 3.19j ohms: 7,967 V / 3.41 ohms.
    least_a = float(written["long"]["fault_min_a"])
    assert f"Pole P7 · Phases ABC · Fault {least_a:,.0f} to 2,335 A" in job["Device"]
    recloser = next(row for row in written.values() if row["device"] == "recloser")
    least = np.ceil(float(recloser["pickup_min_a"]))
    most = np.floor(float(recloser["pickup_max_a"]))
    assert job_on(page, recloser["branch"])["Link or pickup"] == f"{least:.0f} to {most:,.0f} A"


def test_the_audit_names_the_fuse_under_a_smaller_link(page):
    breach = next(row for row in table_rows(page, "breaches") if row["Branch"] == "lower")
    assert breach["Link or pickup"] == "25K"
    assert breach["Rules that it breaks"].startswith("selectivity")
    assert "breaks the selectivity rule" in tooltip_at(page, "lower", 0.5)


def test_the_map_is_coloured_by_fault_current(page):
    page.click("#protection [data-colour]")
    assert "Greatest fault current, A" in page.inner_text("#map-scale")
    trunk = page.evaluate(
        "['t3', 't2', 't1'].map((id) => M.colourings.fault.classes[1][M.branch.indexOf(id)])"
    )
    assert trunk == sorted(set(trunk))
    page.select_option("#map-colour", "feeder")


def test_a_tooltip_says_why_no_fuse_may_stand_there(page):
    assert "(size rule)" in tooltip_at(page, "short", 0.5)
    assert "No rule bars a new fuse here." in tooltip_at(page, ODD, 0.75)


def test_the_work_is_by_year_with_the_required_job_first(page, result):
    jobs = table_rows(page, "changes")
    assert [jobs[0]["Branch"], jobs[0]["Year"], jobs[-1]["Year"]] == ["long", "1", "2"]
    assert "Required by the planner." in jobs[0]["Device"]
    assert "Your decisions: 1 required job and 1 ban." in page.inner_text("#answer")
    scores = [result.before, *(year.score for year in result.years)]
    assert [[row["Year"], row["DEC"], row["FEC"]] for row in table_rows(page, "years")] == [
        [name, f"{score.dec_h:.3f}", f"{score.fec:.3f}"]
        for name, score in zip(("Today", "1", "2"), scores, strict=True)
    ]


def test_a_priority_customer_is_shown_before_and_after(page, home):
    node = next(row for row in read_rows(home / RUN / "node_results.csv") if row["node"] == "T3")
    columns = ("dic_h_before", "dic_h_after", "fic_before", "fic_after")
    figures = [f"{float(node[column]):.2f}" for column in columns]
    assert cells(page, "#priority-table tbody tr") == [["T3", "t1", "5", "100", *figures]]


def test_the_first_screen_says_whether_the_plan_pays(page, result):
    last = page.locator("#answer p", has_text="in cash").or_(
        page.locator("#answer p", has_text="The plan pays")
    )
    assert last.bounding_box()["y"] + page.evaluate("scrollY") < 700
    # The annuity of 15 years at 10%, and an upkeep of 2%.
    cost = result.after.outlay * (0.1 / (1 - 1.1**-15) + 0.02)
    assert f"{cost:,.0f}" in page.locator("#worth .card", has_text="Cost").inner_text()


def test_the_record_is_plotted_and_the_zone_that_fares_worse_is_listed(page):
    recorded = page.evaluate("document.getElementById('record-chart-0').data[0].y")
    assert sorted(recorded) == [9] * 7 + [90]
    assert "too few events" in page.inner_text("#record .banner")
    assert [row[0] for row in cells(page, "#zones-table tbody tr")] == ["lower"]


def test_decisions_are_downloaded_and_the_command_plans_again_with_them(page, home):
    job = page.locator("#changes-table tbody tr", has_text=ODD).filter(has_text="F65")
    assert page.locator("#changes-table select").first.input_value() == "require"
    job.locator("select").select_option("forbid")
    page.locator("#decisions-table input").last.fill("0.05")
    search(page, "t3")
    page.select_option("#selection-decide select", "C100")
    page.click("#selection-decide button:has-text('Require')")
    with page.expect_download() as download:
        page.click("#decisions-download")
    download.value.save_as(home / download.value.suggested_filename)

    assert [decision[:5] for decision in read_decisions(home / "decisions.csv")] == [
        ("long", "require", "F65", "", 0),
        ("t3", "forbid", "", "recloser", 0.5),
        (ODD, "forbid", "", "fuse", 0.05),
        ("t3", "require", "C100", "", 0),
    ]
    assert "\n\"'=é" in (home / "decisions.csv").read_text("utf-8")

    command = page.inner_text("#decisions-command")
    quick = "problem.budget=9000 problem.curve=false report=false output_dir=again"
    # The system's own shell: Command Prompt on Windows.
    line = f'"{sys.executable}" -m {command} {quick}'
    done = subprocess.run(
        line, shell=True, cwd=home, env=environment(), capture_output=True, timeout=PATIENCE_S
    )
    assert done.returncode == 0, done.stderr
    jobs = {row["branch"]: row["type"] for row in read_rows(home / "again" / "changes.csv")}
    assert (jobs["long"], jobs["t3"]) == ("F65", "C100")
    assert jobs.get(f"'{ODD}") != "F65"


@pytest.mark.parametrize(
    ("folder", "word"),
    [
        ("outputs/2031-01-02_rede", "outputs/2031-01-02_rede"),
        ("invest", "./invest"),
        ("C:/R&D (new)/it's", '"C:/R&D (new)/it\'s"'),
        ("runs/R$ 200", None),
        ("runs/100%", None),
    ],
)
def test_a_folder_is_written_for_both_shells_or_not_at_all(folder, word):
    assert shell_word(Path(folder)) == word
    assert word is None or Path(*shlex.split(word)) == Path(folder)


def test_a_proof_a_cut_short_search_and_too_long_a_curve_are_shown(
    browser, result, tmp_path, monkeypatch
):
    monkeypatch.setattr(other_plans, "MOST_JOBS", 1)
    monkeypatch.setattr(other_plans, "LEAST_PLANS", 1)
    found = [point.objectives["index"] for point in result.front]
    proof = Proof(1.0, 0.005, "bound", 0.018, tuple(index - 0.02 for index in found))
    write_outputs(replace(result, proof=proof, stopped_by="time_limit"), tmp_path)
    page, faults = open_page(browser, tmp_path / "report.html")
    for text in ("cut short", "1.8% better"):
        assert page.locator("#answer .banner", has_text=text).bounding_box()["y"] < 400
    # Today's index is 2, so the band is one point of percent deep.
    band = page.evaluate("document.getElementById('front-chart-0').data[0].y")
    assert band == pytest.approx([50 * y for y in found] + [50 * y - 1 for y in found[::-1]])
    assert page.inner_text("#decisions-command").startswith("swopt +experiment=. ")
    page.locator("#front-table tbody tr:not(:has-text('chosen'))").last.click()
    assert "no room for this plan" in page.inner_text("#other-plan-hint")
    assert faults == []


def test_a_hospital_is_listed_with_the_priority_that_would_weigh_it(tmp_path):
    made = draft(essential=(EssentialCustomer("A4", "hospital", "8610-1/01"),))
    write_outputs(evaluated(Case(build_network(made), costs=Costs(existing="stay"))), tmp_path)
    text = (tmp_path / "report.html").read_text("utf-8")
    # The hospital counts for 1,000 of A4's 50 customers, and the other 49 for one each.
    assert '1 hospital, CNAE 8610-1/01</td><td class="n">21</td>' in text


def test_another_page_can_have_a_map_of_its_own(browser, tmp_path):
    network = build_network(draft())
    (tmp_path / "sections").mkdir()
    (tmp_path / "sections" / "where.html").write_text('{% include "map.html" %}')
    group = DeviceGroup("New", "#009e73", [network.branch_index["a2"]], [4])
    owed = NodeValues("owed", "Owed", 2 * network.customers, 0)
    write_document(
        tmp_path / "other.html",
        title="Other",
        subtitle="",
        sections=[Section("where", "Where", "Where")],
        templates=tmp_path,
        context={},
        network_map=simple_map(network, "Map", [group], [owed]),
    )
    page, faults = open_page(browser, tmp_path / "other.html")
    assert drawn(page, "group0", side=0) == 1
    assert tooltip_at(page, "a2", 0.5, side=0).startswith("Recloser a2\nNew")
    assert "Owed: 600" in tooltip_at(page, "a3", 0.5, side=0)
    assert faults == []

"""The page of an investment, its faults and its paper, in Chromium and in both languages."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest

from swopt.language import speaking
from swopt.network.build import build_network
from swopt.network.draft import FeederRow
from swopt.reliability.case import Case
from swopt.report import write_outputs
from swopt.report.page import excerpt
from swopt.report.pictures.marks import Marks
from swopt.settings import PAPER_CATALOGUE, Costs, Model, SwitchType, Weights
from swopt.study.evaluation import evaluate_plan
from swopt.study.limits import Limit, Limits
from swopt.study.result import Convergence, Curve, Point
from tests.report.pages import middle_of, open_page
from tests.report.results import draft, evaluated, many_feeders

pypdf = pytest.importorskip("pypdf", reason="the paper's tests need pypdf")

A2, A3 = "<b>{branch}</b>", "$&=1+1"
TEXTS = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), found = [];
  while (walker.nextNode()) {
    const { parentNode, data } = walker.currentNode;
    if (!parentNode.closest("script, footer, .place")) found.push(data);
  }
  for (const one of document.querySelectorAll("[aria-label]")) found.push(one.ariaLabel);
  return found.map((text) => text.trim());
}"""


def investment():
    """A recloser on a2, a fuse on a5, and a switch on a3 with its tie: R$ 54,634 in all."""
    names = ("a1", "a2", "a3", "a4", "a5", "b1", "b2")
    branches = {name: {"r_ohm": 1.0, "x_ohm": 1.0} for name in names}
    made = draft(
        branches, ids={"a2": A2, "a3": A3}, name="N1", warnings=("W1",), notes=("W1", "R1")
    )
    made.feeders += [FeederRow(name, name.upper(), group="G1") for name in ("a1", "b1")]
    offers = (
        SwitchType("R630", 630, True, 45e3, "recloser"),
        SwitchType("F65", 65, False, 2e3, "fuse"),
    )
    costs = Costs(existing="stay", catalogue=(*PAPER_CATALOGUE, *offers))
    case = Case(build_network(made), Model(remote_h=0.1, temporary_ratio=1), costs)
    work = {"a5": "F65"}, {A3: "C200", "across": "C200"}, {A2: "R630"}, {"b2": "R630"}
    plans = [
        case.plan_from({site: kind for jobs in work[:n] for site, kind in jobs.items()})
        for n in range(5)
    ]
    limits = (
        Limit("fec", "system", (0, 1), 4.5, (0.7, 0.3)),
        Limit("fec", "group", (0, 1), 4.25, (0.7, 0.3), "G1"),
    )
    result = evaluate_plan(case, plans[3], Limits(np.full(2, np.inf), others=limits), range(2))
    return replace(
        result,
        algorithm="A1",
        problem="invest",
        weights=Weights(),
        budget=60_000.0,
        front=tuple(Point(plan, case.score(plan)) for plan in plans),
        convergence=Convergence("M1", Curve(np.array([1, 3000]), np.array([2.0, 1.5]))),
    )


@pytest.fixture(scope="module")
def pages(browser, tmp_path_factory):
    opened = {}
    for language in ("en", "pt_BR"):
        folder = tmp_path_factory.mktemp(language)
        with speaking(language):
            write_outputs(investment(), folder)
        opened[language] = open_page(browser, folder / "report.html")
    yield {language: page for language, (page, _) in opened.items()}
    assert [faults for _, faults in opened.values()] == [[], []]


@pytest.fixture
def page(pages):
    pages["en"].click("#map-reset")
    return pages["en"]


def click_line(page, branch):
    """Click a third of the way along a branch, where it has neither a corner nor a marker."""
    page.locator("#map-1").scroll_into_view_if_needed()
    x, y = page.evaluate(
        """(id) => {
          const [b, map] = [M.branch.indexOf(id), document.getElementById("map-1")];
          const { left, bottom, width, height } = map.getBoundingClientRect();
          const [x, y] = [map.layout.xaxis.range, map.layout.yaxis.range].map(([low, high], axis) =>
            ((2 * M.start[axis][b] + M.end[axis][b]) / 3 - low) / (high - low));
          return [left + x * width, bottom - y * height];
        }""",
        branch,
    )
    page.mouse.click(x, y)
    page.wait_for_selector("#fault:visible")


def cells(page, selector):
    return [row.split("\t") for row in page.locator(selector).all_inner_texts()]


def test_the_answer_leads_and_the_map_numbers_the_work(page):
    sections = page.eval_on_selector_all("section", "all => all.map((one) => one.id)")
    assert sections[:5] == ["answer", "map", "changes", "front", "trust"]
    assert page.inner_text(".lead").startswith("R$ 54,634 buys 4 jobs")
    assert "limit 4.50" in page.locator(".card", has_text="FEC (SAIFI)").inner_text()
    assert "protection engineer must set the curves" in page.inner_text("#coordination")
    steps = {row[1]: row[0] for row in cells(page, "#changes-table tbody tr")}
    assert steps[A3] == steps["across"]
    tags = page.locator("#map-1 .annotation-text").all_text_contents()
    assert sorted(tags) == sorted(["A1", "B1", *steps.values()])
    drawn = page.evaluate(
        "document.getElementById('map-1').data.map((t) => [t.marker?.symbol, t.marker?.color])"
    )
    assert ["triangle-up", "#009e73"] in drawn
    assert ["triangle-down", "#009e73"] in drawn
    assert page.is_hidden("#map-0")


def test_the_curve_the_limits_and_the_checks_are_shown(page):
    legend = page.locator("#front-chart-1 .legendtext").all_text_contents()
    assert legend == ["5 plans", "Budget", "Today", "Chosen plan", "Limit"]
    assert "4.25" in cells(page, "#groups-table tbody tr")[0]
    assert ["recloser and fuse prices", "Assumed"] in cells(page, "#inputs-table tbody tr")
    text = page.inner_text("#import")
    assert text.index("W1") < text.index("Customers") < text.index("R1")
    tie = cells(page, "#ties-table tbody tr")[0]
    # 3.5 and 2.5 MW, at a power factor of 0.92, each pass 1 + 1j ohms: 1.426 ohms in effect.
    assert tie[:5] == ["across", "B1", "A1", A3, "1,000"]
    assert float(tie[5]) == pytest.approx(1 - 6 * 1.426 / 13.8**2, abs=0.004)


def test_the_map_is_coloured_by_voltage(page):
    page.select_option("#map-colour", "voltage")
    assert "0.93 to 0.95" in page.inner_text("#map-scale")
    # B1 is 2.5 MW x 1.426 ohms / 13.8 kV squared below 1 pu, and A3 is 7.7 MW x the same.
    classes = page.evaluate(
        "['b1', '$&=1+1'].map((id) => M.colourings.voltage.classes[1][M.branch.indexOf(id)])"
    )
    labels = page.locator("#map-scale > span").all_inner_texts()
    assert [labels[int(at)] for at in classes] == ["0.97 to 1", "0.93 to 0.95"]
    page.select_option("#map-colour", "feeder")


def test_a_click_on_a_line_explains_its_fault_before_and_after(page):
    click_line(page, A2)
    assert page.inner_text("#fault-title") == f"A fault on branch {A2}, feeder A1"
    # Today all 700 customers wait 1.3 h. Under the plan A3's 300 wait 0.3 h, and 250 wait 1.3 h.
    assert cells(page, "#fault tbody tr, #fault tfoot tr") == [
        ["Repair done", "700", "1.3 h"],
        ["Customer-hours lost", "910.0"],
        ["Load transferred", "300", "18 min"],
        ["Repair done", "250", "1.3 h"],
        ["Customer-hours lost", "415.0"],
    ]
    steps = page.locator("#fault ol").last.locator("li").all_inner_texts()
    named = [next((name for name in (A2, A3, "across") if name in step), "") for step in steps]
    assert named == [A2, "", A3, "across", "", A2]
    lengths = page.evaluate(
        "document.getElementById('map-1').data.slice(1, 5).map((line) => line.x.length)"
    )
    # By stage: no line, no line, a3 alone, and a2 running on into a4; each after a break.
    assert lengths == [0, 0, 3, 4]
    page.click("#fault-close")
    assert page.is_hidden("#fault")


def test_a_fault_is_found_by_its_id_and_a_drag_is_no_click(page):
    page.fill("#fault-branch", "across")
    page.press("#fault-branch", "Enter")
    assert page.is_hidden("#fault")
    assert "no closed branch" in page.eval_on_selector("#fault-branch", "e => e.validationMessage")
    x, y = middle_of(page.locator("#map-1 .point").last)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 40, y, steps=2)
    page.mouse.up()
    assert page.is_hidden("#fault")
    page.fill("#fault-branch", "a4")
    page.press("#fault-branch", "Enter")
    assert cells(page, "#fault tbody tr") == [["Repair done", "50", "1.3 h"]]
    assert "Today and under the plan" in page.inner_text("#fault")


def test_no_word_or_number_of_the_portuguese_page_is_english(pages):
    texts = {}
    for language, page in pages.items():
        page.click("#map-reset")
        page.select_option("#map-colour", "voltage")
        click_line(page, A2)
        page.mouse.move(*middle_of(page.locator("#map-1 .point").first))
        texts[language] = set(page.evaluate(TEXTS))
        page.select_option("#map-colour", "feeder")
    alike = {text for text in texts["en"] & texts["pt_BR"] if not text.startswith("plans/")}
    assert {text for text in alike if re.search("[a-z]{3}", text)} <= {
        *(A2, "across", "Total", "18 min")
    }
    assert {text for text in alike if re.search(r"\d[.,]\d", text)} <= {"1,000", "1.000"}
    assert {"54.634", "910,0", "1,3 h", "100.000", "Religador"} <= texts["pt_BR"]


def test_a_portuguese_table_sorts_by_its_numbers(pages):
    page = pages["pt_BR"]
    page.locator("#changes-table .headings th").nth(6).click()
    costs = [row[6] for row in cells(page, "#changes-table tbody tr")]
    assert costs == ["2.000", "3.817", "3.817", "45.000"]


@pytest.mark.parametrize(
    ("language", "paper", "words"),
    [
        ("en", "Letter", ["54,634 buys", "Map", "Recloser", "R630 recloser"]),
        ("pt_BR", "A4", ["54.634", "Mapa", "Religador", "R630"]),
    ],
)
def test_two_sheets_hold_the_answer_the_map_and_the_work(pages, language, paper, words):
    page = pages[language]
    page.click("#map-reset")
    width = page.locator("#map-1 .main-svg").first.bounding_box()["width"]
    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(format=paper, page_ranges="1-2"))).pages
    text = " ".join(
        " ".join(sheet.extract_text(extraction_mode="layout") for sheet in sheets).split()
    )
    assert re.search(".*".join(map(re.escape, words)), text)
    # Both feeders' names are on the map, and B1 has no work: the map was not cut off.
    assert re.search(f"{words[1]}.*B1.*{words[2]}", text)
    assert page.inner_text("#map-reset") not in text
    assert page.locator("#map-1 .main-svg").first.bounding_box()["width"] == width


def test_too_large_a_network_maps_the_feeders_with_work_and_says_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(excerpt, "MOST_BRANCHES", 6)
    case = many_feeders(10, peak_kw=100, customers=10)
    write_outputs(evaluated(case, dict.fromkeys(["b4", "b6", "b7", "b9"], "C100")), tmp_path)
    page, faults = open_page(browser, tmp_path / "report.html")
    assert "3 of the 10 feeders" in page.inner_text("#map-cut")
    assert page.locator("#map-feeder option").all_inner_texts() == ["all", "F4", "F6", "F7"]
    assert page.locator("#changes-table [data-find]:disabled").all_inner_texts() == ["b9"]
    page.fill("#fault-branch", "b7")
    page.press("#fault-branch", "Enter")
    assert page.inner_text("#fault-title").endswith("feeder F7")
    assert [row[1] for row in cells(page, "#fault tbody tr")] == ["20", "10", "10"]
    assert faults == []


def test_jobs_on_one_pole_get_a_remark(pages):
    found = {row[1]: row[-1] for row in cells(pages["en"], "#remarks-table tbody tr")}
    assert found["a5"] == f"Shares its node with the job on {A2}; it goes on the line to node A5."


def test_crowded_work_is_printed_with_a_close_up(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(
        Marks, "close_up", property(lambda marks: marks.layout.device[1] + [[-1, -1], [1, 1]])
    )
    write_outputs(investment(), tmp_path)
    page, faults = open_page(browser, tmp_path / "report.html")
    assert not page.is_visible("#close-up")
    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4", page_ranges="1-2"))).pages
    text = "".join(sheet.extract_text() for sheet in sheets)
    assert re.search("Close-up.*R630", text, re.DOTALL)
    assert page.locator("#map-close .annotation").count()
    assert not page.is_visible("#close-up")
    assert not faults

"""The page of an investment, its faults and its paper, in Chromium and in both languages."""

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
from swopt.report.tables import work_orders
from swopt.settings import PAPER_CATALOGUE, Costs, Model, SwitchType, Weights
from swopt.study.evaluation import evaluate_plan
from swopt.study.limits import Limit, Limits
from swopt.study.result import Convergence, Curve, Point
from tests.report.crowded import crowded_town
from tests.report.pages import (
    PHONE,
    along,
    cells,
    drawn,
    middle_of,
    on_paper,
    open_page,
    printed,
    search,
    table_rows,
    tags,
)
from tests.report.results import draft, evaluated, many_feeders

A2, A3 = "<b>{branch}</b>", "$&=1+1"
TEXTS = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), found = [];
  while (walker.nextNode()) {
    const { parentNode, data } = walker.currentNode;
    if (!parentNode.closest("script, footer, pre")) found.push(data);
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
        convergence=Convergence("index", Curve(np.array([1, 3000]), np.array([2.0, 1.5]))),
    )


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    made = {language: tmp_path_factory.mktemp(language) for language in ("en", "pt_BR")}
    result = investment()
    for language, folder in made.items():
        with speaking(language):
            write_outputs(result, folder)
    return made


@pytest.fixture(scope="module")
def pages(browser, folders):
    opened = {
        language: open_page(browser, folder / "report.html") for language, folder in folders.items()
    }
    yield {language: page for language, (page, _) in opened.items()}
    assert [faults for _, faults in opened.values()] == [[], []]


@pytest.fixture
def page(pages):
    pages["en"].click("#map-reset")
    return pages["en"]


def click_line(page, branch):
    """Click a third of the way along a branch, where it has neither a node nor a marker."""
    page.mouse.click(*along(page, branch, 1 / 3))
    page.wait_for_selector("#fault:visible")


def test_the_answer_leads_and_the_map_numbers_the_work(page):
    sections = page.eval_on_selector_all("section", "all => all.map((one) => one.id)")
    assert sections[:5] == ["answer", "map", "changes", "worth", "front"]
    assert page.inner_text(".lead").startswith("R$ 54,634 buys 4 jobs")
    assert "limit 4.50" in page.locator(".card", has_text="FEC (SAIFI)").inner_text()
    assert "protection engineer must set" in page.inner_text("#coordination")
    steps = {job["Branch"]: job["Step"] for job in table_rows(page, "changes")}
    assert steps[A3] == steps["across"]
    assert sorted(tags(page)) == sorted(["A1", "B1", *steps.values()])
    markers = page.evaluate(
        "document.getElementById('map-1').data.map((t) => [t.marker?.symbol, t.marker?.color])"
    )
    assert ["triangle-up", "#009e73"] in markers
    assert ["triangle-down", "#009e73"] in markers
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
        ["Load transferred", "300", "18 min"],
        ["Repair done", "250", "1.3 h"],
        ["Customer-hours lost", "415.0"],
        ["Repair done", "700", "1.3 h"],
        ["Customer-hours lost", "910.0"],
    ]
    steps = page.locator("#fault ol").last.locator("li").all_inner_texts()
    named = [next((name for name in (A2, A3, "across") if name in step), "") for step in steps]
    assert named == [A2, "", A3, "across", "", A2, ""]
    assert steps[-1] == "Return the transferred load to its own feeder."
    lengths = page.evaluate(
        "document.getElementById('map-1').data.slice(1, 5).map((line) => line.x.length)"
    )
    # By stage: no line, no line, a3 alone, and a2 running on into a4; each after a break.
    assert lengths == [0, 0, 3, 4]
    page.click("#selection-close")
    assert page.is_hidden("#fault")


def test_a_faults_steps_are_those_of_the_map_that_is_shown(page):
    click_line(page, A2)
    assert page.locator("#fault ol").count() == 1
    # The recloser is operated in steps 1 and 6, the switch in 3, and the tie in 4 and 7.
    assert sorted(tags(page)) == ["1, 6", "3", "4, 7", "A1", "B1"]
    page.click("#fault button:has-text('Show its steps')")
    assert page.is_hidden("#map-1")
    assert page.locator("#fault li").first.inner_text() == "The breaker a1 trips."
    assert sorted(tags(page, side=0)) == ["1, 4", "A1", "B1"]
    assert page.locator("#fault li").count() == 4
    page.select_option("#map-view", "1")


def test_a_fault_is_found_by_its_id_and_a_drag_is_no_click(page):
    x, y = along(page, A2, 1 / 3)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 40, y, steps=2)
    page.mouse.up()
    assert page.is_hidden("#selection")
    search(page, "a4")
    page.click("#fault-show")
    assert cells(page, "#fault tbody tr") == [["Repair done", "50", "1.3 h"]]
    assert "Today and under the plan" in page.inner_text("#fault")


def test_a_point_of_the_curve_shows_its_plan_on_the_map_and_in_a_table(page):
    point = page.locator("#front-chart-1 .scatterlayer .trace").first.locator(".point").nth(1)
    x, y = middle_of(point)
    page.mouse.move(x, y)
    page.wait_for_selector("#front-chart-1 .hovertext")
    page.mouse.click(x, y)
    page.wait_for_selector("#other-plan:visible")
    assert [job["Branch"] for job in table_rows(page, "other-plan")] == ["a5"]
    assert "work_orders/1.csv" in page.inner_text("#other-plan-hint")
    assert sorted(tags(page)) == ["1", "A1", "B1"]
    assert drawn(page, "install") == 1
    page.click("#other-plan-close")
    assert drawn(page, "install") == 4


def test_a_row_of_the_curve_shows_its_plan_and_how_it_differs(page):
    page.locator("#front-table tbody tr").last.locator("td").nth(2).click()
    jobs = table_rows(page, "other-plan")
    assert [job["Branch"] for job in jobs if job["Also in the chosen plan"] == "no"] == ["b2"]
    assert "99,634" in page.inner_text("#other-plan-table tfoot")
    assert drawn(page, "install") == len(jobs) == 5
    assert page.inner_text("#map-1 >> xpath=../figcaption").startswith("plans/4.csv")
    # A job of the work order is the chosen plan's.
    page.locator("#changes-table [data-find]").first.click()
    assert page.is_hidden("#other-plan")
    assert drawn(page, "install") == 4


def test_the_first_screen_and_the_axes_use_words(pages):
    for page in pages.values():
        assert not re.search(r"model\.|stay\.|other_share", page.inner_text("#answer"))
    # Today's index is 1 + 1, and the search brought it to 1.5.
    chart = pages["pt_BR"].locator("#convergence-chart-0")
    assert chart.evaluate("(chart) => chart.data[0].y") == [100, 75]
    assert chart.locator(".ytitle").text_content() == "DEC + FEC, % do valor de hoje"


def test_plotlys_hint_is_in_the_pages_language(pages):
    page = pages["pt_BR"]
    x, y = middle_of(page.locator("#convergence-chart-0"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y + 60, steps=2)
    page.mouse.up()
    assert "clique duplo" in page.inner_text(".plotly-notifier")


@pytest.fixture(scope="module")
def phone(browser, folders):
    page, faults = open_page(browser, folders["en"] / "report.html", PHONE)
    yield page
    assert faults == []


def touch(page, start, end):
    """Put fingers on some points, and move them to others."""
    session = page.context.new_cdp_session(page)

    def send(kind, points):
        touches = [{"x": x, "y": y} for x, y in points]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    send("touchStart", start)
    for points in np.linspace(start, end, 6)[1:].tolist():
        send("touchMove", points)
    # A finger that rests before it lifts does not fling the page.
    page.wait_for_timeout(150)
    send("touchMove", end)
    send("touchEnd", [])


@pytest.mark.parametrize("selector", ["#map-1", "#front-chart-0"])
def test_one_finger_scrolls_the_page_past_a_map_or_a_chart(phone, selector):
    view = f"document.querySelector('{selector}').layout.yaxis.range"
    x, y = middle_of(phone.locator(selector))
    top = phone.evaluate("scrollY")
    before = phone.evaluate(view)
    touch(phone, [(x, y)], [(x, y - 120)])
    phone.wait_for_function(f"() => scrollY > {top + 60}", timeout=20_000)
    assert phone.evaluate(view) == before
    assert phone.is_hidden("#selection")


def test_a_pinch_zooms_the_map_about_the_fingers_and_a_tap_selects(phone):
    x, y = along(phone, A2, 1 / 3)
    length_px = along(phone, A2, 1)[0] - along(phone, A2, 0)[0]
    touch(phone, [(x - 30, y), (x + 30, y)], [(x - 60, y), (x + 60, y)])
    phone.wait_for_function("() => MAPS.box !== MAPS.whole", timeout=20_000)
    assert along(phone, A2, 1)[0] - along(phone, A2, 0)[0] == pytest.approx(2 * length_px, rel=0.02)
    assert along(phone, A2, 1 / 3) == pytest.approx([x, y], abs=2)
    assert phone.is_hidden("#selection")
    phone.touchscreen.tap(x, y)
    assert phone.inner_text("#fault-title:visible").startswith(f"A fault on branch {A2}")


def test_a_phone_shows_all_of_each_job(phone):
    assert phone.evaluate("document.documentElement.scrollWidth") == 390
    job = phone.locator("#changes-table tbody tr", has_text="R630")
    for text in ("R630 recloser", "45,000"):
        box = job.locator("td", has_text=text).first.bounding_box()
        assert 0 < box["x"] < box["x"] + box["width"] < 390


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
    heading = page.locator("#changes-table .headings th", has_text="Custo")
    heading.click()
    costs = [job[heading.text_content()] for job in table_rows(page, "changes")]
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
    sheets = printed(page, paper, page_ranges="1-2")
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
    monkeypatch.setattr(work_orders, "_MOST_JOBS_IN_FULL", 0)
    case = many_feeders(10, peak_kw=100, customers=10)
    result = evaluated(case, dict.fromkeys(["b4", "b6", "b7", "b9"], "C100"))
    plans = [result.plan, case.plan_from({"b1": "C100", "b4": "C100", "b6": "A400"})]
    front = tuple(Point(plan, case.score(plan)) for plan in plans)
    write_outputs(replace(result, front=front), tmp_path)
    page, faults = open_page(browser, tmp_path / "report.html")
    assert "3 of the 10 feeders" in page.inner_text("#map-cut")
    assert page.locator("#map-feeder option").all_inner_texts() == ["all", "F4", "F6", "F7"]
    assert page.locator("#changes-table [data-find]:disabled").all_inner_texts() == ["b9"]
    search(page, "b7")
    page.click("#fault-show")
    assert page.inner_text("#fault-title").endswith("feeder F7")
    assert [row[1] for row in cells(page, "#fault tbody tr")] == ["20", "10", "10"]
    # Another plan's table has all its jobs, and its map those on these feeders.
    page.select_option("#map-plan", "1")
    shared = {
        job["Branch"]: job["Also in the chosen plan"] for job in table_rows(page, "other-plan")
    }
    assert shared == {"b1": "no", "b4": "yes", "b6": "no"}
    assert drawn(page, "install") == 2
    assert faults == []


def test_a_job_has_its_remarks_and_the_customers_beyond_it(page):
    jobs = {job["Branch"]: job for job in table_rows(page, "changes")}
    assert f"The job on {A2} takes the node's pole" in jobs["a5"]["Device"]
    assert [jobs[name]["Customers beyond it"] for name in (A2, A3, "a5")] == ["550", "300", "50"]


@pytest.fixture(scope="module")
def crowded(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("crowded")
    write_outputs(crowded_town(), folder)
    page, faults = open_page(browser, folder / "report.html")
    yield page
    assert faults == []


def test_a_filtered_work_order_shows_and_prints_its_own_total(crowded):
    whole = f"{3 * 25_000 + 67 * 2817:,}"
    crowded.fill("#changes-table input", "A400")
    assert crowded.inner_text("#changes-table tfoot").split() == [
        *["Total", "of", "these", "rows"],
        "75,000",
    ]
    text = " ".join(" ".join(sheet.extract_text() for sheet in printed(crowded)).split())
    assert "Close-up B" in text
    assert re.search("Only the 3 of 70 rows.*Total of these rows 75,000", text)
    crowded.fill("#changes-table input", "")
    assert crowded.inner_text("#changes-table tfoot").split() == ["Total", whole]


def test_the_ring_round_a_job_holds_no_other(crowded):
    crowded.locator("#changes-table [data-find]", has_text="b30").click()
    ring = crowded.locator("#map-1 .point").last
    job = along(crowded, "b30", 0.5)
    assert middle_of(ring) == pytest.approx(job, abs=2)
    neighbour_px = along(crowded, "b31", 0.5)[0] - job[0]
    assert neighbour_px > ring.bounding_box()["width"]
    # The coordinates have no unit, but the spans' lengths give one.
    bar = crowded.locator("#map-1 + .scale-bar")
    metres = float(bar.inner_text().removesuffix(" m"))
    assert bar.bounding_box()["width"] == pytest.approx(metres / 10 * neighbour_px, rel=0.02)


def test_the_printed_maps_number_every_job(crowded):
    crowded.click("#map-reset")
    numbers = on_paper(
        crowded,
        """() => [...document.querySelectorAll("#map-1, #close-ups .map")]
          .flatMap((map) => map.layout.annotations.filter((one) => one.bgcolor === INK))
          .map((tag) => tag.text.replace(/<.*?>/g, ""))""",
    )
    steps = [job["Step"] for job in table_rows(crowded, "changes")]
    assert len(steps) == 70
    assert sorted(numbers) == sorted(steps)
    assert crowded.locator("#close-ups figure").count() == 0

"""The page in headless Chromium, with no GPU and no network."""

import html
import re

import pytest

from swopt.formats import read_network
from swopt.locale.catalogues import source_texts
from swopt.reliability.case import Case
from swopt.report import write_outputs
from swopt.report.page.document import ASSETS
from tests.data import shared
from tests.report.pages import (
    LAPTOP,
    along,
    drawn,
    middle_of,
    on_paper,
    open_page,
    search,
    table_rows,
    tooltip_at,
)
from tests.report.results import AWKWARD, awkward_result, evaluated, make_case, switch

playwright = pytest.importorskip("playwright.sync_api", reason="the page's tests need playwright")
VIEWS = "[...document.querySelectorAll('.map')].map((map) => map.layout.xaxis.range)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("page")
    write_outputs(awkward_result(), path)
    return path


@pytest.fixture(scope="module")
def opened(browser, folder):
    return open_page(browser, folder / "report.html")


@pytest.fixture
def page(opened):
    page, faults = opened
    page.click("#map-reset")
    yield page
    assert faults == []


def widths(page):
    return [high - low for low, high in page.evaluate(VIEWS)]


def test_every_chart_is_drawn_and_users_text_stays_text(page):
    assert page.locator(".chart").count() == page.locator(".chart:has(.trace)").count() == 6
    assert page.inner_text("h1") == "Switch plan for <u>net</u>"
    assert page.inner_text(".caveat") == "Made up <s>here</s>."
    branches = page.locator("#changes-table [data-find]").all_inner_texts()
    assert branches == [AWKWARD[name] for name in ("a2", "across", "a3")]
    for labels in (
        "#map-0 .annotation-text",
        "#feeders-chart-0 .xtick",
        "#front-chart-1 .legendtext",
    ):
        assert page.locator(labels).first.text_content() == AWKWARD["a1"]
    assert page.locator("#injected, u, s, em").count() == 0


def test_pointing_at_a_switch_gives_its_details(page):
    tooltip = tooltip_at(page, AWKWARD["across"], 0.5)
    assert tooltip.startswith("Manual tie =1+1\nInstall")
    assert "Transfers up to 2,700 kW" in tooltip


def test_both_maps_zoom_and_pan_together(page):
    whole = widths(page)[0]
    page.click("#map-in")
    assert widths(page) == pytest.approx([whole / 2] * 2, rel=0.01)
    left = page.evaluate(VIEWS)[1][0]
    x, y = middle_of(page.locator("#map-0"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 150, y, steps=3)
    page.mouse.up()
    page.wait_for_function(f"() => {VIEWS}[1][0] > {left + whole / 20}")
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => {VIEWS}.every(([low, high]) => high - low < {0.49 * whole})")
    first, second = page.evaluate(VIEWS)
    assert first == pytest.approx(second, abs=whole / 100)
    assert page.is_hidden("#selection")
    page.click("#map-reset")
    assert widths(page) == pytest.approx([whole] * 2)


def test_the_map_controls_change_what_is_drawn(page):
    def colours():
        return set(
            page.eval_on_selector_all("#map-1 .js-line", "ls => ls.map(l => l.style.stroke)")
        )

    by_feeder = colours()
    page.select_option("#map-colour", "dic")
    assert len(colours() - by_feeder) > 2
    assert "DIC, hours a year" in page.inner_text("#map-scale")
    page.select_option("#map-colour", "feeder")

    markers = page.locator("#map-1 .point").count()
    page.uncheck("#map-states [name=install]")
    assert page.locator("#map-1 .point").count() == markers - 2
    page.check("#map-states [name=install]")

    half = page.locator("#map-1 .main-svg").first.bounding_box()["width"]
    page.select_option("#map-view", "1")
    assert page.is_hidden("#map-0")
    assert page.locator("#map-1 .main-svg").first.bounding_box()["width"] > 1.9 * half
    page.select_option("#map-view", "both")
    assert page.locator("#map-1 .main-svg").first.bounding_box()["width"] == half


def test_a_move_has_an_arrow_on_the_plan_until_moves_are_hidden(page):
    def arrows():
        return [page.locator(f"#map-{side} .annotation-arrow-g").count() for side in (0, 1)]

    assert arrows() == [0, 1]
    page.uncheck("#map-states [name=move]")
    assert arrows() == [0, 0]
    page.check("#map-states [name=move]")


def test_the_front_prices_a_minute_of_dec(page):
    first, second, _ = (point.score for point in awkward_result().front)
    minute = (second.cost - first.cost) / (60 * (first.dec_h - second.dec_h))
    cells = page.locator("#front-table tbody tr").nth(1).locator("td").all_inner_texts()
    assert (cells[0], cells[-1]) == ("plans/1.csv", f"{minute:z,.0f}")
    assert "chosen" in cells[1]


def test_a_narrow_window_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function(
        "() => [...document.querySelectorAll('.main-svg')].every((svg) => svg.clientWidth < 400)"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    page.set_viewport_size(LAPTOP["viewport"])
    page.wait_for_function("() => document.querySelector('#map-1 .main-svg').clientWidth > 400")


def test_a_row_leads_to_its_place_on_the_map(page):
    assert drawn(page, "ring") == 0
    page.locator("#switches-table [data-find]", has_text="=1+1").click()
    assert drawn(page, "ring") == 1
    ring, panel = page.locator("#map-1 .point").last, page.locator("#map-1")
    assert middle_of(ring) == pytest.approx(middle_of(panel), abs=2)


def test_a_tie_and_a_node_can_be_clicked(page):
    page.mouse.click(*along(page, AWKWARD["across"], 0.25))
    assert page.inner_text("#selection-title:visible") == "Manual tie =1+1"
    assert f"Between nodes {AWKWARD['A3']} and B2" in page.inner_text("#selection-lines")
    page.click("#map-reset")
    page.mouse.click(*along(page, "b1", 1))
    assert page.inner_text("#selection-title:visible") == "Node B1, fed by branch b1"
    assert "At the node: 100 customers, 1,000.0 kW" in page.inner_text("#selection-lines")


@pytest.mark.parametrize(
    ("text", "title"),
    [
        (AWKWARD["A3"], f"Node {AWKWARD['A3']}, fed by branch {AWKWARD['a3']}"),
        ("SE", "Source SE"),
        (" =1+1 ", "Manual tie =1+1"),
        ("loop", "Site for a tie loop"),
    ],
)
def test_a_search_finds_and_rings(page, text, title):
    search(page, text)
    assert page.text_content("#selection-title:visible") == title
    ring = page.locator("#map-1 .point").last
    assert middle_of(ring) == pytest.approx(middle_of(page.locator("#map-1")), abs=2)


def test_a_search_for_nothing_says_so(page):
    search(page, "a9")
    assert page.is_hidden("#selection")
    assert "no branch, tie or node" in page.eval_on_selector(
        "#map-find", "e => e.validationMessage"
    )


def test_a_lines_tooltip_gives_what_lies_beyond_it(page):
    # A2, A3 and A4, and the 2.5 km of a2 with the 1.25 km each of a3 and a4.
    tooltip = tooltip_at(page, AWKWARD["a2"], 0.25)
    assert "Beyond it: 550 customers, 2,700 kW, 5.00 km of line" in tooltip


def test_the_scale_bar_measures_the_map(page):
    for _ in range(2):
        # A4 is one degree of latitude north of A2.
        degree_px = along(page, "a4", 0)[1] - along(page, "a4", 1)[1]
        bar = page.locator("#map-1 + .scale-bar")
        km = float(bar.inner_text().removesuffix(" km"))
        assert bar.bounding_box()["width"] == pytest.approx(km / 111.2 * degree_px, abs=1)
        page.click("#map-in")


def test_a_plan_of_the_front_that_takes_a_switch_out_shows_it(page):
    page.locator("#front-table [data-find]").last.click()
    jobs = {job["Branch"]: job["Action"] for job in table_rows(page, "other-plan")}
    assert jobs == {AWKWARD["a2"]: "install", AWKWARD["across"]: "install", "a5": "remove"}
    assert [drawn(page, state) for state in ("install", "remove", "move")] == [2, 1, 0]
    page.click("#other-plan-close")
    assert [drawn(page, state) for state in ("install", "remove", "move")] == [2, 0, 1]
    assert page.is_visible("#map-0")


def test_every_table_fits_the_paper(page):
    page.evaluate("document.querySelector('#feeders-table td').append('_'.repeat(40))")
    overhangs = on_paper(
        page,
        """() => [...document.querySelectorAll(".scroll > table")].map((table) =>
          table.getBoundingClientRect().right - table.parentNode.getBoundingClientRect().right)""",
    )
    page.evaluate("document.querySelector('#feeders-table td').lastChild.remove()")
    assert max(overhangs) < 1


def test_a_table_sorts_by_number(page):
    page.locator("#feeders-table .headings th", has_text="Customers").click()
    assert page.locator("#feeders-table tbody td:nth-child(2)").all_inner_texts() == ["300", "700"]


def test_the_page_works_in_a_sandboxed_frame(browser, folder):
    # MLflow shows an HTML artifact in such a frame, where any use of storage throws.
    source = html.escape((folder / "report.html").read_text("utf-8"))
    frame = f'<iframe sandbox="allow-scripts" width="900" height="600" srcdoc="{source}"></iframe>'
    (folder / "frame.html").write_text(f'<meta charset="utf-8">{frame}', "utf-8")
    page, faults = open_page(browser, folder / "frame.html")
    inside = page.frame_locator("iframe")
    inside.locator("nav a", has_text="Assumptions").click()
    playwright.expect(inside.locator("#assumptions h2")).to_be_in_viewport()
    # Six devices and seven nodes.
    assert inside.locator("#map-1 .point").count() == 13
    assert faults == []


def test_a_missed_limit_and_its_losers_are_shown(browser, tmp_path):
    write_outputs(evaluated(make_case({"a2": switch(200)}), {}), tmp_path)
    page, faults = open_page(browser, tmp_path / "report.html")
    assert "Feeder a1 misses its DEC limit" in page.inner_text("#answer [role=alert]")
    # A1 and A5 each go from 3.2 h to 6.5 h.
    assert page.inner_text("#worse-table tbody").split()[2:] == [
        "2",
        "150",
        "3.20",
        "6.50",
        "+3.30",
    ]
    assert faults == []


def test_todays_switches_alone_are_compared_with_nothing(browser, tmp_path):
    write_outputs(evaluated(make_case({"a2": switch(200)})), tmp_path)
    page, faults = open_page(browser, tmp_path / "report.html")
    # The manual plan's cost in expected.csv.
    assert page.inner_text(".lead") == "As it is, the network costs R$ 3,918 a year."
    assert page.locator("#changes, #worse, #map-1:visible").count() == 0
    assert faults == []


def test_a_city_without_coordinates_stays_small_and_filters(browser, tmp_path):
    case = Case(read_network(shared("switch/bauru.switch")))
    network = case.network
    sites = [name for name, site in zip(network.branch_ids, network.is_site, strict=True) if site]
    write_outputs(evaluated(case, dict.fromkeys(sites[::20], "C100")), tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 15e6
    page, faults = open_page(browser, tmp_path / "report.html")
    assert page.locator("#map-1 .point").count() == len(sites[::20]) + 52
    page.fill("#changes-table input", sites[400])
    assert page.locator("#changes-table [data-find]:visible").all_inner_texts() == [sites[400]]
    assert page.is_hidden("#map-1 + .scale-bar")
    assert faults == []


def test_the_catalogue_finds_every_text_of_the_scripts():
    # Babel's reader of JavaScript can lose its place, as at a quote in a regular expression.
    found = source_texts([ASSETS])
    scripts = [path.read_text("utf-8") for path in ASSETS.rglob("*.js")]
    said = {text for script in scripts for text in re.findall(r'\bsay\("([^"]+)"', script)}
    assert len(said) > 30
    assert {text for text in said if text not in found} == set()

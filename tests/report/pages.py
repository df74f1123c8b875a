"""Opening a page in the browser, and pointing at it."""

import io

import pytest

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 780}, "has_touch": True, "is_mobile": True}


def open_page(browser, path, device=LAPTOP):
    """Open a file, and return its page and a list that gathers its errors and requests."""
    page = browser.new_page(offline=True, **device)
    faults = []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
    page.goto(path.as_uri())
    return page, faults


def middle_of(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def along(page, branch, share, side=1):
    """Bring the map into view, and return the pixel at some share of the way along a branch."""
    return page.evaluate(
        """([id, share, side]) => {
          const b = M.branch.indexOf(id);
          const map = document.getElementById(`map-${side}`);
          map.scrollIntoView({ block: "center" });
          const { left, bottom, width, height } = map.getBoundingClientRect();
          const [x, y] = [map.layout.xaxis.range, map.layout.yaxis.range].map(([low, high], axis) =>
            ((1 - share) * M.start[axis][b] + share * M.end[axis][b] - low) / (high - low));
          return [left + x * width, bottom - y * height];
        }""",
        [branch, share, side],
    )


def tooltip_at(page, branch, share, side=1):
    page.mouse.move(*along(page, branch, share, side))
    return page.inner_text("#tooltip:visible")


def search(page, text):
    page.fill("#map-find", text)
    page.press("#map-find", "Enter")


def drawn(page, name, side=1):
    """Count a map's markers of one state, or its `nodes`, or its `ring`."""
    return page.evaluate(
        """([name, side]) => document.getElementById(`map-${side}`).data
          .filter((trace) => trace.name === name).flatMap((trace) => trace.x).length""",
        [name, side],
    )


def tags(page, side=1):
    return page.locator(f"#map-{side} .annotation-text").all_text_contents()


def cells(page, selector):
    return [row.split("\t") for row in page.locator(selector).all_inner_texts()]


def table_rows(page, name):
    """Return a table's visible rows, each as its texts by heading. A heading may repeat."""
    return page.evaluate(
        """(id) => {
          const table = document.getElementById(id);
          const headings = [...table.querySelectorAll(".headings th")].map((th) => th.textContent);
          return [...table.querySelectorAll("tbody tr:not([hidden])")].map((row) =>
            Object.fromEntries([...row.cells].map((cell, i) => [headings[i], cell.textContent])));
        }""",
        f"{name}-table",
    )


def printed(page, paper="A4", **keys):
    """Return the sheets of the page as it is printed."""
    pypdf = pytest.importorskip("pypdf", reason="the paper's tests need pypdf")
    return pypdf.PdfReader(io.BytesIO(page.pdf(format=paper, **keys))).pages


def on_paper(page, script):
    """Return what a script finds while the page is laid out for printing."""
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    try:
        return page.evaluate(script)
    finally:
        page.evaluate("dispatchEvent(new Event('afterprint'))")

"""Draw `docs/report.png` again: the first screen and the map of the synthetic town's report.

Run as `python -m experiments.report_picture`. It needs playwright, and Chromium on the PATH.
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import FloatRect, ViewportSize, sync_playwright

import swopt

PICTURE = Path(__file__).parents[1] / "docs" / "report.png"
# As narrow as the page can be with its tools on one line, so that a README shows the words large.
WINDOW = ViewportSize(width=1240, height=680)


def main() -> None:
    """Plan the town, and save the top of its report."""
    with tempfile.TemporaryDirectory() as folder:
        town = swopt.example_network("town")
        swopt.optimize(town, budget=200_000, output_dir=folder, overrides={"experiment": "invest"})
        screenshot = _down_to_the_map(Path(folder) / "report.html")
    # A palette keeps the file small.
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


def _down_to_the_map(report: Path) -> bytes:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport=WINDOW, offline=True)
        page.goto(report.as_uri())
        # The whole town is too small to show its jobs.
        page.click("#map-in")
        page.mouse.move(0, 0)
        page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        bottom = page.evaluate("document.getElementById('map').getBoundingClientRect().bottom")
        top_of_page = FloatRect(x=0, y=0, width=WINDOW["width"], height=bottom - 10)
        return page.screenshot(full_page=True, clip=top_of_page)


if __name__ == "__main__":
    main()

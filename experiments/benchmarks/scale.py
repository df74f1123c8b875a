"""Whole runs on a utility of 120 feeders and on one of 1,200, each under one budget."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from experiments.benchmarks.processes import Process, cluster, run_command
from experiments.benchmarks.runs import chosen_rows, header, row
from experiments.benchmarks.speed import outcome
from experiments.large.utility import write_utility

BUDGET_A_FEEDER = 40_000
SIZES = (120, 1200)

# By the number of feeders, and whether on Dask.
_measured: dict[tuple[int, bool], Process] = {}


def table(*names: str) -> Iterator[str]:
    """Yield the named rows, or all. The target is ten times the time and memory, under 8 GB."""
    rows = {"copies": _copies}
    for where, on_dask in (("local", False), ("dask", True)):
        for feeders in SIZES:
            rows[f"{where}{feeders}"] = partial(_budgeted, feeders, on_dask=on_dask)
    yield header("Work", "Feeders", "s", "CPU s", "MB", "Result", "report.html, MB", "Opens in, s")
    yield from chosen_rows(rows, names)


def _copies() -> Iterator[str]:
    """Yield the paper's study on exact copies of feeder12, whose best costs add up."""
    for feeders in (12, 120):
        with tempfile.TemporaryDirectory() as scratch:
            write_utility(Path(scratch), feeders, seed=None)
            run = run_command(f"network.path={scratch}")
        cost = f"cost {run.summary['after']['cost'] * 12 / feeders:,.0f} for each 12"
        spent = (f"{run.seconds:.0f}", f"{run.cpu_s:.0f}", f"{run.peak_mb:,.0f}")
        yield row("`min_cost`, on copies", feeders, *spent, cost, "", "")


def _budgeted(feeders: int, *, on_dask: bool) -> Iterator[str]:
    run_command("+experiment=invest", "network=feeder12", "problem.budget=1e5", "effort=0.01")
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        address, members = stack.enter_context(cluster()) if on_dask else ("null", [])
        network = Path(scratch, "utility")
        write_utility(network, feeders)
        keys = (str(network), f"problem.budget={BUDGET_A_FEEDER * feeders}", f"cluster={address}")
        run = run_command(*keys, folder=Path(scratch), beside=members)
        page = Path(scratch, "out", "report.html")
        yield row(
            "`invest`, on two Dask workers" if on_dask else "`invest`",
            f"{feeders:,}",
            f"{run.seconds:.0f}",
            f"{run.cpu_s:.0f}",
            f"{run.peak_mb:,.0f}",
            outcome(run),
            f"{page.stat().st_size / 1e6:.1f}",
            _opening(page),
        )
    _measured[feeders, on_dask] = run
    small = _measured.get((SIZES[0], on_dask))
    if small and small is not run:
        time_ratio = f"{run.seconds / small.seconds:.1f}"
        memory_ratio = f"{run.peak_mb / small.peak_mb:.1f}"
        yield row(f"As a multiple of {SIZES[0]}", "", time_ratio, "", memory_ratio, "", "", "")


def _opening(page: Path) -> str:
    """Return the seconds in which Chromium loads the page, runs its script and shows it."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        return "no Chromium"
    quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=chromium, args=quiet).new_page()
        started = time.monotonic()
        errors: list[object] = []
        tab.on("pageerror", lambda error: errors.append(error))
        tab.goto(page.as_uri(), timeout=300_000)
        tab.screenshot(timeout=300_000)
        return "fails" if errors else f"{time.monotonic() - started:.1f}"

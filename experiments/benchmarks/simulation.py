"""The time and memory of `task=simulate`, as the years and the feeders grow."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks.processes import Process, cluster, run_command
from experiments.benchmarks.runs import ROOT, SHARED, chosen_rows, header, row
from experiments.large.utility import write_utility

_TASK = (
    "+experiment=invest",
    "task=simulate",
    "simulate.dec_limit=8",
    "simulate.fec_limit=6",
    "tracking=none",
)
_FEEDER12 = ROOT / "swopt" / "data" / "feeder12"


def table(*names: str) -> Iterator[str]:
    """Yield the named rows, or all. Each is a whole run of the command, with compiled code kept."""
    run_command(*_TASK, f"network.path={_FEEDER12}", "simulate.years=1", "report=false")
    yield header("Network", "Years", "Where", "Simulating, s", "s", "CPU s", "MB", "Mean DEC, h")
    rows = {"mux": _mux, "years": _years, "feeders": _feeders, "places": _places}
    yield from chosen_rows(rows, names)


def _mux() -> Iterator[str]:
    """Yield Mux Energia from its zip file to the page, if the file is there."""
    for path in SHARED.glob("bdgd/*.zip"):
        yield _row("Mux Energia", run_command(*_TASK, f"network.path={path}"))


def _years() -> Iterator[str]:
    small = (f"network.path={ROOT / 'tests' / 'cases' / 'three_feeders'}", "report=false")
    for years in (2_000, 20_000, 200_000):
        yield _row("three_feeders", run_command(*_TASK, *small, f"simulate.years={years}"))


def _feeders() -> Iterator[str]:
    for feeders in (12, 120, 1200):
        with tempfile.TemporaryDirectory() as scratch:
            write_utility(Path(scratch), feeders)
            run = run_command(*_TASK, f"network.path={scratch}", "simulate.years=200")
            yield _row(f"{feeders:,} feeders", run)


def _places() -> Iterator[str]:
    """Yield one seed on one core, on two, and on Dask. Fail unless all their figures are equal."""
    keys = (*_TASK, f"network.path={_FEEDER12}", "report=false")
    runs = {f"jobs={jobs}": run_command(*keys, f"jobs={jobs}") for jobs in (1, 2)}
    with cluster() as (address, members):
        runs["Dask"] = run_command(*keys, f"cluster={address}", beside=members)
    for place, run in runs.items():
        if run.summary["simulation"] != runs["jobs=1"].summary["simulation"]:
            raise RuntimeError(f"{place} gives other figures than one core does.")
        yield _row("feeder12", run, place)


def _row(network: str, run: Process, place: str = "all cores") -> str:
    simulation = run.summary["simulation"]
    today = simulation["before"]
    return row(
        network,
        f"{simulation['years']:,}",
        place,
        f"{run.summary['seconds']:.2f}",
        f"{run.seconds:.1f}",
        f"{run.cpu_s:.1f}",
        f"{run.peak_mb:,.0f}",
        f"{today['dec_h']:.3f} ± {today['dec_h_error']:.3f}",
    )

"""Whole processes, with MLflow and all outputs, taking turns with those of the release."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from experiments.benchmarks.processes import RELEASE, Process, release, run_command
from experiments.benchmarks.runs import ROOT, SHARED, chosen_rows, header, row
from experiments.large.rural import write_rural

MAIN = "+experiment=feeder12"
# Short runs are made this often, and the middle one stands.
_REPEATS = 3


def table(*names: str) -> Iterator[str]:
    """Yield the named rows, or all."""
    rows = {
        "main": _main, "first": _first, "nsga2": _nsga2, "mux": _mux, "rural": _rural,
        "again": _again, "bauru": _bauru,
    }  # fmt: skip
    yield header("Work", "s", "CPU s", "MB", "Result", "Compared with", "Ratio", "Target")
    yield from chosen_rows(rows, names)


def _main() -> Iterator[str]:
    ours, theirs = _main_jobs()
    yield _row(f"`{MAIN}`", ours, theirs, RELEASE, 0.5)


def _first() -> Iterator[str]:
    runs = []
    for root in (ROOT, release()):
        run_command(MAIN, "task=evaluate", root=root)  # Leaves byte code, as an install does.
        with tempfile.TemporaryDirectory() as empty:
            caches = dict.fromkeys(("SWOPT_CACHE_DIR", "NUMBA_CACHE_DIR"), empty)
            runs.append(run_command(MAIN, root=root, variables=caches))
    name = f"The same, the first time (says so after {runs[0].time_to('Compiling'):.1f} s)"
    yield _row(name, runs[0], runs[1], RELEASE, 0.6)


def _nsga2() -> Iterator[str]:
    keys = (MAIN, "algorithm=nsga2")
    ours, theirs = (_warm(*keys, root=root) for root in (ROOT, release()))
    yield _row("`algorithm=nsga2` on feeder12", ours, theirs, RELEASE, 0.5)


def _mux() -> Iterator[str]:
    keys = (str(next((SHARED / "bdgd").glob("*.zip"))), "problem.budget=200000")
    name = "Mux Energia, from zip to report, at R$ 200,000"
    yield _row(name, _warm(*keys), _main_jobs()[1], f"{RELEASE}'s main job", 1)


def _rural() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        write_rural(folder := Path(scratch, "rural"))
        run = _warm(str(folder), "problem.budget=500000", imports=scratch)
    name = "A rural feeder of 25,000 nodes, at R$ 500,000, its import kept"
    yield _row(name, run, _main_jobs()[0], "the main job", 3)


def _again() -> Iterator[str]:
    sources = {
        "Mux Energia": next((SHARED / "bdgd").glob("*.zip")),
        "PSAU13": SHARED / "opendss" / "cemig" / "PSAU13" / "PSAU13AnualA.dss",
    }
    with tempfile.TemporaryDirectory() as scratch:
        sources["the rural feeder"] = Path(scratch, "rural")
        write_rural(sources["the rural feeder"])
        for name, source in sources.items():
            keys = (str(source), "problem.budget=200000", "time_limit_s=1", "report=false")
            kept = {"SWOPT_IMPORT_CACHE": scratch}
            runs = [run_command(*keys, variables=kept) for _ in range(1 + _REPEATS)]
            waits = sorted(run.time_to("Searching") for run in runs[1:])
            cells = (f"{waits[_REPEATS // 2]:.1f}", *[""] * 5, "2 s")
            yield row(f"A second run on {name}, until it searches", *cells)


def _bauru() -> Iterator[str]:
    path = f"network.path={SHARED / 'switch' / 'bauru.switch'}"
    ours, theirs = (_warm(path, root=root) for root in (ROOT, release()))
    yield _row("`bauru.switch` with its ties", ours, theirs, RELEASE, 1)


@cache
def _main_jobs() -> tuple[Process, Process]:
    roots = (ROOT, release())
    for root in roots:
        run_command(MAIN, "effort=0.01", root=root)
    turns = [[run_command(MAIN, root=root) for root in roots] for _ in range(_REPEATS)]
    ours, theirs = zip(*turns, strict=True)
    return _middle(ours), _middle(theirs)


def _warm(*keys: str, root: Path = ROOT, imports: str = "off") -> Process:
    """Return a run that finds its code compiled."""
    variables = {"SWOPT_IMPORT_CACHE": imports}
    run_command(*keys, "effort=0.01", root=root, variables=variables)
    return run_command(*keys, root=root, variables=variables)


def _middle(runs: Sequence[Process]) -> Process:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _row(name: str, run: Process, other: Process, whose: str, target: float) -> str:
    against = f"{whose}: {other.seconds:.1f} s, {other.cpu_s:.1f} CPU s, {outcome(other)}"
    return row(
        name, f"{run.seconds:.1f}", f"{run.cpu_s:.1f}", f"{run.peak_mb:,.0f}", outcome(run),
        against, f"{run.seconds / other.seconds:.2f}", target,
    )  # fmt: skip


def outcome(run: Process) -> str:
    """Say how good a run's plan is, so that speed is not bought with it unseen."""
    before, after = run.summary["before"], run.summary["after"]
    if run.summary["problem"] != "invest":
        return f"cost {after['cost']:,.0f}"
    return ", ".join(
        f"{name} {after[key] / before[key] - 1:+.1%}"
        for name, key in (("DEC", "dec_h"), ("FEC", "fec"))
    )

"""Time whole runs of the command, with MLflow and all outputs, in turns with an earlier release.

Use a quiet machine. Each row also gives both plans' quality, so that speed is not bought with it
unseen. The table `scale` has the rows for a whole utility.
"""

import csv
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

from experiments.benchmarks.processes import RELEASE, Process, release, run_command
from experiments.benchmarks.runs import ROOT, SHARED, chosen_rows, header, row
from experiments.large.rural import write_rural

MAIN = "+experiment=feeder12"
# Times vary by a fifth from run to run, so each is made this often and the middle one stands.
_REPEATS = 3


def table(*names: str) -> Iterator[str]:
    """Yield the named rows, or all."""
    rows = {
        "main": _main,
        "first": _first,
        "mux": _mux,
        "decision": _one_more_decision,
        "rural": _rural,
        "front": _front,
    }
    yield header("Work", "s", "CPU s", "MB", "Result", RELEASE, "Ratio", "Target")
    yield from chosen_rows(rows, names)


def _main() -> Iterator[str]:
    yield _row(f"`{MAIN}`", *_warm_in_turns(MAIN), target=0.8)


def _first() -> Iterator[str]:
    compiled: set[str] = set()

    def from_nothing(root: Path) -> Process:
        with tempfile.TemporaryDirectory() as empty:
            run = run_command(MAIN, root=root, variables={"SWOPT_CACHE_DIR": empty})
            if root == ROOT:
                compiled.update(file.name.partition("-")[0] for file in Path(empty).glob("code/*"))
        return run

    for root in (ROOT, release()):
        run_command(MAIN, "task=evaluate", root=root)  # Leaves byte code, as an install does.
    ours, theirs = _in_turns(from_nothing)
    name = f"The same, the first time (compiles {', '.join(sorted(compiled))})"
    yield _row(name, ours, theirs, target=0.8)


def _mux() -> Iterator[str]:
    name = "Mux Energia, from zip to report, at R$ 200,000"
    yield _row(name, *_warm_in_turns(*_mux_keys()), target=1)


def _one_more_decision() -> Iterator[str]:
    """Plan Mux Energia again with its first job forbidden, until the console shows the answer."""
    _, theirs = _warm_in_turns(*_mux_keys())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        kept = {"SWOPT_IMPORT_CACHE": str(folder / "imports")}
        run_command(*_mux_keys(), folder=folder, variables=kept)
        with (folder / "out" / "changes.csv").open(encoding="utf-8-sig", newline="") as file:
            first_job = next(csv.DictReader(file))
        decisions = folder / "decisions.csv"
        decisions.write_text(f"branch,decision\n{first_job['branch']},forbid\n", encoding="utf-8")
        keys = (*_mux_keys(), f"problem.decisions={decisions}")
        runs = [run_command(*keys, variables=kept) for _ in range(_REPEATS)]
    ours = _middle([run._replace(seconds=run.answered_at_s) for run in runs])
    yield _row("The same with one more decision, until the answer shows", ours, theirs, target=0.5)


def _rural() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "rural")
        write_rural(folder)
        runs = _warm_in_turns(str(folder), "problem.budget=500000")
    yield _row("A rural feeder of 25,000 nodes, at R$ 500,000", *runs, target=1)


def _front() -> Iterator[str]:
    runs = _warm_in_turns(MAIN, "algorithm=nsga2")
    yield _row("`algorithm=nsga2` on feeder12", *runs, target=1.2)


def _mux_keys() -> tuple[str, str]:
    return str(next((SHARED / "bdgd").glob("*.zip"))), "problem.budget=200000"


@cache
def _warm_in_turns(*keys: str) -> tuple[Process, Process]:
    """Return our run and the release's, each with its code already compiled."""
    for root in (ROOT, release()):
        run_command(*keys, "effort=0.01", root=root)
    return _in_turns(lambda root: run_command(*keys, root=root))


def _in_turns(run_in: Callable[[Path], Process]) -> tuple[Process, Process]:
    """Return our middle run and the release's. They take turns, so a slow spell hits both."""
    ours = []
    theirs = []
    for _ in range(_REPEATS):
        ours.append(run_in(ROOT))
        theirs.append(run_in(release()))
    return _middle(ours), _middle(theirs)


def _middle(runs: Sequence[Process]) -> Process:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _row(name: str, ours: Process, theirs: Process, target: float) -> str:
    return row(
        name,
        f"{ours.seconds:.1f}",
        f"{ours.cpu_s:.1f}",
        f"{ours.peak_mb:,.0f}",
        outcome(ours),
        f"{theirs.seconds:.1f} s, {theirs.cpu_s:.1f} CPU s, {outcome(theirs)}",
        f"{ours.seconds / theirs.seconds:.2f}",
        target,
    )


def outcome(run: Process) -> str:
    """Say how good a run's plan is."""
    before = run.summary["before"]
    after = run.summary["after"]
    if run.summary["problem"] != "invest":
        return f"cost {after['cost']:,.0f}"
    dec_change = after["dec_h"] / before["dec_h"] - 1
    fec_change = after["fec"] / before["fec"] - 1
    return f"DEC {dec_change:+.1%}, FEC {fec_change:+.1%}"

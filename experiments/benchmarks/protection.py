"""What the graded rules of protection add to a whole run's time, and take from its gain."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks.processes import Process, run_command
from experiments.benchmarks.runs import SHARED, header, row
from experiments.benchmarks.speed import outcome
from experiments.large.rural import write_rural

# The two kinds of run take turns, so that a slow spell hits both. The quickest of each stands.
_REPEATS = 2


def table() -> Iterator[str]:
    """Yield a row for Mux Energia, and one for the rural feeder."""
    yield header("Network", "`count`, s", "Result", "`graded`, s", "Result", "Ratio")
    yield _row("Mux Energia", next((SHARED / "bdgd").glob("*.zip")), 200_000)
    with tempfile.TemporaryDirectory() as scratch:
        write_rural(Path(scratch))
        yield _row("25,000 nodes", Path(scratch), 500_000)


def _row(name: str, network: Path, budget: int) -> str:
    keys = (str(network), f"problem.budget={budget}")
    run_command(*keys, "effort=0.01")  # Compiles all that the runs need.
    runs: dict[str, list[Process]] = {"count": [], "graded": []}
    for _ in range(_REPEATS):
        for rules, made in runs.items():
            made.append(run_command(*keys, f"protection={rules}"))
    count, graded = (min(made, key=lambda run: run.seconds) for made in runs.values())
    return row(
        name,
        f"{count.seconds:.1f}",
        outcome(count),
        f"{graded.seconds:.1f}",
        outcome(graded),
        f"{graded.seconds / count.seconds:.2f}",
    )

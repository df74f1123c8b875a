"""Whole runs on 12 feeders and on 120, which are ten copies of feeder12."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks.runs import ROOT, header, row, run_command

_IDS = ("node", "branch", "from", "to", "feeder", "name")


def write_copies(folder: Path, copies: int) -> None:
    """Write a native network that holds feeder12 so many times."""
    folder.mkdir()
    for name in ("nodes.csv", "branches.csv", "feeders.csv"):
        text = (ROOT / "swopt" / "data" / "feeder12" / name).read_text(encoding="utf-8")
        lines = list(csv.DictReader(text.splitlines()))
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, lines[0])
            writer.writeheader()
            for copy in range(copies):
                for line in lines:
                    writer.writerow(line | {k: f"{copy}-{line[k]}" for k in _IDS if k in line})


def table() -> Iterator[str]:
    """Yield one row for each size."""
    yield header("Feeders", "Seconds", "Peak MB", "Cost for each 12")
    with tempfile.TemporaryDirectory() as scratch:
        for copies in (1, 10):
            write_copies(folder := Path(scratch, f"copies{copies}"), copies)
            run = run_command(f"network.path={folder}")
            cost = run.summary["after"]["cost"] / copies
            yield row(12 * copies, f"{run.seconds:.0f}", f"{run.peak_mb:,.0f}", f"{cost:,.0f}")

"""What the benchmarks share: ways to run swopt, and Markdown rows."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import swopt
from swopt.reliability.case import Case
from swopt.study.result import Result

ROOT = Path(__file__).parents[2]
# Other people's networks, which the repository does not hold.
SHARED = Path(os.environ.get("SWOPT_DATA", ROOT.parent / "shared" / "data"))


class Process(NamedTuple):
    """A whole run of the command."""

    seconds: float
    peak_mb: float
    summary: dict[str, Any]


def solve(case: Case, algorithm: str = "memetic", **keys: Any) -> Result:
    """Run a study on a case's network, with its model and costs."""
    return swopt.optimize(case.network, algorithm, model=case.model, costs=case.costs, **keys)


def feeder12() -> Case:
    """Return the synthetic network of the main job."""
    return Case(swopt.example_network("feeder12"))


def run_command(*arguments: str, compiled: bool = True) -> Process:
    """Run the command in an empty folder. Memory is the most that its processes held together."""
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {"PYTHONPATH": str(ROOT)}
        variables |= {} if compiled else {"NUMBA_CACHE_DIR": folder}
        command = [sys.executable, "-m", "swopt", *arguments, "output_dir=out"]
        started, peak = time.monotonic(), 0
        process = psutil.Popen(command, cwd=folder, env=variables, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            except psutil.Error:
                continue
            time.sleep(0.1)
        seconds = time.monotonic() - started
        summary = json.loads(Path(folder, "out", "summary.json").read_text(encoding="utf-8"))
    return Process(seconds, peak / 1e6, summary)


def row(*cells: object) -> str:
    """Return one row of a table."""
    return f"| {' | '.join(map(str, cells))} |"


def header(*titles: str) -> str:
    """Return a table's first two rows."""
    return f"{row(*titles)}\n|---|{'--:|' * (len(titles) - 1)}"

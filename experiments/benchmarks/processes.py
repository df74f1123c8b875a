"""Whole runs of the command, from this checkout or from the release, with what they cost."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

from experiments.benchmarks.runs import ROOT
from swopt import kept

RELEASE = "67a15cd"
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Process(NamedTuple):
    """A whole run of the command.

    Attributes
    ----------
    cpu_s, peak_mb
        Of all its processes together, a cluster's included.
    said_at_s
        When each line of its progress came.
    """

    seconds: float
    cpu_s: float
    peak_mb: float
    said_at_s: dict[str, float]
    summary: dict[str, Any]

    def time_to(self, word: str) -> float:
        """Return when a line of progress first held this word; infinite if none did."""
        return min(
            (at for line, at in self.said_at_s.items() if word in line), default=float("inf")
        )


@cache
def release() -> Path:
    """Export the release, once and to one place, since it keeps compiled code by its path."""
    folder = (kept.folder() or Path(tempfile.mkdtemp())) / f"release-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(aside := Path(tempfile.mkdtemp(dir=folder.parent)), filter="data")
        aside.rename(folder)
    return folder


def run_command(
    *arguments: str,
    root: Path = ROOT,
    folder: Path | None = None,
    variables: Mapping[str, str] | None = None,
    beside: Sequence[psutil.Process] = (),
) -> Process:
    """Run the command of the checkout at `root`, in an empty folder unless given one.

    No import is kept, unless `variables` say where. The processes `beside` it count as its own.
    """
    with tempfile.TemporaryDirectory() as empty:
        here, said, used = folder or Path(empty), dict[str, float](), dict[int, float]()
        before_s, started, peak = sum(map(_cpu_s, beside)), time.monotonic(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "swopt", *arguments, "output_dir=out"], cwd=here, text=True,
            env=_environment(root) | dict(variables or {}),
            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
        )  # fmt: skip

        def listen(lines: IO[str]) -> None:
            for line in lines:
                said.setdefault(line.strip(), time.monotonic() - started)

        listener = threading.Thread(target=listen, args=[process.stderr])
        listener.start()
        while listener.is_alive():
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True), *beside]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                used |= {member.pid: _cpu_s(member) for member in family}
            listener.join(0.1)
        status, seconds = process.wait(), time.monotonic() - started
        if status not in (0, 3):
            raise RuntimeError("\n".join([f"swopt {' '.join(arguments)} gave {status}:", *said]))
        summary = json.loads((here / "out" / "summary.json").read_text(encoding="utf-8"))
    return Process(seconds, sum(used.values()) - before_s, peak / 1e6, said, summary)


@contextmanager
def cluster(workers: int = 2) -> Iterator[tuple[str, list[psutil.Process]]]:
    """Run a Dask scheduler and workers of one thread on loopback. Yield its address, and them."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(*arguments: str) -> psutil.Process:
            process = psutil.Popen(
                [sys.executable, "-m", "dask", *arguments, "--scheduler-file", "at", *_LOOPBACK],
                cwd=folder, env=_environment(ROOT), stderr=subprocess.DEVNULL,
            )  # fmt: skip
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        members = [start("scheduler", "--port", "0")]
        worker = ("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        members += [start(*worker, "--memory-limit", "0") for _ in range(workers)]
        from distributed import Client

        with Client(scheduler_file=str(folder / "at"), timeout=120) as client:
            client.wait_for_workers(workers, timeout=120)
            address = client.scheduler.address
        yield address, members


def _environment(root: Path) -> dict[str, str]:
    # An installed package has its byte code.
    unwanted = ("PYTHONDONTWRITEBYTECODE", "MLFLOW_")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}
    return inherited | {"PYTHONPATH": str(root), "SWOPT_IMPORT_CACHE": "off"}


def _cpu_s(process: psutil.Process) -> float:
    return float(sum(process.cpu_times()[:2]))

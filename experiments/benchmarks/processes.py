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

RELEASE = "d0bf29b"
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Process(NamedTuple):
    """A whole run of the command.

    Attributes
    ----------
    cpu_s, peak_mb
        Of all its processes together, a cluster's included.
    answered_at_s
        When the console began to show the plan.
    """

    seconds: float
    cpu_s: float
    peak_mb: float
    answered_at_s: float
    summary: dict[str, Any]


@cache
def release() -> Path:
    """Return a folder with the release's files, which is exported from git once."""
    folder = (kept.folder() or Path(tempfile.mkdtemp())) / f"release-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        aside = Path(tempfile.mkdtemp(dir=folder.parent))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(aside, filter="data")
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
        here = folder or Path(empty)
        cpu_before_s = sum(map(_cpu_s, beside))
        started = time.monotonic()
        process = psutil.Popen(
            [sys.executable, "-m", "swopt", *arguments, "output_dir=out"],
            cwd=here,
            text=True,
            env=_environment(root) | dict(variables or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        printed = _Listener(process.stdout, started)
        progress = _Listener(process.stderr, started)
        peak_bytes = 0
        cpu_s_by_pid: dict[int, float] = {}
        while progress.is_alive():
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True), *beside]
                peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
                cpu_s_by_pid |= {member.pid: _cpu_s(member) for member in family}
            progress.join(0.1)
        status = process.wait()
        seconds = time.monotonic() - started
        printed.join()
        if status not in (0, 3):
            said = [line for _, line in progress.lines]
            raise RuntimeError("\n".join([f"swopt {' '.join(arguments)} gave {status}:", *said]))
        summary = json.loads((here / "out" / "summary.json").read_text(encoding="utf-8"))

    # What is printed before the search describes the network. What comes next is the answer.
    searching_at_s = min((at for at, line in progress.lines if "Searching" in line), default=0)
    answered_at_s = min((at for at, _ in printed.lines if at > searching_at_s), default=seconds)
    cpu_s = sum(cpu_s_by_pid.values()) - cpu_before_s
    return Process(seconds, cpu_s, peak_bytes / 1e6, answered_at_s, summary)


class _Listener(threading.Thread):
    """Collects a stream's `lines`, each with the seconds from `started` at which it came."""

    def __init__(self, stream: IO[str], started: float) -> None:
        super().__init__()
        self.lines: list[tuple[float, str]] = []
        self._stream = stream
        self._started_at = started
        self.start()

    def run(self) -> None:
        for line in self._stream:
            self.lines.append((time.monotonic() - self._started_at, line.strip()))


@contextmanager
def cluster(workers: int = 2) -> Iterator[tuple[str, list[psutil.Process]]]:
    """Run a Dask scheduler and workers of one thread on loopback. Yield its address, and them."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(*arguments: str) -> psutil.Process:
            process = psutil.Popen(
                [sys.executable, "-m", "dask", *arguments, "--scheduler-file", "at", *_LOOPBACK],
                cwd=folder,
                env=_environment(ROOT),
                stderr=subprocess.DEVNULL,
            )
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

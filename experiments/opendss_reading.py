"""Time to read OpenDSS models, beside the engine's own compile of the same script.

python -m experiments.opendss_reading [MASTER.dss ...]

OpenDSS's time is that of `compile` alone, in an engine that is already loaded. swopt's is that of
all of `read_opendss`: starting a process, loading the engine in it, checking each command, running
it there, and making the network. The two processes overlap, so the wall time can be the smaller.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from experiments.benchmarks.runs import SHARED
from swopt.formats.extras import require
from swopt.formats.opendss import read_opendss

FOLDER = SHARED / "opendss"
MASTERS = ("cemig/PSAU13/PSAU13AnualA.dss", "ieee8500/Master.dss")
REPEATS = 3


def seconds(work: Callable[[], object]) -> tuple[float, float]:
    """Return the wall time of `work`, and its processor time with that of its child processes."""
    wall, processor = time.perf_counter(), sum(os.times()[:4])
    work()
    return time.perf_counter() - wall, sum(os.times()[:4]) - processor


def main(masters: list[Path]) -> None:
    """Print the best of some alternating runs, with the Python modules of both already imported."""
    dss = require("opendssdirect", "opendss")
    dss.Basic.AllowChangeDir(False)
    dss.Basic.AllowEditor(False)
    print("| Model | Time | OpenDSS, s | swopt, s | Ratio |\n|---|---|--:|--:|--:|")
    for master in masters:
        runs = []
        with tempfile.TemporaryDirectory() as scratch:
            # The engine writes what a script asks for, so it gets a copy.
            top = FOLDER if master.is_relative_to(FOLDER) else master.parent
            copy = Path(shutil.copytree(top, Path(scratch, "copy")), master.relative_to(top))
            for _ in range(REPEATS):
                compile_it = partial(dss.NewContext(), f'compile "{copy}"')
                runs.append(seconds(compile_it) + seconds(partial(read_opendss, copy)))
        best = [min(column) for column in zip(*runs, strict=True)]
        for kind, engine, ours in zip(("wall", "processor"), best[:2], best[2:], strict=True):
            name = master.parent.name
            print(
                f"| {name} | {kind} | {engine:.2f} | {ours:.2f} | {ours / engine:.1f} |", flush=True
            )


if __name__ == "__main__":
    main([Path(name).absolute() for name in sys.argv[1:]] or [FOLDER / name for name in MASTERS])

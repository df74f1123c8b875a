"""Read the command line and choose what to run. Heavy imports wait, so that help is quick."""

import argparse
import gc
import io
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from swopt import __version__
from swopt.cli.ending import CRASHED, INTERRUPTED, exit_status, stop_on_signals
from swopt.errors import InputError

HELP = """\
swopt tells a power utility where to put switches on radial feeders.

Usage: swopt KEY=VALUE ...

Examples:
  swopt +experiment=feeder12                        plan a synthetic 12-feeder network
  swopt network.path=my_network                     plan your own, keeping today's DEC
  swopt network.path=my_network costs.existing=keep problem.dec_ratio=0.8
  swopt network.path=my_network task=evaluate plan=plan.csv
  swopt +experiment=feeder12 algorithm=nsga2        trade cost against DEC
  swopt -m +experiment=feeder12 algorithm=memetic,ga seed=1,2,3

Main keys, default first:
  task=              optimize, evaluate, convert (to native CSV), feeders (list them)
  network.path=      a CSV folder, .xlsx, .switch, BDGD .gdb or .zip, .dss, pandapower .json
  network.feeders=   all, or [NAME,NAME]
  algorithm=         memetic, memetic_paper, constructive, ga, nsga2, sms_emoa, exact
  problem=           min_cost, cost_vs_dec, budget
  problem.dec_max=   in_place, hours, or null for no limit
  output_dir=        a new folder under outputs/; resume=true continues a run in it
  tracking=          mlflow, none
  seed=1  effort=1.0  jobs=  time_limit_s=  report=true  model.KEY=  costs.KEY=

Options:
  -m, --multirun     run every combination of values that are separated by commas
  --cfg job          print every key as it would be used, and run nothing
  --config-dir DIR   your own configs, if they are not in ./configs
  --version, --help

Exit status: 0 done, 2 bad input or config, 3 a DEC limit is not met, 130 interrupted.
"""


def main() -> NoReturn:
    """Run the command, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # The libraries make many objects that last, and Python would go over them repeatedly.
    gc.set_threshold(20_000)
    stop = threading.Event()
    stop_on_signals(stop)
    try:
        status = run(sys.argv[1:], stop)
        sys.stdout.flush()
    except BrokenPipeError:  # As in `swopt --help | head`.
        os._exit(CRASHED)
    # A thread may still be compiling, and Python's own exit would wait for it or crash in it.
    if status == INTERRUPTED:
        if not (workers := multiprocessing.active_children()):
            sys.stderr.flush()
            os._exit(status)
        # In a parallel sweep such threads are the workers', which have written their plans.
        for worker in workers:
            if worker.pid:
                os.kill(worker.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str], stop: threading.Event | None = None) -> int:
    """Run a command line, and return its exit status."""
    stop = stop or threading.Event()
    return exit_status(lambda: _dispatch(arguments, stop), stop)


def _dispatch(arguments: Sequence[str], stop: threading.Event) -> int:
    parser = argparse.ArgumentParser("swopt", "swopt KEY=VALUE ... (see --help)", add_help=False)
    parser.add_argument("keys", nargs="*")
    parser.add_argument("-h", "--help", action="store_true")
    parser.add_argument("--version", action="store_true")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-c", "--cfg", choices=["job"])
    parser.add_argument("-cd", "--config-dir", type=Path)
    options, unknown = parser.parse_known_intermixed_args(arguments)
    if unknown:
        # Without its value, which may hold a password.
        option = unknown[0].partition("=")[0]
        raise InputError(f"{option} is not an option. Keys take no dashes; see swopt --help.")
    if options.help or options.version or not arguments:
        print(f"swopt {__version__}" if options.version else HELP.rstrip())
        return 0
    if options.config_dir and not options.config_dir.is_dir():
        raise InputError(f"--config-dir {options.config_dir} is not a folder.")

    from swopt.config.overrides import parse
    from swopt.config.schema import load_config

    runs = parse(options.keys, sweep=options.multirun)
    if options.cfg:
        print("---\n".join(load_config(one, options.config_dir).to_yaml() for one in runs), end="")
        return 0
    if options.multirun:
        from swopt.cli.sweep import run_sweep

        return run_sweep(runs, options.config_dir, stop)
    from swopt.cli.tasks import run_task

    return run_task(load_config(runs[0], options.config_dir), stop).status

"""Read the command line and choose what to run. Heavy imports wait, so that help is quick."""

import argparse
import gc
import io
import multiprocessing
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import NoReturn

from swopt import __version__
from swopt.cli.ending import CRASHED, INTERRUPTED, exit_status, stop_on_signals
from swopt.errors import InputError
from swopt.language import local, say
from swopt.messages import printable, told_in
from swopt.tracking.tracker import starting_early

HELP = say("""\
swopt tells a power utility where to put switches, ties, reclosers and fuses on radial feeders.

Usage: swopt [FILE] KEY=VALUE ...

To plan your own network:
  swopt utility.gdb.zip problem.budget=200000       what to install for this money, in order
  swopt utility.gdb.zip task=fault fault=BRANCH     what happens when this branch fails
  swopt utility.gdb.zip task=evaluate plan=plan.csv what a plan of your own would do
  swopt utility.gdb.zip task=simulate plan=plan.csv the risk of missing a limit, and compensation
  swopt task=compare runs=[FOLDER,FOLDER]           two runs side by side

To try it, and to study the search:
  swopt +experiment=feeder12                        the paper's study, on a synthetic network
  swopt +experiment=feeder12 algorithm=nsga2        trade cost against DEC
  swopt -m +experiment=feeder12 algorithm=memetic,ga seed=1,2,3

FILE is short for +experiment=invest network.path=FILE.

Main keys, default first:
  task=              optimize, evaluate, fault, simulate, compare, convert, feeders
  language=          en, pt_BR
  network.path=      a CSV folder, a workbook, .switch, BDGD .gdb or .zip, .dss, pandapower .json
  network.feeders=   all, or [NAME,NAME]
  network.edits=     tables that correct the network's data
  network.built=     work orders carried out since the history was recorded
  algorithm=         memetic, memetic_paper, constructive, ga, ils, nsga2, sms_emoa, exact
  problem=           min_cost, cost_vs_dec, budget, invest
  problem.budget=    for invest: none, which gives the curve; money; or money by year, as [A,B,C]
  problem.decisions= a table of jobs to require or forbid
  problem.dec_max=   in_place, hours, or null for no limit; likewise problem.fec_max=
  protection=        count, or graded as with FILE: every fuse gets a link that can be signed
  proof=             none, bound as with FILE, or branch: how near the best the plan is
  output_dir=        a new folder under outputs/; resume=true continues a run in it
  tracking=          mlflow, none
  seed=1  effort=1.0  jobs=  time_limit_s=  report=true  model.KEY=  costs.KEY=

Options:
  -m, --multirun     run every combination of values that are separated by commas
  --cfg job          print every key as it would be used, and run nothing
  --config-dir DIR   your own configs, if they are not in ./configs
  --version, --help

Exit status: 0 done, 2 bad input or config, 3 a limit is not met, 130 interrupted.
""")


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
        with starting_early() if _may_track(sys.argv[1:]) else nullcontext():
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


def _may_track(arguments: Sequence[str]) -> bool:
    untracked = r"-h|--help|--version|-c|--cfg.*|tracking=none|task=(convert|feeders|fault|compare)"
    return bool(arguments) and not any(re.fullmatch(untracked, text) for text in arguments)


def run(arguments: Sequence[str], stop: threading.Event | None = None) -> int:
    """Run a command line, and return its exit status."""
    stop = stop or threading.Event()
    # Until the config is read, only the command line can say which language to speak.
    asked = [
        text.partition("=")[2] for text in arguments if text.lstrip("+").startswith("language=")
    ]
    with told_in(asked[-1] if asked else None):
        return exit_status(lambda: _dispatch(arguments, stop), stop)


def _refuse_options(message: str) -> NoReturn:
    raise InputError(say("The options cannot be read ({cause}); see swopt --help.", cause=message))


def _quoted(argument: str) -> str:
    """Return an argument as it must be typed. Windows' command prompt knows only double quotes."""
    if sys.platform == "win32":
        return subprocess.list2cmdline([argument])
    return shlex.quote(argument)


def _dispatch(arguments: Sequence[str], stop: threading.Event) -> int:
    parser = argparse.ArgumentParser("swopt", "swopt KEY=VALUE ... (see --help)", add_help=False)
    parser.add_argument("keys", nargs="*")
    parser.add_argument("-h", "--help", action="store_true")
    parser.add_argument("--version", action="store_true")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-c", "--cfg", choices=["job"])
    parser.add_argument("-cd", "--config-dir", type=Path)
    parser.error = _refuse_options  # type: ignore[method-assign]
    options, unknown = parser.parse_known_intermixed_args(arguments)
    if unknown:
        # Without its value, which may hold a password.
        option = unknown[0].partition("=")[0]
        raise InputError(
            say("{option} is not an option. Keys take no dashes; see swopt --help.", option=option)
        )
    if options.help or options.version or not arguments:
        print(f"swopt {__version__}" if options.version else local(HELP).rstrip())
        return 0
    if options.config_dir and not options.config_dir.is_dir():
        raise InputError(say("--config-dir {folder} is not a folder.", folder=options.config_dir))

    from swopt.config.overrides import FILE_EXPERIMENT, files_among, parse
    from swopt.config.schema import load_config

    runs = parse(options.keys, sweep=options.multirun)
    first = load_config(runs[0], options.config_dir)
    if sweep := options.multirun or first.multirun:
        runs = parse([*first.swept, *options.keys], sweep=True)
    configs = [load_config(one, options.config_dir) for one in runs] if sweep else [first]
    with told_in(configs[0].language):
        if files := files_among(options.keys):
            path = _quoted(f"network.path={','.join(files)}")
            more = " ..." if len(arguments) > len(files) else ""
            command = f"swopt +experiment={FILE_EXPERIMENT} {path}{more}"
            line = printable(local(say("Short for: {command}", command=command)))
            print(line, file=sys.stderr if options.cfg else sys.stdout, flush=True)
        if options.cfg:
            print("---\n".join(config.to_yaml() for config in configs), end="")
            return 0
        if sweep:
            from swopt.cli.sweep.launch import run_sweep

            return run_sweep(runs, configs, stop)
        from swopt.cli.tasks import run_task

        return run_task(configs[0], stop).status

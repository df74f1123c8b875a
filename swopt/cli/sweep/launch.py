"""Run every combination of a sweep's values, each into its own folder, with Hydra's launcher."""

import os
import signal
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from swopt.cli import ending
from swopt.cli.sweep.keys import run_labels, swept_values
from swopt.cli.sweep.results import report_sweep
from swopt.cli.sweep.worker import STATUS_WORDS, Sweep, run_one
from swopt.config.launcher import Launcher
from swopt.config.overrides import Override
from swopt.config.schema import Config
from swopt.execution.executor import available_cores
from swopt.language import local, say_count
from swopt.messages import printable
from swopt.output_dir import folder_name, holding, new_folder
from swopt.tracking.tracker import Tracker


def run_sweep(
    runs: Sequence[Sequence[Override]], configs: Sequence[Config], stop: threading.Event
) -> int:
    """Run each run's config, whatever becomes of one, and return the status."""
    launcher = Launcher(runs[0], configs[0].config_dir)
    folder = configs[0].output_dir or new_folder("sweep")
    with holding(folder):
        return _launch(runs, configs, launcher, folder, stop)


def _launch(
    runs: Sequence[Sequence[Override]],
    configs: Sequence[Config],
    launcher: Launcher,
    folder: Path,
    stop: threading.Event,
) -> int:
    first = configs[0]
    keys = swept_values(runs)
    labels = run_labels(runs)
    share = max(available_cores() // min(launcher.width, len(runs)), 1)
    configs = [
        _placed(config, folder, f"{index}_{labels[index]}", share)
        for index, config in enumerate(configs)
    ]
    stop_file = folder.absolute() / ".stop"
    stop_file.unlink(missing_ok=True)
    line = say_count("{n} run, into {folder}", "{n} runs, into {folder}", len(runs), folder=folder)
    print(printable(local(line)), flush=True)

    is_tracked = first.has_result or first.task == "simulate"
    tracking = replace(first.tracking, enabled=first.tracking.enabled and is_tracked)
    with Tracker(tracking, stop) as parent:
        swept = " ".join(keys[0])
        parent.open(
            tracking.run_name or f"sweep of {swept or 'one run'}", {}, {"sweep": folder.name}
        )
        tags = {"sweep": folder.name}
        if run_id := parent.run_id():
            tags["mlflow.parentRunId"] = run_id
        sweep = Sweep(configs, labels, tags, stop_file, os.getpid())
        # The launcher must not see Ctrl-C: it would kill runs that have plans to write.
        previous = signal.signal(signal.SIGINT, lambda *_: stop_file.touch())
        try:
            endings = launcher.launch(partial(run_one, sweep), len(runs), folder)
        finally:
            if stop_file.exists():
                stop.set()
            signal.signal(signal.SIGINT, previous)
            stop_file.unlink(missing_ok=True)
        status = next(code for code in STATUS_WORDS if any(end.status == code for end in endings))
        picture = first.report and not stop.is_set()
        files = report_sweep(sweep, keys, endings, folder, picture=picture)
        failed = status in (ending.CRASHED, ending.BAD_INPUT)
        parent.close(
            "FAILED" if failed else "FINISHED", [(str(file.absolute()), "") for file in files]
        )
    return ending.INTERRUPTED if stop.is_set() else status


def _placed(config: Config, folder: Path, name: str, cores: int) -> Config:
    """Give a run a folder of its own, and its share of the cores unless it has set `jobs`."""
    jobs = config.jobs or cores
    output_dir = (config.output_dir or folder) / folder_name(name)
    values = {**config.values, "jobs": jobs, "output_dir": str(output_dir)}
    return replace(config, values=values, jobs=jobs, output_dir=output_dir)

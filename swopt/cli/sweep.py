"""Run every combination of a sweep's values, each into its own folder, with Hydra's launcher."""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from rich.console import Console

from swopt.cli import ending
from swopt.cli.tasks import Ending, print_rows, print_written, run_task
from swopt.config.launcher import Launcher
from swopt.config.overrides import Override
from swopt.config.plugins import open_plugin_folder
from swopt.config.schema import Config
from swopt.execution.executor import available_cores
from swopt.formats.tables.writing import write_csv
from swopt.language import local, say, say_count
from swopt.messages import printable, told_in
from swopt.output_dir import folder_name, holding, new_folder, writing_to
from swopt.tracking.tracker import Tracker

# By status, from the one that most needs to be heard of.
_WORDS = {
    ending.INTERRUPTED: say("interrupted"),
    ending.CRASHED: say("crashed"),
    ending.BAD_INPUT: say("refused"),
    ending.LIMIT_NOT_MET: say("limit not met"),
    ending.DONE: say("done"),
}
_FIGURES = ("cost", "end_mwh", "dec_h", "switches", "evaluations", "seconds")
_MORE_FIGURES = ("fec", "maifi", "investment", "budget", "compile_seconds")
_SHOWN = ("cost", "end_mwh", "dec_h", "fec", "switches", "evaluations")
_SHOWN_TO_INVEST = ("investment", "dec_h", "fec", "maifi", "end_mwh")


@dataclass(frozen=True)
class _Sweep:
    """What each run needs, in whichever process it lands. `stop_file` carries Ctrl-C there."""

    configs: Sequence[Config]
    labels: Sequence[str]
    tags: dict[str, str]
    stop_file: Path
    owner: int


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
    first, labels = configs[0], _labels(runs)
    share = max(available_cores() // min(launcher.width, len(runs)), 1)
    configs = [
        _placed(config, folder, f"{index}_{labels[index]}", share)
        for index, config in enumerate(configs)
    ]
    stop_file = folder.absolute() / ".stop"
    stop_file.unlink(missing_ok=True)
    line = say_count("{n} run, into {folder}", "{n} runs, into {folder}", len(runs), folder=folder)
    print(printable(local(line)), flush=True)

    tracking = replace(first.tracking, enabled=first.tracking.enabled and first.has_result)
    with Tracker(tracking, stop) as parent:
        swept = " ".join(_swept_keys(runs))
        parent.open(
            tracking.run_name or f"sweep of {swept or 'one run'}", {}, {"sweep": folder.name}
        )
        tags = {"sweep": folder.name}
        if run_id := parent.run_id():
            tags["mlflow.parentRunId"] = run_id
        sweep = _Sweep(configs, labels, tags, stop_file, os.getpid())
        # The launcher must not see Ctrl-C: it would kill runs that have plans to write.
        previous = signal.signal(signal.SIGINT, lambda *_: stop_file.touch())
        try:
            endings = launcher.launch(partial(_run_one, sweep), len(runs), folder)
        finally:
            if stop_file.exists():
                stop.set()
            signal.signal(signal.SIGINT, previous)
            stop_file.unlink(missing_ok=True)
        status = next(code for code in _WORDS if any(end.status == code for end in endings))
        table = _tabulate(sweep, endings, folder)
        failed = status in (ending.CRASHED, ending.BAD_INPUT)
        parent.close("FAILED" if failed else "FINISHED", [(str(table.absolute()), "")])
    return ending.INTERRUPTED if stop.is_set() else status


def _placed(config: Config, folder: Path, name: str, cores: int) -> Config:
    """Give a run a folder of its own, and its share of the cores unless it has set `jobs`."""
    jobs, output_dir = config.jobs or cores, (config.output_dir or folder) / folder_name(name)
    values = {**config.values, "jobs": jobs, "output_dir": str(output_dir)}
    return replace(config, values=values, jobs=jobs, output_dir=output_dir)


def _swept_keys(runs: Sequence[Sequence[Override]]) -> list[str]:
    return [items[0].key for items in zip(*runs, strict=True) if items.count(items[0]) < len(items)]


def _labels(runs: Sequence[Sequence[Override]]) -> list[str]:
    swept = _swept_keys(runs)

    def shown(item: Override) -> object:
        is_path = item.key in ("network.path", "network.edits", "problem.sites", "plan")
        return Path(str(item.value)).name if is_path else item.value

    return [" ".join(f"{o.key}={shown(o)}" for o in run if o.key in swept) for run in runs]


def _run_one(sweep: _Sweep, index: int) -> Ending:
    config, label, stop = sweep.configs[index], sweep.labels[index], threading.Event()
    if os.getppid() == sweep.owner:
        _end_with(sweep.owner)
    if sweep.stop_file.exists():
        return Ending(ending.INTERRUPTED)
    at_home = os.getpid() == sweep.owner
    finished, found = threading.Event(), [Ending(ending.CRASHED)]

    def watch() -> None:
        while not finished.wait(0.1):
            if sweep.stop_file.exists():
                signal.raise_signal(signal.SIGINT)
                return

    def task() -> int:
        ending.stop_on_signals(stop)
        try:
            threading.Thread(target=watch, daemon=True).start()
            open_plugin_folder(config.config_dir.parent)
            same_store = config.tracking == sweep.configs[0].tracking
            tags = sweep.tags if same_store else {"sweep": sweep.tags["sweep"]}
            bars = at_home and sys.stderr.isatty()
            found[0] = run_task(config, stop, quiet=True, bars=bars, label=label, tags=tags)
        finally:
            finished.set()
            # Between runs, a worker that died of Ctrl-C would take the others with it.
            signal.signal(signal.SIGINT, lambda *_: sweep.stop_file.touch() if at_home else None)
        return found[0].status

    with told_in(config.language):
        try:
            status = ending.exit_status(task, stop)
        except Exception:
            print(printable(traceback.format_exc()), end="", file=sys.stderr)
            status = ending.CRASHED
        if status == ending.INTERRUPTED:
            sweep.stop_file.touch()
        print(printable(f"#{index} {label}: {local(_WORDS[status])}"), flush=True)
    return replace(found[0], status=status)


@cache
def _end_with(parent: int) -> None:
    """End this worker if the sweep is killed, or it would write where a resumed sweep does."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(ending.CRASHED)

    threading.Thread(target=watch, daemon=True).start()


def _tabulate(sweep: _Sweep, endings: Sequence[Ending], folder: Path) -> Path:
    objectives = {key: None for end in endings for key in end.figures if "objective/" in key}
    rows: list[dict[str, object]] = [
        {"run": label, "status": _WORDS[end.status]}
        | {key: end.figures.get(key) for key in _FIGURES}
        | {"output_dir": config.output_dir}
        | {key: end.figures.get(key) for key in (*_MORE_FIGURES, *objectives)}
        for label, end, config in zip(sweep.labels, endings, sweep.configs, strict=True)
    ]
    invests = any(config.costs.existing == "stay" for config in sweep.configs)
    # An objective that is also one of the plan's figures is shown once.
    own = [key for key in objectives if key.removeprefix("objective/") not in rows[0]]
    shown = ("run", "status", *(_SHOWN_TO_INVEST if invests else _SHOWN), *own, "seconds")
    print()
    print_rows([{key: row[key] for key in shown} for row in rows])
    for caveat in {end.caveat for end in endings} - {""}:
        print(printable(local(caveat)))
    print_written(folder, Console())
    with writing_to(folder):
        return write_csv(folder / "sweep.csv", [*rows[0]], ([*row.values()] for row in rows))

"""The command's tasks."""

import math
import threading
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.table import Table
from rich.text import Text

from swopt.cli.ending import DONE, INTERRUPTED, LIMIT_NOT_MET
from swopt.cli.network_tasks import convert, feeder_rows
from swopt.cli.progress import StageDisplay
from swopt.config.schema import Config
from swopt.errors import refuse
from swopt.language import figure, local, say
from swopt.messages import printable
from swopt.pipeline import Caller, carry_out, explain_one
from swopt.report.console import print_answer, print_result
from swopt.report.fault import print_fault
from swopt.report.sweep.runs import Finding, finding_of
from swopt.report.understood.console import print_network
from swopt.settings import check_count
from swopt.study.result import Result
from swopt.tracking.content import figures


@dataclass(frozen=True)
class Ending:
    """A task's exit status, and in a sweep its plan's figures and what it is compared by."""

    status: int
    figures: Mapping[str, float] = field(default_factory=dict)
    finding: Finding | None = None


def run_task(
    config: Config,
    stop: threading.Event,
    *,
    quiet: bool = False,
    bars: bool = True,
    label: str = "",
    tags: Mapping[str, str] | None = None,
) -> Ending:
    """Run the config's task, and print what it found unless `quiet`."""
    console = Console(quiet=quiet, markup=False, highlight=False, emoji=False)
    show_network = partial(print_network, console=console)
    caller = Caller(stop, None, show_network, always_write=True, label=label, tags=tags or {})
    if config.task == "simulate":
        from swopt.cli.simulate import run_simulation  # No other task needs its imports.

        folder, simulated = run_simulation(config, caller, console, bars=bars)
        print_written(folder, console)
        return Ending(INTERRUPTED if stop.is_set() else DONE, simulated)

    with closing(StageDisplay(Console(stderr=True))) as display:
        if not config.has_result:
            _run_without_result(config, console)
            return Ending(DONE)
        answer = _EarlyAnswer(display, console)
        progress = display if bars else None
        show_answer = None if quiet else answer.show
        outcome = carry_out(config, replace(caller, progress=progress, show_answer=show_answer))
    result = outcome.result
    print_result(result, console, answered=answer.shown)
    print_written(outcome.folder, console)
    status = INTERRUPTED if stop.is_set() else DONE if result.feasible else LIMIT_NOT_MET
    if not quiet:
        return Ending(status)
    return Ending(status, figures(result), finding_of(result))


@dataclass
class _EarlyAnswer:
    """Prints the plan for a budget while the other budgets are still to be searched."""

    display: StageDisplay
    console: Console
    shown: Result | None = None

    def show(self, result: Result) -> None:
        self.display.hide()
        print_answer(result, self.console)
        self.shown = result


def _run_without_result(config: Config, console: Console) -> None:
    """Run a task that scores no plan, and so is not tracked."""
    if config.task == "feeders":
        print_rows(feeder_rows(config))
    elif config.task == "fault":
        fault, case, plan = explain_one(config, partial(print_network, console=console))
        print_fault(fault, console, case, plan, _max_fuses(config))
    elif config.task == "compare":
        from swopt.cli.compare import compare_runs  # No other task needs its imports.

        print_written(compare_runs(config, console), console)
    else:
        print_written(convert(config, console), console)


def _max_fuses(config: Config) -> int:
    """Return the most fuses in series. A problem that has no such key takes the default."""
    max_fuses = config.values["problem"].get("max_fuses", 2)
    refuse(say("The problem"), check_count("problem.max_fuses", max_fuses, least=0))
    return int(max_fuses)


def print_written(folder: Path | None, console: Console) -> None:
    """Say where the files are."""
    line = printable(local(say("Written to {folder}", folder=folder)))
    console.print(line, soft_wrap=True, markup=False, highlight=False, emoji=False)


def print_rows(rows: list[dict[str, object]]) -> None:
    """Print rows under their keys, with no cell cut short."""
    table = Table(box=None, pad_edge=False)
    for key in rows[0] if rows else ():
        is_text = any(isinstance(row[key], str) for row in rows)
        table.add_column(key, justify="left" if is_text else "right")
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row.values()))
    Console(width=1000).print(table)


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, int | float):
        return local(figure(value, "," if isinstance(value, int) else ",.2f"))
    return printable(local(value)).replace("\n", " ")

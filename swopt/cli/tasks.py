"""The command's four tasks."""

import math
import threading
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial

from rich.console import Console
from rich.table import Table
from rich.text import Text

from swopt.cli.ending import DONE, INTERRUPTED, LIMIT_NOT_MET
from swopt.cli.network_tasks import convert, feeder_rows
from swopt.cli.progress import StageDisplay
from swopt.config.schema import Config
from swopt.pipeline import Caller, carry_out, explain_one
from swopt.report.console import print_result
from swopt.report.fault import print_fault
from swopt.report.tables.sheets import INDICES
from swopt.report.understood.console import print_network


@dataclass(frozen=True)
class Ending:
    """A task's exit status, and its plan's main figures with the network's caveat on them."""

    status: int
    figures: Mapping[str, float] = field(default_factory=dict)
    caveat: str = ""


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
    if config.task == "feeders":
        print_rows(feeder_rows(config))
        return Ending(DONE)
    if config.task == "fault":
        print_fault(explain_one(config, partial(print_network, console=console)), console)
        return Ending(DONE)
    if config.task == "convert":
        console.print(f"Written to {convert(config, console)}", soft_wrap=True)
        return Ending(DONE)

    with closing(StageDisplay(Console(stderr=True))) as display:
        caller = Caller(
            stop, display if bars else None, partial(print_network, console=console),
            always_write=True, label=label, tags=tags or {},
        )  # fmt: skip
        outcome = carry_out(config, caller)
    result = outcome.result
    print_result(result, console)
    console.print(f"Written to {outcome.folder}", soft_wrap=True)
    figures = {name: getattr(result.after, name) for name in INDICES}
    figures |= {"evaluations": result.evaluations, "seconds": result.seconds}
    status = INTERRUPTED if stop.is_set() else DONE if result.feasible else LIMIT_NOT_MET
    return Ending(status, figures, result.case.network.provenance.caveat)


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
        return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
    return "".join(letter if letter.isprintable() else " " for letter in str(value))

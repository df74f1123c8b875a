"""The command's four tasks."""

import math
import threading
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console
from rich.table import Table
from rich.text import Text

from swopt.cli.ending import DONE, INTERRUPTED, LIMIT_NOT_MET
from swopt.cli.progress import StageDisplay
from swopt.config.assembly import feeder_names, load_network
from swopt.config.schema import Config
from swopt.formats import list_feeders
from swopt.formats.native.network import write_network
from swopt.output_dir import claim_folder, writing_to
from swopt.pipeline import Caller, carry_out
from swopt.reliability.case import Case
from swopt.report import write_import_records
from swopt.report.console import print_network, print_result
from swopt.report.tables.sheets import INDICES
from swopt.study.limits import find_feeders

_CONVERTED = ("nodes.csv", "branches.csv", "feeders.csv", "about.csv", "import_records.csv")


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
        print_rows(_feeders(config))
        return Ending(DONE)
    if config.task == "convert":
        console.print(f"Written to {_convert(config, console)}", soft_wrap=True)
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


def _feeders(config: Config) -> list[dict[str, object]]:
    if config.network_path:
        return list_feeders(config.network_path)
    # An example need not be a file, and only files are listed.
    with TemporaryDirectory() as folder:
        write_network(load_network(config), folder)
        return list_feeders(folder)


def _convert(config: Config, console: Console) -> Path:
    network = load_network(config)
    print_network(network, console)
    find_feeders(network, feeder_names(config, network))
    # With no history to fit, blank failure data stay blank, and follow a corrected length.
    histories = (value for f in network.feeders for value in (f.dec_hist, f.fec_hist))
    if config.model.calibrate and not all(map(math.isnan, histories)):
        case = Case(network, config.model, config.costs)
        network = case.network
        for note in case.calibration.notes:
            console.print(f"Note: {note}", soft_wrap=True)
    folder = claim_folder(config, network, "native", lambda at: [at / name for name in _CONVERTED])
    with writing_to(folder):
        write_network(network, folder)
        if network.provenance.records:
            write_import_records(network, folder / _CONVERTED[-1])
    return folder

"""Print what an import understood: what looks wrong, and then the feeders."""

import numpy as np
from rich.console import Console
from rich.text import Text

from swopt.language import figure, joined, local, say, say_count
from swopt.messages import printable
from swopt.reliability.case import Case
from swopt.report.columns import Column, lay_out
from swopt.report.tables.sheets import Sheet
from swopt.report.understood.checks import HEADINGS, understand

_MOST_WARNINGS = 15
_MOST_FEEDERS = 15


def print_network(case: Case, console: Console) -> None:
    """Print a network's size, what looks wrong in it, and its feeders' main figures."""
    understood = understand(case)
    known = case.given.provenance
    _print(console, say("{name}: {size}.", name=known.name, size=understood.size), "bold")
    for warning in understood.warnings[:_MOST_WARNINGS]:
        _print(console, say("Check: {warning}", warning=warning), "yellow")
    if (more := len(understood.warnings) - _MOST_WARNINGS) > 0:
        _print(console, say("The report lists {n:,} more things to check.", n=more), "yellow")
    _print_feeders(understood.feeders, console)
    notes = len(understood.notes)
    records = len(known.records)
    parts = [
        say_count("{n:,} routine note", "{n:,} routine notes", notes) if notes else "",
        say_count(
            "{n:,} element dropped, changed or inferred",
            "{n:,} elements dropped, changed or inferred",
            records,
        )
        if records
        else "",
    ]
    if any(parts):
        contents = joined(say(" and "), filter(None, parts))
        _print(console, say("import_records.csv has {contents}.", contents=contents), "dim")


def _print_feeders(feeders: Sheet, console: Console) -> None:
    count = len(feeders["feeder"])
    shown = np.sort(np.argsort(np.negative(feeders["customers"]), kind="stable")[:_MOST_FEEDERS])
    columns = []
    for name, heading in HEADINGS.items():
        values = [feeders[name][index] for index in shown]
        spec = ",.1f" if name == "km" else ",.0f"
        if name != "feeder":
            values = ["-" if np.isnan(value) else figure(value, spec) for value in values]
        columns.append(Column(local(heading), list(map(_shown, values))))
    for _, headings, *rows in lay_out(columns[0], [("", columns[1:])], console.width):
        console.print(Text(headings, "bold"), soft_wrap=True)
        console.print(Text("\n".join(rows)), soft_wrap=True)
    if count > len(shown):
        text = say(
            "These are the {shown} largest of {count:,} feeders; task=feeders lists them all.",
            shown=len(shown),
            count=count,
        )
        _print(console, text, "dim")


def _print(console: Console, text: str, style: str) -> None:
    console.print(Text(_shown(text), style), soft_wrap=not console.is_terminal)


def _shown(text: str) -> str:
    return printable(local(text)).replace("\n", " ")

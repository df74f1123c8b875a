"""Print a result for a person at a terminal."""

from collections.abc import Sequence

from rich.console import Console

from swopt.language import say, say_count
from swopt.report import wording
from swopt.report.console.investment import print_investment
from swopt.report.console.printing import show
from swopt.report.console.yearly_cost import print_yearly_cost
from swopt.report.tables.limits import invests
from swopt.report.tables.summary import summarise
from swopt.study.result import Result

_MOST_LINES = 10


def print_result(result: Result, console: Console) -> None:
    """Print the answer to the result's question, and what a reader must know to judge it."""
    summary = summarise(result)
    (print_investment if invests(result) else print_yearly_cost)(result, summary, console)
    if result.interrupted:
        show(console, say("Interrupted: this is the best plan so far."), "bold yellow")
    show(console, wording.proof(result))
    notes = [say("Note: {note}", note=note) for note in summary["notes"]]
    _show_some(console, notes, "yellow")
    _show_some(console, wording.missed_limits(summary), "bold red")
    show(console, wording.remedy(result, summary), "bold")
    if result.feasible:
        show(console, wording.limits_met(result), "green")


def _show_some(console: Console, lines: Sequence[str], style: str) -> None:
    for line in lines[:_MOST_LINES]:
        show(console, line, style)
    if (more := len(lines) - _MOST_LINES) > 0:
        rest = say_count("summary.json lists {n:,} more.", "summary.json lists {n:,} more.", more)
        show(console, rest, style)

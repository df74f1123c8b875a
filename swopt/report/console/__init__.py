"""Print a result for a person at a terminal: first the answer, and then what to judge it by."""

from collections.abc import Sequence

from rich.console import Console

from swopt.language import say, say_count
from swopt.report import wording
from swopt.report.console import investment
from swopt.report.console.printing import show
from swopt.report.console.yearly_cost import print_yearly_cost
from swopt.report.tables.limits import invests
from swopt.report.tables.summary import answer_summary, summarise
from swopt.study.result import Result

_MOST_LINES = 10


def print_answer(result: Result, console: Console) -> None:
    """Print what a budget buys. This needs no curve, so it can come before that is searched."""
    summary = answer_summary(result)
    console.print()
    show(console, wording.answer(result, summary), "bold")
    _print_standing(_standing(result), console)
    investment.print_work(result, summary, console)


def print_result(result: Result, console: Console, answered: Result | None = None) -> None:
    """Print the answer to the result's question, and what a reader must know to judge it.

    Parameters
    ----------
    answered
        An earlier result with the same plan, which `print_answer` has shown. What was said of it
        is not said again.
    """
    summary = summarise(result)
    if invests(result):
        _print_news(result, answered, console)
        investment.print_judgement(result, summary, console)
    else:
        show(console, wording.cut_short(result), "bold yellow")
        print_yearly_cost(result, summary, console)
        show(console, wording.decisions(summary))
        show(console, wording.proof(result))
    notes = [say("Note: {note}", note=note) for note in summary["notes"]]
    _show_some(console, notes, "yellow")
    if not invests(result):
        _show_some(console, wording.missed_limits(summary), "bold red")
        show(console, wording.remedy(result, summary), "bold")
    if result.feasible:
        show(console, wording.limits_met(result), "green")


def _print_news(result: Result, answered: Result | None, console: Console) -> None:
    """Print the answer, or only what has been learnt of it since it was shown."""
    if answered is None:
        print_answer(result, console)
        return
    said = _standing(answered)
    news = {
        style: [line for line in lines if line and line not in said[style]]
        for style, lines in _standing(result).items()
    }
    if any(news.values()):
        console.print()
    _print_standing(news, console)


def _standing(result: Result) -> dict[str, list[str]]:
    """Return, by their style, the lines that say whether the answer stands."""
    summary = answer_summary(result)
    return {
        "bold yellow": [wording.cut_short(result)],
        "bold red": wording.missed_limits(summary),
        "bold": [wording.remedy(result, summary)],
        "": [wording.proof(result)],
    }


def _print_standing(standing: dict[str, list[str]], console: Console) -> None:
    for style, lines in standing.items():
        _show_some(console, lines, style)


def _show_some(console: Console, lines: Sequence[str], style: str) -> None:
    for line in lines[:_MOST_LINES]:
        show(console, line, style)
    if (more := len(lines) - _MOST_LINES) > 0:
        rest = say_count("summary.json lists {n:,} more.", "summary.json lists {n:,} more.", more)
        show(console, rest, style)

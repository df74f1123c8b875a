"""Print a comparison."""

from rich.console import Console

from swopt.language import joined, say
from swopt.report import wording
from swopt.report.columns import Column
from swopt.report.compare import sentences
from swopt.report.compare.comparison import Comparison
from swopt.report.console.printing import show, show_table

# The page has every row, and every value in full.
_MOST_ROWS = 20
_MOST_LETTERS = 40


def print_comparison(comparison: Comparison, console: Console) -> None:
    """Print the runs' figures, the keys that differ, and the jobs that they do not share."""
    for label, run in zip(comparison.labels, comparison.runs, strict=True):
        show(console, joined(": ", (label, str(run.folder))))
    console.print()
    show(console, sentences.shared_jobs(comparison), "bold")
    for caution in sentences.cautions(comparison):
        show(console, caution, "yellow")
    _print_figures(comparison, console)
    _print_keys(comparison, console)
    _print_jobs(comparison, console)


def _print_figures(comparison: Comparison, console: Console) -> None:
    figures = comparison.figures
    columns = [
        Column(label, [wording.number(figure.values[run], figure.decimals) for figure in figures])
        for run, label in enumerate(comparison.labels)
    ]
    if len(columns) == 2:
        changes = [wording.number(figure.change, figure.decimals, "+") for figure in figures]
        columns.append(Column("B - A", changes))
    names = Column("", [figure.name for figure in figures])
    show_table(console, names, [("", [column]) for column in columns])


def _print_keys(comparison: Comparison, console: Console) -> None:
    if not comparison.keys:
        console.print()
        show(console, say("The runs have the same keys."))
        return
    keys = list(comparison.keys)[:_MOST_ROWS]
    columns = [
        Column(label, [_shortened(comparison.keys[key][run]) for key in keys], left=True)
        for run, label in enumerate(comparison.labels)
    ]
    show_table(console, Column(say("Keys that differ"), keys), [("", [one]) for one in columns])
    _say_if_more(len(comparison.keys), console)


def _print_jobs(comparison: Comparison, console: Console) -> None:
    differing = [shared for shared in comparison.jobs if not shared.in_all]
    shown = differing[:_MOST_ROWS]
    if not shown:
        return
    places = [
        Column(say("Branch"), [shared.job.branch for shared in shown], left=True),
        Column(say("Feeder"), [shared.job.feeder for shared in shown], minor=True, left=True),
    ]
    groups = [("", places)]
    for run, label in enumerate(comparison.labels):
        cells = [sentences.place_in_run(shared.by_run[run]) for shared in shown]
        groups.append(("", [Column(label, cells, left=True)]))
    work = [sentences.work(shared.job) for shared in shown]
    show_table(console, Column(say("Jobs that differ"), work), groups)
    _say_if_more(len(differing), console)


def _say_if_more(count: int, console: Console) -> None:
    if count > _MOST_ROWS:
        show(console, say("... report.html has all {count:,}.", count=count), "dim")


def _shortened(value: str | None) -> str:
    """Return a key's value, or the end of a long one, which is what tells two paths apart."""
    if value is None:
        return "-"
    return value if len(value) <= _MOST_LETTERS else "..." + value[3 - _MOST_LETTERS :]

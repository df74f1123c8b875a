"""Print what an outlay buys: the answer, who gains, the first steps and how far to trust it."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from rich.console import Console

from swopt.arrays import IntArray
from swopt.language import joined, say
from swopt.report import wording
from swopt.report.columns import Column
from swopt.report.console.printing import show, show_section, show_table
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.feeders import LIMIT_COLUMNS, feeder_sheet, group_sheet
from swopt.report.tables.limits import system_limit
from swopt.report.tables.sheets import Sheet, rows
from swopt.report.wording import Summary, number
from swopt.report.wording.figures import Row
from swopt.study.result import Result

# The console stays about as long whatever the network's size.
_MOST_ROWS = 8
_MOST_JOBS = 6


def print_work(result: Result, summary: Summary, console: Console) -> None:
    """Print what is bought, who gains, the first jobs, and what the work is worth."""
    works = any(summary["changes"].values())
    show(console, wording.purchases(result, summary))
    show(console, wording.scope(result))
    show(console, result.case.network.provenance.caveat, "yellow")
    _print_indices(result, summary, console, works)
    if summary["years"]:
        _print_years(summary, console)
    if works:
        _print_first_jobs(result, console)
    show_section(console, *wording.on_money(result, summary))


def print_judgement(result: Result, summary: Summary, console: Console) -> None:
    """Print what other budgets buy, what is left to an engineer, and how far to trust the gain."""
    for heading, texts in wording.on_judging(result, summary):
        show_section(console, heading, texts)
    console.print()
    show(console, wording.other_indices(result))
    if summary["worse_off"]["nodes"]:
        show(console, wording.worse_off(summary))
    show(console, wording.effort(result), "dim")


def _print_indices(result: Result, summary: Summary, console: Console, works: bool) -> None:
    """Print DEC and FEC by group if limits are by group, and otherwise by feeder."""
    by_group = any(limits["scope"] == "group" for limits in summary["limits"])
    sheet = group_sheet(result) if by_group else feeder_sheet(result)
    shown = _most_telling(sheet)

    def column(heading: str, key: str, total: float, decimals: int = 2) -> Column:
        return Column(heading, [number(value, decimals) for value in (*sheet[key][shown], total)])

    groups = []
    for index, title in (("dec_h", say("DEC, hours")), ("fec", "FEC")):
        columns = [column(say("Today"), f"{index}_before", summary["before"][index])]
        if works:
            columns.append(column(say("Plan"), f"{index}_after", summary["after"][index]))
        limit = column(say("Limit"), LIMIT_COLUMNS[index], system_limit(result, index))
        if set(limit.cells) != {"-"}:
            columns.append(limit)
        groups.append((title, columns))
    if works:
        outlay = column(summary["currency"], "investment", summary["investment"], 0)
        groups.append((say("Outlay"), [outlay]))
    names = sheet["group" if by_group else "feeder"]
    labels = [str(names[row]) + ("" if sheet["limit_met"][row] else " !") for row in shown]
    heading = say("Group") if by_group else say("Feeder")
    show_table(console, Column(heading, [*labels, say("Total")]), groups, total=True)
    if len(shown) < len(names):
        file = "group_results.csv" if by_group else "feeder_results.csv"
        text = say("The total covers all {count:,} rows of {file}.", count=len(names), file=file)
        show(console, text, "dim")


def _most_telling(sheet: Sheet) -> IntArray:
    """Return the rows that miss a limit, then those that get most money, in their own order."""
    order = np.lexsort((-sheet["dec_h_before"], -sheet["investment"], sheet["limit_met"]))
    return np.sort(order[:_MOST_ROWS])


def _print_years(summary: Summary, console: Console) -> None:
    def column(heading: str, key: str, decimals: int = 0) -> Column:
        return Column(heading, [number(year[key], decimals) for year in summary["years"]])

    amounts = [
        column(say("Budget"), "budget"),
        column(say("Outlay"), "spent"),
        column(say("Carried over"), "carried_over"),
    ]
    groups = [
        ("", [column(say("Jobs"), "jobs")]),
        (summary["currency"], amounts),
        (say("At its end"), [column("DEC", "dec_h", 2), column("FEC", "fec", 2)]),
    ]
    show_table(console, column(say("Year"), "year"), groups)


def _print_first_jobs(result: Result, console: Console) -> None:
    sheet = work_sheet(result)
    jobs = list(islice(rows(sheet), _MOST_JOBS))
    places = [
        Column(say("Work"), [wording.short_job(job) for job in jobs], left=True),
        *_settings(jobs),
        Column(say("Branch"), [job["branch"] for job in jobs], left=True),
        Column(say("Feeder"), [job["feeder"] for job in jobs], minor=True, left=True),
    ]
    labels = Column(say("Job"), [number(count) for count in range(1, len(jobs) + 1)])
    figures = [Column(say("Cost"), [number(job["cost"]) for job in jobs])]
    if result.steps:
        labels = Column(say("Step"), [number(job["step"]) for job in jobs])
        figures = _step_totals(sheet, jobs)
    show_table(console, labels, [("", [*places, *figures])])
    if len(jobs) < len(sheet["branch"]):
        rest = say("plan.xlsx and changes.csv have all {count:,} jobs.", count=len(sheet["branch"]))
        show(console, joined(" ", ("...", rest)), "dim")


def _step_totals(sheet: Sheet, jobs: Sequence[Row]) -> list[Column]:
    """Return the totals of the first jobs. Each stands on its step's last job, where it is true."""
    last_job_of_step = {step: place for place, step in enumerate(sheet["step"])}

    def column(heading: str, key: str, decimals: int) -> Column:
        cells = [
            number(job[key], decimals) if last_job_of_step[job["step"]] == place else ""
            for place, job in enumerate(jobs)
        ]
        return Column(heading, cells)

    return [column(say("Spent"), "spent", 0), column("DEC", "dec_h", 2), column("FEC", "fec", 2)]


def _settings(jobs: Sequence[Row]) -> list[Column]:
    """Return the column of links and pickups, if any of these jobs has one."""
    cells = [wording.setting(job) for job in jobs]
    return [Column(say("Link or pickup"), cells, left=True)] if any(cells) else []

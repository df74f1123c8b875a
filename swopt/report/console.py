"""Print a result for a person at a terminal."""

from collections.abc import Sequence

import numpy as np
from rich.console import Console
from rich.text import Text

from swopt.arrays import FloatArray, IntArray
from swopt.reliability.score import Score
from swopt.report import wording
from swopt.report.columns import Column, Groups, lay_out
from swopt.report.tables.sheets import percent
from swopt.report.tables.summary import summarise
from swopt.report.wording import count, counted, number
from swopt.study.result import Result

_MOST_FEEDERS = 60


def print_result(result: Result, console: Console) -> None:
    """Print the paper's Table 4, and what a reader must know to judge it."""
    summary, costs = summarise(result), result.case.costs
    unchanged = wording.only_today(result)
    _print_feeders(result, console, unchanged)
    units = f"DEC in hours a year; cost in {costs.currency} a year; Sw: switches"
    halves = any((score.by_feeder.switches % 1).any() for score in (result.before, result.after))
    _say(console, units + (" (a shared tie is half)." if halves else "."), "dim")
    _say(console, wording.costing(costs), "dim")
    _say(console, result.case.network.provenance.caveat, "yellow")
    if result.front:
        _print_front(result, summary["front"], console)

    console.print()
    if result.interrupted:
        _say(console, "Interrupted: this is the best plan so far.", "bold yellow")
    _say(console, wording.scope(result))
    _say(console, _indices(result, unchanged))
    if not unchanged:
        _say(console, wording.saving(summary), "bold")
        _say(console, wording.not_cash(summary))
        _say(console, wording.investment(summary))
        _say(console, wording.worse_off(summary))
    _say(console, wording.proof(result))
    if result.alternatives:
        extra = wording.money(summary["alternatives"][0]["extra_cost"], costs.currency)
        plans = counted(len(result.alternatives), "other plan")
        _say(console, f"alternatives.csv has {plans}, from {extra} a year more.")
    for note in result.notes:
        _say(console, f"Note: {note}", "yellow")
    missed = wording.missed_limits(summary)
    for line in missed[:_MOST_FEEDERS]:
        _say(console, line, "bold red")
    if len(missed) > _MOST_FEEDERS:
        _say(console, f"summary.json lists all {len(missed):,} limits not met.", "bold red")
    if not missed:
        _say(console, wording.limits_met(result), "green")


def _print_feeders(result: Result, console: Console, unchanged: bool) -> None:
    feeders, met = result.case.network.feeders, result.feeder_feasible
    planned = np.isin(np.arange(len(feeders)), result.planned)
    shown = np.sort(np.lexsort((~planned, met))[:_MOST_FEEDERS])
    names = [_printable(feeders[index].name) + " !" * (not met[index]) for index in shown]

    groups = [("in place", _columns(result.before, shown))]
    if baseline := result.baseline:
        columns = _columns(baseline.score, shown, result.before, baseline.feeder_seconds)
        columns[-1] = columns[-1]._replace(minor=True)
        groups.append((_printable(baseline.name), columns))
    if not unchanged:
        columns = _columns(result.after, shown, result.before, result.feeder_seconds)
        groups.append((_printable(wording.plan_name(result)), columns))
    limits_h = result.limits.feeder_dec_h
    if np.isfinite(limits_h).any() and not np.array_equal(limits_h, result.before.by_feeder.dec_h):
        cells = [number(limit, 2) for limit in (*limits_h[shown], result.limits.system_dec_h)]
        groups[-1][1].insert(0, Column("Limit", cells))
    _print_table(console, Column("Feeder", [*names, "Total"]), groups, total=True)
    if len(shown) < len(feeders):
        hidden = counted(len(feeders) - len(shown), "more feeder")
        _say(console, f"The total includes {hidden}; feeder_results.csv has them all.", "dim")


def _columns(
    score: Score, shown: IntArray, today: Score | None = None, seconds: FloatArray | None = None
) -> list[Column]:
    def with_total(of: Score, name: str) -> FloatArray:
        return np.append(getattr(of.by_feeder, name)[shown], getattr(of, name))

    cost = with_total(score, "cost")
    columns = [
        Column("DEC", [number(value, 2) for value in with_total(score, "dec_h")]),
        Column("Cost", [number(value) for value in cost]),
        Column("Sw", [count(value) for value in with_total(score, "switches")]),
    ]
    if today:
        saved = percent(with_total(today, "cost") - cost, with_total(today, "cost"))
        columns.insert(2, Column("Saved", ["-" if np.isnan(v) else f"{v:z.0f}%" for v in saved]))
    if seconds is not None:
        times = [
            f"{s:.0f}s" if s >= 9.95 else f"{s:.1f}s" for s in (*seconds[shown], seconds.sum())
        ]
        columns.append(Column("Time", times))
    return columns


def _print_front(result: Result, front: wording.Summary, console: Console) -> None:
    budget = result.problem == "budget"
    points = {
        "Fewest switches" if budget else "Cheapest": front["first"],
        "Chosen": front["chosen"],
        "Knee": front["knee"],
        "Least END" if budget else "Most reliable": front["last"],
    }
    points = dict(sorted(((n, p) for n, p in points.items() if p), key=lambda it: it[1]["plan"]))
    columns = [
        Column(heading, [number(point[key], decimals) for point in points.values()])
        for heading, key, decimals in (
            ("DEC", "dec_h", 2),
            ("END MWh", "end_mwh", wording.end_decimals(result)),
            ("Cost", "cost", 0),
            ("Sw", "switches", 0),
        )
    ]
    columns.append(Column("Plan", [point["plan"] for point in points.values()]))
    title = f"front.csv: {counted(front['points'], 'plan')}"
    _print_table(console, Column("", list(points)), [(title, columns)], total=False)


def _print_table(console: Console, labels: Column, groups: Groups, total: bool) -> None:
    for lines in lay_out(labels, groups, console.width):
        console.print()
        bold: Sequence[int] = (0, 1, len(lines) - 1) if total else (0, 1)
        for index, line in enumerate(lines):
            console.print(Text(line, "bold" if index in bold else ""), soft_wrap=True)


def _indices(result: Result, unchanged: bool) -> str:
    scores = (result.after,) if unchanged else (result.before, result.after)
    end = " -> ".join(number(score.end_mwh, wording.end_decimals(result)) for score in scores)
    fec = "unknown" if np.isnan(result.after.fec) else number(result.after.fec, 2)
    return f"END {end} MWh a year; FEC {fec}. {wording.effort(result)}".strip()


def _say(console: Console, text: str, style: str = "") -> None:
    """Print text, if there is any, as it is: never as markup. Only a terminal gets it wrapped."""
    if text:
        console.print(Text(_printable(text), style), soft_wrap=not console.is_terminal)


def _printable(text: str) -> str:
    """Keep a control character in an id from acting on the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)

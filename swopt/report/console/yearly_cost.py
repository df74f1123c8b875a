"""Print the paper's study: its Table 4, the saving and the work."""

import numpy as np
from rich.console import Console

from swopt.arrays import FloatArray, IntArray
from swopt.language import joined, say, say_count
from swopt.reliability.score import Score
from swopt.report import wording
from swopt.report.columns import Column
from swopt.report.console.printing import show, show_section, show_table
from swopt.report.tables.limits import system_limit, tightest
from swopt.report.tables.points import own_objectives
from swopt.report.tables.sheets import percent
from swopt.report.wording import Summary, count, number, sentences
from swopt.study.result import Result

_MOST_FEEDERS = 60


def print_yearly_cost(result: Result, summary: Summary, console: Console) -> None:
    """Print the table by feeder, any front, and the totals."""
    costs = result.case.costs
    unchanged = wording.only_today(result)
    _print_feeders(result, console, unchanged)
    halves = any((score.by_feeder.switches % 1).any() for score in (result.before, result.after))
    switches = say("switches (a shared tie is half)") if halves else say("switches")
    units = say(
        "DEC in hours a year; cost in {unit} a year; Sw: {switches}.",
        unit=costs.currency,
        switches=switches,
    )
    show(console, units, "dim")
    show(console, wording.costing(costs), "dim")
    show(console, result.case.network.provenance.caveat, "yellow")
    if result.front:
        _print_front(result, summary["front"], console)

    console.print()
    show(console, wording.scope(result))
    show(console, sentences(wording.other_indices(result, with_fec=True), wording.effort(result)))
    if not unchanged:
        show(console, wording.saving(summary), "bold")
        show(console, wording.not_cash(summary))
        show(console, wording.investment(summary))
        if costs.customer_hour_price or costs.upkeep:
            show(console, wording.prices(summary))
        show(console, wording.protection(result))
        show(console, wording.worse_off(summary))
    if costs.existing == "stay":
        show_section(console, say("Protection"), wording.on_protection(summary))
    elif summary["protection"]:
        show(console, wording.planned_protection(summary))
    if result.alternatives:
        others = say_count(
            "alternatives.csv has {n:,} other plan, from {extra} a year more.",
            "alternatives.csv has {n:,} other plans, from {extra} a year more.",
            len(result.alternatives),
            extra=wording.money(summary["alternatives"][0]["extra_cost"], costs.currency),
        )
        show(console, others)


def _print_feeders(result: Result, console: Console, unchanged: bool) -> None:
    feeders = result.case.network.feeders
    met = result.feeder_feasible
    planned = np.isin(np.arange(len(feeders)), result.planned)
    shown = np.sort(np.lexsort((~planned, met))[:_MOST_FEEDERS])
    names = [feeders[index].name + " !" * (not met[index]) for index in shown]
    today = result.before.by_feeder
    then = result.after.by_feeder
    on_fec = any(limit.measure == "fec" for limit in result.limits.each)
    on_fec |= not np.allclose(today.fec, then.fec, rtol=1e-9, equal_nan=True)

    groups: list[tuple[str, list[Column]]] = [
        (say("in place"), _columns(result.before, shown, on_fec))
    ]
    if baseline := result.baseline:
        columns = _columns(baseline.score, shown, on_fec, result.before, baseline.feeder_seconds)
        columns[-1] = columns[-1]._replace(minor=True)
        groups.append((baseline.name, columns))
    if not unchanged:
        columns = _columns(result.after, shown, on_fec, result.before, result.feeder_seconds)
        groups.append((wording.plan_name(result), columns))
    for at, index, heading in ((1, "fec", say("FEC limit")), (0, "dec_h", say("Limit"))):
        most = tightest(result, index, "feeder")
        if np.isfinite(most).any() and not np.array_equal(most, getattr(today, index)):
            cells = [number(limit, 2) for limit in (*most[shown], system_limit(result, index))]
            groups[-1][1].insert(at, Column(heading, cells))
    show_table(console, Column(say("Feeder"), [*names, say("Total")]), groups, total=True)
    if hidden := len(feeders) - len(shown):
        rest = say_count(
            "The total includes {n:,} more feeder; feeder_results.csv has them all.",
            "The total includes {n:,} more feeders; feeder_results.csv has them all.",
            hidden,
        )
        show(console, rest, "dim")


def _columns(
    score: Score,
    shown: IntArray,
    with_fec: bool,
    today: Score | None = None,
    seconds: FloatArray | None = None,
) -> list[Column]:
    def with_total(of: Score, name: str) -> FloatArray:
        return np.append(getattr(of.by_feeder, name)[shown], getattr(of, name))

    cost = with_total(score, "cost")
    columns = [
        Column(wording.INDEX_NAMES[index], [number(value, 2) for value in with_total(score, index)])
        for index in ("dec_h", "fec")[: 1 + with_fec]
    ]
    columns.append(Column(say("Cost"), [number(value) for value in cost]))
    if today:
        saved = percent(with_total(today, "cost") - cost, with_total(today, "cost"))
        columns.append(Column(say("Saved"), [wording.saved(value) for value in saved.tolist()]))
    columns.append(Column(say("Sw"), [count(value) for value in with_total(score, "switches")]))
    if seconds is not None:
        times = (number(s, 0 if s >= 9.95 else 1) for s in (*seconds[shown], seconds.sum()))
        columns.append(Column(say("Time"), [joined("", (time, "s")) for time in times]))
    return columns


def _print_front(result: Result, front: Summary, console: Console) -> None:
    first = say("Cheapest")
    last = say("Most reliable")
    if result.problem == "budget":
        first = say("Fewest switches")
        last = say("Least END")
    elif set(result.front[0].objectives) - {"cost", "dec_h"}:
        first = say("First")
        last = say("Last")
    names = {"first": first, "chosen": say("Chosen"), "knee": say("Knee"), "last": last}
    marked = sorted((key for key in names if front[key]), key=lambda key: front[key]["plan"])
    columns = [
        Column(heading, [number(front[key][column], decimals) for key in marked])
        for heading, column, decimals in (
            *((name, name, 3) for name in own_objectives(result)),
            ("DEC", "dec_h", 2),
            ("END MWh", "end_mwh", wording.end_decimals(result)),
            (say("Cost"), "cost", 0),
            (say("Sw"), "switches", 0),
        )
    ]
    columns.append(Column(say("Plan"), [front[key]["plan"] for key in marked]))
    title = say_count("front.csv: {n:,} plan", "front.csv: {n:,} plans", front["points"])
    show_table(console, Column("", [names[key] for key in marked]), [(title, columns)])

"""The workbook's first sheet: the answer, its figures, and what they rest on."""

from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import Any

from swopt.language import local, say
from swopt.report import wording
from swopt.report.tables.limits import invests
from swopt.report.tables.summary import summarise
from swopt.report.tables.workbook.cells import CHANGE, SHARE, THREE, TWO, WHOLE, Field, Page
from swopt.report.wording import Summary
from swopt.study.result import Result

_WIDTHS = (62, 14, 14, 14, 14)
_LETTERS_A_LINE = 115
_LINE_POINTS = 15
_MOST_LINES = 50


def fill_overview(page: Page, result: Result) -> None:
    """Write the sheet from top to bottom."""
    summary = summarise(result)
    flow = Flow(page)
    for column, width in enumerate(_WIDTHS):
        page.sheet.set_column(column, column, width)
    page.sheet.hide_gridlines(2)
    page.sheet.freeze_panes(1, 0)
    flow.lines([summary["network"]], bold=True)
    flow.lines([wording.verdict(result, summary)], bold=True)
    flow.lines([wording.cut_short(result)], bold=True)
    missed = wording.missed_limits(summary)[:_MOST_LINES]
    flow.lines([*missed, wording.remedy(result, summary)], font_color="#B3261E")
    flow.lines([wording.limits_met(result) if result.feasible else "", wording.scope(result)])
    flow.lines([wording.proof(result), result.case.network.provenance.caveat])
    if invests(result):
        flow.lines([wording.purchases(result, summary)])
    _indices(flow, result, summary)
    if summary["years"]:
        _years(flow, summary)
    _money(flow, summary)
    if invests(result):
        flow.section(*wording.on_money(result, summary))
    elif not wording.only_today(result):
        flow.section(say("Money"), [wording.investment(summary), wording.not_cash(summary)])
    for heading, texts in wording.on_judging(result, summary):
        flow.section(heading, texts)
    notes = [wording.worse_off(summary), wording.costing(result.case.costs)]
    flow.section(say("Notes"), [*notes, *summary["notes"][:_MOST_LINES]])
    if summary["sensitivity"]:
        _variations(flow, summary["sensitivity"]["variations"])


class Flow:
    """A page, and the next row to write on it."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.row = 0

    def lines(self, texts: Iterable[str], **style: object) -> None:
        """Write each text that is not blank across the page."""
        page = self.page
        shown = page.format(text_wrap=True, valign="top", **style)
        for text in filter(None, texts):
            page.sheet.merge_range(self.row, 0, self.row, len(_WIDTHS) - 1, "", shown)
            page.put(self.row, 0, text, shown)
            # Spreadsheets do not fit the height of merged cells.
            page.sheet.set_row(self.row, _LINE_POINTS * len(wrap(local(text), _LETTERS_A_LINE)) + 3)
            self.row += 1

    def section(self, heading: str, texts: Sequence[str]) -> None:
        """Write texts under a heading, after a blank row. If all are blank, write nothing."""
        if any(texts):
            self.row += 1
            self.lines([heading], bold=True)
            self.lines(texts)

    def headings(self, fields: list[Field]) -> None:
        """Start a table, after a blank row."""
        self.page.put_headings(self.row + 1, fields)
        self.row += 2

    def values(self, fields: list[Field], **values: Any) -> None:
        """Write one row of a table."""
        self.page.put_rows(self.row, fields, [values])
        self.row += 1


def _indices(flow: Flow, result: Result, summary: Summary) -> None:
    def fields(numbers: str) -> list[Field]:
        return [
            Field(say("Whole network"), "name"),
            Field(say("Today"), "before", numbers),
            Field(say("Plan"), "after", numbers),
            Field(say("Change"), "change", CHANGE),
            Field(say("Limit"), "limit", numbers),
        ]

    limits = {"dec_h": summary["system_dec_limit_h"], "fec": summary["system_fec_limit"]}
    lines = [
        (say("DEC, hours a year"), "dec_h", THREE),
        (say("FEC, interruptions a year"), "fec", THREE),
        (say("MAIFI, short interruptions a year"), "maifi", THREE),
        (say("END, MWh a year"), "end_mwh", TWO),
    ]
    if not invests(result):
        lines.append((say("Cost, {unit} a year", unit=summary["currency"]), "cost", WHOLE))
        lines.append((say("Switches"), "switches", WHOLE))
    flow.headings(fields(TWO))
    for name, key, numbers in lines:
        before = summary["before"][key]
        after = summary["after"][key]
        if before or after or key != "maifi":
            rises_in_cost = key == "cost" and after > before
            change = after / before - 1 if before and after and not rises_in_cost else None
            figures = {"before": before, "after": after, "change": change, "limit": limits.get(key)}
            flow.values(fields(numbers), name=name, **figures)


def _years(flow: Flow, summary: Summary) -> None:
    fields = [
        Field(say("At the end of"), "name"),
        Field(say("Jobs"), "jobs", WHOLE),
        Field(say("Outlay, {unit}", unit=summary["currency"]), "spent", WHOLE),
        Field("DEC", "dec_h", THREE),
        Field("FEC", "fec", THREE),
    ]
    flow.headings(fields)
    for year in summary["years"]:
        flow.values(fields, name=say("Year {year}", year=year["year"]), **year)


def _money(flow: Flow, summary: Summary) -> None:
    unit = summary["currency"]
    figures = summary | summary["worth"] | {"jobs": sum(summary["changes"].values())}
    flow.headings([Field(say("The work"), "name"), Field("", "value", WHOLE)])
    for name, key, numbers in (
        (say("Budget, {unit}", unit=unit), "budget", WHOLE),
        (say("Outlay, {unit}", unit=unit), "investment", WHOLE),
        (say("Jobs"), "jobs", WHOLE),
        (say("Steps"), "steps", WHOLE),
        (say("Customer-hours avoided a year"), "customer_hours_avoided", WHOLE),
        (say("Interruptions avoided a year"), "interruptions_avoided", WHOLE),
        (say("Cost of a customer-hour avoided, {unit}", unit=unit), "cost_per_customer_hour", TWO),
        (say("Cost of an interruption avoided, {unit}", unit=unit), "cost_per_interruption", TWO),
        (say("Benefit, {unit} a year", unit=unit), "yearly_benefit", WHOLE),
        (say("Annuity and upkeep, {unit} a year", unit=unit), "yearly_cost", WHOLE),
        (say("Net present value, {unit}", unit=unit), "net_present_value", WHOLE),
        (say("Last step that pays for itself"), "last_step_that_pays", WHOLE),
        (
            say("Break-even price of a customer-hour, {unit}", unit=unit),
            "break_even_hour_price",
            TWO,
        ),
    ):
        if figures[key] is not None:
            fields = [Field("", "name"), Field("", "value", numbers)]
            flow.values(fields, name=name, value=figures[key])


def _variations(flow: Flow, variations: list[Summary]) -> None:
    fields = [
        Field(say("Assumed figure"), "name"),
        Field(say("Used"), "usual", TWO),
        Field(say("Tried"), "value", TWO),
        Field(say("DEC falls by"), "dec_h", SHARE),
        Field(say("FEC falls by"), "fec", SHARE),
    ]
    flow.headings(fields)
    for one in variations:
        gains = {k: (gain := one[f"{k}_gain_percent"]) and gain / 100 for k in ("dec_h", "fec")}
        name = wording.sentences(wording.INPUTS[one["key"]], f"(model.{one['key']})")
        flow.values(fields, name=name, usual=one["usual"], value=one["value"], **gains)

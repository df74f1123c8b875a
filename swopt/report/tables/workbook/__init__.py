"""`plan.xlsx`: the summary, the work order and the tables behind them, in the run's language."""

import io
from pathlib import Path
from typing import Any

from swopt.formats.tables.writing import atomic
from swopt.language import say
from swopt.report import wording
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.feeders import feeder_sheet, group_sheet
from swopt.report.tables.limits import invests
from swopt.report.tables.priority import priority_sheet
from swopt.report.tables.protection import protection_sheet
from swopt.report.tables.sheets import Sheet, rows
from swopt.report.tables.summary import summarise
from swopt.report.tables.workbook.cells import DEGREES, THREE, TWO, WHOLE, Field, Page
from swopt.report.tables.workbook.overview import fill_overview
from swopt.study.result import Result

_FAULTS = (
    Field(say("Greatest fault, A"), "fault_max_a", WHOLE),
    Field(say("Least fault, A"), "fault_min_a", WHOLE),
)


def write_workbook(result: Result, path: Path) -> None:
    """Write the workbook, whole or not at all."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        fill_overview(Page(book, say("Summary")), result)
        _fill_work(Page(book, say("Work order")), result)
        names = [Field(say("Feeder"), "feeder"), Field(say("Group"), "group")]
        _fill_indices(Page(book, say("Feeders")), result, feeder_sheet(result), names)
        if len(group_sheet(result)["group"]):
            _fill_indices(Page(book, say("Groups")), result, group_sheet(result), names[1:])
        if summarise(result)["protection"]:
            _fill_protection(Page(book, say("Protection")), protection_sheet(result))
        if summarise(result)["priority"]:
            _fill_priority(Page(book, say("Priority customers")), priority_sheet(result))
    with atomic(path) as temporary:
        temporary.write_bytes(content.getvalue())


def _fill_work(page: Page, result: Result) -> None:
    unit = result.case.costs.currency
    jobs = list(rows(work_sheet(result)))
    for job in jobs:
        job["remarks"] = wording.remarks(job)
        job["pickup"] = wording.setting(job) if job["device"] == "recloser" else ""
        job |= {"device": wording.device(job), "feeder": wording.both_feeders(job)}
        job |= {key: wording.WORDS[job[key]] for key in ("action", "old_device")}
    place = [Field("x", "x", TWO), Field("y", "y", TWO)]
    if result.case.network.provenance.geographic:
        place = [Field(say("Latitude"), "y", DEGREES), Field(say("Longitude"), "x", DEGREES)]
    for_the_crew = [
        Field(say("Step"), "step", WHOLE),
        *([Field(say("Year"), "year", WHOLE)] if result.years else []),
        Field(say("Action"), "action"),
        Field(say("Branch"), "branch"),
        Field(say("Feeder"), "feeder"),
        Field(say("Device"), "device"),
        Field(say("Type"), "type"),
        Field(say("Link"), "link"),
        Field(say("Phase pickup"), "pickup"),
        Field(say("Phases"), "phases"),
        Field(say("Pole"), "pole"),
        Field(say("In place of"), "old_device"),
        Field(say("Moved from"), "from_branch"),
        Field(say("At node"), "from"),
        Field(say("Toward node"), "to"),
        *place,
        *_FAULTS,
        Field(say("Remarks"), "remarks", prose=True),
    ]
    for_the_office = [
        Field(say("Rating, A"), "rating_a", WHOLE),
        Field(say("Customers beyond it"), "customers", WHOLE),
        Field(say("Cost, {unit}", unit=unit), "cost", WHOLE),
        Field(say("Spent after the step, {unit}", unit=unit), "spent", WHOLE),
        Field(say("DEC after the step, h"), "dec_h", THREE),
        Field(say("FEC after the step"), "fec", THREE),
        Field(say("END after the step, MWh"), "end_mwh", TWO),
    ]
    # On one sheet of paper, all the columns would be too small to read.
    fields = [*for_the_crew, *(field._replace(printed=False) for field in for_the_office)]
    page.fill(fields, jobs, frozen_columns=2 + bool(result.steps) + bool(result.years))


def _fill_protection(page: Page, sheet: Sheet) -> None:
    # The new devices come first, and then those in place that break a rule.
    devices = sorted(rows(sheet), key=lambda row: (not row["planned"], not row["broken"]))
    for row in devices:
        row["pickup"] = wording.setting(row) if row["device"] == "recloser" else ""
        row["state"] = say("new") if row["planned"] else say("in place")
        row["device"] = wording.WORDS[row["device"]]
    fields = [
        Field(say("Branch"), "branch"),
        Field(say("Feeder"), "feeder"),
        Field(say("Device"), "device"),
        Field(say("State"), "state"),
        Field(say("Pole"), "pole"),
        Field(say("Link"), "link"),
        Field(say("Suggested link"), "suggested_link"),
        Field(say("Phase pickup"), "pickup"),
        Field(say("Peak load, A"), "load_a", TWO),
        Field(say("Inrush, A"), "inrush_a", WHOLE),
        *_FAULTS,
        Field(say("Least fault in its zone, A"), "zone_min_a", WHOLE),
        Field(say("Protection above it"), "above"),
        Field(say("Rules that it breaks"), "breach", prose=True),
    ]
    page.fill(fields, devices)


def _fill_priority(page: Page, sheet: Sheet) -> None:
    fields = [
        Field(say("Node"), "node"),
        Field(say("Feeder"), "feeder"),
        Field(say("Priority"), "priority", TWO),
        Field(say("Customers"), "customers", WHOLE),
        Field(say("DIC today, h"), "dic_h_before", THREE),
        Field(say("DIC with the plan, h"), "dic_h_after", THREE),
        Field(say("FIC today"), "fic_before", THREE),
        Field(say("FIC with the plan"), "fic_after", THREE),
    ]
    page.fill(fields, list(rows(sheet)))


def _fill_indices(page: Page, result: Result, sheet: Sheet, names: list[Field]) -> None:
    summary = summarise(result)
    unit = result.case.costs.currency
    fields = [
        *names,
        Field(say("Customers"), "customers", WHOLE),
        Field(say("DEC today, h"), "dec_h_before", THREE),
        Field(say("DEC with the plan, h"), "dec_h_after", THREE),
        Field(say("DEC limit, h"), "dec_limit_h", THREE),
        Field(say("FEC today"), "fec_before", THREE),
        Field(say("FEC with the plan"), "fec_after", THREE),
        Field(say("FEC limit"), "fec_limit", THREE),
        Field(say("Limits met"), "limit_met"),
        Field(say("END today, MWh"), "end_mwh_before", TWO),
        Field(say("END with the plan, MWh"), "end_mwh_after", TWO),
        Field(say("Outlay, {unit}", unit=unit), "investment", WHOLE),
    ]
    if summary["before"]["maifi"] or summary["after"]["maifi"]:
        fields.append(Field(say("MAIFI today"), "maifi_before", THREE))
        fields.append(Field(say("MAIFI with the plan"), "maifi_after", THREE))
    if not invests(result) and "cost_before" in sheet:
        fields.append(Field(say("Cost today, {unit} a year", unit=unit), "cost_before", WHOLE))
        fields.append(
            Field(say("Cost with the plan, {unit} a year", unit=unit), "cost_after", WHOLE)
        )
    total: dict[str, Any] = {
        names[0].key: say("Whole network"),
        "customers": result.case.customers.sum(),
        "investment": summary["investment"],
        "dec_limit_h": summary["system_dec_limit_h"],
        "fec_limit": summary["system_fec_limit"],
    }
    for side in ("before", "after"):
        total |= {f"{key}_{side}": value for key, value in summary[side].items()}
    met = {True: say("yes"), False: say("no")}
    page.fill(fields, [row | {"limit_met": met[row["limit_met"]]} for row in rows(sheet)], total)

"""`simulation.xlsx`: the answer, the groups and the nodes, in the run's language."""

import io
from pathlib import Path
from typing import Any

from swopt.formats.tables.writing import atomic
from swopt.language import say
from swopt.report.simulation import wording
from swopt.report.simulation.lines import SIDE_NAMES, Line, by_risk, lines_of, sides_of
from swopt.report.simulation.tables import most_owed_first, node_sheet
from swopt.report.tables.sheets import rows
from swopt.report.tables.workbook.cells import THREE, TWO, WHOLE, Field, Page
from swopt.report.tables.workbook.overview import Flow
from swopt.simulation.result import Risk, SimulationResult

_NUMBERS = {"index": THREE, "chance": "0.00%", "money": WHOLE}


def write_workbook(result: SimulationResult, path: Path) -> None:
    """Write the workbook, whole or not at all."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _fill_summary(Page(book, say("Summary")), result)
        _fill_groups(Page(book, say("Groups")), result)
        if owed := list(rows(most_owed_first(node_sheet(result)))):
            _fill_nodes(Page(book, say("Compensation")), result, owed)
    with atomic(path) as temporary:
        temporary.write_bytes(content.getvalue())


def _fill_summary(page: Page, result: SimulationResult) -> None:
    def fields(numbers: str) -> list[Field]:
        listed = [Field(say("Whole network"), "name")]
        for side in sides_of(result):
            listed.append(Field(SIDE_NAMES[side], side, numbers))
            listed.append(Field("±", f"{side}_error", numbers))
        return listed

    flow = Flow(page)
    page.sheet.set_column(0, 0, 46)
    page.sheet.set_column(1, 6, 14)
    page.sheet.hide_gridlines(2)
    flow.lines([wording.title(result), wording.stopped(result)], bold=True)
    flow.lines([*wording.answer(result), result.case.network.provenance.caveat])
    flow.headings(fields(TWO))
    for line in lines_of(result):
        flow.values(fields(_NUMBERS[line.kind]), name=line.label, **_cells(line, result.whole))
    flow.row += 1
    flow.lines([wording.how_to_read(result), *wording.notes(result), *wording.cautions(result)])


def _fill_groups(page: Page, result: SimulationResult) -> None:
    fields = [
        Field(say("Group"), "group"),
        Field(say("Customers"), "customers", WHOLE),
        Field(say("DEC limit, h"), "dec_limit_h", TWO),
        Field(say("FEC limit"), "fec_limit", TWO),
    ]
    lines = lines_of(result)
    for index, line in enumerate(lines):
        for side in sides_of(result):
            heading = say("{figure} ({side})", figure=line.label, side=SIDE_NAMES[side])
            fields.append(Field(heading, f"{index}/{side}", _NUMBERS[line.kind]))
            fields.append(Field("±", f"{index}/{side}_error", _NUMBERS[line.kind]))

    groups = []
    for risk in by_risk(result):
        row = {
            "group": wording.group_name(result, risk.group),
            "customers": risk.customers,
            "dec_limit_h": risk.group.dec_limit_h,
            "fec_limit": risk.group.fec_limit,
        }
        for index, line in enumerate(lines):
            row |= {f"{index}/{key}": value for key, value in _cells(line, risk).items()}
        groups.append(row)
    page.fill(fields, groups)


def _fill_nodes(page: Page, result: SimulationResult, owed: list[dict[str, Any]]) -> None:
    unit = result.case.costs.currency
    fields = [
        Field(say("Node"), "node"),
        Field(say("Feeder"), "feeder"),
        Field(say("Group"), "group"),
        Field(say("Customers"), "customers", WHOLE),
        Field(say("Owed today, {unit} a year", unit=unit), "compensation_before", TWO),
    ]
    if result.has_plan:
        heading = say("Owed with the plan, {unit} a year", unit=unit)
        fields.append(Field(heading, "compensation_after", TWO))
    page.fill(fields, owed)


def _cells(line: Line, risk: Risk) -> dict[str, float]:
    cells = {}
    for side in SIDE_NAMES:
        cells[side], cells[f"{side}_error"] = line.of(getattr(risk, side))
    return cells

"""Read the rows of a plan."""

from dataclasses import dataclass
from pathlib import Path

from swopt.formats.native.layouts import PLAN
from swopt.formats.tables.spreadsheet import accept, read_table
from swopt.formats.tables.words import check_filled, read_texts, read_unique, refuse_totals
from swopt.language import say

_NEW = ("(novo)", "(nova)")


@dataclass(frozen=True)
class PlanRow:
    """One switch of a plan, not yet matched to a network. `origin` is None without its column."""

    branch: str
    type: str
    origin: str | None
    place: str


def read_plan_rows(path: str | Path) -> list[PlanRow]:
    """Read a plan from a CSV file or a workbook. A header alone is a plan with no switches."""
    table = read_table(path, PLAN)
    rows = zip(table.columns["branch"], table.columns["type"], strict=True)
    refuse_totals(table, "branch", {branch for branch, kind in rows if kind != ""})
    branches = read_unique(table, "branch")
    check_filled(table, "type")
    types = read_texts(table, "type")
    origins = ["(new)" if text.lower() in _NEW else text for text in read_texts(table, "origin")]
    accept(say("The plan {path}", path=path), table)
    return [
        PlanRow(branch, kind, origin if "origin" in table.columns else None, place)
        for branch, kind, origin, place in zip(branches, types, origins, table.places, strict=True)
    ]

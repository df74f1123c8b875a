"""Read the rows of a plan."""

from dataclasses import dataclass
from pathlib import Path

from swopt.errors import refuse
from swopt.formats.tables.spreadsheet import read_table
from swopt.formats.tables.table import Layout
from swopt.formats.tables.words import check_filled, read_texts, read_unique

_PLAN = Layout("plan", ("branch", "type"), ("origin",))


@dataclass(frozen=True)
class PlanRow:
    """One switch of a plan, not yet matched to a network. `origin` is None without its column."""

    branch: str
    type: str
    origin: str | None
    place: str


def read_plan_rows(path: str | Path) -> list[PlanRow]:
    """Read a plan from a CSV file or a workbook. A header alone is a plan with no switches."""
    table = read_table(path, _PLAN)
    branches = read_unique(table, "branch")
    check_filled(table, "type")
    types = read_texts(table, "type")
    origins = read_texts(table, "origin")
    refuse(f"The plan {path}", table.problems)
    return [
        PlanRow(branch, kind, origin if "origin" in table.columns else None, place)
        for branch, kind, origin, place in zip(branches, types, origins, table.places, strict=True)
    ]

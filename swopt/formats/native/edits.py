"""Correct a network of any format with native tables, whose cells replace its own."""

from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path

from swopt.errors import InputError, refuse
from swopt.formats.native.fields import field_of, read_fields
from swopt.formats.native.layouts import BRANCHES, FEEDERS, NODES
from swopt.formats.native.network import explained_by
from swopt.formats.tables.layout import Column, NoHeader
from swopt.formats.tables.spreadsheet import Page, open_pages, table_files, unread
from swopt.formats.tables.table import Table
from swopt.formats.tables.titles import Likeness, named
from swopt.formats.tables.words import check_filled, read_texts
from swopt.language import say
from swopt.network.edits import Edit, apply_edits
from swopt.network.network import Network

_LAYOUTS = [
    replace(
        layout,
        required=layout.required[:1],
        columns={
            **{name: column._replace(vital=False) for name, column in layout.columns.items()},
            "note": Column("nota|observação|comentário|comment|remark"),
        },
    )
    for layout in (NODES, BRANCHES, FEEDERS)
]
# A blank cell leaves the network's value alone; one of these takes it away.
_CLEAR = ("(blank)", "(vazio)")


class Edits:
    """The rows of a folder, a workbook or one CSV file of edits, and what was said of them."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(say("network.edits: {path} does not exist.", path=path))
        self.subject = f"network.edits={path}"
        self.files = table_files(path) if path.is_dir() else [path]
        found, left = _find_tables(self.files)
        remarks = {table: _take_notes(table) for table in found}
        tables = [table for table in found if len(table.columns) > 1]
        filled = [_filled(table) for table in tables]
        self.rows: list[Edit] = []
        for table, values, given in zip(tables, read_fields(tables), filled, strict=True):
            for row, name in enumerate(values["id"]):
                cells = {field: values[field][row] for field in given if given[field][row]}
                place = table.places[row]
                self.rows.append(Edit(table.layout.name, name, place, cells, remarks[table][row]))
        self.warnings = unread(path, [name for name in left if name != path.name], say("the edits"))
        self.warnings += [text for table in found for text in table.warnings]
        self.warnings += [
            say("{table} has no column to change.", table=table.name)
            for table in found
            if table not in tables
        ]
        self.notes = [text for table in tables for text in table.notes]
        problems = [problem for table in tables for problem in table.problems]
        if not tables:
            problems.append(
                say("it holds no table with a column node, branch or feeder and one to change.")
            )
        with explained_by(self.warnings):
            refuse(self.subject, problems)

    def apply(self, network: Network) -> Network:
        """Return the edited network, with the edits among its files."""
        with explained_by(self.warnings):
            network = apply_edits(network, self.rows, self.subject)
        known = network.provenance
        provenance = replace(
            known,
            files=(*known.files, *self.files),
            notes=(*known.notes, *self.warnings, *self.notes),
            warnings=(*known.warnings, *self.warnings),
        )
        return replace(network, provenance=provenance)


def _find_tables(files: list[Path]) -> tuple[list[Table], list[str]]:
    """Return the tables in these files, and the titles of the files and sheets that hold none."""
    tables = []
    left = []
    for file in files:
        with open_pages(file) as pages:
            for page in pages:
                if table := _table(page):
                    tables.append(table)
                else:
                    left.append(page.title)
    return tables, left


def _table(page: Page) -> Table | None:
    """Read a page as the table that it is named for, or else as the one that fits it best."""
    name = named(page.title, _LAYOUTS)
    if name and name[1] != Likeness.NEAR:
        return page.read(name[0])
    tables = []
    for layout in _LAYOUTS:
        with suppress(NoHeader):
            tables.append(page.read(layout))
    tables = [table for table in tables if not table.holds_results]
    return max(tables, key=lambda table: len(table.columns), default=None)


def _filled(table: Table) -> dict[str, list[bool]]:
    """Return, by field, the rows that give a value. Those that clear one are made blank."""
    key, *others = table.columns
    check_filled(table, key)
    filled = {field_of(c): [cell != "" for cell in table.columns[c]] for c in others}
    for column in others:
        cells = table.columns[column]
        table.columns[column] = ["" if str(cell).lower() in _CLEAR else cell for cell in cells]
    return filled


def _take_notes(table: Table) -> list[str]:
    """Return each row's remark, and take that column out of the table."""
    notes = read_texts(table, "note", longest=inf)
    table.columns.pop("note", None)
    return notes

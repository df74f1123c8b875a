"""Read a table from a sheet, whatever kind of workbook holds it."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from swopt.errors import InputError
from swopt.formats import limits
from swopt.formats.tables.layout import MAX_TITLE_ROWS, Layout
from swopt.formats.tables.table import Cell, Places, Table, Unreadable
from swopt.language import say

_DATE = Unreadable(
    say("a date; format the column as text or as a number, and type the value again")
)
_ZERO_PADDED = re.compile(r"0{2,30}")


class Merge(NamedTuple):
    """The rows and columns of a merged cell, counted from 0."""

    rows: range
    columns: range


class Sheet(NamedTuple):
    """A sheet's title, and how to get its rows and merged cells."""

    title: str
    rows: Callable[[], Iterable[list[Cell]]]
    merges: Callable[[], Iterable[Merge]]


def read_sheet(path: Path, sheet: Sheet, layout: Layout) -> Table:
    """Read the table on a sheet. Under its header, a merged cell's value fills all of its cells."""
    name = say("{file} sheet {title}", file=path.name, title=sheet.title)
    with refusing_damage(path):
        stream = _limited(path, sheet.rows())
        rows = []
        for header in islice(stream, MAX_TITLE_ROWS):
            rows.append(header)
            if layout.fit(header)[0]:
                break
        else:
            raise layout.no_header(name, max(filter(any, rows), key=layout.fit, default=[]))
        start = len(rows)
        rows += stream
        merges = [merge for merge in sheet.merges() if start <= merge.rows.start < len(rows)]
        n_filled = _fill(path, rows, merges, len(header))

    def place(number: int) -> str:
        return say("{sheet} row {row}", sheet=name, row=str(number))

    places = Places(place, range(start + 1, len(rows) + 1))
    table = Table(name, layout, header, rows[start:], places)
    if n_filled:
        table.notes.append(
            say("{sheet}: each merged cell gives its value to all that it covers.", sheet=name)
        )
    return table


def cell_of(value: object, number_format: str = "") -> Cell:
    """Return a library's value as a cell."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        # A whole number is never ambiguous as text, and an id keeps the digits that it shows.
        padded = _ZERO_PADDED.fullmatch(number_format)
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    if isinstance(value, str):
        return value.strip()
    return value if isinstance(value, float) else _DATE


def error_cell(code: object) -> Unreadable:
    """Return a cell that shows an error, such as #N/A."""
    return Unreadable(say("the error {code}; correct the cell", code=code))


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Turn whatever a library raises on a damaged workbook into our error."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A panic in compiled code is no `Exception`.
        raise limits.damaged(path, error) from error


def _limited(path: Path, rows: Iterable[list[Cell]]) -> Iterator[list[Cell]]:
    n_cells = 0
    for number, row in enumerate(rows, 1):
        limits.check_count(path, number)
        n_cells += len(row)
        limits.check_cells(path, n_cells)
        while row and row[-1] == "":
            row.pop()
        limits.check_columns(path, len(row))
        yield row


def _fill(path: Path, rows: list[list[Cell]], merges: list[Merge], width: int) -> int:
    """Spread each merged cell's value, as far as the header reaches. Return the cells filled."""
    n_cells = 0
    for merge in merges:
        first, stop = merge.columns.start, min(merge.columns.stop, width)
        if first < min(stop, len(top := rows[merge.rows.start])) and (value := top[first]) != "":
            for row in rows[merge.rows.start : merge.rows.stop]:
                row += [""] * (stop - len(row))
                row[first:stop] = [value] * (stop - first)
                n_cells += stop - first
            limits.check_cells(path, n_cells)
    return n_cells

"""Read tables from an .xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from swopt.errors import InputError
from swopt.formats import limits
from swopt.formats.extras import require
from swopt.formats.tables.table import MAX_TITLE_ROWS, Cell, Layout, Table, Unreadable, fold

SUFFIXES = (".xlsx", ".xlsm")
_DATE = Unreadable("a date; format the column as text or as a number, and type the value again")
_UNCOMPUTED = Unreadable("a formula with no saved result; open and save the workbook")
_ZERO_PADDED = re.compile(r"0{2,30}")


def read_sheets(path: Path, layouts: Sequence[Layout]) -> tuple[dict[str, Table], list[str]]:
    """Return the table of each layout that has a sheet of its name, and all the sheets' names."""
    with _open(path) as (formulas, values):
        tables = {}
        for layout in layouts:
            if titles := _named(formulas, layout):
                tables[layout.name] = _read(path, formulas, values, _only(path, titles), layout)
        return tables, formulas.sheetnames


def read_sheet(path: Path, layout: Layout) -> Table:
    """Read the sheet with the layout's name, or else the one sheet that has its columns."""
    with _open(path) as (formulas, values):
        titles = _named(formulas, layout) or [
            sheet.title
            for sheet in formulas.worksheets
            if any(
                layout.fit(row)[0]
                for row in islice(_rows(path, formulas, values, sheet.title), MAX_TITLE_ROWS)
            )
        ]
        title = _only(path, titles or [formulas.worksheets[0].title])
        return _read(path, formulas, values, title, layout)


@contextmanager
def _open(path: Path) -> Iterator[tuple[Any, Any]]:
    """Yield the workbook twice, since openpyxl gives either formulas or their results."""
    openpyxl = require("openpyxl", "excel")
    limits.check_zip(path, limits.MAX_WORKBOOK_BYTES)
    try:
        data = path.read_bytes()
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which we read.
            warnings.simplefilter("ignore")
            formulas, values = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (False, True)
            )
            with closing(formulas), closing(values):
                yield formulas, values
    except InputError:
        raise
    except Exception as error:
        # A damaged workbook fails inside openpyxl with almost any kind of exception.
        raise InputError(f"{path} is damaged, or is not an .xlsx workbook: {error}.") from error


def _named(book: Any, layout: Layout) -> list[str]:
    return [s.title for s in book.worksheets if fold(s.title).removesuffix(".csv") == layout.name]


def _only(path: Path, titles: list[str]) -> str:
    if len(titles) > 1:
        raise InputError(f"{path}: the sheets {', '.join(titles)} hold the same table; keep one.")
    return titles[0]


def _read(path: Path, formulas: Any, values: Any, title: str, layout: Layout) -> Table:
    name = f"{path.name} sheet {title}"
    rows = enumerate(_rows(path, formulas, values, title), 1)
    above = []
    for _, header in islice(rows, MAX_TITLE_ROWS):
        if layout.fit(header)[0]:
            table = Table(name, layout, header)
            for number, row in rows:
                if row:
                    table.add(f"{name} row {number}", row)
            return table
        above.append(header)
    raise layout.no_header(name, max(filter(any, above), key=layout.fit, default=[]))


def _rows(path: Path, formulas: Any, values: Any, title: str) -> Iterator[list[Cell]]:
    sheet, computed = formulas[title], values[title]
    # The size that a sheet declares is often wrong, and openpyxl would cut or pad rows to it.
    sheet.reset_dimensions()
    computed.reset_dimensions()
    results = enumerate(computed.iter_rows(), 1)
    n_cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        limits.check_count(path, number)
        n_cells += len(row)
        if n_cells > limits.MAX_WORKBOOK_CELLS:
            raise InputError(f"{path} is over the limit of {limits.MAX_WORKBOOK_CELLS:,} cells.")
        cells = row[: limits.MAX_COLUMNS]
        if any(cell.data_type == "f" for cell in cells):
            saved = next(result for reached, result in results if reached == number)
            yield [_value(s, c.data_type == "f") for c, s in zip(cells, saved, strict=False)]
        else:
            yield [_value(cell, False) for cell in cells]


def _value(cell: Any, formula: bool) -> Cell:
    value = cell.value
    if value is None:
        # A formula that gave empty text is marked as text.
        return _UNCOMPUTED if formula and cell.data_type == "n" else ""
    if cell.data_type == "e":
        return Unreadable(f"the error {value}; correct the cell")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int):
        # A whole number is never ambiguous as text, and an id keeps the digits that it shows.
        padded = _ZERO_PADDED.fullmatch(cell.number_format)
        return str(value).zfill(len(padded[0]) if padded else 0)
    return value if isinstance(value, str | float) else _DATE

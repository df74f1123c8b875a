"""The sheets of an .xls or .ods workbook.

calamine reads their values. It gives an error as a blank, drops the zeros of an id shown as 007,
and knows no merged cells in .ods, so a first pass finds those. That pass also refuses a sheet
whose size calamine would try to allocate.
"""

import io
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from swopt.formats import limits
from swopt.formats.extras import require
from swopt.formats.tables.table import Cell
from swopt.formats.tables.workbook import Merge, Sheet, cell_of, error_cell, refusing_damage

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class _Marks:
    """What calamine leaves out of one sheet. `cells` are by row and column."""

    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)


@contextmanager
def open_xls_or_ods(path: Path) -> Iterator[list[Sheet]]:
    """Yield the workbook's sheets."""
    calamine = require("python_calamine", "excel")
    limits.check_size(path, limits.MAX_WORKBOOK_BYTES)
    with refusing_damage(path):
        marks = _ods_marks(path) if path.suffix.lower() == ".ods" else _xls_marks(path)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    with closing(book):
        yield [
            Sheet(title, partial(_rows, book, title, found), found.merges.copy)
            for title, found in marks.items()
        ]


def _rows(book: Any, title: str, marks: _Marks) -> list[list[Cell]]:
    values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    rows = [list(map(cell_of, row)) for row in values]
    for (row, column), cell in marks.cells.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    return rows


def _xls_marks(path: Path) -> dict[str, _Marks]:
    xlrd = require("xlrd", "excel")
    book = xlrd.open_workbook(path, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
    formats = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    found = {}
    for sheet in book.sheets():
        merges = [Merge(range(*box[:2]), range(*box[2:])) for box in sheet.merged_cells]
        marks = found[sheet.name] = _Marks(merges=merges)
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.cells[row, column] = error_cell(xlrd.error_text_from_code[cell.value])
                elif cell.ctype == xlrd.XL_CELL_NUMBER:
                    shown = formats.get(book.xf_list[cell.xf_index].format_key, "")
                    if shown.startswith("00"):
                        marks.cells[row, column] = cell_of(cell.value, shown)
    return found


def _ods_marks(path: Path) -> dict[str, _Marks]:
    limits.check_zip(path, limits.MAX_WORKBOOK_BYTES)
    found, marks, row, width = {}, _Marks(), 0, 0
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table":
                found[element.attrib[f"{_TABLE}name"]] = marks
                marks, row, width = _Marks(), 0, 0
            elif element.tag == f"{_TABLE}table-row":
                rows, column = range(row, row + _count(element, "rows-repeated")), 0
                for cell in element:
                    columns = range(column, column + _count(cell, "columns-repeated"))
                    if _TYPE in cell.attrib or f"{_TABLE}formula" in cell.attrib:
                        width = max(width, columns.stop)
                        limits.check_cells(path, rows.stop * width)
                        _mark_ods_cell(marks, cell, rows, columns)
                    column = columns.stop
                row = rows.stop
                element.clear()
    return found


def _mark_ods_cell(marks: _Marks, cell: ElementTree.Element, rows: range, columns: range) -> None:
    shown = "".join(cell.itertext()).strip()
    padded = cell.get(_TYPE) == "float" and shown.isdigit() and shown.startswith("0")
    if cell.get(_CALC_TYPE) == "error" or (padded and len(shown) > 1):
        value = shown if padded else error_cell(shown)
        marks.cells |= {(row, column): value for row in rows for column in columns}
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        row, column = rows.start, columns.start
        marks.merges.append(Merge(range(row, row + height), range(column, column + width)))


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))

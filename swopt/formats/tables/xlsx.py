"""The sheets of an .xlsx workbook. Only openpyxl tells errors and unsaved results from blanks."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from swopt.formats import limits
from swopt.formats.extras import require
from swopt.formats.tables.table import Cell, Unreadable
from swopt.formats.tables.workbook import Merge, Sheet, cell_of, error_cell, refusing_damage
from swopt.language import say

_UNCOMPUTED = Unreadable(say("a formula with no saved result; open and save the workbook"))
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
# How a workbook stores a control character, or an underscore that would look like one.
_CODED = re.compile(r"_x(00[01][0-9A-F]|005F)_")


@contextmanager
def open_xlsx(path: Path) -> Iterator[list[Sheet]]:
    """Yield the workbook's sheets."""
    openpyxl = require("openpyxl", "excel")
    limits.check_zip(path, limits.MAX_WORKBOOK_BYTES)
    with warnings.catch_warnings(), ExitStack() as books:
        # openpyxl warns of styles and extensions that it drops, none of which we read.
        warnings.simplefilter("ignore")
        with refusing_damage(path):
            data = path.read_bytes()
            # It gives either formulas or their results, so the workbook is opened twice.
            load = partial(openpyxl.load_workbook, read_only=True)
            formulas, values = (
                books.enter_context(closing(load(io.BytesIO(data), data_only=data_only)))
                for data_only in (False, True)
            )
            sheets = [
                Sheet(sheet.title, partial(_rows, sheet, computed), partial(_merges, sheet))
                for sheet, computed in zip(formulas.worksheets, values.worksheets, strict=True)
            ]
        yield sheets


def _rows(sheet: Any, computed: Any) -> Iterator[list[Cell]]:
    # The size that a sheet declares is often wrong, and openpyxl would cut or pad rows to it.
    sheet.reset_dimensions()
    computed.reset_dimensions()
    results = enumerate(computed.iter_rows(), 1)
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if any(cell.data_type == "f" for cell in cells):
            saved = next(result for reached, result in results if reached == number)
            yield [_cell(s, c.data_type == "f") for c, s in zip(cells, saved, strict=False)]
        else:
            yield [_cell(cell, False) for cell in cells]


def _cell(cell: Any, formula: bool) -> Cell:
    value = cell.value
    if value is None:
        # A formula that gave empty text is marked as text.
        return _UNCOMPUTED if formula and cell.data_type == "n" else ""
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, str):
        return cell_of(_CODED.sub(lambda code: chr(int(code[1], 16)), value))
    return cell_of(value, cell.number_format)


def _merges(sheet: Any) -> Iterator[Merge]:
    from openpyxl.utils import range_boundaries

    # A read-only sheet does not list them, and any other takes many times the memory.
    with sheet._get_source() as source:
        references = _MERGE.findall(source.read())
    for reference in references:
        left, top, right, bottom = range_boundaries(reference.decode())
        yield Merge(range(top - 1, bottom), range(left - 1, right))

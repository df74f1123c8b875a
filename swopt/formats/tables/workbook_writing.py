"""Write tables as the sheets of one workbook, in which no spreadsheet changes an id."""

import math
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from swopt.formats.tables.words import plain_text
from swopt.formats.tables.writing import atomic, escape

MAX_SHEET_ROWS = 1_048_575
# The archive's comment, which no program that saves the workbook again keeps.
_UNTOUCHED = b"As swopt wrote it."


class _Exact(float):
    """A number that keeps its seventeenth digit, which XlsxWriter's format would drop."""

    def __format__(self, spec: str) -> str:
        return repr(float(self))


def write_workbook(path: Path, sheets: Mapping[str, Mapping[str, Sequence[object]]]) -> Path:
    """Write each sheet's columns, whole or not at all. A column with any text is set to text."""
    import xlsxwriter

    with atomic(path) as temporary:
        with temporary.open("wb") as file:
            book = xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True})
            text, bold = book.add_format({"num_format": "@"}), book.add_format({"bold": True})
            for title, columns in sheets.items():
                sheet = book.add_worksheet(title)
                sheet.freeze_panes(1, 1)
                for index, (name, cells) in enumerate(columns.items()):
                    longest = max((len(c) for c in cells if isinstance(c, str)), default=None)
                    width = min(max(longest or 0, len(name), 8), 60) + 2
                    sheet.set_column(index, index, width, None if longest is None else text)
                    sheet.write_string(0, index, name, bold)
                for row, values in enumerate(zip(*columns.values(), strict=True), 1):
                    for index, value in enumerate(values):
                        if isinstance(value, str):
                            sheet.write_string(row, index, _text(value), text) if value else None
                        elif isinstance(value, int | float) and not math.isnan(value):
                            sheet.write_number(row, index, _Exact(value))
            book.close()
        with zipfile.ZipFile(temporary, "a") as archive:
            archive.comment = _UNTOUCHED
    return path


def is_untouched(path: Path) -> bool:
    """Whether a file is a workbook that swopt wrote and that nobody has saved since."""
    with suppress(OSError, ValueError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment == _UNTOUCHED
    return False


def _text(value: str) -> str:
    """Return text as it reads back. A text cell never runs, so most need no guard."""
    # XlsxWriter takes <r>...</r> for markup of its own.
    if value.startswith("<r>") and value.endswith("</r>"):
        return f" {value}"
    return value if plain_text(value.strip()) == value else escape(value)

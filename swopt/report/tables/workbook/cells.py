"""Write cells and tables into a workbook, so that text stays text and figures are numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from swopt.language import local

_HEADING = {"bold": True, "bg_color": "#E8EDF2", "bottom": 1, "text_wrap": True, "valign": "top"}
# Widths of a column, in letters.
_NARROWEST = 8
_WIDEST = 48
_PROSE = 50

WHOLE = "#,##0"
TWO = "#,##0.00"
THREE = "#,##0.000"
DEGREES = "0.000000"
CHANGE = "+0.0%;-0.0%;0.0%"
SHARE = "0.0%"


class Field(NamedTuple):
    """A column: its heading, the key of its value in each row, and a number format, if any.

    `prose` is wrapped. Columns that are not `printed` come last, and show only on the screen.
    """

    heading: str
    key: str
    numbers: str = ""
    prose: bool = False
    printed: bool = True

    @property
    def alignment(self) -> dict[str, object]:
        """Figures stand to the right, and text a little off the figure before it."""
        if self.prose:
            return {"align": "left", "indent": 1, "text_wrap": True}
        return {"align": "right"} if self.numbers else {"align": "left", "indent": 1}


class Page:
    """A worksheet that prints one page wide."""

    def __init__(self, book: Any, name: str) -> None:
        self.sheet = book.add_worksheet(local(name))
        self._book = book
        self._formats: dict[object, Any] = {}
        self.sheet.set_paper(9)  # A4
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&C&P / &N")
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def format(self, **style: object) -> Any:
        """Return the workbook's format with these properties."""
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]

    def put(self, row: int, column: int, value: Any, cell_format: Any) -> None:
        """Write a text or a number. None and NaN leave the cell blank."""
        if isinstance(value, str) and value:
            text = local(value).encode("utf-8", "replace").decode()
            if text.startswith("<r>"):
                # XlsxWriter would take it for the XML of its own rich text.
                self.sheet.write_rich_string(
                    row, column, text[:1], text[1:2], text[2:], cell_format
                )
            else:
                self.sheet.write_string(row, column, text, cell_format)
        elif value not in (None, "") and math.isfinite(value):
            self.sheet.write_number(row, column, value, cell_format)
        else:
            self.sheet.write_blank(row, column, None, cell_format)

    def put_headings(self, row: int, fields: Sequence[Field]) -> None:
        """Write a table's headings."""
        for column, field in enumerate(fields):
            self.put(row, column, field.heading, self.format(**_HEADING | field.alignment))

    def put_rows(
        self,
        first: int,
        fields: Sequence[Field],
        rows: Sequence[Mapping[str, Any]],
        **style: object,
    ) -> None:
        """Write rows of a table."""
        for column, field in enumerate(fields):
            shown = self.format(
                num_format=field.numbers or "@", valign="top", **field.alignment, **style
            )
            for at, row in enumerate(rows, first):
                self.put(at, column, row.get(field.key), shown)

    def fill(
        self,
        fields: Sequence[Field],
        rows: Sequence[Mapping[str, Any]],
        total: Mapping[str, Any] | None = None,
        frozen_columns: int = 1,
    ) -> None:
        """Make the sheet one table with frozen headings, leaving out blank columns."""
        every = [*rows, total or {}]
        fields = [f for f in fields if not rows or any(_is_known(r.get(f.key)) for r in every)]
        self.put_headings(0, fields)
        self.put_rows(1, fields, rows)
        if total and rows:
            # The gap keeps the total out of the filter's sorting.
            self.put_rows(len(rows) + 2, fields, [total], bold=True, top=1)
        for column, field in enumerate(fields):
            self.sheet.set_column(column, column, _width(field, (r.get(field.key) for r in every)))
        self.sheet.set_row(0, 48)
        for key in (field.key for field in fields if field.prose):
            # Not every spreadsheet program fits a row to its wrapped text.
            for at, row in enumerate(rows, 1):
                self.sheet.set_row(at, 15 * max(len(wrap(local(row[key]), _PROSE)), 1))
        self.sheet.freeze_panes(1, frozen_columns)
        self.sheet.autofilter(0, 0, len(rows), len(fields) - 1)
        if not fields[-1].printed:
            n_printed = sum(field.printed for field in fields)
            self.sheet.print_area(0, 0, len(rows), n_printed - 1)
        self.sheet.repeat_rows(0)
        self.sheet.set_landscape()


def _is_known(value: Any) -> bool:
    return bool(value) if isinstance(value, str) else value is not None and math.isfinite(value)


def _width(field: Field, values: Iterable[Any]) -> float:
    """Return the letters that a column needs, with its heading on up to three lines."""
    decimals = len(field.numbers.partition(".")[2])
    known = set(filter(_is_known, values))
    cells = [local(v) if isinstance(v, str) else f"{v:,.{decimals}f}" for v in known]
    heading = local(field.heading)
    widest = max(map(len, (*cells, *heading.split(), heading[: len(heading) // 2])))
    return min(max(1.1 * widest + 3.5, _NARROWEST), _PROSE if field.prose else _WIDEST)

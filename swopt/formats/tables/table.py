"""A table as found in a CSV file or a sheet."""

import difflib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter
from typing import Any

from swopt.errors import InputError
from swopt.formats.tables.layout import Layout
from swopt.formats.tables.units import KNOWN, compact
from swopt.language import joined, say, say_count

_MOST_NAMED = 20
# Every table of results that swopt writes has this column, and others that nobody expects read.
_RESULTS_COLUMN = "costing"


@dataclass(frozen=True)
class Unreadable:
    """A workbook cell that holds neither text nor a number. `cause` ends with the remedy."""

    cause: str


# Only a workbook has cells that are not text.
Cell = str | float | Unreadable


@dataclass
class Places(Sequence[str]):
    """Where each row is, put into words only when asked."""

    name: Callable[[int], str]
    numbers: Sequence[int]

    def __getitem__(self, row: Any) -> Any:
        return self.name(self.numbers[row])

    def __len__(self) -> int:
        return len(self.numbers)


class Table:
    """The cells under a header, by column, with the place of each row.

    Blank rows and repeated headers are left out. `delimiter` is empty for a sheet. Whoever reads
    the cells adds to `problems`, to routine `notes`, and to `warnings` of what may be misread.
    """

    def __init__(
        self,
        name: str,
        layout: Layout,
        header: Sequence[Cell],
        rows: Sequence[list[Any]],
        places: Places,
        delimiter: str = "",
    ) -> None:
        found = layout.find(header)
        for column, headings in found.items():
            if len(headings) > 1:
                raise InputError(
                    say(
                        "{table}: the header has a duplicate column {column}; keep one.",
                        table=name,
                        column=column,
                    )
                )
        self.name = name
        self.layout = layout
        self.places = places
        self.delimiter = delimiter
        self.headings = {column: headings[0] for column, headings in found.items()}
        self.holds_results = _RESULTS_COLUMN in header
        self.problems: list[str] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

        width = max(heading.position for heading in self.headings.values()) + 1
        rows = [row if len(row) >= width else row + [""] * (width - len(row)) for row in rows]
        self.columns: dict[str, list[Cell]] = {}
        for column, heading in self.headings.items():
            cells = map(itemgetter(heading.position), rows)
            self.columns[column] = list(map(str.strip, cells) if delimiter else cells)
        self._drop_blanks([str(header[h.position]).strip() for h in self.headings.values()])
        self._check_units(header)
        self._name_ambiguous(header)
        self._name_ignored(header, rows)

    def drop(self, rows: Collection[int]) -> None:
        """Leave out these rows."""
        if rows:
            kept = [True] * len(self.places)
            for row in rows:
                kept[row] = False
            self.places.numbers = list(compress(self.places.numbers, kept))
            self.columns = {c: list(compress(cells, kept)) for c, cells in self.columns.items()}

    def _drop_blanks(self, header: list[str]) -> None:
        columns = list(self.columns.values())
        blank = [""] * len(columns)
        starts = ("", header[0])
        suspects = (row for row, cell in enumerate(columns[0]) if cell in starts)
        self.drop([row for row in suspects if [c[row] for c in columns] in (blank, header)])

    def _check_units(self, header: Sequence[Cell]) -> None:
        below = []
        for column, heading in self.headings.items():
            if (units := self.layout.columns[column].units) is None:
                continue
            below += [cell for cell in self.columns[column][:1] if cell != ""]
            shown = str(header[heading.position]).strip()[:60]
            values = {"table": self.name, "heading": shown, "column": column, "unit": units.own}
            if heading.scale is None:
                self.problems.append(
                    say(
                        "{table}: the unit in the heading {heading!r} cannot be converted for "
                        "sure; give the values in {unit}, under the heading {column}.",
                        **values,
                    )
                )
            elif heading.assumed:
                self.warnings.append(
                    say(
                        "{table}: the heading {heading!r} states no unit, and was read in {unit}; "
                        "add its unit in brackets.",
                        **values,
                    )
                )
            elif heading.scale != 1:
                self.notes.append(say("{table}: {heading!r} was converted to {unit}.", **values))
        no_id = self.columns[self.layout.required[0]][:1] == [""]
        if below and not any(map(_is_figure, below)) and (no_id or any(map(_is_unit, below))):
            self.problems.append(
                say(
                    "{place}: is a row of units; remove it, and put any unit in its heading, "
                    "as in length (m).",
                    place=self.places[0],
                )
            )
            self.drop([0])

    def _name_ambiguous(self, header: Sequence[Cell]) -> None:
        for column, heading in self.headings.items():
            if heading.or_else:
                self.warnings.append(
                    say(
                        "{table}: the heading {heading!r} was read as {column}, but may mean "
                        "{other}; rename it to the one that you mean.",
                        table=self.name,
                        heading=str(header[heading.position]).strip()[:60],
                        column=column,
                        other=heading.or_else,
                    )
                )

    def _name_ignored(self, header: Sequence[Cell], rows: Sequence[list[Any]]) -> None:
        if self.holds_results:
            return
        read = {heading.position for heading in self.headings.values()}
        absent = [column for column in self.layout.columns if column not in self.columns]
        # Cells beyond the header of a CSV file are an error of their own.
        width = len(header) if self.delimiter else max(map(len, [header, *rows]))
        ignored: list[str] = []
        for position in sorted(set(range(width)) - read):
            if heading := "".join(map(str, header[position : position + 1])).strip()[:40]:
                vital = self.layout.vital_in(heading, absent)
                cells = (row[position] for row in rows[:_MOST_NAMED] if position < len(row))
                if vital and any(map(_is_number, cells)):
                    self.warnings.append(
                        say(
                            "{table}: there is no column {column}, and {heading!r} is not read; "
                            "if it is that column, rename it, and if not, add an empty {column}.",
                            table=self.name,
                            column=vital,
                            heading=heading,
                        )
                    )
                    continue
                near = difflib.get_close_matches(compact(heading), absent, n=1, cutoff=0.7)
                hint = say(" (did you mean {ids}?)", ids=near[0]) if near else ""
                ignored.append(joined("", [heading, hint]))
            elif any(str(row[position]).strip() for row in rows if position < len(row)):
                ignored.append(say("number {n} (no heading)", n=position + 1))
        if ignored:
            self.warnings.append(
                say_count(
                    "{table}: ignored the column {columns}.",
                    "{table}: ignored the columns {columns}.",
                    len(ignored),
                    table=self.name,
                    columns=some_of(ignored),
                )
            )


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """List names, with a count in place of those beyond the first few."""
    more = [say("({n} more)", n=len(names) - most)] if len(names) > most else []
    return joined(", ", [*names[:most], *more])


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and compact(cell) in KNOWN


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or str(cell).strip()[:1].isdigit()


def _is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or (any(map(str.isdigit, cell)) and "/" not in cell)

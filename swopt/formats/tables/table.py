"""A table as found in a CSV file or a sheet, and how its header is recognised."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from swopt.errors import InputError

MAX_TITLE_ROWS = 200


@dataclass(frozen=True)
class Unreadable:
    """A workbook cell that holds neither text nor a number. `cause` ends with the remedy."""

    cause: str


# Only a workbook has cells that are not text.
Cell = str | float | Unreadable


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table. `aliases` gives other headings for some of them."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def find(self, header: Sequence[Cell]) -> dict[str, list[int]]:
        """Return every position in `header` of each column that it has."""
        positions: dict[str, list[int]] = {}
        for position, cell in enumerate(header):
            positions.setdefault(_heading(cell), []).append(position)
        found = {}
        for column in self.required + self.optional:
            for name in map(_heading, (column, *self.aliases.get(column, ()))):
                if name in positions and column not in found:
                    found[column] = positions[name]
        return found

    def fit(self, header: Sequence[Cell]) -> tuple[bool, int]:
        """Return whether `header` has the required columns, and how many known ones it has."""
        found = self.find(header)
        return all(column in found for column in self.required), len(found)

    def no_header(self, place: str, nearest: Sequence[Cell]) -> InputError:
        """Return the error for a table whose most header-like row is `nearest`."""
        found = self.find(nearest)
        missing = [
            " or ".join((column, *self.aliases.get(column, ())))
            for column in self.required
            if column not in found
        ]
        shown = ", ".join(str(cell).strip() for cell in nearest if cell != "")[:200]
        return InputError(
            f"{place}: the {self.name} table needs a header row with the "
            f"column{'s' if len(missing) > 1 else ''} {', '.join(missing)}; "
            + (f"found {shown!r}." if shown else "it is empty.")
        )


class Table:
    """The cells under a header, by column, with the place of each row.

    `delimiter` is empty for a sheet. Whoever reads the cells adds to `problems` and `notes`.
    """

    def __init__(
        self, name: str, layout: Layout, header: Sequence[Cell], delimiter: str = ""
    ) -> None:
        found = layout.find(header)
        for column, positions in found.items():
            if len(positions) > 1:
                raise InputError(f"{name}: the header has a duplicate column {column}; keep one.")
        self.name = name
        self.delimiter = delimiter
        self.columns: dict[str, list[Cell]] = {column: [] for column in found}
        self.places: list[str] = []
        self.problems: list[str] = []
        self.notes: list[str] = []
        self._positions = [positions[0] for positions in found.values()]
        self._header = self._pick(header)
        self._note_ignored(layout, header)

    def add(self, place: str, row: Sequence[Cell]) -> None:
        """Keep a row's known cells, unless they are all blank or repeat the header."""
        cells = self._pick(row)
        if cells.count("") < len(cells) and cells != self._header:
            self.places.append(place)
            for column, cell in zip(self.columns.values(), cells, strict=True):
                column.append(cell)

    def _pick(self, row: Sequence[Cell]) -> list[Cell]:
        cells = (row[position] if position < len(row) else "" for position in self._positions)
        return [cell.strip() if isinstance(cell, str) else cell for cell in cells]

    def _note_ignored(self, layout: Layout, header: Sequence[Cell]) -> None:
        absent = [column for column in layout.optional if column not in self.columns]
        ignored = []
        for position, cell in enumerate(header):
            if position not in self._positions and _heading(cell):
                near = difflib.get_close_matches(_heading(cell), absent, n=1, cutoff=0.7)
                hint = f" (did you mean {near[0]}?)" if near else ""
                ignored.append(str(cell).strip()[:40] + hint)
        if ignored:
            self.notes.append(f"{self.name}: ignored the columns {', '.join(ignored[:20])}.")


def fold(text: str) -> str:
    """Return a keyword without case or accents, its words joined by underscores."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return re.sub(r"[\s_-]+", "_", plain.strip())


def _heading(cell: Cell) -> str:
    """Make `Length (km)` and `length_km` the same."""
    return re.sub(r"[\W_]+", "", fold(cell[:200])) if isinstance(cell, str) else ""

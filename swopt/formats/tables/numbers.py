"""Read a table's columns of numbers, settling ambiguous ones from the rest of the input."""

from collections.abc import Iterable, Sequence
from math import nan

from swopt.formats.tables.numerals import Reading, parse_number
from swopt.formats.tables.table import Cell, Table, Unreadable

_MARK_NAMES = {".": "point", ",": "comma"}
# The decimal mark of the spreadsheets that save with each delimiter.
_USUAL_MARK = {",": ".", ";": ","}
# Three decimals are so unlikely in these that the delimiter alone does not make them so.
_RARELY_FRACTIONAL = ("customers", "price", "site_cost", "rating_a", "capacity_a")
_UNITS = {"price": "$", "cost": "$", "kv": "kv", "kw": "kw", "km": "km", "a": "a", "h": "h"}
# Stands in for a refused value, so that later checks do not report the same cell again.
_REFUSED = 1.0


class Numbers:
    """The numeric columns of one table, and the decimal marks that they prove."""

    def __init__(self, table: Table, columns: Iterable[str]) -> None:
        self.table = table
        self._readings: dict[str, dict[str, Reading]] = {}
        for column in columns:
            unit = _UNITS.get(column.rpartition("_")[2], "")
            texts = {cell for cell in table.columns.get(column, ()) if isinstance(cell, str)}
            self._readings[column] = {text: parse_number(text, unit) for text in texts}
        self._marks = {
            column: {reading.proves for reading in readings.values()} - {""}
            for column, readings in self._readings.items()
        }
        self.marks: set[str] = set().union(*self._marks.values())

    def read(self, column: str, siblings: Sequence["Numbers"] = ()) -> list[float]:
        """Return a column's values, NaN where blank. `siblings` were saved with this table."""
        table = self.table
        if column not in table.columns:
            return [nan] * len(table.places)
        mark, ground = self._decimal_mark(column, siblings)
        # In a comma-separated file with proven decimal points, 1.125 is nothing to remark on.
        clean = table.delimiter == "," and self.marks == {"."}
        values, decided = [], []
        for place, cell in zip(table.places, table.columns[column], strict=True):
            try:
                value, ambiguous = self._value(column, cell, mark)
            except ValueError as error:
                table.problems.append(f"{place}: {column} is {error}.")
                value, ambiguous = _REFUSED, False
            values.append(value)
            if ambiguous and not (clean and "." in str(cell)):
                decided.append((place, cell, value))
        if decided:
            place, cell, value = decided[0]
            table.notes.append(
                f"{place}: {column} {cell} was read as {value:g}, with a decimal "
                f"{_MARK_NAMES[mark]}, going by {ground}"
                + (f"; so were {len(decided) - 1} more like it." if len(decided) > 1 else ".")
            )
        return values

    def _decimal_mark(self, column: str, siblings: Sequence["Numbers"]) -> tuple[str, str]:
        """Return the mark that the nearest evidence gives, if it agrees, and that evidence."""
        alike = [s.marks for s in siblings if s.table.delimiter == self.table.delimiter]
        for marks, ground in (
            (self._marks[column], "the rest of the column"),
            (self.marks, "the other columns"),
            (set().union(*alike), "the other tables"),
        ):
            if marks:
                return (min(marks) if len(marks) == 1 else ""), ground
        # The delimiter may confirm a decimal mark, but never multiplies a value by a thousand.
        usual = _USUAL_MARK.get(self.table.delimiter, "")
        unsure = [text for text, r in self._readings[column].items() if r.point != r.comma]
        confirmed = column not in _RARELY_FRACTIONAL and all(usual in text for text in unsure)
        return (usual if confirmed else ""), "the file's delimiter"

    def _value(self, column: str, cell: Cell, mark: str) -> tuple[float, bool]:
        """Return a cell's value, and whether it took `mark` to settle it."""
        if isinstance(cell, Unreadable):
            raise ValueError(cell.cause)
        if not isinstance(cell, str):
            return cell, False
        if not cell:
            return nan, False
        readings = sorted({value for value in self._readings[column][cell] if value is not None})
        if not readings:
            raise ValueError(f"{cell[:40]!r}, which is not a number; give one or leave it blank")
        if len(readings) == 1:
            return readings[0], False
        fraction, thousands = sorted(readings, key=abs)
        if not mark:
            raise ValueError(
                f"{cell}, which is ambiguous: write {thousands:.0f} if that is meant, or else "
                f"{f'{fraction:.4f}'.replace('.', '.' if '.' in cell else ',')}"
            )
        return (fraction if mark in cell else thousands), True

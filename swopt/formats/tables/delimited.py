"""Read a table from CSV text, whatever its delimiter and whatever stands above its header."""

import csv
from itertools import chain, pairwise
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.limits import MAX_COLUMNS
from swopt.formats.tables.table import MAX_TITLE_ROWS, Layout, Table
from swopt.formats.tables.text import read_lines

_DELIMITERS = ",;\t|"
# Text holds no NUL, so this line comes back as a row of its own unless a quote is left open.
_END = "\0"
_LINES_IN_HEADER = 20


def read_delimited(path: Path, layout: Layout) -> Table:
    """Read the table in a CSV file."""
    notes: list[str] = []
    lines = read_lines(path, notes)
    start, delimiter = _find_header(path, lines, layout)
    reader = csv.reader(chain(lines[start:], [_END]), delimiter=delimiter, skipinitialspace=True)
    header = next(reader)
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{path} has {len(header):,} columns; the limit is {MAX_COLUMNS:,}.")
    table = Table(path.name, layout, header, delimiter)
    table.notes += notes

    widths = set()
    suspects = []
    while True:
        line = start + reader.line_num + 1
        try:
            row = next(reader, None)
        except csv.Error as error:
            raise InputError(f"{path} line {line}: {error}; look for a quote left open.") from error
        if row == [_END]:
            break
        if row is None or (row and row[-1].endswith(_END)):
            raise InputError(
                f"{path} line {line}: a quote is opened and never closed; close or remove it."
            )
        if any(row):
            place = f"{path.name} line {line}"
            widths.add(len(row))
            table.add(place, row)
            if len(row) > len(header):
                suspects.append((place, row))

    # A trailing delimiter is harmless. An unquoted decimal comma moves the later cells right,
    # even if only blanks fall off the end, and it makes rows differ in width.
    uneven = delimiter == "," and len(widths) > 1
    table.problems += [
        f"{place}: has {len(row)} cells under a header of {len(header)}; put quotes around "
        f"any value that holds {delimiter!r}, or remove the extra cells."
        for place, row in suspects
        if "".join(row[len(header) :]).strip() or (uneven and _may_split_a_number(row))
    ]
    return table


def _find_header(path: Path, lines: list[str], layout: Layout) -> tuple[int, str]:
    """Return the first line, and the delimiter, that give all the required columns."""
    nearest: list[str] = []
    place, most = str(path), -1
    for start, line in enumerate(lines[:MAX_TITLE_ROWS]):
        for delimiter in _DELIMITERS if line.strip() else "":
            some = lines[start : start + _LINES_IN_HEADER]
            try:
                row = next(csv.reader(some, delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue
            complete, known = layout.fit(row[:MAX_COLUMNS])
            if complete:
                return start, delimiter
            if known > most:
                nearest, place, most = row[:MAX_COLUMNS], f"{path} line {start + 1}", known
    raise layout.no_header(place, nearest)


def _may_split_a_number(row: list[str]) -> bool:
    return any(left[-1:].isdigit() and right.isdigit() for left, right in pairwise(row))

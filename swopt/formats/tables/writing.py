"""Write files that appear whole, and tables that are safe to open in a spreadsheet."""

import csv
import io
import math
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from swopt.formats.tables.numerals import AMBIGUOUS

# A leading apostrophe makes a spreadsheet keep a cell as text. One goes before whatever would
# run as a formula, and before outer spaces, which readers trim. Text that looks escaped already
# gets one more, so that `unescape` undoes `escape` exactly and leaves other apostrophes alone.
_NEEDS_ESCAPE = re.compile(r"'*[=+\-@\s]")


def escape(text: str) -> str:
    """Return `text` as a CSV cell that no spreadsheet runs and that reads back unchanged."""
    if text.rstrip("'")[-1:].isspace():
        text += "'"
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text


def unescape(cell: str) -> str:
    """Undo `escape`."""
    if cell.startswith("'") and _NEEDS_ESCAPE.match(cell):
        cell = cell[1:]
    return cell[:-1] if cell.endswith("'") and cell.rstrip("'")[-1:].isspace() else cell


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which becomes `path` only if the block succeeds.

    It has the same suffix, for libraries that choose a format by it. Missing folders are made.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """Write a table, whole or not at all, and return its path.

    None and NaN are blank, floats have full precision and booleans are yes or no. Excel needs a
    byte-order mark to show accents, but it trips some other readers, so ASCII gets none.
    """
    return _write(path, header, (map(_cell, row) for row in rows))


def write_columns(path: Path, columns: Mapping[str, Any]) -> Path:
    """Write lists or arrays as `write_csv` would, but faster: an array's values are spelt once."""
    return _write(path, list(columns), zip(*map(_cells, columns.values()), strict=True))


def _cells(column: Any) -> list[str]:
    if isinstance(column, np.ndarray):
        values, which = np.unique(column, return_inverse=True)
        return np.array(list(map(_cell, values.tolist())), dtype=object)[which].tolist()
    if set(map(type, column)) == {str}:
        return list(map({text: escape(text) for text in set(column)}.__getitem__, column))
    return list(map(_cell, column))


def _write(path: Path, header: Sequence[str], rows: Iterable[Iterable[str]]) -> Path:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, header))
    writer.writerows(rows)
    text = buffer.getvalue()
    with atomic(path) as temporary:
        temporary.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))
    return Path(path)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return str(int(value))
    if isinstance(value, float | np.floating):
        text = "" if math.isnan(value) else repr(float(value))
        # 1.1250 is the same number as 1.125, and nobody can take it for 1125.
        return f"{text}0" if AMBIGUOUS.fullmatch(text) else text
    return escape(str(value))

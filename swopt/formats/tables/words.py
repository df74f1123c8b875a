"""Read a table's columns of ids, free text and keywords."""

import re
from collections.abc import Container, Mapping
from typing import Any, TypeVar

from swopt.formats.limits import MAX_ID_CHARACTERS
from swopt.formats.tables.table import Table, Unreadable, some_of
from swopt.formats.tables.units import fold
from swopt.formats.tables.writing import unescape
from swopt.language import say
from swopt.network.spelling import MANGLED, TOTAL, mangled_hint

T = TypeVar("T")

YES_NO = {
    **dict.fromkeys(("", "no", "n", "false", "0", "0.0", "nao", "falso", "f"), False),
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "sim", "s", "verdadeiro", "v"), True),
}
# How exports keep a spreadsheet from reading 007 as 7.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_DITTOS = ('"', "''", "“", "”", "〃", "idem", "ditto")
_MANGLED_LINE = re.compile(rf"\n({MANGLED})(?=\n)")


def plain_text(cell: str) -> str:
    """Return a cell's text without what guards it from a spreadsheet."""
    wrapped = _TEXT_FORMULA.fullmatch(cell)
    return wrapped[1] if wrapped else unescape(cell)


def read_texts(table: Table, column: str, longest: float = MAX_ID_CHARACTERS) -> list[str]:
    """Return a column as text; all blank if the table lacks it."""
    if column not in table.columns:
        return [""] * len(table.places)
    texts: list[Any] = list(table.columns[column])
    for row, cell in enumerate(() if table.delimiter else texts):
        if isinstance(cell, Unreadable):
            _refuse_cell(table, row, column, cell.cause)
            texts[row] = ""
        elif not isinstance(cell, str):
            texts[row] = repr(cell)
    whole = "".join(texts)
    if "'" in whole or '="' in whole:
        texts = list(map(plain_text, texts))
    if max(map(len, texts), default=0) > longest:
        for row in [row for row, text in enumerate(texts) if len(text) > longest]:
            _refuse_cell(table, row, column, say("over the limit of {n} characters", n=longest))
            texts[row] = texts[row][:40]
    return texts


def read_keywords(table: Table, column: str, meanings: Mapping[str, T], wanted: str) -> list[T]:
    """Return what each keyword means. `meanings` has folded keys, and one for a blank."""
    texts = read_texts(table, column)
    meant = {text: meanings.get(fold(text), meanings[""]) for text in set(texts)}
    if unknown := {text for text in meant if fold(text) not in meanings}:
        for row, text in enumerate(texts):
            if text in unknown:
                cause = say("{text!r}; give {wanted}", text=text[:40], wanted=wanted)
                _refuse_cell(table, row, column, cause)
    return list(map(meant.__getitem__, texts))


def check_filled(table: Table, column: str) -> None:
    """Report each blank cell of a column."""
    for row, cell in enumerate(table.columns[column]):
        if cell == "":
            _refuse_cell(table, row, column, say("blank; fill it in or remove the row"))


def read_unique(table: Table, column: str) -> list[str]:
    """Return a column of ids, reporting blanks and duplicates."""
    check_filled(table, column)
    ids = read_texts(table, column)
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if name and first.setdefault(name, row) != row:
            table.problems.append(
                say(
                    "{place}: duplicate {column} {id}{hint}, already on {other}; keep one row.",
                    place=table.places[row], column=column, id=name, hint=mangled_hint(name),
                    other=table.places[first[name]],
                )
            )  # fmt: skip
    return ids


def refuse_totals(table: Table, column: str, real: Container[object] = ()) -> None:
    """Report and drop each row of totals. An id in `real` is one, whatever it looks like."""
    cells = table.columns[column]
    rows = [r for r, cell in enumerate(cells) if cell not in real and TOTAL.fullmatch(str(cell))]
    table.problems += [
        say(
            "{place}: {id} is a sum of other rows, or their total; remove the row.",
            place=table.places[row], id=str(cells[row])[:40],
        )
        for row in rows
    ]  # fmt: skip
    table.drop(rows)


def refuse_dittos(table: Table, column: str) -> None:
    """Report each cell that stands for the one above it."""
    for row, cell in enumerate(table.columns.get(column, ())):
        if str(cell).lower() in _DITTOS:
            _refuse_cell(table, row, column, say("a ditto mark; write the value out"))


def warn_of_mangled(table: Table, ids: list[str]) -> None:
    """Point out the ids that a spreadsheet seems to have rewritten."""
    if found := _MANGLED_LINE.findall("\n".join(["", *ids, ""])):
        table.warnings.append(
            say(
                "{table} has the ids {ids}{hint}.",
                table=table.name, ids=some_of(found, 3), hint=mangled_hint(found[0]),
            )
        )  # fmt: skip


def _refuse_cell(table: Table, row: int, column: str, cause: str) -> None:
    place = table.places[row]
    table.problems.append(
        say("{place}: {column} is {cause}.", place=place, column=column, cause=cause)
    )

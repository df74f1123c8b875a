"""Read a table's columns of ids, free text and keywords."""

import re
from collections.abc import Mapping
from typing import TypeVar

from swopt.formats.limits import MAX_ID_CHARACTERS
from swopt.formats.tables.table import Table, Unreadable, fold
from swopt.formats.tables.writing import unescape

T = TypeVar("T")

YES_NO = {
    **dict.fromkeys(("", "no", "n", "false", "0", "0.0", "nao", "falso"), False),
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "sim", "s", "verdadeiro"), True),
}
# How exports keep a spreadsheet from reading 007 as 7.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_texts(table: Table, column: str, longest: float = MAX_ID_CHARACTERS) -> list[str]:
    """Return a column as text; all blank if the table lacks it."""
    if column not in table.columns:
        return [""] * len(table.places)
    texts = []
    for place, cell in zip(table.places, table.columns[column], strict=True):
        if isinstance(cell, Unreadable):
            table.problems.append(f"{place}: {column} is {cell.cause}.")
            text = ""
        elif isinstance(cell, str):
            wrapped = _TEXT_FORMULA.fullmatch(cell)
            text = wrapped[1] if wrapped else unescape(cell)
        else:
            text = repr(cell).removesuffix(".0")
        if len(text) > longest:
            table.problems.append(f"{place}: {column} is over the limit of {longest} characters.")
            text = text[:40]
        texts.append(text)
    return texts


def read_keywords(table: Table, column: str, meanings: Mapping[str, T], wanted: str) -> list[T]:
    """Return what each keyword means. `meanings` has folded keys, and one for a blank."""
    texts = read_texts(table, column)
    folded = {text: fold(text) for text in set(texts)}
    table.problems += [
        f"{place}: {column} is {text[:40]!r}; give {wanted}."
        for place, text in zip(table.places, texts, strict=True)
        if folded[text] not in meanings
    ]
    return [meanings.get(folded[text], meanings[""]) for text in texts]


def read_flags(table: Table, column: str) -> list[bool]:
    """Return a yes/no column. Blank is no."""
    return read_keywords(table, column, YES_NO, "yes or no")


def check_filled(table: Table, column: str) -> None:
    """Report each blank cell of a column."""
    table.problems += [
        f"{place}: {column} is blank; fill it in or remove the row."
        for place, cell in zip(table.places, table.columns[column], strict=True)
        if cell == ""
    ]


def read_unique(table: Table, column: str) -> list[str]:
    """Return a column of ids, reporting blanks and duplicates."""
    check_filled(table, column)
    ids = read_texts(table, column)
    first: dict[str, str] = {}
    for place, name in zip(table.places, ids, strict=True):
        if name and first.setdefault(name, place) != place:
            table.problems.append(
                f"{place}: duplicate {column} {name}, already on {first[name]}; keep one row."
            )
    return ids

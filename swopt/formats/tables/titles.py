"""Tell which table a file or sheet is named after."""

import difflib
import re
from collections.abc import Sequence
from enum import IntEnum

from swopt.formats.tables.layout import Layout
from swopt.formats.tables.units import compact, words

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
OTHER_WORKBOOKS = (".xlsb", ".numbers")
SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *OTHER_WORKBOOKS)

_SUFFIX = re.compile(rf"({'|'.join(map(re.escape, SUFFIXES))})$", re.I)
_OWN_SUFFIX = re.compile(r"\.(csv|tsv|xlsx)$", re.I)
# A table that somebody set aside under such a name is not to be read.
_SET_ASIDE = {"old", "bak", "backup", "orig", "unused", "antigo", "antiga", "velho", "velha"}


class Likeness(IntEnum):
    """How a title names a table: as swopt does, by another name of it, or nearly."""

    OWN = 0
    OTHER = 1
    NEAR = 2


def named(title: str, layouts: Sequence[Layout]) -> tuple[Layout, Likeness] | None:
    """Return the one table that a file's name or a sheet's title stands for, if there is one."""
    for layout in layouts:
        if compact(_OWN_SUFFIX.sub("", title)) == layout.name:
            return layout, Likeness.OWN
    while _SUFFIX.search(title):
        title = _SUFFIX.sub("", title)
    names = {
        compact(name): layout
        for layout in layouts
        for name in (layout.name, *layout.titles.split("|"))
    }
    if compact(title) in names:
        return names[compact(title)], Likeness.OTHER
    parts = words(re.sub(r"\d+", " ", title))
    near = {names[word] for word in parts if word in names and len(word) > 2}
    near = near or {names[n] for n in difflib.get_close_matches("".join(parts), names, cutoff=0.8)}
    if len(near) != 1 or _SET_ASIDE.intersection(parts):
        return None
    return near.pop(), Likeness.NEAR

"""The columns of one kind of table, and how a header is matched to them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from swopt.errors import InputError
from swopt.formats.tables.units import KNOWN, Units, compact, unordered, words
from swopt.language import joined, say, say_count

MAX_TITLE_ROWS = 200
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Units that people put before the name, as in "kW pico".
_LEADING = ("kw", "mw", "kva", "kvar")
_YEAR = re.compile(r"((19|20)\d\d)+")


class NoHeader(InputError):
    """A file or sheet that does not hold the table that was looked for."""


class Column(NamedTuple):
    """A column's other names, without their unit, best first and parted by `|`.

    One that ends in `*` counts only with a unit: `x` is a coordinate, and `x (ohm)` a reactance.
    A table that lacks a `vital` column gets a warning of its own for one that may be meant for it.
    A `needed` one cannot simply be left blank.

    A column has a `rival` if its own name, loosely spelled, is also one of that column's other
    names, as "DEC limit" is for `dec_limit` and `dec_max`. Such a heading means the rival,
    unless another heading does.
    """

    names: str = ""
    units: Units | None = None
    vital: bool = False
    needed: bool = False
    rival: str = ""


class Heading(NamedTuple):
    """A cell of the header that names a column. Of two for one column, the lower `rank` is read.

    `scale` turns its values into the column's unit, and is None if they cannot be. `assumed`
    says that it states no unit where one is needed. `or_else` is another column that it may mean.
    """

    rank: int
    position: int
    column: str
    scale: Fraction | None = Fraction(1)
    assumed: bool = False
    or_else: str = ""


@dataclass(frozen=True, eq=False)
class Layout:
    """One kind of table. `titles` are other names for its file or sheet, parted by `|`."""

    name: str
    titles: str
    required: tuple[str, ...]
    columns: Mapping[str, Column]

    def find(self, header: Sequence[object]) -> dict[str, list[Heading]]:
        """Return the best headings of each column that `header` has; several are duplicates."""
        found: dict[str, list[Heading]] = {}
        for position, cell in enumerate(header):
            if isinstance(cell, str) and cell and (read := list(self._read(position, cell[:200]))):
                heading = min(read, key=lambda heading: heading.rank)
                found.setdefault(heading.column, []).append(heading)
        self._yield_to_rivals(header, found)
        return {
            column: [h for h in found[column] if h.rank == min(found[column]).rank]
            for column in self.columns
            if column in found
        }

    def _yield_to_rivals(self, header: Sequence[object], found: dict[str, list[Heading]]) -> None:
        """Hand each loosely spelled heading to its column's rival, if that has no heading."""
        for column in list(found):
            rival = self.columns[column].rival
            if not rival or rival in found:
                continue
            for heading in list(found[column]):
                text = str(header[heading.position])[:200]
                meanings = {other.column for other in self._read(heading.position, text)}
                if rival in meanings and not text.strip().lower().startswith(column):
                    found[column].remove(heading)
                    handed = heading._replace(column=rival, or_else=column)
                    found.setdefault(rival, []).append(handed)
            if not found[column]:
                del found[column]

    def fit(self, header: Sequence[object]) -> tuple[bool, int]:
        """Return whether `header` has the required columns, and how many known ones it has."""
        found = self.find(header)
        return all(column in found for column in self.required), len(found)

    def vital_in(self, heading: str, among: Sequence[str]) -> str | None:
        """Return the vital column that one word of a heading, such as "demanda", would name."""
        named = self.find([word for word in words(heading) if len(word) > 1])
        return next((c for c in among if c in named and self.columns[c].vital), None)

    def no_header(self, place: str, nearest: Sequence[object]) -> NoHeader:
        """Return the error for a table whose most header-like row is `nearest`."""
        found = self.find(nearest)
        missing = [column for column in self.required if column not in found]
        shown = ", ".join(str(cell).strip() for cell in nearest if cell != "")[:200]
        return NoHeader(
            say_count(
                "{place}: the {table} table needs a header row with the column {columns}; {found}.",
                "{place}: the {table} table needs a header row with the columns {columns}; "
                "{found}.",
                len(missing),
                place=place,
                table=self.name,
                columns=joined(", ", missing),
                found=say("found {cells!r}", cells=shown) if shown else say("it is empty"),
            )
        )

    @cached_property
    def _own_names(self) -> dict[str, str]:
        return {compact(column): column for column in self.columns}

    @cached_property
    def _names(self) -> dict[str, list[tuple[int, str, bool]]]:
        """Each name's rank and column, and whether it needs a unit."""
        names: dict[str, list[tuple[int, str, bool]]] = {}
        for column, (others, units, *_) in self.columns.items():
            stem, _, ending = column.rpartition("_")
            own = f"{stem}*" if stem and units and ending in units.sizes else column
            for rank, name in enumerate(filter(None, [own, *others.split("|")]), 1):
                for key in dict.fromkeys((compact(name), unordered(words(name)))):
                    names.setdefault(key, []).append((rank, column, name.endswith("*")))
        return names

    def _read(self, position: int, text: str) -> Iterator[Heading]:
        """Yield what a heading may mean, as a name, then a unit, then remarks in brackets."""
        if column := self._own_names.get(compact(text)):
            yield Heading(0, position, column)
        remarks = [r for r in map(compact, _BRACKETS.findall(text)) if r and not _YEAR.fullmatch(r)]
        parts = [word for word, _ in groupby(words(_BRACKETS.sub(" ", text)))]
        if len(parts) > 1 and _YEAR.fullmatch(parts[-1]):
            parts.pop()
        if len(parts) > 1 and parts[0] in _LEADING:
            parts.append(parts.pop(0))
        for cut in range(len(parts), 0, -1):
            name = "".join(parts[:cut])
            unit = "".join(parts[cut:])
            meanings = self._names.get(name) or self._names.get(unordered(parts[:cut]), [])
            for rank, column, needs_unit in meanings if not unit or unit in KNOWN else ():
                if (units := self.columns[column].units) is None:
                    yield from [] if unit else [Heading(rank, position, column)]
                    continue
                stated = [u for u in (name if name in units.sizes else "", unit, *remarks) if u]
                sizes = {units.sizes.get(u) for u in stated}
                if needs_unit and not sizes - {None}:
                    continue
                if len(sizes) > 1 or None in sizes:
                    yield Heading(rank + 1000, position, column, None)
                elif sizes:
                    yield Heading(rank, position, column, sizes.pop())
                else:
                    yield Heading(rank + 100, position, column, assumed=units.doubtful)

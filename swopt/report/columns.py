"""Lay out a table of grouped columns for a terminal, so that no figure is ever cut."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len


class Column(NamedTuple):
    """A heading and its cells. A `minor` column is left out where that saves a second table.

    Cells stand to the right, or to the `left`.
    """

    heading: str
    cells: Sequence[str]
    minor: bool = False
    left: bool = False

    @property
    def width(self) -> int:
        """The cells of the terminal that it needs."""
        return max(map(cell_len, (self.heading, *self.cells)))


Groups = Sequence[tuple[str, Sequence[Column]]]

# The spaces between columns, and between groups.
_ROOMY = (2, 3)


def lay_out(labels: Column, groups: Groups, width: int) -> list[list[str]]:
    """Return one table if it fits in `width`, or else several, each with the labels.

    A table's lines are the groups' titles, the headings, and then the rows.
    """
    major = [(title, [c for c in columns if not c.minor]) for title, columns in groups]
    for choice, gaps in ((groups, _ROOMY), (groups, (1, 2)), (major, (1, 2)), (major, (1, 1))):
        if _fits(lines := _lines(labels, choice, gaps), width):
            return [lines]
    tables: list[list[tuple[str, Sequence[Column]]]] = [[]]
    for group in groups:
        if tables[-1] and not _fits(_lines(labels, [*tables[-1], group], _ROOMY), width):
            tables.append([])
        tables[-1].append(group)
    return [_lines(labels, table, _ROOMY) for table in tables]


def _fits(lines: list[str], width: int) -> bool:
    return max(map(cell_len, lines)) <= width


def _lines(labels: Column, groups: Groups, gaps: tuple[int, int]) -> list[str]:
    within, between = (" " * gap for gap in gaps)
    blocks = [_pad(("", labels.heading, *labels.cells), labels.width, left=True)]
    for title, columns in groups:
        padded = [_pad((c.heading, *c.cells), c.width, c.left) for c in columns]
        body = [within.join(row) for row in zip(*padded, strict=True)]
        span = max(cell_len(body[0]), cell_len(title))
        banner = f" {title} ".center(span, "-") if 0 < len(title) <= span - 4 else title
        blocks.append(_pad((banner, *body), span))
    return [between.join(row).rstrip() for row in zip(*blocks, strict=True)]


def _pad(cells: Sequence[str], width: int, left: bool = False) -> list[str]:
    spaces = [" " * (width - cell_len(cell)) for cell in cells]
    return [c + s if left else s + c for c, s in zip(cells, spaces, strict=True)]

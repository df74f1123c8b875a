"""A table of the page: its columns, and its cells as text that is ready to show."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from itertools import groupby, islice
from typing import Any, NamedTuple

from markupsafe import Markup

from swopt.language import local
from swopt.report.wording import number

# Longer tables would slow the page; their files have every row.
MOST_ROWS = 1000

Row = dict[str, Any]

TENTHS, HUNDREDTHS, THOUSANDTHS = (partial(number, decimals=n) for n in (1, 2, 3))
SIGNED = partial(number, sign="+")


class Field(NamedTuple):
    """A column: the `group` above its heading, and the value's key and format in each row.

    Its `kind` may be `branch` or `node`, for ids that lead to the map, or else a style's class.
    """

    heading: str
    key: str
    show: Callable[[Any], str] | None = None
    group: str = ""
    kind: str = ""

    def cell(self, row: Row, plain: bool) -> str:
        """Return this column's cell of a row, as HTML."""
        value = row.get(self.key, "")
        text = escape(local(self.show(value) if self.show and value != "" else value))
        if self.show:
            return f'<td class="n">{text}</td>'
        if plain or not text or not self.kind:
            return f"<td>{text}</td>"
        if self.kind == "action":
            text = f'<span class="dot {row["action"]}"></span>{text}'
        if self.kind not in ("branch", "node"):
            return f'<td class="{self.kind}">{text}</td>'
        return f'<td><button type="button" data-find="{self.kind}">{text}</button></td>'


class Table(NamedTuple):
    """The first `cells` of `length` rows, which `file` has in full."""

    fields: Sequence[Field]
    cells: list[Row]
    length: int
    file: str
    total: Row | None = None

    @property
    def alerts(self) -> bool:
        """Whether any row misses a limit."""
        return not all(row.get("limit_met", True) for row in self.cells)

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The headings over groups of columns, each with its span; none if all are blank."""
        runs = groupby(field.group for field in self.fields)
        spans = [(group, len(list(run))) for group, run in runs]
        return spans if any(group for group, _ in spans) else []

    def row(self, row: Row, plain: bool = False) -> Markup:
        """Return a row as HTML."""
        opening = "<tr>" if row.get("limit_met", True) else '<tr class="alert">'
        return Markup(opening + "".join(field.cell(row, plain) for field in self.fields) + "</tr>")

    def body(self) -> Markup:
        """Return all rows as HTML."""
        return Markup("\n").join(map(self.row, self.cells))


def make_table(
    fields: Iterable[Field | None], source: Iterable[Row], file: str, total: Row | None = None
) -> Table:
    """Return a table of the fields that are not None."""
    source = iter(source)
    cells = list(islice(source, MOST_ROWS))
    length = len(cells) + sum(1 for _ in source)
    return Table([field for field in fields if field], cells, length, file, total)

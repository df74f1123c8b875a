"""A table of a page: its columns, and its cells as text that is ready to show."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from itertools import groupby, islice
from typing import Any, NamedTuple

from markupsafe import Markup

from swopt.language import figure, local
from swopt.report.wording import number

# Longer tables would slow the page; their files have every row.
MOST_ROWS = 1000

Row = dict[str, Any]

TENTHS = partial(number, decimals=1)
HUNDREDTHS = partial(number, decimals=2)
THOUSANDTHS = partial(number, decimals=3)
SIGNED = partial(number, sign="+")
GENERAL = partial(figure, spec=",.6g")


class Field(NamedTuple):
    """A column.

    Attributes
    ----------
    key, show
        Where each row holds the value, and how to write it if it is a number.
    group
        A heading over this column and its neighbours of the same group.
    kind
        `branch`, `node` or `plan` for a name that leads to the map; or else a class of the style.
    below
        The keys of texts that stand in small print under the value. Each key is also its class.
    summed
        Whether the total is the column's sum, which then follows the reader's filter.
    """

    heading: str
    key: str
    show: Callable[[Any], str] | None = None
    group: str = ""
    kind: str = ""
    below: tuple[str, ...] = ()
    summed: bool = False

    def cell(self, row: Row, plain: bool) -> str:
        """Return this column's cell of a row, as HTML. A `plain` one leads nowhere."""
        value = row.get(self.key, "")
        text = escape(local(self.show(value) if self.show and value != "" else value))
        if self.show:
            exact = f' data-value="{value or 0}"' if self.summed else ""
            return f'<td class="n"{exact}>{text}</td>'
        if plain or not text or not self.kind:
            return f"<td>{text}</td>"
        if self.kind in ("branch", "node", "plan"):
            return f'<td><button type="button" data-find="{self.kind}">{text}</button></td>'
        if self.kind == "action":
            text = f'<span class="dot {row["action"]}"></span>{text}'
        for key in self.below:
            if row[key]:
                text += f' <small class="{key}">{escape(local(row[key]))}</small>'
        return f'<td class="{self.kind}">{text}</td>'


class Table(NamedTuple):
    """The first `cells` of `length` rows, which `file` has in full.

    The values of a row under the keys in `for_scripts` become its `data-` attributes.
    """

    fields: Sequence[Field]
    cells: list[Row]
    length: int
    file: str
    total: Row | None = None
    for_scripts: tuple[str, ...] = ()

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
        attributes = "" if row.get("limit_met", True) else ' class="alert"'
        for key in () if plain else self.for_scripts:
            attributes += f' data-{key}="{escape(row[key])}"'
        cells = "".join(field.cell(row, plain) for field in self.fields)
        return Markup(f"<tr{attributes}>{cells}</tr>")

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

"""Print texts and tables in the run's language, and never as markup."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from swopt.language import local
from swopt.report.columns import Column, Groups, lay_out


def show(console: Console, text: str, style: str = "") -> None:
    """Print text, if there is any. Only a terminal gets it wrapped."""
    if text:
        console.print(Text(_printable(text), style), soft_wrap=not console.is_terminal)


def show_section(console: Console, heading: str, texts: Sequence[str]) -> None:
    """Print texts under a heading, after a blank line. If all are blank, print nothing."""
    if any(texts):
        console.print()
        show(console, heading, "bold")
        for text in texts:
            show(console, text)


def show_table(console: Console, labels: Column, groups: Groups, total: bool = False) -> None:
    """Print a table after a blank line. With `total`, its last row stands out."""
    shown = [(_printable(title), list(map(_column, columns))) for title, columns in groups]
    for lines in lay_out(_column(labels), shown, console.width):
        console.print()
        bold: Sequence[int] = (0, 1, len(lines) - 1) if total else (0, 1)
        for index, line in enumerate(lines):
            if line:
                console.print(Text(line, "bold" if index in bold else ""), soft_wrap=True)


def _column(column: Column) -> Column:
    cells = list(map(_printable, column.cells))
    return column._replace(heading=_printable(column.heading), cells=cells)


def _printable(text: str) -> str:
    """Keep a control character in an id from acting on the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in local(text))

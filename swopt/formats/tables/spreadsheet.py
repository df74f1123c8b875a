"""Find tables in a CSV file, a workbook or a folder, and name all that is left unread."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from swopt.errors import InputError, refuse
from swopt.formats.limits import unreadable
from swopt.formats.tables.delimited import read_delimited
from swopt.formats.tables.layout import Layout, NoHeader
from swopt.formats.tables.table import Table, some_of
from swopt.formats.tables.titles import OTHER_WORKBOOKS, SUFFIXES, WORKBOOK_SUFFIXES, named
from swopt.formats.tables.workbook import Sheet, read_sheet
from swopt.formats.tables.xls_ods import open_xls_or_ods
from swopt.formats.tables.xlsx import open_xlsx
from swopt.language import say, say_count
from swopt.messages import warn


class Page(NamedTuple):
    """A file or a sheet that may hold a table. `read` raises `NoHeader` if it does not."""

    title: str
    path: Path
    read: Callable[[Layout], Table]


@contextmanager
def open_pages(path: Path) -> Iterator[list[Page]]:
    """Yield a folder's table files, a workbook's sheets that are not empty, or one CSV file."""
    suffix = path.suffix.lower()
    if path.is_dir():
        yield [Page(file.name, file, partial(read_table, file)) for file in table_files(path)]
    elif suffix in OTHER_WORKBOOKS:
        raise InputError(
            say("{path} is a kind of workbook that is not read; save it as .xlsx.", path=path)
        )
    elif suffix in WORKBOOK_SUFFIXES:
        with (open_xlsx if suffix in (".xlsx", ".xlsm") else open_xls_or_ods)(path) as sheets:
            filled = [sheet for sheet in sheets if not _is_empty(sheet)] or sheets
            if not filled:
                raise InputError(say("{path} has no sheet.", path=path))
            yield [Page(sheet.title, path, partial(read_sheet, path, sheet)) for sheet in filled]
    else:
        yield [Page(path.name, path, partial(read_delimited, path))]


def table_files(folder: Path) -> list[Path]:
    """Return the files that may hold tables, without hidden ones and spreadsheets' locks."""
    try:
        present = sorted(folder.iterdir())
    except OSError as error:
        raise unreadable(folder, error) from error
    return [p for p in present if p.suffix.lower() in SUFFIXES and p.name[0] not in ".~"]


def read_table(path: str | Path, layout: Layout) -> Table:
    """Read a CSV file, or the sheet that has the layout's name or else its columns."""
    path = expanded(path)
    if path.is_dir():
        raise InputError(say("{path} is not a file.", path=path))
    with open_pages(path) as pages:
        ranked = [(found[1], p) for p in pages if (found := named(p.title, [layout]))]
        best = [page for likeness, page in ranked if likeness == min(r[0] for r in ranked)]
        tables = _fitting(best, layout) or _fitting(pages, layout)
        if len(tables) > 1:
            titles = some_of(list(tables))
            raise InputError(
                say(
                    "{path}: the sheets {titles} hold the same table; keep one.",
                    path=path, titles=titles,
                )
            )  # fmt: skip
        if not tables:
            (best or pages)[0].read(layout)
    ((title, table),) = tables.items()
    others = [page.title for page in pages if page.title != title]
    table.warnings += unread(path, others, say("the {table} table", table=layout.name))
    return table


def unread(path: Path, titles: Sequence[str], wanted: str) -> list[str]:
    """Return the warning that names what a folder or workbook holds besides, if anything."""
    if not titles:
        return []
    return [
        say_count(
            "In {path}, {titles} was not read as part of {wanted}.",
            "In {path}, {titles} were not read as part of {wanted}.",
            len(titles), path=path.name or path, titles=some_of(titles), wanted=wanted,
        )
    ]  # fmt: skip


def accept(subject: str, table: Table) -> None:
    """Tell the user what was assumed or ignored in a table, and refuse it if it has problems."""
    for text in (*table.warnings, *table.notes):
        warn(text)
    refuse(subject, table.problems)


def expanded(path: str | PathLike[str]) -> Path:
    """Return a path with `~` expanded, refusing one that cannot be looked up."""
    try:
        path = Path(path).expanduser()
        path.exists()
    except (OSError, RuntimeError) as error:
        raise unreadable(path, error) from error
    return path


def _fitting(pages: Sequence[Page], layout: Layout) -> dict[str, Table]:
    tables = {}
    for page in pages:
        with suppress(NoHeader):
            tables[page.title] = page.read(layout)
    return tables


def _is_empty(sheet: Sheet) -> bool:
    # A sheet that cannot be read matters only if it is one of those wanted.
    with suppress(Exception):
        return not any(cell != "" for row in sheet.rows() for cell in row)
    return False

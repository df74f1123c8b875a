"""Find the network's tables among a folder's files or a workbook's sheets."""

from dataclasses import dataclass, field
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.native.layouts import ABOUT, BRANCHES, FEEDERS, NODES
from swopt.formats.tables.layout import Layout, NoHeader
from swopt.formats.tables.spreadsheet import Page, open_pages, unread
from swopt.formats.tables.table import Table, some_of
from swopt.formats.tables.titles import WORKBOOK_SUFFIXES, Likeness, named
from swopt.formats.tables.workbook_writing import is_untouched
from swopt.language import joined, say
from swopt.network.essential import PRIORITY_EDITS

LAYOUTS = (NODES, BRANCHES, FEEDERS, ABOUT)
_OTHER_NETWORKS = (*WORKBOOK_SUFFIXES, ".switch", ".dss", ".gdb", ".zip")
# `task=convert` writes these beside the tables.
WORKBOOK = "network.xlsx"
RECORDS = "import_records.csv"


@dataclass
class Found:
    """The tables by name, the files that they came from, and what else was there."""

    tables: dict[str, Table] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_tables(path: Path) -> Found:
    """Read the tables of a native folder or workbook."""
    found = Found()
    failures = []
    read = set()
    with open_pages(path) as pages:
        names = [(page, name) for page in pages if (name := named(page.title, LAYOUTS))]
        for layout in LAYOUTS:
            try:
                alike = [(page, likeness) for page, (of, likeness) in names if of is layout]
                if chosen := _choose(path, layout, alike):
                    page, found.tables[layout.name] = chosen
                    read.add(page.title)
                    found.files += [] if page.path in found.files else [page.path]
                elif layout in (NODES, BRANCHES):
                    raise InputError(_missing(path, layout, pages))
            except InputError as error:
                failures.append(error.args[0])
    if failures:
        raise InputError(joined("\n", dict.fromkeys(failures + ([] if read else _others(path)))))
    left = [page for page in pages if page.title not in read]
    ours = [
        page.title
        for page in left
        if page.title in (RECORDS, PRIORITY_EDITS)
        or (page.title == WORKBOOK and is_untouched(page.path))
    ]
    others = [page.title for page in left if page.title not in ours] + _strays(path, pages)
    found.notes += unread(path, ours, say("the network"))
    found.warnings += unread(path, others, say("the network"))
    return found


def _strays(path: Path, pages: list[Page]) -> list[str]:
    """Return a folder's files that are named after a table, but with another ending or none."""
    titles = {page.title for page in pages}
    present = sorted(path.iterdir()) if path.is_dir() else []
    names = [file.name for file in present if file.name not in titles and file.name[0] not in ".~"]
    return [name for name in names if named(name.partition(".")[0], LAYOUTS[:3])]


def _choose(
    path: Path, layout: Layout, alike: list[tuple[Page, Likeness]]
) -> tuple[Page, Table] | None:
    """Read the page that is best named for a table, refusing two that are named equally well."""
    for likeness in Likeness:
        read = []
        for page in (page for page, how in alike if how == likeness):
            try:
                table = page.read(layout)
            except NoHeader:
                if likeness == Likeness.OWN or (likeness == Likeness.OTHER and layout is not ABOUT):
                    raise
                continue
            if likeness == Likeness.OWN or not table.holds_results:
                read.append((page, table))
        if len(read) > 1:
            first, second = (page.title for page, _ in read[:2])
            raise InputError(
                say(
                    "{path} holds {first} and {second}; keep one.",
                    path=path,
                    first=first,
                    second=second,
                )
            )
        for page, table in read:
            if likeness != Likeness.OWN:
                said = table.warnings if likeness == Likeness.NEAR else table.notes
                said.append(
                    say("{name} was read as the {table} table.", name=table.name, table=layout.name)
                )
            return page, table
    return None


def _missing(path: Path, layout: Layout, pages: list[Page]) -> str:
    titles = some_of([page.title for page in pages])
    has = say("; it has {titles}", titles=titles) if pages else ""
    if path.is_dir():
        return say("{path} has no {table}.csv{has}.", path=path, table=layout.name, has=has)
    return say("{path} has no sheet named {table}{has}.", path=path, table=layout.name, has=has)


def _others(path: Path) -> list[str]:
    """Point to the networks of other formats in a folder that holds no table."""
    present = path.iterdir() if path.is_dir() else ()
    others = [file.name for file in present if file.suffix.lower() in _OTHER_NETWORKS]
    if len(others) == 1:
        return [say("To read {file}, give its own path.", file=others[0])]
    advice = say("To read another format, give the path of its file or master script.")
    return [advice] if others else []

"""Read the list of branches where a plan may work."""

from pathlib import Path

from swopt.formats.native.layouts import SITES
from swopt.formats.tables.spreadsheet import accept, read_table
from swopt.formats.tables.words import check_filled, read_texts
from swopt.language import say


def read_sites(path: str | Path) -> dict[str, str]:
    """Return each branch id of a CSV file or a workbook, with the place of a row that names it."""
    table = read_table(path, SITES)
    check_filled(table, "branch")
    sites = dict(zip(read_texts(table, "branch"), table.places, strict=True))
    accept(say("The list of sites {path}", path=path), table)
    return sites

"""Read the list of branches where a plan may work."""

from pathlib import Path

from swopt.errors import refuse
from swopt.formats.tables.spreadsheet import read_table
from swopt.formats.tables.table import Layout
from swopt.formats.tables.words import check_filled, read_texts
from swopt.language import say

_SITES = Layout("sites", ("branch",))


def read_sites(path: str | Path) -> dict[str, str]:
    """Return each branch id of a CSV file or a workbook, with the place of a row that names it."""
    table = read_table(path, _SITES)
    check_filled(table, "branch")
    sites = dict(zip(read_texts(table, "branch"), table.places, strict=True))
    refuse(say("The list of sites {path}", path=path), table.problems)
    return sites

"""Read one table from a file of either kind."""

from pathlib import Path

from swopt.errors import InputError
from swopt.formats.tables import workbook
from swopt.formats.tables.delimited import read_delimited
from swopt.formats.tables.table import Layout, Table

OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


def read_table(path: str | Path, layout: Layout) -> Table:
    """Read the table in a CSV file or a workbook. `~` is expanded."""
    try:
        path = Path(path).expanduser()
    except RuntimeError as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    if path.suffix.lower() in OTHER_WORKBOOKS:
        raise InputError(f"{path} is a kind of workbook that is not read; save it as .xlsx.")
    if path.suffix.lower() in workbook.SUFFIXES:
        return workbook.read_sheet(path, layout)
    return read_delimited(path, layout)

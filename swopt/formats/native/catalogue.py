"""Read a catalogue of switch types."""

from pathlib import Path
from typing import Literal

from swopt.errors import refuse
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import read_table
from swopt.formats.tables.table import Layout, fold
from swopt.formats.tables.words import YES_NO, check_filled, read_keywords, read_unique
from swopt.settings import MAX_CATALOGUE_TYPES, SwitchType, check_number

_CATALOGUE = Layout(
    "catalogue",
    ("id", "rating_a", "remote", "price"),
    ("device",),
    aliases={"id": ("type",), "remote": ("control",), "price": ("cost",)},
)
_REMOTE = {
    **YES_NO,
    "manual": False,
    **dict.fromkeys(("remote", "remoto", "remota", "automatic", "automatico", "automatica"), True),
}
_DEVICES: dict[str, Literal["switch", "recloser", "fuse"]] = {
    **dict.fromkeys(("", "switch", "chave"), "switch"),
    **dict.fromkeys(("recloser", "religador"), "recloser"),
    **dict.fromkeys(("fuse", "fusivel", "chave_fusivel"), "fuse"),
}


def read_catalogue(path: str | Path) -> tuple[SwitchType, ...]:
    """Read switch types from a CSV file or a workbook, in the order of its rows."""
    table = read_table(path, _CATALOGUE)
    ids = read_unique(table, "id")
    remote = read_keywords(table, "remote", _REMOTE, "yes or no, or remote or manual")
    devices = read_keywords(table, "device", _DEVICES, "switch, recloser or fuse")
    numbers = Numbers(table, ("rating_a", "price"))
    values = {}
    for column in ("rating_a", "price"):
        check_filled(table, column)
        values[column] = numbers.read(column)
        for place, cell, value in zip(
            table.places, table.columns[column], values[column], strict=True
        ):
            if cell != "":
                name = f"{place}: {column}"
                table.problems += check_number(
                    name, value, positive=column == "rating_a", most=1e12
                )
    table.problems += [
        f"{place}: {name} is a sum, not a switch type; remove the row."
        for place, name in zip(table.places, ids, strict=True)
        if fold(name) == "total"
    ]
    if not 0 < len(ids) <= MAX_CATALOGUE_TYPES:
        table.problems.append(f"it lists {len(ids)} types; give 1 to {MAX_CATALOGUE_TYPES}.")
    refuse(f"The catalogue {path}", table.problems)
    return tuple(map(SwitchType, ids, values["rating_a"], remote, values["price"], devices))

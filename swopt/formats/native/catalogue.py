"""Read a catalogue of switch types."""

from math import isnan
from pathlib import Path
from typing import Any

from swopt.formats.native.layouts import CATALOGUE, DEVICES, REMOTE
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import accept, read_table
from swopt.formats.tables.words import check_filled, read_keywords, read_unique, refuse_totals
from swopt.language import joined, say
from swopt.network.device import Device
from swopt.settings import MAX_CATALOGUE_TYPES, SwitchType, check_number

_ON_SALE: dict[Device, Any] = {
    **dict.fromkeys((Device.NONE, Device.SWITCH, Device.REMOTE_SWITCH), "switch"),
    Device.RECLOSER: "recloser",
    Device.FUSE: "fuse",
}
_DEVICES = {word: device for word, device in DEVICES.items() if device in _ON_SALE}
_NUMBERS = ("rating_a", "price")
# More is a current in amperes, given by mistake.
_MOST_FAULT_KA = 200


def read_catalogue(path: str | Path) -> tuple[SwitchType, ...]:
    """Read switch types from a CSV file or a workbook, in the order of its rows."""
    table = read_table(path, CATALOGUE)
    refuse_totals(table, "id")
    subject = say("The catalogue {path}", path=path)
    if not 0 < (count := len(table.places)) <= MAX_CATALOGUE_TYPES:
        table.problems.append(
            say("it lists {n} types; give 1 to {most}.", n=count, most=MAX_CATALOGUE_TYPES)
        )
        accept(subject, table)
    ids = read_unique(table, "id")
    remote = read_keywords(table, "remote", REMOTE, say("yes or no, or remote or manual"))
    devices = read_keywords(table, "device", _DEVICES, say("switch, recloser or fuse"))
    numbers = Numbers(table, (*_NUMBERS, "interrupt_ka"))
    values = {}
    for column in _NUMBERS:
        check_filled(table, column)
        values[column] = numbers.read(column).tolist()
        for row, value in enumerate(values[column]):
            if table.columns[column][row] != "":
                name = joined(": ", [table.places[row], column])
                table.problems += check_number(
                    name, value, positive=column == "rating_a", most=1e12
                )
    interrupt_ka = _interrupting_ratings(numbers)
    accept(subject, table)
    remote = [r or d == Device.REMOTE_SWITCH for r, d in zip(remote, devices, strict=True)]
    kinds = map(_ON_SALE.__getitem__, devices)
    return tuple(
        map(SwitchType, ids, values["rating_a"], remote, values["price"], kinds, interrupt_ka)
    )


def _interrupting_ratings(numbers: Numbers) -> list[float | None]:
    """Return each type's `interrupt_ka`, which is None where it is left out."""
    table = numbers.table
    if "interrupt_ka" not in table.columns:
        return [None] * len(table.places)
    ratings = [None if isnan(ka) else ka for ka in numbers.read("interrupt_ka").tolist()]
    for place, rating_ka in zip(table.places, ratings, strict=True):
        if rating_ka is not None:
            name = joined(": ", [place, "interrupt_ka"])
            table.problems += check_number(name, rating_ka, positive=True, most=_MOST_FAULT_KA)
    return ratings

"""The native `about` table: what a network says of itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from swopt.formats.tables.table import Table
from swopt.formats.tables.units import fold
from swopt.formats.tables.words import YES_NO, read_texts
from swopt.language import joined, say
from swopt.network.network import Network, Provenance

# The key `code 123` gives the name of the group or substation that has this code.
_CODE = "code "
_KEYS = {"nome": "name", "ressalva": "caveat", "nota": "note", "geografico": "geographic"}
SYNTHETIC_UTILITY = say("This utility is synthetic: its lines, customers and history are made up.")
# The caveats of the example networks are ours to translate, wherever their tables were copied.
_OWN_CAVEATS = (
    say("This network is synthetic, and its saving does not reproduce the paper's."),
    SYNTHETIC_UTILITY,
)
# The sea lies within these degrees of (0, 0), which is where schematic drawings gather.
_OPEN_SEA_DEGREES = 4
# About 5 km: most branches of a real feeder are far shorter, and those of a drawing far longer.
_LONG_BRANCH_DEGREES = 0.05


@dataclass
class About:
    """The table's entries. `geographic` is None where it does not say."""

    name: str = ""
    caveat: str = ""
    geographic: bool | None = None
    notes: list[str] = field(default_factory=list)
    aliases: list[tuple[str, str]] = field(default_factory=list)


def read_about(table: Table) -> About:
    """Read the table, adding to its problems and warnings."""
    about = About()
    keys = read_texts(table, "key")
    values = read_texts(table, "value", longest=inf)
    for place, given, value in zip(table.places, keys, values, strict=True):
        key = _KEYS.get(fold(given), fold(given))
        if not value:
            continue
        if key == "name":
            about.name = value
        elif key == "caveat":
            caveat = next((own for own in _OWN_CAVEATS if own == value), value)
            about.caveat = joined(" ", (about.caveat, caveat)) if about.caveat else caveat
        elif key == "note":
            about.notes.append(value)
        elif given.startswith(_CODE):
            about.aliases.append((given.removeprefix(_CODE), value))
        elif key != "geographic":
            table.warnings.append(say("{place}: ignored the key {key}.", place=place, key=given))
        elif fold(value) in YES_NO:
            about.geographic = YES_NO[fold(value)]
        else:
            table.problems.append(
                say(
                    "{place}: geographic is {text!r}; give yes or no.", place=place, text=value[:40]
                )
            )
    return about


def about_columns(provenance: Provenance) -> dict[str, Sequence[object]]:
    """Return the table that `read_about` reads back."""
    rows = [
        ("name", provenance.name),
        ("caveat", provenance.caveat),
        ("geographic", "yes" if provenance.geographic else "no"),
        *((_CODE + code, name) for code, name in provenance.aliases),
        *(("note", note) for note in provenance.notes),
    ]
    return dict(zip(("key", "value"), zip(*rows, strict=True), strict=True))


def place_on_globe(network: Network, said: bool | None) -> Provenance:
    """Return the provenance with whether x and y are degrees, and a note if that was not said."""
    known = network.provenance
    if said and not _fits_the_globe(network):
        note = say("x and y are out of range for longitude and latitude.")
    elif said is None and _looks_geographic(network):
        note = say(
            "x and y were taken as longitude and latitude; the about table can say otherwise."
        )
    else:
        return replace(known, geographic=bool(said))
    return replace(known, geographic=not said, notes=(*known.notes, note))


def _fits_the_globe(network: Network) -> bool:
    """Whether no x or y is out of range for a longitude or latitude."""
    return not (np.any(np.abs(network.x) > 180) or np.any(np.abs(network.y) > 90))


def _looks_geographic(network: Network) -> bool:
    """Whether x and y can hardly be anything but longitude and latitude."""
    points = network.x + 1j * network.y
    spans = np.abs(points[network.from_node] - points[network.to_node])
    spans = spans[spans > 0]
    return bool(
        spans.size
        and _fits_the_globe(network)
        and np.median(spans) < _LONG_BRANCH_DEGREES
        and np.nanmedian(np.abs(points)) > _OPEN_SEA_DEGREES
    )

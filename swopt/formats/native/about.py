"""The native `about` table: what a network says of itself."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np

from swopt.formats.tables.table import Layout, Table, fold
from swopt.formats.tables.words import YES_NO, read_texts
from swopt.network.network import Network, Provenance

ABOUT = Layout("about", ("key", "value"))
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


def read_about(table: Table) -> About:
    """Read the table, adding to its problems and notes."""
    about = About()
    keys, values = read_texts(table, "key"), read_texts(table, "value", longest=inf)
    for place, key, value in zip(table.places, map(fold, keys), values, strict=True):
        if not value:
            continue
        if key == "name":
            about.name = value
        elif key == "caveat":
            about.caveat = f"{about.caveat} {value}" if about.caveat else value
        elif key == "note":
            about.notes.append(value)
        elif key != "geographic":
            table.notes.append(f"{place}: ignored the key {key}.")
        elif fold(value) in YES_NO:
            about.geographic = YES_NO[fold(value)]
        else:
            table.problems.append(f"{place}: geographic is {value[:40]!r}; give yes or no.")
    return about


def about_rows(provenance: Provenance) -> Iterator[tuple[str, object]]:
    """Yield the rows that `read_about` reads back."""
    yield "name", provenance.name
    yield "caveat", provenance.caveat
    yield "geographic", provenance.geographic
    for note in provenance.notes:
        yield "note", note


def fits_the_globe(network: Network) -> bool:
    """Whether no x or y is out of range for a longitude or latitude."""
    return not (np.any(np.abs(network.x) > 180) or np.any(np.abs(network.y) > 90))


def looks_geographic(network: Network) -> bool:
    """Whether x and y can hardly be anything but longitude and latitude."""
    points = network.x + 1j * network.y
    spans = np.abs(points[network.from_node] - points[network.to_node])
    spans = spans[spans > 0]
    return bool(
        spans.size
        and fits_the_globe(network)
        and np.median(spans) < _LONG_BRANCH_DEGREES
        and np.nanmedian(np.abs(points)) > _OPEN_SEA_DEGREES
    )

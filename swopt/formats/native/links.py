"""Read a table of fuse links: their ratings, melting currents and greatest selective currents."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from swopt.arrays import FloatArray
from swopt.formats.native.layouts import LINKS
from swopt.formats.tables.layout import Column
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import accept, read_table
from swopt.formats.tables.table import Table
from swopt.formats.tables.units import AMPERES
from swopt.formats.tables.words import check_filled, read_texts, read_unique, refuse_cells
from swopt.language import say
from swopt.network.fuse_link import parse_link, respelled_link, unknown_link
from swopt.settings import FuseLink

K_LINKS = Path(__file__).parents[2] / "data" / "links" / "k_links.csv"
# The search holds a set of links as the bits of one signed 64-bit number.
MAX_LINKS = 62
# Far beyond any fault on a feeder.
_MOST_AMPERES = 1e6


def read_links(path: str | Path = K_LINKS) -> tuple[FuseLink, ...]:
    """Read links from a CSV file or a workbook; by default, the K links.

    The rows run from the smallest link to the largest. The column `under_15K` holds the greatest
    fault at which each row's link is selective below a 15K, and is blank where it never is.

    Raises
    ------
    InputError
        Listing each row that is unreadable or out of order.
    """
    subject = say("The table of links {path}", path=path)
    table = _read_with_upper_links(path)
    if not 0 < len(table.places) <= MAX_LINKS:
        table.problems.append(
            say("it lists {n} links; give 1 to {most}.", n=len(table.places), most=MAX_LINKS)
        )
        accept(subject, table)

    names = list(map(respelled_link, read_unique(table, "link")))
    numbers = Numbers(table, list(table.columns)[1:])
    check_filled(table, "rating_a")
    check_filled(table, "melt_a")
    rating_a = _read_amperes(numbers, "rating_a")
    melt_a = _read_amperes(numbers, "melt_a")
    selective_a = np.column_stack([_read_amperes(numbers, _under(name)) for name in names])

    # An unreadable cell would put its neighbours out of order, so each check waits for the last.
    for check in (
        _check_names(table, names, rating_a),
        _check_rising(table, names, {"rating_a": rating_a, "melt_a": melt_a}),
        _check_selective(table, names, selective_a),
    ):
        if not table.problems:
            table.problems += check
    accept(subject, table)
    rows = map(tuple, selective_a.tolist())
    return tuple(map(FuseLink, names, rating_a.tolist(), melt_a.tolist(), rows))


def _under(link: str) -> str:
    return f"under_{link}"


def _read_with_upper_links(path: str | Path) -> Table:
    """Read the table twice, since its rows say which columns it may have."""
    names = map(respelled_link, read_texts(read_table(path, LINKS), "link"))
    upper = {_under(name): Column(f"sob {name}|{name}", AMPERES) for name in names if name}
    return read_table(path, replace(LINKS, columns={**LINKS.columns, **upper}))


def _read_amperes(numbers: Numbers, column: str) -> FloatArray:
    """Return a column of currents, with 0 for a blank cell or an absent column."""
    table = numbers.table
    if column not in table.columns:
        return np.zeros(len(table.places))
    amperes = np.nan_to_num(numbers.read(column))
    refuse_cells(
        table,
        column,
        np.flatnonzero((amperes < 0) | (amperes > _MOST_AMPERES)).tolist(),
        lambda row: say("{value:g}; give amperes, from 0 to 1e6", value=amperes[row]),
    )
    return amperes


def _check_names(table: Table, names: Sequence[str], rating_a: FloatArray) -> Iterator[str]:
    for place, name, stated_a in zip(table.places, names, rating_a.tolist(), strict=True):
        link = parse_link(name)
        if link is None:
            yield unknown_link(place, name)
        elif link[0] != stated_a:
            yield say(
                "{place}: rating_a is {value:g}, which is not the rating of a {link}; correct "
                "one of the two.",
                place=place,
                value=stated_a,
                link=name,
            )


def _check_rising(
    table: Table, names: Sequence[str], columns: dict[str, FloatArray]
) -> Iterator[str]:
    for row in np.flatnonzero(columns["melt_a"] <= columns["rating_a"]).tolist():
        yield say(
            "{place}: melt_a is no more than rating_a; give the current that melts the link in "
            "0.1 s.",
            place=table.places[row],
        )
    for above, row in pairwise(range(len(names))):
        for column, amperes in columns.items():
            if amperes[row] <= amperes[above]:
                yield say(
                    "{place}: {column} is {value:g}, no more than the {previous:g} of {other} "
                    "before it; put the links in order, from the smallest to the largest.",
                    place=table.places[row],
                    column=column,
                    value=amperes[row],
                    previous=amperes[above],
                    other=names[above],
                )
                break


def _check_selective(table: Table, names: Sequence[str], selective_a: FloatArray) -> Iterator[str]:
    """Check that a wider step between two links never makes them less selective."""
    for lower, upper in np.ndindex(selective_a.shape):
        amperes = selective_a[lower, upper]
        cell = {"place": table.places[lower], "column": _under(names[upper])}
        if upper <= lower:
            if amperes > 0:
                yield say(
                    "{place}: {column} is filled in, but a link is selective only under a larger "
                    "one; leave it blank.",
                    **cell,
                )
        elif upper > lower + 1 and amperes < selective_a[lower, upper - 1]:
            yield say(
                "{place}: {column} is blank or less than {other}; the currents of a row must be "
                "in order, never falling to the right.",
                other=_under(names[upper - 1]),
                **cell,
            )
        elif lower > 0 and amperes > selective_a[lower - 1, upper]:
            yield say(
                "{place}: {column} is more than for {other} before it; the currents of a column "
                "must be in order, never rising downward.",
                other=names[lower - 1],
                **cell,
            )

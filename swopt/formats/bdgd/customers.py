"""Customers, their energy and their outage history, summed by connection point."""

from collections import defaultdict
from collections.abc import Iterator, Set
from typing import Any

import numpy as np

from swopt.arrays import FloatArray
from swopt.formats.bdgd.codes import DEACTIVATED
from swopt.formats.bdgd.database import Database, Table

# The entries of a sum.
CUSTOMERS, KWH, DIC_H, FIC = range(4)

_MEASURES = ("ENE", "DIC", "FIC")
_MONTHS = {name: [f"{name}_{month:02}" for month in range(1, 13)] for name in _MEASURES}
_COLUMNS = ["COD_ID", "SIT_ATIV", "CTMT", *_MEASURES, *(c for m in _MONTHS.values() for c in m)]
_ROWS_AT_ONCE = 200_000


def sum_customers(
    database: Database, layer: str, link: str, feeders: Set[str] | None
) -> tuple[dict[tuple[str, str], FloatArray], int]:
    """Sum the active customers of `layer` by feeder and by the column `link`.

    A customer whose contract changed during the year has deactivated rows under the same COD_ID,
    which hold part of that year. They are added to the active row.

    Returns
    -------
    sums
        Customers, kWh, hours and interruptions in the year, shape (4,), by (feeder, link).
    departed
        How many customers have only deactivated rows, and are left out.
    """
    sums: dict[tuple[str, str], FloatArray] = defaultdict(lambda: np.zeros(4))
    home: dict[str, FloatArray] = {}
    earlier: list[tuple[str, FloatArray]] = []
    for table in _tables(database, layer, link, feeders):
        rows = table.rows("COD_ID", "SIT_ATIV", "CTMT", link)
        for (customer, state, feeder, point), year in zip(rows, _years(table), strict=True):
            if state.upper() == DEACTIVATED:
                earlier.append((customer, year.copy()))
                continue
            total = sums[feeder, point]
            total += year
            if customer not in home:
                total[CUSTOMERS] += 1
                if customer:
                    home[customer] = total
    departed = len({customer or row for row, (customer, _) in enumerate(earlier)
                    if customer not in home})  # fmt: skip
    if feeders is not None and home:
        earlier += _rows_elsewhere(database, layer, feeders, home.keys())
    for customer, year in earlier:
        if customer in home:
            home[customer] += year
    return sums, departed


def _tables(database: Database, layer: str, link: str, feeders: Set[str] | None) -> Iterator[Table]:
    if feeders is not None:
        yield database.read(layer, [link], _COLUMNS, any_of={"CTMT": feeders})
        return
    for start in range(0, database.size(layer), _ROWS_AT_ONCE):
        part: dict[str, Any] = {"skip_features": start, "max_features": _ROWS_AT_ONCE}
        yield database.read(layer, [link], _COLUMNS, **part)


def _rows_elsewhere(
    database: Database, layer: str, feeders: Set[str], customers: Set[str]
) -> list[tuple[str, FloatArray]]:
    """Return the deactivated rows that `customers` left on feeders that were not read."""
    if not database.field(layer, "SIT_ATIV"):
        return []
    index = database.read(layer, ["COD_ID", "CTMT"], any_of={"SIT_ATIV": [DEACTIVATED]})
    wanted = [c in customers and f not in feeders for c, f in index.rows("COD_ID", "CTMT")]
    if not any(wanted):
        return []
    table = database.read(layer, [], _COLUMNS, fids=index.fids[wanted])
    return list(zip(table.text("COD_ID"), _years(table), strict=True))


def _years(table: Table) -> FloatArray:
    """Return each row's year from its months or, in older files, as given. Shape (n_rows, 4)."""
    years = np.zeros((len(table), 4))
    for entry, (name, months) in enumerate(_MONTHS.items(), KWH):
        for column in [month for month in months if month in table.columns] or [name]:
            years[:, entry] += np.nan_to_num(table.numbers(column), posinf=0, neginf=0)
    return np.maximum(years, 0)

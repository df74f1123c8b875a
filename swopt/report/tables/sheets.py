"""Tables held by column, how they are written, and the results by node."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.formats.tables.writing import write_columns, write_csv
from swopt.network.network import ImportRecord, Network
from swopt.reliability.case import Case
from swopt.study.result import Result

# Each column is a list or an array. None and NaN are blank.
Sheet = dict[str, Any]
Made = TypeVar("Made")

INDICES = ("cost", "end_mwh", "dec_h", "fec", "switches")
_ROUNDING = 1e-9


def per_result(make: Callable[[Result], Made]) -> Callable[[Result], Made]:
    """Make a table once for each result, however many outputs show it. None may change it."""
    made: WeakKeyDictionary[Result, Made] = WeakKeyDictionary()
    # The page and the data files are written on two threads, and both ask.
    lock = threading.Lock()

    @wraps(make)
    def once(result: Result) -> Made:
        with lock:
            if result not in made:
                made[result] = make(result)
            return made[result]

    return once


def n_rows(sheet: Sheet) -> int:
    """Return how many rows a sheet has."""
    return len(next(iter(sheet.values())))


def rows(sheet: Sheet) -> Iterator[dict[str, Any]]:
    """Yield a sheet's rows, as plain Python values by column name."""
    for values in zip(*map(_plain, sheet.values()), strict=True):
        yield dict(zip(sheet, values, strict=True))


def write_sheet(case: Case, sheet: Sheet, path: Path) -> Path:
    """Write a sheet, with the costing on every row and the network's caveat on the first."""
    count = n_rows(sheet)
    sheet = sheet | {"costing": [case.costs.existing] * count}
    if caveat := case.network.provenance.caveat:
        sheet["caveat"] = [str(caveat), *[""] * count][:count]
    return write_columns(path, sheet)


def write_import_records(network: Network, path: Path) -> Path:
    """Write the elements that the network's import dropped, changed or inferred, and its notes."""
    header = [field.name for field in fields(ImportRecord)]
    known = network.provenance
    records = [(r.action, r.element, r.id, r.reason) for r in known.records]
    notes = [("check" if n in known.warnings else "note", "network", "", n) for n in known.notes]
    return write_csv(path, header, records + notes)


@per_result
def node_sheet(result: Result) -> Sheet:
    """Return each node's DIC and FIC, before and after."""
    case = result.case
    network = case.network
    dic_before, fic_before = case.node_indices(case.in_place)
    dic_after, fic_after = case.node_indices(result.plan)
    sheet = {
        "node": network.node_ids,
        "feeder": feeder_names(network, network.node_feeder),
        "customers": network.customers,
        "peak_kw": network.peak_kw,
        "dic_h_before": dic_before,
        "dic_h_after": dic_after,
        "dic_h_change": difference(dic_after, dic_before),
        "fic_before": fic_before,
        "fic_after": fic_after,
        "voltage_pu": case.electrical.voltage_pu,
        "fault_max_a": case.fault_currents.max_a,
        "fault_min_a": case.fault_currents.min_a,
    }
    if np.isfinite(network.dic_hist).any() or np.isfinite(network.fic_hist).any():
        sheet |= {"dic_hist": network.dic_hist, "fic_hist": network.fic_hist}
    return sheet


def worse_off(nodes: Sheet) -> IntArray:
    """Return the nodes whose customers wait longer than today, the largest rise first."""
    worse = np.flatnonzero((nodes["dic_h_change"] > 0) & (nodes["customers"] > 0))
    return worse[np.argsort(-nodes["dic_h_change"][worse], kind="stable")]


def branch_names(network: Network, branches: IntArray) -> list[str]:
    """Return the ids of branches by index; blank for −1."""
    return [network.branch_ids[index] if index >= 0 else "" for index in branches.tolist()]


def feeder_names(network: Network, feeders: IntArray) -> list[str]:
    """Return the names of feeders by index; blank for −1."""
    return [network.feeders[index].name if index >= 0 else "" for index in feeders.tolist()]


def difference(new: FloatArray | float, old: FloatArray | float) -> FloatArray:
    """Return new − old, and exactly 0 where the two differ only by rounding."""
    change = np.subtract(new, old)
    return np.where(np.abs(change) <= _ROUNDING * np.maximum(np.abs(old), 1e-3), 0.0, change)


def percent(part: FloatArray | float, whole: FloatArray | float) -> FloatArray:
    """Return a share in percent, which is NaN where the whole is 0."""
    return 100 * np.divide(part, np.where(np.equal(whole, 0), np.nan, whole))


def _plain(column: Any) -> Any:
    return column.tolist() if isinstance(column, np.ndarray) else column

"""What can be wrong with a draft's ids and numbers."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan
from typing import NamedTuple

import numpy as np

from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.spelling import Spellings

Row = NodeRow | BranchRow | FeederRow


class Range(NamedTuple):
    """The values that a column may hold, both ends included, and how to ask for one."""

    least: float
    most: float
    wanted: str


# The upper ends lie far beyond any real feeder, and keep every product of them finite.
_TINY = 1e-9
_HOURS = Range(0, 1e6, "hours, from 0 to 1e6")
_AMPERES = Range(_TINY, 1e9, "amperes, above 0 and up to 1e9, or leave it blank if unknown")
_OHMS = Range(0, 1e6, "ohms, from 0 to 1e6")
_PER_UNIT = Range(0.5, 1.5, "a voltage in pu (1.02, not 102), from 0.5 to 1.5")
_INTERRUPTIONS = Range(0, 1e6, "interruptions a year, from 0 to 1e6")
_COORDINATE = Range(-1e12, 1e12, "a coordinate within ±1e12")
NODE_RANGES = {
    "kv": Range(_TINY, 2000, "kilovolts (not volts), above 0 and up to 2000, or leave it blank"),
    "peak_kw": Range(0, 1e9, "kilowatts, from 0 to 1e9"),
    "customers": Range(0, 1e9, "a count from 0 to 1e9"),
    "x": _COORDINATE,
    "y": _COORDINATE,
    "peak_kvar": Range(-1e9, 1e9, "kilovars within ±1e9"),
    "voltage_pu": _PER_UNIT,
    "source_r_ohm": _OHMS,
    "source_x_ohm": _OHMS,
}
BRANCH_RANGES = {
    "length_km": Range(0, 1e5, "kilometres, from 0 to 1e5"),
    "rating_a": _AMPERES,
    "capacity_a": _AMPERES,
    "site_cost": Range(0, 1e12, "a cost from 0 to 1e12"),
    "failure_rate": Range(0, 1e6, "faults a year, from 0 to 1e6"),
    "locate_h": _HOURS,
    "transfer_h": _HOURS,
    "repair_h": _HOURS,
    "r_ohm": _OHMS,
    "x_ohm": _OHMS,
    "regulator_pu": _PER_UNIT,
    "charging_kvar": Range(0, 1e9, "kilovars, from 0 to 1e9"),
    "tap_ratio": Range(0.5, 2, "a ratio of per-unit voltages, from 0.5 to 2"),
}
FEEDER_RANGES = {
    "dec_hist": _HOURS,
    "fec_hist": _INTERRUPTIONS,
    "dec_max": _HOURS,
    "load_factor": Range(_TINY, 1, "a share above 0 and up to 1"),
    "fec_max": _INTERRUPTIONS,
    "dec_other": _HOURS,
    "fec_other": _INTERRUPTIONS,
}
_KINDS = {NodeRow: "node", BranchRow: "branch", FeederRow: "feeder"}


def label(row: Row) -> str:
    """Name a row for a message, as in `branches.csv line 7, branch L6`."""
    name = f"{_KINDS[type(row)]} {row.id}".rstrip()
    return f"{row.place}, {name}" if row.place else name


def check_rows(draft: Draft) -> Iterator[str]:
    """Yield the problems of node and branch rows that need no walk of the network."""
    yield from _check_ids(draft.nodes)
    yield from _check_numbers(draft.nodes, NODE_RANGES)
    yield from _check_ids(draft.branches)
    yield from _check_numbers(draft.branches, BRANCH_RANGES)
    known = {node.id for node in draft.nodes}
    spellings = Spellings(known)
    for branch in draft.branches:
        for column, end in (("from", branch.from_node), ("to", branch.to_node)):
            if not end:
                yield f"{label(branch)}: {column} is blank; give a node's id."
            elif end not in known:
                yield (
                    f"{label(branch)}: {column} names the unknown node {end}{spellings.hint(end)}; "
                    "add it to the nodes or correct the id."
                )
        if branch.from_node and branch.from_node == branch.to_node:
            yield f"{label(branch)}: is a loop from node {branch.to_node} to itself; remove it."
        if not branch.open and isnan(branch.length_km) and isnan(branch.failure_rate):
            yield f"{label(branch)}: a closed branch needs length_km or failure_rate (0 will do)."


def check_feeders(draft: Draft) -> Iterator[str]:
    """Yield the problems of feeder rows."""
    yield from _check_ids(draft.feeders)
    yield from _check_numbers(draft.feeders, FEEDER_RANGES)
    sources = {node.id for node in draft.nodes if node.source}
    heads = {
        b.id
        for b in draft.branches
        if not b.open and not sources.isdisjoint((b.from_node, b.to_node))
    }
    owner = {head: head for head in heads - {row.id for row in draft.feeders if row.name}}
    for row in draft.feeders:
        if row.id and row.id not in heads:
            yield (
                f"{label(row)}: no closed branch at a source has this id; "
                "give the id of the feeder's first branch."
            )
        elif row.name and owner.setdefault(row.name, row.id) != row.id:
            yield (
                f"{label(row)}: duplicate name {row.name}, also that of feeder "
                f"{owner[row.name]}; give each feeder its own."
            )


def _check_ids(rows: Sequence[Row]) -> Iterator[str]:
    first: dict[str, int] = {}
    for index, row in enumerate(rows):
        if not row.id:
            yield f"{label(row)}: the id is blank; give one."
        elif first.setdefault(row.id, index) != index:
            where = rows[first[row.id]].place or "an earlier row"
            yield f"{label(row)}: duplicate id, already used by {where}; give each row its own."


def _check_numbers(rows: Sequence[Row], ranges: Mapping[str, Range]) -> Iterator[str]:
    for name, allowed in ranges.items():
        values = np.array([getattr(row, name) for row in rows], dtype=float)
        for index in np.flatnonzero((values < allowed.least) | (values > allowed.most)).tolist():
            sign = ", which is negative" if values[index] < 0 <= allowed.least else ""
            yield (
                f"{label(rows[index])}: {name} is {values[index]:.12g}{sign}; "
                f"give {allowed.wanted}."
            )

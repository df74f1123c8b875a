"""What can be wrong with a draft's ids and numbers."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import worded
from swopt.language import say
from swopt.network.columns import Columns, Rows
from swopt.network.device import UNCHANGED
from swopt.network.fuse_link import parse_link, unknown_link
from swopt.network.phases import phase_count
from swopt.network.spelling import Spellings


class Range(NamedTuple):
    """The values that a column may hold, both ends included, and how to ask for one."""

    least: float
    most: float
    wanted: str


# The upper ends lie far beyond any real feeder, and keep every product of them finite.
_TINY = 1e-9
_HOURS = Range(0, 1e6, say("hours, from 0 to 1e6"))
_AMPERES = Range(_TINY, 1e9, say("amperes, above 0 and up to 1e9, or leave it blank if unknown"))
_OHMS = Range(0, 1e6, say("ohms, from 0 to 1e6"))
_PER_UNIT = Range(0.5, 1.5, say("a voltage in pu (1.02, not 102), from 0.5 to 1.5"))
_RATIO = Range(0.5, 2, say("a ratio of per-unit voltages, from 0.5 to 2"))
_INTERRUPTIONS = Range(0, 1e6, say("interruptions a year, from 0 to 1e6"))
_KILOWATTS = Range(0, 1e9, say("kilowatts, from 0 to 1e9"))
_COORDINATE = Range(-1e12, 1e12, say("a coordinate within ±1e12"))
NODE_RANGES = {
    "kv": Range(
        _TINY, 2000, say("kilovolts (not volts), above 0 and up to 2000, or leave it blank")
    ),
    "peak_kw": _KILOWATTS,
    "customers": Range(0, 1e9, say("a count from 0 to 1e9")),
    "x": _COORDINATE,
    "y": _COORDINATE,
    "peak_kvar": Range(-1e9, 1e9, say("kilovars within ±1e9")),
    "shunt_kvar": Range(-1e9, 1e9, say("kilovars within ±1e9")),
    "voltage_pu": _PER_UNIT,
    "source_r_ohm": _OHMS,
    "source_x_ohm": _OHMS,
    "source_min_pu": _PER_UNIT,
    "source_max_pu": _PER_UNIT,
    "kva": Range(0, 1e9, say("kVA, from 0 to 1e9")),
    "priority": Range(0, 1e6, say("a weight from 0 to 1e6, or leave it blank for 1")),
    "mv_peak_kw": _KILOWATTS,
    "dic_hist": _HOURS,
    "fic_hist": _INTERRUPTIONS,
    "held_r_ohm": _OHMS,
    "held_x_ohm": _OHMS,
}
BRANCH_RANGES = {
    "length_km": Range(0, 1e5, say("kilometres, from 0 to 1e5")),
    "rating_a": _AMPERES,
    "capacity_a": _AMPERES,
    "site_cost": Range(0, 1e12, say("a cost from 0 to 1e12")),
    "failure_rate": Range(0, 1e6, say("faults a year, from 0 to 1e6")),
    "locate_h": _HOURS,
    "transfer_h": _HOURS,
    "repair_h": _HOURS,
    "r_ohm": _OHMS,
    "x_ohm": _OHMS,
    "r0_ohm": _OHMS,
    "x0_ohm": _OHMS,
    "regulator_pu": _PER_UNIT,
    "charging_kvar": Range(0, 1e9, say("kilovars, from 0 to 1e9")),
    "tap_ratio": _RATIO,
    "regulator_min_ratio": _RATIO,
    "regulator_max_ratio": _RATIO,
    "recorded_rating_a": _AMPERES,
}
FEEDER_RANGES = {
    "dec_hist": _HOURS,
    "fec_hist": _INTERRUPTIONS,
    "dec_max": _HOURS,
    "load_factor": Range(_TINY, 1, say("a share above 0 and up to 1")),
    "fec_max": _INTERRUPTIONS,
    "dec_other": _HOURS,
    "fec_other": _INTERRUPTIONS,
    "dec_limit": Range(_TINY, 1e6, say("hours a year, above 0 and up to 1e6")),
    "fec_limit": Range(_TINY, 1e6, say("interruptions a year, above 0 and up to 1e6")),
}
# The nodes' columns that hold a part of another.
_PARTS = {"mv_peak_kw": "peak_kw", "held_r_ohm": "source_r_ohm", "held_x_ohm": "source_x_ohm"}
# A spreadsheet keeps only some digits, so a part may come back a little larger than its whole.
_ROUNDING = 1e-3


def check_rows(draft: Columns, ends: IntArray) -> Iterator[str]:
    """Yield the problems of node and branch rows that need no walk of the network.

    `ends` holds each branch's two node rows, with −1 for an unknown node.
    """
    nodes = draft.nodes
    branches = draft.branches
    yield from _check_ids(nodes)
    yield from _check_numbers(nodes, NODE_RANGES)
    yield from _check_ids(branches)
    yield from _check_numbers(branches, BRANCH_RANGES)
    yield from _check_tap_range(nodes, "source_min_pu", "source_max_pu")
    for index in np.flatnonzero(phase_count(nodes["source_phase"]) > 1).tolist():
        yield say("{row}: give one letter for source_phase, or none.", row=nodes.label(index))
    yield from _check_tap_range(branches, "regulator_min_ratio", "regulator_max_ratio")
    for part, whole in _PARTS.items():
        yield from _check_part(nodes, part, whole)
    yield from _check_links(branches, branches["link"])
    yield from _check_links(branches, branches["recorded_link"])
    yield from _check_recorded(branches)
    yield from _check_ends(nodes, branches, ends)


def _check_ends(nodes: Rows, branches: Rows, ends: IntArray) -> Iterator[str]:
    """Yield the problems of branches that do not join two nodes, or have no length."""
    spellings = Spellings(nodes.ids)
    names = (branches["from_node"], branches["to_node"])

    def unknown_end(position: int) -> str:
        index, side = divmod(position, 2)
        row = branches.label(index)
        column = ("from", "to")[side]
        if not (end := names[side][index]):
            return say("{row}: {column} is blank; give a node's id.", row=row, column=column)
        return say(
            "{row}: {column} names the unknown node {id}{hint}; "
            "add it to the nodes or correct the id.",
            row=row,
            column=column,
            id=end,
            hint=spellings.hint(end),
        )

    def loop(index: int) -> str:
        return say(
            "{row}: is a loop from node {id} to itself; remove it.",
            row=branches.label(index),
            id=names[0][index],
        )

    def no_length(index: int) -> str:
        row = branches.label(index)
        return say("{row}: a closed branch needs length_km or failure_rate (0 will do).", row=row)

    blank = nodes.ids.index("") if "" in nodes.ids else -1
    yield from worded(np.flatnonzero((ends < 0) | (ends == blank)).tolist(), unknown_end)
    alike = np.flatnonzero(ends[:, 0] == ends[:, 1]).tolist()
    yield from worded([index for index in alike if "" != names[0][index] == names[1][index]], loop)
    no_data = ~branches["open"] & np.isnan(branches["length_km"])
    no_data &= np.isnan(branches["failure_rate"])
    yield from worded(np.flatnonzero(no_data).tolist(), no_length)


def check_feeders(draft: Columns, ends: IntArray) -> Iterator[str]:
    """Yield the problems of feeder rows."""
    feeders = draft.feeders
    branches = draft.branches
    yield from _check_ids(feeders)
    yield from _check_numbers(feeders, FEEDER_RANGES)
    sources = draft.nodes["source"]
    # An unknown node, or the lack of any source, is a problem of its own.
    at_source = np.append(sources | ~sources.any(), True)[ends].any(1)
    heads = {branches.ids[row] for row in np.flatnonzero(at_source & ~branches["open"])}
    rows = list(zip(feeders.ids, feeders["name"], strict=True))
    owner = {head: head for head in heads - {head for head, name in rows if name}}
    spellings = Spellings(heads)
    for index, (head, name) in enumerate(rows):
        if head and head not in heads:
            yield say(
                "{row}: no closed branch at a source has this id{hint}; "
                "give the id of the feeder's first branch.",
                row=feeders.label(index),
                hint=spellings.near(head),
            )
        elif name and owner.setdefault(name, head) != head:
            yield say(
                "{row}: duplicate name {name}, also that of feeder {other}; "
                "give each feeder its own.",
                row=feeders.label(index),
                name=name,
                other=owner[name],
            )


def _check_ids(rows: Rows) -> Iterator[str]:
    if all(rows.ids) and len(set(rows.ids)) == len(rows):
        return
    first: dict[str, int] = {}
    for index, name in enumerate(rows.ids):
        if not name:
            yield say(
                "{row}: the id is blank; give one, or remove the row if it holds totals or units.",
                row=rows.label(index),
            )
        elif first.setdefault(name, index) != index:
            yield say(
                "{row}: duplicate id, already used by {other}; give each row its own.",
                row=rows.label(index),
                other=rows.place(first[name]) or say("an earlier row"),
            )


def _check_part(nodes: Rows, part: str, whole: str) -> Iterator[str]:
    most = np.nan_to_num(nodes[whole])
    too_large = (nodes[part] * (1 - _ROUNDING) > most) & (most >= 0)
    for index in np.flatnonzero(too_large).tolist():
        yield say(
            "{row}: {part} is more than {whole}, of which it is a part; correct one of the two.",
            row=nodes.label(index),
            part=part,
            whole=whole,
        )


def _check_recorded(branches: Rows) -> Iterator[str]:
    described = ~np.isnan(branches["recorded_rating_a"]) | branches["recorded_crew_only"]
    described |= np.fromiter(map(bool, branches["recorded_link"]), bool, len(branches))
    for index in np.flatnonzero(described & (branches["recorded_device"] == UNCHANGED)).tolist():
        yield say(
            "{row}: describes the device that the history was recorded with, but recorded_device "
            "is blank; name that device.",
            row=branches.label(index),
        )


def _check_links(branches: Rows, links: list[str]) -> Iterator[str]:
    if unknown := {link for link in set(links) if link and not parse_link(link)}:
        rows = [row for row, link in enumerate(links) if link in unknown]
        yield from worded(rows, lambda row: unknown_link(branches.label(row), links[row]))


def _check_tap_range(rows: Rows, least: str, most: str) -> Iterator[str]:
    has_one_end = np.isnan(rows[least]) != np.isnan(rows[most])
    for index in np.flatnonzero(has_one_end | (rows[least] > rows[most])).tolist():
        yield say(
            "{row}: give both {least} and {most}, the first no greater than the second.",
            row=rows.label(index),
            least=least,
            most=most,
        )


def _check_numbers(rows: Rows, ranges: Mapping[str, Range]) -> Iterator[str]:
    for name, allowed in ranges.items():
        values = rows[name]
        for index in np.flatnonzero((values < allowed.least) | (values > allowed.most)).tolist():
            negative = values[index] < 0 <= allowed.least
            yield say(
                "{row}: {column} is {value:.12g}{sign}; give {wanted}.",
                row=rows.label(index),
                column=name,
                value=values[index],
                wanted=allowed.wanted,
                sign=say(", which is negative") if negative else "",
            )

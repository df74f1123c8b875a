"""Replace some of a network's values, and check it again."""

import fnmatch
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from math import isnan, nan
from typing import Any, NamedTuple

from swopt.errors import InputError, refuse, worded
from swopt.language import joined, say, say_count
from swopt.network.build import build_network
from swopt.network.columns import Columns, Rows, network_columns
from swopt.network.device import UNCHANGED, Device
from swopt.network.network import ImportRecord, Network, Provenance
from swopt.network.phases import ALL_PHASES, INHERITED
from swopt.network.spelling import Spellings

_ELEMENTS = {"nodes": "node", "branches": "branch", "feeders": "feeder"}


class Edit(NamedTuple):
    """New values, by field, for the rows of a native table that `id` names. `*` is any text.

    `note` is the user's own remark, which goes into the record of the edit.
    """

    table: str
    id: str
    place: str
    values: Mapping[str, Any]
    note: str = ""


class _Match(NamedTuple):
    """An edit's rows, and whether it names its one row outright."""

    edit: Edit
    rows: list[int]
    outright: bool


class NoMatch(InputError):
    """Edits or jobs of which some name nothing in the network."""


class _Finder:
    """The rows of one table, by id or by name."""

    def __init__(self, rows: Rows) -> None:
        self.index = {name: row for row, name in enumerate(rows.columns.get("name", ()))}
        self.index |= {name: row for row, name in enumerate(rows.ids)}
        self.spellings = Spellings(self.index)

    def one(self, name: str) -> int | None:
        return self.index.get(self.spellings.match(name))

    def like(self, name: str) -> list[int]:
        if "*" not in name:
            return []
        # Only * is special: ids hold brackets and question marks.
        pattern = re.compile(fnmatch.translate(re.sub(r"[?[]", r"[\g<0>]", name)))
        return sorted(set(map(self.index.__getitem__, filter(pattern.match, self.index))))


def apply_edits(network: Network, edits: Sequence[Edit], subject: str) -> Network:
    """Return the edited network. Patterns apply in order, and then the edits that name one row.

    Raises `NoMatch` if an edit names nothing, and `InputError` if the result is no network.
    """
    columns = network_columns(network)
    _let_inherit(network, columns, {field for edit in edits for field in edit.values})
    matches = _match(columns, edits, subject)
    for edit, found, _ in sorted(matches, key=lambda match: match.outright):
        rows: Rows = getattr(columns, edit.table)
        places: Any = rows.places or [""] * len(rows)
        rows.places = places
        for field, value in edit.values.items():
            for row in found:
                rows[field][row] = value
                places[row] = edit.place
    _update_dependents(network, columns, matches)
    columns.provenance = _provenance(network, matches)
    edited = build_network(columns, list(_conflicts(matches)))
    if added := _added_to_history(network, columns, edited):
        warning = say_count(
            "The edits add a device on {branch}, in a feeder that has history. Edits correct the "
            "network as it was when that history was recorded, so calibration takes the device's "
            "gain away again. If it was built later, give its work order as network.built instead.",
            "The edits add {n:,} devices, as on {branch}, in feeders that have history. Edits "
            "correct the network as it was when that history was recorded, so calibration takes "
            "the devices' gain away again. If they were built later, give their work order as "
            "network.built instead.",
            len(added),
            branch=added[0],
        )
        edited = replace(edited, provenance=edited.provenance.with_warnings([warning]))
    return edited


def _added_to_history(network: Network, columns: Columns, edited: Network) -> list[str]:
    """Return the branches that gain a device, or a better one, which calibration will count."""
    branches = columns.branches
    gains = (branches["device"] > network.device) & (branches["recorded_device"] == UNCHANGED)
    has_history = {
        index
        for index, feeder in enumerate(edited.feeders)
        if not (isnan(feeder.dec_hist) and isnan(feeder.fec_hist))
    }
    return [
        branch
        for branch in compress(network.branch_ids, gains)
        if not has_history.isdisjoint(edited.branch_feeders[edited.branch_index[branch]].tolist())
    ]


def _update_dependents(network: Network, columns: Columns, matches: Sequence[_Match]) -> None:
    """Bring along the values that follow from an edited one, unless they are edited too.

    A fuse that is taken out takes its link with it, and a node's load keeps its share at medium
    voltage. A source's new impedance counts in full, for voltages as for faults.
    """

    def rows_with(field: str) -> set[int]:
        return {row for match in matches if field in match.edit.values for row in match.rows}

    for row in rows_with("device") - rows_with("link"):
        if columns.branches["device"][row] != Device.FUSE:
            columns.branches["link"][row] = ""
    for row in rows_with("peak_kw") - rows_with("mv_peak_kw"):
        if network.mv_peak_kw[row] > 0:
            share = network.mv_peak_kw[row] / network.peak_kw[row]
            columns.nodes["mv_peak_kw"][row] = share * columns.nodes["peak_kw"][row]
    for whole, part in (("source_r_ohm", "held_r_ohm"), ("source_x_ohm", "held_x_ohm")):
        for row in rows_with(whole) - rows_with(part):
            columns.nodes[part][row] = nan


def _conflicts(matches: Sequence[_Match]) -> Iterator[str]:
    first: dict[tuple[str, int, str], Edit] = {}
    for edit, found, outright in matches:
        for field, value in edit.values.items() if outright else ():
            other = first.setdefault((edit.table, found[0], field), edit)
            if repr(other.values[field]) != repr(value):
                yield say(
                    "{place}: gives {id} another {column} than {other} does; keep one.",
                    place=edit.place,
                    id=edit.id,
                    column=field,
                    other=other.place,
                )


def _provenance(network: Network, matches: Sequence[_Match]) -> Provenance:
    """Return the provenance with a record of each edit, less the warnings that they answer."""
    known = network.provenance
    heads = {feeder.start for feeder in network.feeders}
    records = []
    warnings = []
    marked = set[str]()
    for edit, found, _ in matches:
        if edit.values:
            reason = say_count(
                "{place} sets {columns} of {n} row",
                "{place} sets {columns} of {n:,} rows",
                len(found),
                place=edit.place,
                columns=joined(", ", edit.values),
            )
            reason = joined(": ", filter(None, [reason, edit.note]))
            records.append(ImportRecord("edited", _ELEMENTS[edit.table], edit.id, reason))
        if "device" in edit.values:
            marked.update(network.branch_ids[row] for row in found)
            if heads.issuperset(found) and edit.values["device"] != Device.BREAKER:
                text = say(
                    "{place}: {id} starts a feeder, so it keeps its breaker.",
                    place=edit.place,
                    id=edit.id,
                )
                warnings.append(text)
    answered = {text for text, ids in known.doubts if marked.issuperset(ids)}
    return replace(
        known,
        records=(*known.records, *records),
        notes=(*(text for text in known.notes if text not in answered), *warnings),
        warnings=(*(text for text in known.warnings if text not in answered), *warnings),
    )


def _match(columns: Columns, edits: Sequence[Edit], subject: str) -> list[_Match]:
    finders = {name: _Finder(getattr(columns, name)) for name in {edit.table for edit in edits}}
    matched = []
    for edit in edits:
        finder = finders[edit.table]
        row = finder.one(edit.id)
        found = finder.like(edit.id) if row is None else [row]
        matched.append(_Match(edit, found, row is not None))

    def word(edit: Edit) -> str:
        return say(
            "{place}: {id} matches none of the network's {table}{hint}; correct the id or "
            "remove the row.",
            place=edit.place,
            id=edit.id,
            table=edit.table,
            hint=finders[edit.table].spellings.hint(edit.id),
        )

    problems = worded([match.edit for match in matched if not match.rows], word)
    try:
        refuse(subject, problems)
    except InputError as error:
        raise NoMatch(*error.args) from None
    return matched


def _let_inherit(network: Network, columns: Columns, edited: set[str]) -> None:
    """Let a new voltage or new phases reach the rows downstream that had none of their own."""
    if "phases" in edited:
        columns.branches["phases"][network.phases == ALL_PHASES] = INHERITED
    if "kv" in edited:
        above, below = (ends[: network.n_closed] for ends in (network.from_node, network.to_node))
        columns.nodes["kv"][below[network.kv[above] == network.kv[below]]] = nan

"""Turn a reader's rows into a checked network, numbered depth first."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import repeat
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.language import say, say_count
from swopt.network.check_rows import check_feeders, check_rows
from swopt.network.check_topology import check_topology
from swopt.network.columns import Columns, Rows, draft_columns
from swopt.network.device import Device
from swopt.network.draft import Draft
from swopt.network.fuse_link import respelled_link
from swopt.network.network import Feeder, Network
from swopt.network.phases import ALL_PHASES, INHERITED, phase_count, phase_letters
from swopt.network.recorded import RECORDED_COLUMNS, with_recorded

_BLANK_IS_ZERO = ("peak_kw", "customers", "site_cost")


class _Walk(NamedTuple):
    """Closed branches in depth-first order: each one's row, its parent and its downstream node."""

    row: list[int]
    parent: list[int]
    downstream: list[int]


def build_network(draft: Draft | Columns, problems: Sequence[str] = ()) -> Network:
    """Check `draft` strictly and number it. Time and memory are linear in its size.

    Nodes keep their order. Feeders, the branches that leave one node, and ties each keep the
    order of their rows, so a network written in its own order reads back in that order.

    Parameters
    ----------
    problems
        What the reader already found wrong, to be listed together with what is found here.

    Raises
    ------
    InputError
        Listing every problem, each with its row.
    """
    rows = draft_columns(draft) if isinstance(draft, Draft) else draft
    nodes = rows.nodes
    branches = rows.branches
    node_index = dict(zip(reversed(nodes.ids), reversed(range(len(nodes))), strict=True))
    ends = np.column_stack(
        [
            np.fromiter(map(node_index.get, branches[end], repeat(-1)), np.int64)
            for end in ("from_node", "to_node")
        ]
    )
    found = [*problems, *check_rows(rows, ends)]
    closed = np.flatnonzero((ends[:, 0] != ends[:, 1]) & (ends >= 0).all(1) & ~branches["open"])
    walk = _walk(nodes, ends, closed)
    if not 0 < len(walk.row) == len(closed) == len(nodes) - nodes["source"].sum():
        found += check_topology(rows, sorted(node_index.values()), ends, closed)
    phases = _phases(branches, walk, found)
    found += _absent_phases(rows, walk, phases)
    found += check_feeders(rows, ends)
    refuse(say("The network {name}", name=rows.provenance.name), found)
    return _assemble(rows, ends, walk, phases)


def _walk(nodes: Rows, ends: IntArray, closed: IntArray) -> _Walk:
    """Walk down from the sources. A branch that reaches a fed node is left out."""
    # Rows go on the stack last first, so that they come off it in the file's order.
    closed = closed[::-1]
    at_nodes = ends[closed].ravel()
    touching = np.repeat(closed, 2)[np.argsort(at_nodes, kind="stable")].tolist()
    first = [0, *np.cumsum(np.bincount(at_nodes, minlength=len(nodes))).tolist()]
    both_ends = ends.sum(1).tolist()
    fed = nodes["source"].tolist()
    heads = closed[nodes["source"][ends[closed]].any(1)]
    stack = [
        (row, -1, b if fed[a] else a)
        for row, (a, b) in zip(heads.tolist(), ends[heads].tolist(), strict=True)
    ]

    rows, parents, reached = walk = _Walk([], [], [])
    while stack:
        row, parent, node = stack.pop()
        if fed[node]:
            continue
        fed[node] = True
        for child in touching[first[node] : first[node + 1]]:
            if child != row:
                stack.append((child, len(rows), both_ends[child] - node))
        rows.append(row)
        parents.append(parent)
        reached.append(node)
    return walk


def _phases(branches: Rows, walk: _Walk, problems: list[str]) -> IntArray:
    """Return the phases of the closed branches, adding a problem where one gains a phase."""
    # The last entry stands for the sources.
    listed = [*branches["phases"][walk.row].tolist(), ALL_PHASES]
    for index, parent in enumerate(walk.parent):
        listed[index] = listed[index] or listed[parent]
    phases = np.array(listed)
    lacking = phases[:-1] & ~phases[walk.parent]
    problems += [
        say(
            "{row}: phases is {phases}, but its parent {parent} lacks phase {lacking}; "
            "correct one of the two.",
            row=branches.label(walk.row[index]),
            phases=phase_letters(listed[index]),
            parent=branches.ids[walk.row[walk.parent[index]]],
            lacking=phase_letters(lacking[index]),
        )
        for index in np.flatnonzero(lacking)
    ]
    return phases[:-1]


def _absent_phases(rows: Columns, walk: _Walk, phases: IntArray) -> list[str]:
    """Return a problem for each load or regulator on a phase that does not reach it."""
    problems: list[str] = []
    for table, column, at, most in (
        (rows.nodes, "load_phases", walk.downstream, 3),
        (rows.branches, "regulator_phase", walk.row, 1),
    ):
        stated = table[column][at]
        for index in np.flatnonzero((stated & ~phases != 0) | (phase_count(stated) > most)):
            problems.append(
                say(
                    "{row}: {column} is {stated}; give {how_many} of the phases that reach it "
                    "({phases}), or leave it blank.",
                    row=table.label(at[index]),
                    column=column,
                    stated=phase_letters(stated[index]),
                    how_many=say("some") if most > 1 else say("one"),
                    phases=phase_letters(phases[index]),
                )
            )
    return problems


def _assemble(rows: Columns, ends: IntArray, walk: _Walk, phases: IntArray) -> Network:
    n_closed = len(walk.row)
    order = np.concatenate([walk.row, np.flatnonzero(rows.branches["open"])])
    arrays: dict[str, Any] = {}
    for table, taken in ((rows.nodes, np.arange(len(rows.nodes))), (rows.branches, order)):
        arrays |= {n: v[taken] for n, v in table.columns.items() if isinstance(v, np.ndarray)}
    del arrays["open"]
    for name in _BLANK_IS_ZERO:
        arrays[name] = np.nan_to_num(arrays[name])
    arrays["phases"][:n_closed] = phases
    arrays["phases"][arrays["phases"] == INHERITED] = ALL_PHASES

    to_node = np.concatenate([walk.downstream, ends[order[n_closed:], 1]])
    from_node = ends[order].sum(1) - to_node
    kv = arrays.pop("kv").tolist()
    for upstream, downstream in zip(from_node.tolist(), walk.downstream, strict=False):
        if isnan(kv[downstream]):
            kv[downstream] = kv[upstream]

    area_end = list(range(1, n_closed + 1))
    for index in reversed(range(n_closed)):
        if (above := walk.parent[index]) >= 0 and area_end[above] < area_end[index]:
            area_end[above] = area_end[index]
    parent = np.array(walk.parent, dtype=np.int64)
    heads = np.flatnonzero(parent < 0).tolist()
    arrays["device"][heads] = Device.BREAKER

    branch_rows = order.tolist()
    branch_ids = tuple(map(rows.branches.ids.__getitem__, branch_rows))
    links, warnings = _fuse_links(rows.branches, branch_rows, arrays["device"])
    recorded = {name: arrays.pop(name) for name in RECORDED_COLUMNS if name in arrays}
    recorded["recorded_link"] = list(map(rows.branches["recorded_link"].__getitem__, branch_rows))
    described = _described(rows.feeders)
    feeders = [described.get(branch_ids[h], {"id": branch_ids[h], "name": ""}) for h in heads]
    network = Network(
        provenance=rows.provenance.with_warnings(warnings),
        feeders=tuple(
            Feeder(**row | {"name": row["name"] or row["id"]}, start=head, stop=area_end[head])
            for row, head in zip(feeders, heads, strict=True)
        ),
        node_ids=tuple(rows.nodes.ids),
        kv=np.array(kv, dtype=float),
        branch_ids=branch_ids,
        from_node=from_node,
        to_node=to_node,
        link=links,
        pole=tuple(map(rows.branches["pole"].__getitem__, branch_rows)),
        parent=parent,
        area_end=np.array(area_end, dtype=np.int64),
        **arrays,
    )
    return with_recorded(network, recorded)


def _fuse_links(
    branches: Rows, order: list[int], device: IntArray
) -> tuple[tuple[str, ...], list[str]]:
    """Return the links of the rows in `order`, and a warning if some are given for no fuse."""
    given = branches["link"]
    links = [""] * len(order)
    strays = []
    for index, row in enumerate(order):
        if given[row] and device[index] == Device.FUSE:
            links[index] = respelled_link(given[row])
        elif given[row]:
            strays.append(row)
    if not strays:
        return tuple(links), []
    warning = say_count(
        "Ignored {n:,} link on a branch that has no fuse: {row}.",
        "Ignored {n:,} links on branches that have no fuse. The first is {row}.",
        len(strays),
        row=branches.label(min(strays)),
    )
    return tuple(links), [warning]


def _described(feeders: Rows) -> dict[str, dict[str, Any]]:
    """Return each row of the feeders' table as plain values, by id."""
    names = [field.name for field in fields(Feeder) if field.name in feeders.columns]
    columns = [np.array(feeders[name], dtype=object) for name in names]
    rows = (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))
    return dict(zip(feeders.ids, rows, strict=True))

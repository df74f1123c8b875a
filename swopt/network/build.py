"""Turn a reader's rows into a checked network, numbered depth first."""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray
from swopt.errors import refuse
from swopt.language import say
from swopt.network.check_rows import check_feeders, check_rows, label
from swopt.network.check_topology import check_topology
from swopt.network.device import Device
from swopt.network.draft import Draft, FeederRow
from swopt.network.network import Feeder, Network
from swopt.network.phases import ALL_PHASES, phase_letters


class _Walk(NamedTuple):
    """Closed branches in depth-first order: each one's row, its parent and its two nodes."""

    row: list[int]
    parent: list[int]
    upstream: list[int]
    downstream: list[int]


def build_network(draft: Draft, problems: Sequence[str] = ()) -> Network:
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
    found = [*problems, *check_rows(draft)]
    node_index: dict[str, int] = {}
    for index, node in enumerate(draft.nodes):
        node_index.setdefault(node.id, index)
    ends = [
        (node_index.get(b.from_node, -1), node_index.get(b.to_node, -1)) for b in draft.branches
    ]
    closed = [
        row for row, (a, b) in enumerate(ends) if a != b and a >= 0 and b >= 0
        if not draft.branches[row].open
    ]  # fmt: skip
    walk = _walk(draft, ends, closed)
    n_sources = sum(bool(node.source) for node in draft.nodes)
    if not 0 < len(walk.row) == len(closed) == len(draft.nodes) - n_sources:
        found += check_topology(draft, node_index, ends, closed)
    phases = _phases(draft, walk, found)
    found += check_feeders(draft)
    refuse(f"The network {draft.provenance.name}", found)
    return _assemble(draft, ends, walk, phases)


def _walk(draft: Draft, ends: list[tuple[int, int]], closed: list[int]) -> _Walk:
    """Walk down from the sources. A branch that reaches a fed node is left out."""
    source = [bool(node.source) for node in draft.nodes]
    touching: list[list[int]] = [[] for _ in source]
    stack = []
    # Rows go on the stack last first, so that they come off it in the file's order.
    for row in reversed(closed):
        a, b = ends[row]
        touching[a].append(row)
        touching[b].append(row)
        if source[a] or source[b]:
            stack.append((row, -1, a if source[a] else b))

    fed = list(source)
    walk = _Walk([], [], [], [])
    while stack:
        row, parent, upstream = stack.pop()
        downstream = sum(ends[row]) - upstream
        if fed[downstream]:
            continue
        fed[downstream] = True
        index = len(walk.row)
        stack += [(child, index, downstream) for child in touching[downstream] if child != row]
        walk.row.append(row)
        walk.parent.append(parent)
        walk.upstream.append(upstream)
        walk.downstream.append(downstream)
    return walk


def _phases(draft: Draft, walk: _Walk, problems: list[str]) -> list[int]:
    """Return the phases of the closed branches, adding a problem where one gains a phase."""
    phases: list[int] = []
    for row, parent in zip(walk.row, walk.parent, strict=True):
        reaching = phases[parent] if parent >= 0 else ALL_PHASES
        phases.append(draft.branches[row].phases or reaching)
        if lacking := phases[-1] & ~reaching:
            problems.append(
                say(
                    "{row}: phases is {phases}, but its parent {parent} lacks phase {lacking}; "
                    "correct one of the two.",
                    row=label(draft.branches[row]),
                    phases=phase_letters(phases[-1]),
                    parent=draft.branches[walk.row[parent]].id,
                    lacking=phase_letters(lacking),
                )
            )
    return phases


def _assemble(draft: Draft, ends: list[tuple[int, int]], walk: _Walk, phases: list[int]) -> Network:
    ties = [row for row, branch in enumerate(draft.branches) if branch.open]
    branches = [draft.branches[row] for row in walk.row + ties]
    tie_phases = [draft.branches[row].phases or ALL_PHASES for row in ties]

    area_end = list(range(1, len(walk.row) + 1))
    for index in reversed(range(len(walk.row))):
        if (parent := walk.parent[index]) >= 0:
            area_end[parent] = max(area_end[parent], area_end[index])

    kv = [node.kv for node in draft.nodes]
    for upstream, downstream in zip(walk.upstream, walk.downstream, strict=True):
        if isnan(kv[downstream]):
            kv[downstream] = kv[upstream]

    heads = [index for index, parent in enumerate(walk.parent) if parent < 0]
    device = np.array([branch.device for branch in branches], dtype=np.int64)
    device[heads] = Device.BREAKER
    described = {row.id: row for row in draft.feeders}
    rows = [described.get(branches[head].id, FeederRow(branches[head].id)) for head in heads]

    return Network(
        provenance=draft.provenance,
        feeders=tuple(
            _feeder(r, head, area_end[head]) for r, head in zip(rows, heads, strict=True)
        ),
        node_ids=tuple(node.id for node in draft.nodes),
        source=np.array([node.source for node in draft.nodes], dtype=bool),
        kv=np.array(kv, dtype=float),
        peak_kw=np.nan_to_num(_column(draft.nodes, "peak_kw")),
        customers=np.nan_to_num(_column(draft.nodes, "customers")),
        x=_column(draft.nodes, "x"),
        y=_column(draft.nodes, "y"),
        peak_kvar=_column(draft.nodes, "peak_kvar"),
        voltage_pu=_column(draft.nodes, "voltage_pu"),
        source_r_ohm=_column(draft.nodes, "source_r_ohm"),
        source_x_ohm=_column(draft.nodes, "source_x_ohm"),
        branch_ids=tuple(branch.id for branch in branches),
        from_node=np.array(walk.upstream + [ends[row][0] for row in ties], dtype=np.int64),
        to_node=np.array(walk.downstream + [ends[row][1] for row in ties], dtype=np.int64),
        length_km=_column(branches, "length_km"),
        device=device,
        rating_a=_column(branches, "rating_a"),
        fixed=np.array([branch.fixed for branch in branches], dtype=bool),
        capacity_a=_column(branches, "capacity_a"),
        site_cost=np.nan_to_num(_column(branches, "site_cost")),
        failure_rate=_column(branches, "failure_rate"),
        locate_h=_column(branches, "locate_h"),
        transfer_h=_column(branches, "transfer_h"),
        repair_h=_column(branches, "repair_h"),
        r_ohm=_column(branches, "r_ohm"),
        x_ohm=_column(branches, "x_ohm"),
        phases=np.array(phases + tie_phases, dtype=np.int64),
        regulator_pu=_column(branches, "regulator_pu"),
        charging_kvar=_column(branches, "charging_kvar"),
        tap_ratio=_column(branches, "tap_ratio"),
        crew_only=np.array([branch.crew_only for branch in branches], dtype=bool),
        parent=np.array(walk.parent, dtype=np.int64),
        area_end=np.array(area_end, dtype=np.int64),
    )


def _column(rows: Sequence[object], name: str) -> FloatArray:
    return np.array([getattr(row, name) for row in rows], dtype=float)


def _feeder(row: FeederRow, start: int, stop: int) -> Feeder:
    return Feeder(
        id=row.id,
        name=row.name or row.id,
        start=start,
        stop=stop,
        dec_hist=row.dec_hist,
        fec_hist=row.fec_hist,
        dec_max=row.dec_max,
        load_factor=row.load_factor,
        rates_unknown=row.rates_unknown,
        group=row.group,
        fec_max=row.fec_max,
        dec_other=row.dec_other,
        fec_other=row.fec_other,
        substation=row.substation,
    )

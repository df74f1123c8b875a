"""Find the rows that some feeders and their neighbours are made of.

A row's CTMT is only a label, and often wrong. So the node ids of the whole file are scanned, as
numbers, and the rows are picked by what they are joined to.
"""

from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, IntArray
from swopt.formats.bdgd import codes
from swopt.formats.bdgd.database import Database, Table, keys
from swopt.formats.bdgd.geometry import Poles, box_around
from swopt.formats.bdgd.starts import Starts

_LAYERS = ("SSDMT", "UNSEMT", "UNREMT", "UNCRMT", "UNTRMT")
_COLUMNS = ("COD_ID", "CTMT", "PAC_1", "PAC_2", "P_N_OPE", "TIP_UNID")


@dataclass(frozen=True)
class Selection:
    """What to read. Ids are given as their `keys`.

    `links` has, for each layer of customers, the transformers or nodes that were picked, and all
    that the file has.
    """

    chosen: Set[str]
    skipped: Set[str]
    fids: dict[str, IntArray]
    links: dict[str, tuple[IntArray, IntArray]]


class _Rows(NamedTuple):
    """One layer. `ends` has shape (n, 2), and the others (n,)."""

    fids: IntArray
    ids: IntArray
    ends: IntArray
    joins: BoolArray
    labelled: BoolArray


def select(database: Database, starts: Starts, chosen: Set[str]) -> Selection:
    """Pick all that is joined to the `chosen` feeders, and to those that can supply them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    layers = {layer: _scan(database, layer, starts, chosen) for layer in _LAYERS}
    heads = keys(starts.nodes.values())
    nodes = np.unique(np.concatenate([heads, *(rows.ends.ravel() for rows in layers.values())]))
    joined = np.searchsorted(nodes, np.concatenate([r.ends[r.joins] for r in layers.values()]))
    graph = coo_array((np.ones(len(joined), dtype=bool), tuple(joined.T)), (len(nodes),) * 2)
    n_parts, part = connected_components(graph, directed=False)
    parts = {layer: part[np.searchsorted(nodes, rows.ends)] for layer, rows in layers.items()}
    head_parts = dict(zip(starts.nodes, part[np.searchsorted(nodes, heads)].tolist(), strict=True))
    sourced = np.isin(np.arange(n_parts), list(head_parts.values()))

    own = np.isin(np.arange(n_parts), [head_parts[feeder] for feeder in chosen])
    for layer, rows in layers.items():
        # What bears their label and has no supply is theirs to lose.
        labelled = parts[layer][rows.labelled].ravel()
        own[labelled[~sourced[labelled]]] = True
    ties = parts["UNSEMT"][~layers["UNSEMT"].joins]
    own = _across(ties, own, ~sourced)
    picked = own.copy()
    picked[ties[own[ties].any(axis=1)]] = True
    picked[_on_same_poles(database, layers, parts, own)] = True
    picked = _across(ties, picked, ~sourced)

    kept = {layer: picked[ends].all(axis=1) for layer, ends in parts.items()}
    kept["UNTRMT"] = picked[parts["UNTRMT"]].any(axis=1)
    transformers = layers["UNTRMT"].ids
    wired = np.bincount(part[joined.ravel()], minlength=n_parts) > 0
    # A feeder whose start is joined to nothing may still be found by its breaker.
    breakers = database.read("UNSEMT", ["CTMT"], fids=layers["UNSEMT"].fids[kept["UNSEMT"]])
    named = set(breakers.text("CTMT"))
    return Selection(
        chosen,
        {f for f, p in head_parts.items() if not picked[p] and (wired[p] or f not in named)},
        {layer: rows.fids[kept[layer]] for layer, rows in layers.items()},
        {
            "UCBT_TAB": (transformers[kept["UNTRMT"]], transformers),
            "UCMT_TAB": (nodes[picked[part]], nodes),
        },
    )


def _scan(database: Database, layer: str, starts: Starts, chosen: Set[str]) -> _Rows:
    tables = (
        database.scan(layer, (), _COLUMNS) if database.size(layer) else [database.read(layer, ())]
    )
    parts = [_numbered(table, layer, starts, chosen) for table in tables]
    return _Rows(*map(np.concatenate, zip(*parts, strict=True)))


def _numbered(table: Table, layer: str, starts: Starts, chosen: Set[str]) -> _Rows:
    labels = table.text("CTMT")
    first, second = (
        [starts.node(pac, label) for pac, label in zip(table.text(column), labels, strict=True)]
        for column in ("PAC_1", "PAC_2")
    )
    if layer in ("UNCRMT", "UNTRMT"):
        second = [pac if pac != "0" else "" for pac in second]
    # A blank end joins nothing.
    pairs = [(a or b, b or a) for a, b in zip(first, second, strict=True)]
    if layer == "UNTRMT":
        joins = [kind == codes.STEP_TRANSFORMER for kind in table.text("TIP_UNID")]
    else:
        joins = [state.upper() != codes.OPEN for state in table.text("P_N_OPE")]
    return _Rows(
        table.fids,
        keys(table.text("COD_ID")),
        keys(end for pair in pairs for end in pair).reshape(-1, 2),
        np.array(joins, dtype=bool),
        np.array([label in chosen for label in labels], dtype=bool),
    )


def _across(ties: IntArray, picked: BoolArray, dead: BoolArray) -> BoolArray:
    """Add the parts with no supply that open switches, shape (n, 2), lead to."""
    picked = picked.copy()
    while True:
        reached = ties[picked[ties].any(axis=1)].ravel()
        if not len(new := reached[dead[reached] & ~picked[reached]]):
            return picked
        picked[new] = True


def _on_same_poles(
    database: Database, layers: dict[str, _Rows], parts: dict[str, IntArray], own: BoolArray
) -> IntArray:
    """Return the parts whose open switches stand on our poles, or whose poles hold ours."""
    switches, segments = layers["UNSEMT"], layers["SSDMT"]
    tables = [
        database.read(layer, (), fids=layers[layer].fids[own[parts[layer][:, 0]]], geometry=True)
        for layer in ("SSDMT", "UNSEMT")
    ]
    poles = Poles(np.concatenate([table.ends.reshape(-1, 2) for table in tables]))
    ties = parts["UNSEMT"][~switches.joins]
    points = database.read("UNSEMT", (), fids=switches.fids[~switches.joins], geometry=True).ends
    found = [ties[poles.near(points[:, 0])].ravel()]
    ours = points[own[ties].any(axis=1), 0]
    if box := box_around(ours):
        around = database.read("SSDMT", (), box=box)
        touched = Poles(ours).near(around.ends.reshape(-1, 2)).reshape(-1, 2).any(axis=1)
        found.append(parts["SSDMT"][np.isin(segments.fids, around.fids[touched])].ravel())
    return np.concatenate(found)

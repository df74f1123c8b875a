"""One rural feeder: long spans, runs with no load, one-phase laterals and few customers."""

import math
from pathlib import Path

import networkx as nx
import numpy as np

from experiments.large.tables import write_about, write_table
from swopt.arrays import FloatArray, IntArray

NODES = 25_000
# These hold at `NODES`, and shrink in proportion. A third of the ties lead to other substations.
_SWITCHES, _TIES, _LENGTH_KM, _CUSTOMERS, _PEAK_KW = 1_200, 20, 2_800, 9_500, 5_000
_KV = 34.5
_SPANS_BETWEEN_CROSSINGS = 5
_LOADED_SHARE, _THREE_PHASE_SHARE = 0.23, 0.4
# Ampacity, and ohms of resistance and reactance to the km.
_TRUNK, _LATERAL = (340, 0.37, 0.43), (152, 1.6, 0.5)


def write_rural(folder: Path, nodes: int = NODES, seed: int = 1) -> None:
    """Write a feeder of so many nodes besides its sources. Coordinates are in metres."""
    rng, share = np.random.default_rng(seed), nodes / NODES
    parent, xy, gaps = _lay_lines(nodes, rng)
    span_m = np.linalg.norm(xy - xy[parent], axis=1)
    stretch = _LENGTH_KM * share * 1000 / span_m.sum()
    xy, span_m = np.rint(xy * stretch), np.maximum(np.rint(span_m * stretch), 1)

    forks = np.bincount(parent[1:], minlength=nodes + 1)
    inner = (_LOADED_SHARE * nodes - np.sum(forks == 0)) / np.sum(forks > 0)
    loaded = (forks == 0) | (rng.random(nodes + 1) < inner)
    loaded[0] = False
    weight = loaded * rng.lognormal(0, 1.5, nodes + 1)
    more = max(round(_CUSTOMERS * share) - loaded.sum(), 0)
    customers = loaded + rng.multinomial(more, weight / weight.sum())
    peak_kw = customers * rng.lognormal(0, 0.5, nodes + 1)
    peak_kw *= _PEAK_KW * share / peak_kw.sum()
    below = np.ones(nodes + 1)
    for node in range(nodes, 0, -1):
        below[parent[node]] += below[node]
    three_phase = below >= np.quantile(below, 1 - _THREE_PHASE_SHARE)

    # Switches stand mostly at the head of a lateral, and more often on a long one.
    odds = (np.where(forks[parent] > 1, 20, 1) * np.log1p(below))[2:]
    switched = set(2 + rng.choice(nodes - 1, round(_SWITCHES * share), False, odds / odds.sum()))
    phases, branches = ["ABC"] * (nodes + 1), []
    for node in range(1, nodes + 1):
        above, km = parent[node], span_m[node] / 1000
        if not three_phase[node]:
            phases[node] = "ABC"[rng.integers(3)] if three_phase[above] else phases[above]
        capacity_a, r_ohm, x_ohm = _TRUNK if below[node] > nodes / 50 else _LATERAL
        device = "breaker" if node == 1 else "switch" if node in switched else ""
        branches.append(
            {"branch": f"L{node}", "from": f"N{above}", "to": f"N{node}", "length_km": km}
            | {"device": device, "capacity_a": capacity_a, "phases": phases[node], "open": ""}
            | {"r_ohm": f"{r_ohm * km:.4g}", "x_ohm": f"{x_ohm * km:.4g}"}
        )
    rows = [
        {"node": f"N{node}", "source": "" if node else "yes", "kv": _KV, "x": x, "y": y}
        | {"peak_kw": f"{peak_kw[node]:.4g}", "customers": customers[node]}
        for node, (x, y) in enumerate(xy.astype(int))
    ]

    ties = max(round(_TIES * share), 3)
    gaps = gaps[three_phase[gaps].all(axis=1)]
    for tie, (near, far) in enumerate(rng.choice(gaps, ties, replace=False)):
        end = f"N{far}"
        if tie < ties // 3:
            end, (x, y) = f"S{tie}", (xy[near] + xy[far]) // 2
            rows.append({"node": end, "source": "yes", "kv": _KV, "x": x, "y": y})
        branches.append(
            {"branch": f"T{tie}", "from": f"N{near}", "to": end, "length_km": 0, "open": "yes"}
            | {"device": "switch", "capacity_a": _LATERAL[0]}
        )
    write_table(folder, "nodes", list(rows[0]), rows)
    write_table(folder, "branches", list(branches[0]), branches)
    history = {"feeder": "L1", "name": "rural", "dec_hist": 30, "fec_hist": 12}
    write_table(folder, "feeders", list(history), [history])
    write_about(folder, "rural")


def _lay_lines(nodes: int, rng: np.random.Generator) -> tuple[IntArray, FloatArray, IntArray]:
    """Return each node's parent and place, and the pairs of nodes that an unused road parts.

    Lines follow the quickest way from the source, node 0, over a grid of roads of uneven quality.
    """
    side = math.ceil(2 * math.sqrt(nodes / _SPANS_BETWEEN_CROSSINGS))
    roads = nx.grid_2d_graph(side, side)
    for _, _, road in roads.edges(data=True):
        road["weight"] = rng.lognormal(0, 1.5)
    centre = (side // 2, side // 2)
    before, distance = nx.dijkstra_predecessor_and_distance(roads, centre)
    parent, xy = [0, 0], [np.add(centre, 0.05), np.add(centre, 0.0)]
    node_at = {centre: 1}
    for crossing in sorted(distance, key=distance.__getitem__)[1:]:
        spans = min(rng.geometric(1 / _SPANS_BETWEEN_CROSSINGS), nodes + 1 - len(parent))
        if not spans:
            break
        above = node_at[before[crossing][0]]
        start, end = xy[above], crossing + rng.uniform(-0.3, 0.3, 2)
        steps = np.cumsum(rng.lognormal(0, 0.7, spans))
        for step in steps / steps[-1]:
            parent.append(above)
            xy.append(start + step * (end - start))
            above = len(parent) - 1
        node_at[crossing] = above
    gaps = [
        (node_at[a], node_at[b])
        for a, b in roads.subgraph(node_at).edges
        if a not in before[b][:1] and b not in before[a][:1]
    ]
    return np.array(parent), np.array(xy) - np.min(xy, axis=0), np.array(sorted(gaps))

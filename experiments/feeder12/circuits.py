"""Feeders and ties, strung along the streets."""

import heapq
from dataclasses import dataclass

import networkx as nx
import numpy as np

from experiments.feeder12.design import FEEDERS, LOOP_TIES, SUBSTATIONS, TIES
from swopt.arrays import FloatArray

# 0 grows the shortest network and 1 the shortest paths; real feeders lie between.
_DIRECTNESS = 0.55
_LEAST_LOOP_SPANS = 20


@dataclass
class Circuits:
    """`lines` is a forest whose poles know their `feeder`; `sources` are its roots, in order."""

    lines: nx.DiGraph
    sources: list[int]
    ties: list[tuple[int, int]]

    def upstream(self, pole: int) -> int:
        """Return the pole that feeds `pole`."""
        return next(self.lines.predecessors(pole))

    def feeder(self, pole: int) -> int:
        """Return the index of the feeder of `pole`."""
        return self.lines.nodes[pole]["feeder"]

    def poles(self, feeder: int) -> list[int]:
        """Return a feeder's poles in depth-first order, without its source."""
        return list(nx.dfs_preorder_nodes(self.lines, self.sources[feeder]))[1:]


def string_lines(streets: nx.Graph, rng: np.random.Generator) -> Circuits:
    """Grow each feeder through its sector of the town, choose the ties, and trim to size."""
    circuits = Circuits(nx.DiGraph(), [len(streets) + i for i in range(len(FEEDERS))], [])
    for feeder, substation_xy, sector in _sectors(streets):
        reachable = max(nx.connected_components(streets.subgraph(sector)), key=len)
        _grow(circuits, streets, reachable, feeder, substation_xy)
    circuits.ties = _choose_ties(circuits, streets)
    for feeder in range(len(FEEDERS)):
        _trim(circuits, feeder, rng)
    return circuits


def _sectors(streets: nx.Graph) -> list[tuple[int, FloatArray, list[int]]]:
    """Share the poles among substations by distance, then among their feeders by bearing."""
    xy = np.array([xy for _, xy in streets.nodes(data="xy")])
    places = np.array([place for place, _ in SUBSTATIONS])
    wanted = np.array([sum(FEEDERS[f].branches for f in feeders) for _, feeders in SUBSTATIONS])
    distance_m = np.linalg.norm(xy[:, None] - places, axis=2)
    for _ in range(100):
        owner = distance_m.argmin(axis=1)
        share = np.bincount(owner, minlength=len(places)) / len(xy)
        distance_m += 2000 * (share - wanted / wanted.sum())

    sectors = []
    for substation, (_, feeders) in enumerate(SUBSTATIONS):
        poles = np.flatnonzero(owner == substation)
        east, north = (xy[poles] - places[substation]).T
        poles = poles[np.argsort(np.arctan2(-east, north))]
        cuts = np.cumsum([FEEDERS[f].branches for f in feeders]) * len(poles) // wanted[substation]
        for feeder, sector in zip(feeders, np.split(poles, cuts[:-1]), strict=True):
            sectors.append((feeder, places[substation], sorted(sector.tolist())))
    return sectors


def _grow(
    circuits: Circuits, streets: nx.Graph, sector: set[int], feeder: int, substation_xy: FloatArray
) -> None:
    lines, source = circuits.lines, circuits.sources[feeder]
    first = min(sector, key=lambda p: np.hypot(*(streets.nodes[p]["xy"] - substation_xy)))
    lines.add_node(source, xy=substation_xy, feeder=feeder)
    frontier = [(0.0, 0.0, first, source)]
    while frontier:
        _, effort, pole, upstream = heapq.heappop(frontier)
        if pole in lines:
            continue
        lines.add_node(pole, feeder=feeder, **streets.nodes[pole])
        lines.add_edge(upstream, pole)
        for other, span in streets[pole].items():
            if other in sector and other not in lines:
                key = _DIRECTNESS * effort + span["effort"]
                heapq.heappush(frontier, (key, effort + span["effort"], other, pole))


def _choose_ties(circuits: Circuits, streets: nx.Graph) -> list[tuple[int, int]]:
    """Spread the ties over the unused spans, each as far as can be from those before it."""
    lines = circuits.lines
    paths = {
        pole: set(path)
        for source in circuits.sources
        for pole, path in nx.single_source_shortest_path(lines, source).items()
    }
    spans = [
        (a, b)
        for a, b in streets.edges
        if a in lines and b in lines and len(paths[a] ^ paths[b]) >= _LEAST_LOOP_SPANS
    ]
    xy = np.array([lines.nodes[a]["xy"] for a, _ in spans])
    is_loop = np.array([circuits.feeder(a) == circuits.feeder(b) for a, b in spans])
    # Ties are sparse in the country, and favour the avenues in town.
    appeal = np.array([0.4 if lines.nodes[a]["rural"] else 1.0 for a, _ in spans])
    appeal *= [
        1.5 if lines.nodes[a]["avenue"] and lines.nodes[b]["avenue"] else 1 for a, b in spans
    ]
    clearance_m = np.min([np.hypot(*(xy - place).T) for place, _ in SUBSTATIONS], axis=0)
    ties = []
    for wants_loop in [False] * (TIES - LOOP_TIES) + [True] * LOOP_TIES:
        best = int(np.argmax(clearance_m * appeal * (is_loop == wants_loop)))
        ties.append(spans[best])
        clearance_m = np.minimum(clearance_m, np.hypot(*(xy - xy[best]).T))
    return ties


def _trim(circuits: Circuits, feeder: int, rng: np.random.Generator) -> None:
    """Take down short dead ends until the feeder has its number of branches."""
    lines = circuits.lines
    tied = {pole for tie in circuits.ties for pole in tie}
    while (surplus := len(poles := circuits.poles(feeder)) - FEEDERS[feeder].branches) > 0:
        twigs = []
        for pole in poles:
            if lines.out_degree(pole) == 0 and pole not in tied:
                twig = [pole]
                while lines.out_degree(up := circuits.upstream(twig[-1])) == 1 and up not in tied:
                    twig.append(up)
                twigs.append(twig)
        twigs.sort(key=lambda twig: len(twig) * rng.uniform(1, 3))
        doomed = [pole for twig in twigs[: len(twigs) // 4 + 1] for pole in twig]
        lines.remove_nodes_from(doomed[:surplus])
    if surplus < 0:
        raise ValueError(f"Feeder {feeder + 1} lacks {-surplus} poles; try another seed.")

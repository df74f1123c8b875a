"""A town's streets: districts with their own grids, and country roads around them."""

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay, KDTree

from swopt.arrays import BoolArray, FloatArray

_DISTRICTS = 24
_BLOCKS_PER_AVENUE = 7
_RURAL_SPAN_M = 150.0


def lay_streets(rng: np.random.Generator) -> nx.Graph:
    """Return the poles and the spans that a line could take.

    Poles have `xy` in metres, `rural`, and the relative `density` of customers. Spans have
    `length` and `effort`, which is low along the avenues that main lines follow.
    """
    streets = nx.Graph()
    for xy, density, avenue in _district_poles(rng):
        streets.add_node(len(streets), xy=xy, rural=False, density=density, avenue=avenue)
    for xy in _crossroads(rng):
        streets.add_node(len(streets), xy=xy, rural=True, density=0.12, avenue=False)

    points = np.array([xy for _, xy in streets.nodes(data="xy")])
    for a, b in _neighbours(points):
        on_avenue = streets.nodes[a]["avenue"] and streets.nodes[b]["avenue"]
        effort = 0.35 if on_avenue else rng.uniform(0.5, 1.8)
        if (length := np.linalg.norm(points[a] - points[b])) > 1000:
            continue
        spans = max(1, round(length / _RURAL_SPAN_M))
        path = [a]
        for step in range(1, spans):
            xy = points[a] + (points[b] - points[a]) * step / spans + rng.normal(0, 12, 2)
            path.append(len(streets))
            streets.add_node(path[-1], xy=xy, rural=True, density=0.12, avenue=False)
        span_m = length / spans
        nx.add_path(streets, [*path, b], length=span_m, effort=effort * span_m)
    return streets


def _in_town(xy: FloatArray, margin_m: float = 0.0) -> BoolArray:
    angle = np.arctan2(xy[:, 1], xy[:, 0])
    edge_m = 3700 * (1 + 0.12 * np.cos(2 * angle) + 0.1 * np.sin(3 * angle))
    return np.hypot(*xy.T) < edge_m + 180 * np.sin(7 * angle) + margin_m


def _district_poles(rng: np.random.Generator) -> list[tuple[FloatArray, float, bool]]:
    # A sunflower spiral spreads the districts evenly.
    turn = np.arange(_DISTRICTS)
    radius_m = 3900 * np.sqrt((turn + 0.5) / _DISTRICTS)
    centres = radius_m[:, None] * np.column_stack([np.cos(2.4 * turn), np.sin(2.4 * turn)])
    centres += rng.normal(0, 200, centres.shape)
    lattice = np.mgrid[-30:31, -30:31].reshape(2, -1).T
    poles = []
    for district, centre in enumerate(centres):
        angle = rng.uniform(0, np.pi / 2)
        rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        xy = centre + (lattice * rng.uniform(70, 92, 2)) @ rotation
        distance_m, nearest = KDTree(centres).query(xy, k=2)
        inside = (nearest[:, 0] == district) & (np.diff(distance_m)[:, 0] > 45) & _in_town(xy)
        avenue = (lattice % _BLOCKS_PER_AVENUE == 0).any(axis=1)
        density = rng.lognormal(0, 0.4) * (1.6 - radius_m[district] / 3900)
        xy += rng.normal(0, 2, xy.shape)
        poles += [(xy[i], density, bool(avenue[i])) for i in np.flatnonzero(inside)]
    return poles


def _crossroads(rng: np.random.Generator) -> FloatArray:
    xy = np.mgrid[-12:13, -12:13].reshape(2, -1).T * 620.0
    xy += rng.uniform(-210, 210, xy.shape)
    farmland = np.hypot(*((xy - (900, 1300)) / (1.2, 0.92)).T) < 5200
    return xy[farmland & ~_in_town(xy, margin_m=250)]


def _neighbours(points: FloatArray) -> list[tuple[int, int]]:
    """Return the relative neighbourhood graph, which is planar, and on a lattice is its grid."""
    triangles = np.sort(Delaunay(points).simplices, axis=1)
    pairs = np.unique(triangles[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), axis=0)
    reach = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) * 0.999
    tree = KDTree(points)
    near_a, near_b = (tree.query_ball_point(points[end], reach) for end in pairs.T)
    return [
        (a, b)
        for (a, b), first, second in zip(pairs.tolist(), near_a, near_b, strict=True)
        if set(first).isdisjoint(second)
    ]

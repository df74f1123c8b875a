"""Where things are. BDGD places segments and devices, but not the nodes between them."""

import struct
from collections import Counter, defaultdict
from collections.abc import Sequence
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray
from swopt.formats.importing.coordinates import KM_PER_DEGREE

SAME_POLE_M = 2.0

Point = tuple[float, float]
Box = tuple[float, float, float, float]

# Where the first point starts in the well-known binary of a point, a line and their multiples.
_FIRST_POINT_BYTE = {1: 5, 2: 9, 4: 14, 5: 18}


class Span(NamedTuple):
    """An element's two nodes, and its two end points in either order."""

    node_1: str
    node_2: str
    first: Point
    last: Point


def end_points(shapes: Sequence[bytes | None]) -> FloatArray:
    """Return the first and last point of each 2D geometry, NaN if none. Shape (n, 2, 2)."""
    ends = np.full((len(shapes), 2, 2), nan)
    for row, shape in enumerate(shapes):
        if not shape:
            continue
        order = "<" if shape[0] else ">"
        start = _FIRST_POINT_BYTE.get(struct.unpack_from(f"{order}I", shape, 1)[0], len(shape))
        if start + 16 <= len(shape):
            ends[row, 0] = struct.unpack_from(f"{order}2d", shape, start)
            ends[row, 1] = struct.unpack_from(f"{order}2d", shape, len(shape) - 16)
    return ends


def in_degrees(points: FloatArray) -> bool:
    """Whether points are longitude and latitude, not a projection's metres. Shape (n, 2)."""
    known = points[~np.isnan(points).any(axis=1)]
    return bool(len(known)) and bool((np.abs(known) <= (180, 90)).all())


def _metres(points: FloatArray, degrees: bool) -> FloatArray:
    if not degrees:
        return np.column_stack([points, np.zeros(len(points))])
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    on_sphere = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return np.column_stack(on_sphere) * 1000 * KM_PER_DEGREE * 180 / np.pi


class Poles:
    """Find which of many points, shape (n, 2), stand on the same pole as another."""

    def __init__(self, points: FloatArray) -> None:
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        self._degrees = in_degrees(points)
        places = _metres(points[rows], self._degrees)
        order = np.argsort(places[:, 0], kind="stable")
        self._rows, self._places, self._x = rows[order], places[order], places[order, 0]

    def at(self, point: Point | FloatArray) -> list[int]:
        """Return the rows within `SAME_POLE_M` of `point`, nearest first."""
        if not np.isfinite(point).all():
            return []
        centre = _metres(np.array([point]), self._degrees)[0]
        strip = slice(*np.searchsorted(self._x, centre[0] + np.array([-1, 1]) * SAME_POLE_M))
        distances = np.linalg.norm(self._places[strip] - centre, axis=1)
        pairs = zip(distances.tolist(), self._rows[strip].tolist(), strict=True)
        return [row for distance, row in sorted(pairs) if distance <= SAME_POLE_M]

    def near(self, points: FloatArray) -> BoolArray:
        """Return whether each of `points`, shape (n, 2), stands on one of the poles."""
        x = _metres(np.nan_to_num(points, posinf=0, neginf=0), self._degrees)[:, 0]
        found = np.searchsorted(self._x, x - SAME_POLE_M) < np.searchsorted(
            self._x, x + SAME_POLE_M
        )
        found[found] = [bool(self.at(point)) for point in points[found]]
        return found


def box_around(points: FloatArray) -> Box | None:
    """Return a box that holds every pole of `points`, shape (n, 2); None if none is known."""
    known = points[np.isfinite(points).all(axis=1)]
    if not len(known):
        return None
    margin = 3 * SAME_POLE_M / (1000 * KM_PER_DEGREE if in_degrees(known) else 1)
    (west, south), (east, north) = known.min(axis=0) - margin, known.max(axis=0) + margin
    return west, south, east, north


def locate_nodes(spans: list[Span]) -> dict[str, Point]:
    """Place each node where most of its elements end.

    Utilities draw segments in either direction. Each is turned to meet its neighbours, and one
    that has none follows the majority.
    """
    spans = [span for span in spans if not isnan(span.first[0])]
    seen: dict[str, Counter[Point]] = defaultdict(Counter)
    for span in spans:
        for node in span[:2]:
            seen[node].update({span.first, span.last})
    forwards = [
        seen[a][first] + seen[b][last] - seen[a][last] - seen[b][first]
        for a, b, first, last in spans
    ]
    usual = int(np.sign(forwards).sum()) >= 0
    votes: dict[str, Counter[Point]] = defaultdict(Counter)
    for (a, b, first, last), score in zip(spans, forwards, strict=True):
        forward = score > 0 if score else usual
        # A device is a point, with no direction to mistake: it outvotes one segment.
        weight = 3 if first == last else 2
        votes[a][first if forward else last] += weight
        votes[b][last if forward else first] += weight
    return {node: points.most_common(1)[0][0] for node, points in votes.items()}

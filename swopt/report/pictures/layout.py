"""Where to draw each branch: at its coordinates, or in a diagram where a feeder has none."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swopt.arrays import BoolArray, FloatArray
from swopt.network.network import Feeder, Network
from swopt.report.pictures.diagram import draw_feeder, pack

# More names of feeders than this would bury the rest of a map.
_MOST_NAMES = 60
_KM_PER_DEGREE = 111.2
# Coordinates in an unknown unit give a scale if the middle half of the lines agree on it this well.
_SCALE_SPREAD = 1.25


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions in a plane whose two axes have one scale.

    Attributes
    ----------
    start, end
        By branch, shape (n_branches, 2).
    in_diagram
        By branch: whether an end lies in a diagram. A closed branch there runs first up or down
        and then across.
    km_per_unit
        The scale of the part that is not a diagram; 0 if it is unknown.
    """

    start: FloatArray
    end: FloatArray
    in_diagram: BoolArray
    n_closed: int
    km_per_unit: float = 0.0

    @cached_property
    def corner(self) -> FloatArray:
        """The least x and y."""
        return np.minimum(self.start, self.end).min(axis=0)

    @cached_property
    def extent(self) -> FloatArray:
        """Width and height. Neither is under a quarter of the other, or zero."""
        sides = np.maximum(self.start, self.end).max(axis=0) - self.corner
        return np.maximum(sides, sides.max() / 4 or 1.0)

    @cached_property
    def is_wide(self) -> bool:
        """Whether two maps are larger one above the other than side by side."""
        return bool(self.extent[0] > 2 * self.extent[1])

    @cached_property
    def bend(self) -> FloatArray:
        """Each branch's corner, which is its start if it is straight."""
        elbow = self.in_diagram & (np.arange(len(self.start)) < self.n_closed)
        return np.column_stack([self.start[:, 0], np.where(elbow, self.end.T[1], self.start.T[1])])

    @cached_property
    def device(self) -> FloatArray:
        """Where each device is drawn: midway, but at one end of a diagram's long ties."""
        position = (self.bend + self.end) / 2
        far = self.in_diagram & (np.arange(len(position)) >= self.n_closed)
        position[far] = self.start[far]
        return position

    def marker_room(self, marked: BoolArray) -> float:
        """Return how wide the markers on some branches can be before they hide each other.

        That is 0.4 of the usual distance from one to its third neighbour, judged by a sample.
        """
        points = self.device[marked]
        if len(points) <= 3:
            return float(self.extent.max())
        sample = points[:: len(points) // 200 + 1]
        gaps = np.linalg.norm(sample[:, None] - points, axis=2)
        return 0.4 * float(np.median(np.partition(gaps, 3, axis=1)[:, 3]))

    def labels(self, feeders: Sequence[Feeder], marked: BoolArray) -> list[FloatArray]:
        """Return where each feeder's name goes, clear of the marked branches.

        There are no names for a single feeder, or for too many to read.
        """
        if not 1 < len(feeders) <= _MOST_NAMES:
            return []
        return [self._label(feeder, marked) for feeder in feeders]

    def _label(self, feeder: Feeder, marked: BoolArray) -> FloatArray:
        """Return a diagram's source, or else the clearest of the nodes near the feeder's middle."""
        span = slice(feeder.start, feeder.stop)
        if self.in_diagram[feeder.start]:
            return self.start[feeder.start]
        nodes = self.end[span]
        outward = np.argsort(np.hypot(*(nodes - np.median(nodes, axis=0)).T))
        central = outward[: round(0.8 * len(nodes))]
        spots = nodes[central[:: len(central) // 100 + 1]]
        switches = (self.start[marked] + self.end[marked]) / 2
        gaps = np.linalg.norm(spots[:, None] - switches, axis=2).min(axis=1, initial=np.inf)
        return spots[gaps.argmax()]


def lay_out(network: Network) -> Layout:
    """Return a layout. A feeder with coordinates on under half of its nodes becomes a diagram."""
    n = network.n_closed
    nodes = np.column_stack([network.x, network.y])
    located = np.isfinite(network.x) & np.isfinite(network.y)
    if not located.any() or not np.ptp(nodes[located], axis=0).any():
        located[:] = False
    elif network.provenance.geographic:
        nodes[:, 0] *= np.cos(np.radians(nodes[located, 1].mean()))
    nodes[~located] = np.nan

    feeder = network.branch_feeders[:n, 0]
    mapped = np.bincount(feeder, located[network.to_node[:n]]) >= np.bincount(feeder) / 2
    _borrow_coordinates(network, nodes, mapped[feeder] & ~located[network.from_node[:n]], up=True)
    _borrow_coordinates(network, nodes, mapped[feeder] & ~located[network.to_node[:n]], up=False)
    start = nodes[network.from_node]

    drawn = [network.feeders[index] for index in np.flatnonzero(~mapped)]
    diagrams = pack([draw_feeder(network, each) for each in drawn])
    if drawn and mapped.any():
        diagrams = _below(diagrams, nodes[network.to_node[:n][mapped[feeder]]], mapped.mean())
    for each, points in zip(drawn, diagrams, strict=True):
        span = slice(each.start, each.stop)
        nodes[network.to_node[span]] = points[1:]
        start[span] = points[np.maximum(network.parent[span] - each.start + 1, 0)]

    end = nodes[network.to_node]
    start[n:] = nodes[network.from_node[n:]]
    sides = np.append(~mapped, False)[network.branch_feeders]
    in_diagram = sides[:, 0] | sides[:, 1]
    # A supply with no place on the drawing leaves its tie as a point at the other end.
    for points, other, ends in ((start, end, network.from_node), (end, start, network.to_node)):
        lost = np.isnan(points[:, 0]) | (in_diagram & network.source[ends])
        lost[:n] = False
        points[lost] = other[lost]
    start, end = (np.where(np.isnan(points), start[0], points) for points in (start, end))
    drawn_length = np.where(in_diagram, 0.0, np.hypot(*(end - start).T))
    return Layout(start, end, in_diagram, n, _km_per_unit(network, drawn_length))


def _km_per_unit(network: Network, drawn_length: FloatArray) -> float:
    """Return the scale of longitude and latitude, or else that which the lines' lengths imply."""
    measured = (drawn_length > 0) & (network.length_km > 0)
    if network.provenance.geographic and drawn_length.any():
        return _KM_PER_DEGREE
    if not measured.any():
        return 0.0
    scales = network.length_km[measured] / drawn_length[measured]
    low, middle, high = np.quantile(scales, [0.25, 0.5, 0.75])
    return float(middle) if high <= _SCALE_SPREAD * low else 0.0


def _borrow_coordinates(network: Network, nodes: FloatArray, where: BoolArray, up: bool) -> None:
    """Give a source or node with no coordinates those of a neighbour along these branches."""
    branches = np.flatnonzero(where)
    takers = network.to_node[branches]
    givers = network.from_node[branches]
    if up:
        takers, givers = givers[::-1], takers[::-1]
    for taker, giver in zip(takers.tolist(), givers.tolist(), strict=True):
        if np.isnan(nodes[taker, 0]):
            nodes[taker] = nodes[giver]


def _below(diagrams: list[FloatArray], on_map: FloatArray, map_share: float) -> list[FloatArray]:
    """Move the diagrams under the map, at a size that suits their share of the feeders."""
    points = np.concatenate(diagrams)
    size = (np.ptp(on_map, axis=0).max() or 1.0) * np.sqrt((1 - map_share) / map_share)
    scale = size / np.ptp(points, axis=0).max()
    corner = np.array([points[:, 0].min(), points[:, 1].max()])
    target = on_map.min(axis=0) - [0, 0.1 * size]
    return [(diagram - corner) * scale + target for diagram in diagrams]

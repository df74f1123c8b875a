"""What any page's map holds, and the data from which its scripts draw it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import local, say
from swopt.network.network import Network
from swopt.report.page.colourings import Colouring
from swopt.report.page.excerpt import Excerpt
from swopt.report.pictures import symbols
from swopt.report.pictures.layers import MOST_TIE_LINES, Layer
from swopt.report.pictures.layout import Layout
from swopt.report.pictures.numbers import MOST_NUMBERS, NUMBER_SPOTS, NUMBERS_LABEL

# Positions go into the page as whole numbers up to this, which keeps it small.
_EXTENT = 1_000_000


class Side(NamedTuple):
    """One of the maps that stand side by side. `details` are a device's tooltip, by branch."""

    title: str
    caption: str
    layers: Sequence[Layer]
    details: Mapping[int, Sequence[str]]


class Reading(NamedTuple):
    """A line in the tooltip of a closed branch, or of the node that it feeds.

    `text` has the fields {0}, {1} and so on, one for each of `columns`. A column has a value for
    each closed branch of the network. The line is left out where one of them is NaN.
    """

    text: str
    columns: Sequence[FloatArray]
    decimals: Sequence[int]


@dataclass(frozen=True, eq=False)
class NetworkMap:
    """A network's lines, with one or two sides of devices on them. Branches are by index.

    Attributes
    ----------
    shown
        The sides to show at first.
    states
        The label and colour of each state that a layer may have.
    names
        Where each feeder's name goes; empty for no names.
    room, least_px
        The widest marker in the layout's units, and the smallest in pixels.
    colourings, first_colouring
        The ways to colour the lines, and the one to start with; `feeder` is always there.
    node_readings
        What a tooltip says of a node, besides its customers and load.
    line_remarks
        Further sentences for a branch's tooltip, each with the branches that it is true of.
    numbers, moves, close_up
        On the last side: each job's number, the arrows from branch to branch, and the corners of
        a box round most of the work.
    """

    network: Network
    layout: Layout
    excerpt: Excerpt
    sides: Sequence[Side]
    shown: Sequence[int]
    states: Mapping[str, tuple[str, str]]
    names: Sequence[FloatArray]
    room: float
    least_px: int
    colourings: Mapping[str, Colouring]
    first_colouring: str = "feeder"
    node_readings: Sequence[Reading] = ()
    line_remarks: Mapping[str, IntArray] = field(default_factory=dict)
    numbers: Mapping[int, int] = field(default_factory=dict)
    moves: Sequence[tuple[int, int]] = ()
    close_up: FloatArray | None = None

    @property
    def diagram_share(self) -> float:
        """The share of the branches that have no coordinates, and are drawn as diagrams."""
        return float(self.layout.in_diagram[self.excerpt.closed].mean())

    @property
    def data(self) -> dict[str, Any]:
        """All that the scripts need. They know a branch by its place in the excerpt."""
        return self._lines() | self._marks() | self._tooltips()

    @cached_property
    def _frame(self) -> tuple[FloatArray, float]:
        """The excerpt's lower left corner, and the page's units in one of the layout's."""
        branches = self.excerpt.branches
        ends = np.concatenate([self.layout.start[branches], self.layout.end[branches]])
        return ends.min(axis=0), _EXTENT / (np.ptp(ends, axis=0).max() or 1.0)

    def _scaled(self, positions: FloatArray) -> list[Any]:
        """Return positions of shape (n, 2) in the page's units, as a list of x and one of y."""
        corner, zoom = self._frame
        return np.rint((positions - corner) * zoom).astype(int).T.tolist()

    def _lines(self) -> dict[str, Any]:
        network = self.network
        layout = self.layout
        feeders, closed, branches, place = self.excerpt
        _, zoom = self._frame
        ties = branches[len(closed) :].tolist()
        return {
            "extent": _EXTENT,
            "kmPerUnit": layout.km_per_unit / zoom if self.diagram_share == 0 else 0,
            "branch": [network.branch_ids[branch] for branch in branches.tolist()],
            "node": [network.node_ids[node] for node in network.to_node[closed].tolist()],
            "start": self._scaled(layout.start[branches]),
            "end": self._scaled(layout.end[branches]),
            "areaSize": (network.area_end[closed] - closed).tolist(),
            "feeders": [
                {
                    "name": feeder.name,
                    "source": network.node_ids[network.from_node[feeder.start]],
                    "start": int(place[feeder.start]),
                    "stop": int(place[feeder.stop - 1]) + 1,
                    "diagram": bool(layout.in_diagram[feeder.start]),
                }
                for feeder in (network.feeders[index] for index in feeders)
            ],
            "ties": [
                {
                    "from": network.node_ids[network.from_node[tie]],
                    "to": network.node_ids[network.to_node[tie]],
                    "diagram": bool(layout.in_diagram[tie]),
                }
                for tie in ties
            ],
            "feederColours": symbols.FEEDER_COLOURS,
            "colourings": self.colourings,
        }

    def _marks(self) -> dict[str, Any]:
        excerpt = self.excerpt
        _, zoom = self._frame
        names = [self.names[index] for index in excerpt.feeders] if self.names else []
        return {
            "layers": [[self._layer(layer) for layer in side.layers] for side in self.sides],
            "states": {key: (local(label), colour) for key, (label, colour) in self.states.items()},
            "shapes": {
                key: shape._asdict() | {"label": local(shape.label)}
                for key, shape in symbols.SHAPES.items()
            },
            "outlines": symbols.OUTLINES,
            "markerRoom": self.room * zoom,
            "leastMarker": self.least_px,
            "mostTieLines": MOST_TIE_LINES,
            "names": [self._scaled(position) for position in names],
            "numbers": [
                (int(excerpt.place[branch]), number)
                for branch, number in self.numbers.items()
                if excerpt.holds(branch)
            ],
            "numbersLabel": local(NUMBERS_LABEL),
            "numberSpots": NUMBER_SPOTS,
            "mostNumbers": MOST_NUMBERS,
            "moves": [
                excerpt.place[list(move)].tolist() for move in self.moves if excerpt.holds(*move)
            ],
            "closeUp": None if self.close_up is None else self._scaled(self.close_up),
        }

    def _layer(self, layer: Layer) -> dict[str, Any]:
        return layer._asdict() | {
            "branches": self.excerpt.placed(layer.branches),
            "faint": layer.is_faint,
            "clutter": layer.is_clutter,
        }

    def _tooltips(self) -> dict[str, Any]:
        excerpt = self.excerpt
        return {
            "details": [
                {
                    int(excerpt.place[branch]): [*map(local, lines)]
                    for branch, lines in side.details.items()
                    if excerpt.holds(branch)
                }
                for side in self.sides
            ],
            "lineReadings": [self._reading(self._beyond())],
            "nodeReadings": list(map(self._reading, [self._at_node(), *self.node_readings])),
            "lineRemarks": [
                (local(text), excerpt.placed(branches))
                for text, branches in self.line_remarks.items()
            ],
        }

    def _beyond(self) -> Reading:
        network = self.network
        closed = slice(network.n_closed)
        customers = network.area_sum(network.customers[network.to_node[closed]])
        km = network.area_sum(np.nan_to_num(network.length_km[closed]))
        if not km.any():
            text = say("Beyond it: {a} customers, {b} kW", a="{0}", b="{1}")
            return Reading(text, [customers, network.load_kw], [0, 0])
        text = say("Beyond it: {a} customers, {b} kW, {c} km of line", a="{0}", b="{1}", c="{2}")
        return Reading(text, [customers, network.load_kw, km], [0, 0, 2])

    def _at_node(self) -> Reading:
        nodes = self.network.to_node[: self.network.n_closed]
        text = say("At the node: {a} customers, {b} kW", a="{0}", b="{1}")
        return Reading(text, [self.network.customers[nodes], self.network.peak_kw[nodes]], [0, 1])

    def _reading(self, reading: Reading) -> dict[str, Any]:
        columns = []
        for column, decimals in zip(reading.columns, reading.decimals, strict=True):
            # Whole numbers are quicker to write than decimals, and shorter.
            shifted = np.rint(column[self.excerpt.closed] * 10**decimals)
            known = np.isfinite(shifted)
            values = np.where(known, shifted, 0).astype(np.int64).astype(object)
            values[~known] = None
            columns.append({"decimals": decimals, "values": values.tolist()})
        return {"text": local(reading.text), "columns": columns}

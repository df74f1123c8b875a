"""A single map for any page: the network as it is, some groups of devices, and values by node."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import joined, say
from swopt.network.network import Network
from swopt.report.page.colourings import by_quantiles
from swopt.report.page.excerpt import choose_excerpt
from swopt.report.page.map_data import NetworkMap, Reading, Side
from swopt.report.pictures.layers import device_layers, least_marker_px
from swopt.report.pictures.layout import lay_out
from swopt.report.pictures.symbols import PALE


class DeviceGroup(NamedTuple):
    """Devices that share a colour and a key in the legend. `devices` are their `Device` codes."""

    label: str
    colour: str
    branches: IntArray | Sequence[int]
    devices: IntArray | Sequence[int]


class NodeValues(NamedTuple):
    """A value for each node. `name` stands in the menu, and `title` over the legend."""

    name: str
    title: str
    values: FloatArray
    decimals: int = 2


def simple_map(
    network: Network,
    title: str,
    groups: Sequence[DeviceGroup] = (),
    colourings: Sequence[NodeValues] = (),
    details: Mapping[int, Sequence[str]] | None = None,
) -> NetworkMap:
    """Return a map of the devices in place, with the groups' devices over them.

    Parameters
    ----------
    colourings
        Each can colour the lines, and shows in their tooltips. The map starts with the first.
    details
        By branch, further lines for the tooltip of its device.
    """
    layout = lay_out(network)
    grouped = np.array([branch for group in groups for branch in group.branches], dtype=int)
    wanted = [network.branch_feeders[grouped].ravel()]
    if colourings:
        greatest_first = np.argsort(-np.nan_to_num(colourings[0].values))
        wanted.append(network.node_feeder[greatest_first])
    excerpt = choose_excerpt(network, *wanted)

    in_place = network.device.copy()
    in_place[grouped] = 0
    states: dict[str, tuple[str, str]] = {"fixed": (say("In place"), PALE)}
    # The devices in place are only landmarks here.
    layers = [
        layer._replace(size=0.6 * layer.size) for layer in device_layers(network, in_place, "fixed")
    ]
    for index, group in enumerate(groups):
        state = f"group{index}"
        states[state] = (group.label, group.colour)
        devices = np.zeros_like(in_place)
        devices[np.asarray(group.branches, dtype=int)] = group.devices
        layers += [layer.enlarged() for layer in device_layers(network, devices, state)]

    marked = network.device > 0
    marked[grouped] = True
    nodes = network.to_node[: network.n_closed]
    return NetworkMap(
        network,
        layout,
        excerpt,
        sides=[Side(title, "", layers, details or {})],
        shown=[0],
        states=states,
        names=layout.labels(network.feeders, marked),
        room=layout.marker_room(marked),
        least_px=least_marker_px(int(marked.sum())),
        colourings={
            f"values{index}": by_quantiles(name, heading, values[None, nodes[excerpt.closed]])
            for index, (name, heading, values, _) in enumerate(colourings)
        },
        first_colouring="values0" if colourings else "feeder",
        node_readings=[
            Reading(joined(": ", (each.title, "{0}")), [each.values[nodes]], [each.decimals])
            for each in colourings
        ],
    )

"""Find the feeders that can supply some chosen ones, without reading the whole network."""

from collections.abc import Set

import numpy as np

from swopt.formats.bdgd.codes import OPEN
from swopt.formats.bdgd.database import Database
from swopt.formats.bdgd.geometry import Poles, box_around

_NODES = ("PAC_1", "PAC_2")


def find_neighbours(database: Database, chosen: Set[str]) -> set[str]:
    """Return the feeders that share a switch with `chosen`, by node id or by position."""
    own = [
        database.read(layer, _NODES, any_of={"CTMT": chosen}, geometry=True)
        for layer in ("SSDMT", "UNSEMT")
    ]
    nodes = {node for table in own for column in _NODES for node in table.text(column)}
    poles = Poles(np.concatenate([table.ends.reshape(-1, 2) for table in own]))
    found = set()

    # Their open switches that reach our nodes or poles.
    ties = database.read("UNSEMT", ("CTMT", *_NODES), any_of={"P_N_OPE": [OPEN]}, geometry=True)
    owners, points = np.array(ties.text("CTMT")), ties.ends[:, 0]
    for (feeder, *ends), point in zip(ties.rows("CTMT", *_NODES), points, strict=True):
        if feeder not in chosen and (nodes.intersection(filter(None, ends)) or poles.at(point)):
            found.add(feeder)

    # Their elements that our switches reach by node id.
    on_segments = {node for column in _NODES for node in own[0].text(column)}
    switched = nodes - on_segments - {""}
    for layer in ("SSDMT", "UNSEMT"):
        table = database.read(layer, ["CTMT"], any_of=dict.fromkeys(_NODES, switched))
        found.update(table.text("CTMT"))

    # Their segments that end on the poles of our open switches.
    for feeder in sorted(chosen):
        ours = points[owners == feeder] if len(ties) else points
        if box := box_around(ours):
            segments = database.read("SSDMT", ["CTMT"], box=box)
            names, near = segments.text("CTMT"), Poles(segments.ends.reshape(-1, 2))
            found.update(names[row // 2] for point in ours for row in near.at(point))
    return found - chosen

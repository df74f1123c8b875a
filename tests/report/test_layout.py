from math import nan

import numpy as np
import pytest

from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.report.pictures.diagram import draw_feeder
from swopt.report.pictures.layout import lay_out
from tests.report.results import draft

NOWHERE = {"x": nan, "y": nan}


def tree(parents):
    nodes = [NodeRow(str(n), source=n == 0) for n in range(len(parents) + 1)]
    branches = [BranchRow(f"L{n}", str(up), str(n), 1) for n, up in enumerate(parents, 1)]
    return build_network(Draft(Provenance("tree"), nodes, branches))


@pytest.mark.parametrize("seed", range(10))
def test_no_line_of_a_diagram_meets_another(seed):
    random = np.random.default_rng(seed)
    network = tree([0, *(random.integers(max(n - 8, 1), n) for n in range(2, 150))])
    points = draw_feeder(network, network.feeders[0]).astype(int).tolist()
    owners = {tuple(point): node for node, point in enumerate(points)}
    assert len(owners) == len(points)
    for node, up in enumerate(network.parent + 1, 1):
        (x, y), (next_x, next_y) = points[up], points[node]
        assert next_x == x + 1
        # Only stems that leave the same node may share a point.
        for row in range(min(y, next_y), max(y, next_y) + 1):
            assert owners.setdefault((x, row), up) == up


def test_a_deep_chain_is_one_straight_line():
    layout = lay_out(tree(range(5000)))
    assert np.ptp(layout.end, axis=0).tolist() == [4999, 0]


def test_a_node_without_coordinates_borrows_its_neighbours():
    network = build_network(draft(nodes={"A2": NOWHERE, "SE": NOWHERE}))
    layout, index = lay_out(network), network.branch_index
    assert not layout.in_diagram.any()
    assert layout.end[index["a2"]].tolist() == layout.start[index["a3"]].tolist()
    assert layout.end[index["a2"]].tolist() in ([1, 2], [3, 2], [2, 3])
    assert layout.start[index["a1"]].tolist() in ([1, 2], [1, 0])


def test_a_feeder_without_coordinates_is_drawn_under_the_map():
    network = build_network(draft(nodes={"B1": NOWHERE, "B2": NOWHERE}))
    layout = lay_out(network)
    drawn = {network.branch_ids[branch] for branch in np.flatnonzero(layout.in_diagram)}
    assert drawn == {"b1", "b2", "across"}
    assert layout.end[network.branch_index["b2"], 1] < 2
    assert np.isfinite([layout.start, layout.end]).all()


def test_longitude_shrinks_with_latitude():
    made = draft(geographic=True)
    for node in made.nodes:
        node.y = 60
    assert np.ptp(lay_out(build_network(made)).end[:, 0]) == pytest.approx(1)

"""Where a site is: its coordinates and its feeders."""

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.network.network import Network


def site_coordinates(network: Network, sites: IntArray) -> FloatArray:
    """Return x and y of each site's upstream end, or else of its other end. Shape (2, n)."""
    first, second = (
        np.array([network.x[nodes[sites]], network.y[nodes[sites]]])
        for nodes in (network.from_node, network.to_node)
    )
    return np.where(np.isnan(first).any(axis=0), second, first)


def site_feeders(network: Network, sites: IntArray) -> IntArray:
    """Return the feeders at each site's ends, shape (n, 2). The second is −1 unless it differs."""
    sides = network.branch_feeders[sites]
    sides[sides[:, 0] == sides[:, 1], 1] = -1
    return sides

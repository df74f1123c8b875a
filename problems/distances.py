"""Which branches lie within some distance of another, along the lines."""

import numpy as np

from swopt.arrays import IntArray
from swopt.network.network import Network

# A micrometre. It keeps a sum of lengths that equals the distance from missing it by a rounding.
_ROUNDING_KM = 1e-9


def within_reach(network: Network, branch: int, km: float) -> IntArray | None:
    """Return the branches whose device would stand within `km` of this one's; at 0, itself alone.

    A device stands at the upstream end of a closed branch, and at both ends of a tie. Paths
    follow the closed branches. None means that a line within reach has no known length.
    """
    if not km:
        return np.array([branch])
    # Imported here, since few runs need it.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n_closed = network.n_closed
    upstream = network.from_node[:n_closed]
    downstream = network.to_node[:n_closed]
    is_unknown = np.isnan(network.length_km[:n_closed])
    lengths = np.where(is_unknown, np.inf, network.length_km[:n_closed])
    # A sparse graph may take a length of exactly 0 for no line at all.
    lengths = np.maximum(lengths, np.finfo(float).tiny)
    n_nodes = len(network.node_ids)
    nodes = (upstream.astype(np.int32), downstream.astype(np.int32))
    graph = csr_array((lengths, nodes), shape=(n_nodes, n_nodes))

    starts = [network.from_node[branch]]
    if branch >= n_closed:
        starts.append(network.to_node[branch])
    most_km = km + _ROUNDING_KM
    is_near = dijkstra(graph, False, starts, limit=most_km, min_only=True) <= most_km
    if (is_unknown & (is_near[upstream] | is_near[downstream])).any():
        return None

    is_covered = is_near[network.from_node]
    is_covered[n_closed:] |= is_near[network.to_node[n_closed:]]
    return np.flatnonzero(is_covered)

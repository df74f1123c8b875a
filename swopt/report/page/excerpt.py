"""Which feeders a page's map holds. A browser cannot draw a whole utility's."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.network.network import Network

MOST_BRANCHES = 50_000


class Excerpt(NamedTuple):
    """Some whole feeders of a network.

    Attributes
    ----------
    feeders, closed
        The indices of the feeders, and of their closed branches.
    branches
        Those closed branches, and then the feeders' ties.
    place
        For each branch of the network, its index in `branches`, or −1. The page's scripts know a
        branch by its place.
    """

    feeders: IntArray
    closed: IntArray
    branches: IntArray
    place: IntArray

    def holds(self, *branches: int) -> bool:
        """Tell whether all these branches are on the map."""
        return all(self.place[branch] >= 0 for branch in branches)

    def placed(self, branches: IntArray) -> list[int]:
        """Return the places of those branches that are on the map."""
        places = self.place[branches]
        return places[places >= 0].tolist()


def choose_excerpt(network: Network, *wanted: IntArray) -> Excerpt:
    """Take as many feeders as fit: those of each array in `wanted` in turn, and then the rest."""
    n_feeders = len(network.feeders)
    ranked = np.concatenate([*wanted, np.arange(n_feeders)]).astype(int).tolist()
    order = [feeder for feeder in dict.fromkeys(ranked) if feeder >= 0]
    sizes = np.array([feeder.stop - feeder.start for feeder in network.feeders])
    fitting = np.count_nonzero(np.cumsum(sizes[order]) <= MOST_BRANCHES)
    feeders = np.sort(order[: max(int(fitting), 1)])
    # A tie between two sources belongs to no feeder.
    ours = [*feeders, -1] if len(feeders) == n_feeders else feeders
    branches = np.flatnonzero(np.isin(network.branch_feeders, ours).any(axis=1))
    place = np.full(network.n_branches, -1)
    place[branches] = np.arange(len(branches))
    return Excerpt(feeders, branches[branches < network.n_closed], branches, place)

"""Which feeders the page's map holds. A browser cannot draw a whole utility's."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.report.pictures.marks import Marks

MOST_BRANCHES = 50_000


class Excerpt(NamedTuple):
    """Some whole feeders, their `closed` branches, and in `branches` those and then their ties.

    `place` is each of the network's branches' index among `branches`, or −1.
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


def choose_excerpt(marks: Marks) -> Excerpt:
    """Take the feeders that miss a limit, then those of the work order, then the planned ones."""
    result, network = marks.result, marks.result.case.network
    wishes = [
        np.flatnonzero(~result.feeder_feasible),
        network.branch_feeders[list(marks.jobs)].ravel(),
        np.array(result.planned, dtype=int),
        np.arange(len(network.feeders)),
    ]
    order = [feeder for feeder in dict.fromkeys(np.concatenate(wishes).tolist()) if feeder >= 0]
    sizes = np.array([feeder.stop - feeder.start for feeder in network.feeders])
    fitting = np.count_nonzero(np.cumsum(sizes[order]) <= MOST_BRANCHES)
    feeders = np.sort(order[: max(int(fitting), 1)])
    # A tie between two sources belongs to no feeder.
    ours = [*feeders, -1] if len(feeders) == len(sizes) else feeders
    branches = np.flatnonzero(np.isin(network.branch_feeders, ours).any(axis=1))
    place = np.full(network.n_branches, -1)
    place[branches] = np.arange(len(branches))
    return Excerpt(feeders, branches[branches < network.n_closed], branches, place)

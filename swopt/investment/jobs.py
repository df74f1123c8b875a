"""The single jobs that could come next, and the cheapest that is of any use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.compiled.reference_passing import by_reference
from swopt.investment.gains import Gains
from swopt.reliability.case import Case
from swopt.reliability.coordination import may_place
from swopt.reliability.grid import Grid
from swopt.settings import Weights

# So many jobs are tried at a time. One of the cheapest is nearly always of use.
_BATCH = 2000


class Job(NamedTuple):
    """A catalogue type for a site, and its one-off cost."""

    site: int
    kind: int
    cost: float


class Jobs(NamedTuple):
    """Jobs by column, the cheapest first."""

    sites: IntArray
    kinds: IntArray
    costs: FloatArray

    def where(self, chosen: BoolArray | slice) -> "Jobs":
        """Return some of the jobs."""
        return Jobs(self.sites[chosen], self.kinds[chosen], self.costs[chosen])


def rated_jobs(case: Case, sites: IntArray, banned: BoolArray | None = None) -> Jobs:
    """Return every catalogue type that may stand on each of these sites, and is not banned."""
    allowed = case.kinds.allowed if banned is None else case.kinds.allowed & ~banned
    types = np.arange(1, case.kinds.n_catalogue + 1)
    site_places, type_places = np.nonzero(allowed[sites[:, None], types])
    job_sites = sites[site_places]
    job_kinds = types[type_places]
    costs = case.kinds.price[job_kinds] + case.network.site_cost[job_sites]
    order = np.argsort(costs, kind="stable")
    return Jobs(job_sites[order], job_kinds[order], costs[order])


def next_gains(gains: Gains, jobs: Jobs, coordination: tuple[int, int]) -> FloatArray:
    """Return what each job would gain next: 0 if it breaks coordination or harms a feeder."""
    allowed = np.empty(len(jobs.sites), dtype=bool)
    _coordinated(gains.trials.grid, jobs.sites, jobs.kinds, *coordination, allowed)
    effects = gains.trials.each(jobs.sites[allowed], jobs.kinds[allowed])
    count = int(allowed.sum())
    found = np.zeros(len(allowed))
    found[allowed] = gains.of(effects, count) * ~gains.harms(effects, count)
    return found


def cheapest_useful_job(
    case: Case,
    sites: IntArray,
    weights: Weights | None = None,
    planned: Sequence[int] | None = None,
    coordination: tuple[int, int] = (3, 2),
    banned: BoolArray | None = None,
) -> Job | None:
    """Return the cheapest job on these sites that gains on its own; the best one at that price."""
    everyone = range(len(case.customers))
    gains = Gains(case, weights or Weights(), everyone if planned is None else planned)
    jobs = rated_jobs(case, sites, banned)
    start = 0
    while start < len(jobs.sites):
        # A batch holds every job at its last price, so that the best at that price is in it.
        last_cost = jobs.costs[: start + _BATCH][-1]
        stop = int(np.searchsorted(jobs.costs, last_cost, side="right"))
        batch = jobs.where(slice(start, stop))
        found = next_gains(gains, batch, coordination)
        is_useful = found > 0
        if is_useful.any():
            best = np.lexsort((-found, batch.costs, ~is_useful))[0]
            return Job(int(batch.sites[best]), int(batch.kinds[best]), float(batch.costs[best]))
        start = stop
    return None


@kernel
def _coordinated(
    grid: Grid, sites: IntArray, kinds: IntArray, reclosers: int, fuses: int, allowed: BoolArray
) -> None:
    """Fill in, for each job, whether its feeder stays coordinated with it."""
    g = by_reference(grid)
    for at in range(len(sites)):
        allowed[at] = may_place(g, sites[at], kinds[at], reclosers, fuses)

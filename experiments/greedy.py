"""The plan that a search must beat: the best gain for the money, one job at a time."""

from collections.abc import Sequence

import numpy as np

from swopt.arrays import IntArray
from swopt.investment.gains import Gains
from swopt.investment.jobs import next_gains, rated_jobs
from swopt.reliability.case import Case
from swopt.settings import Weights


def greedy_plan(
    case: Case,
    budget: float,
    sites: IntArray | None = None,
    weights: Weights | None = None,
    planned: Sequence[int] | None = None,
    coordination: tuple[int, int] = (3, 2),
) -> IntArray:
    """Add jobs to the devices in place until none that is affordable gains.

    Each is rated and coordinated, leaves no feeder worse than today, and is not undone later.
    """
    everyone = range(len(case.customers))
    gains = Gains(case, weights or Weights(), everyone if planned is None else planned)
    jobs = rated_jobs(case, np.flatnonzero(case.sites) if sites is None else sites)
    plan = case.in_place.copy()
    while True:
        jobs = jobs.where(jobs.costs <= budget)
        ratios = next_gains(gains, jobs, coordination) / np.maximum(jobs.costs, 1e-9)
        if ratios.max(initial=0) <= 0:
            return plan
        best = ratios.argmax()
        gains.trials.make(jobs.sites[[best]], jobs.kinds[[best]])
        plan[jobs.sites[best]] = jobs.kinds[best]
        budget -= jobs.costs[best]
        jobs = jobs.where(jobs.sites != jobs.sites[best])

"""The first population."""

from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from operators.context import Random, context_of, draw_seed
from operators.params import SAMPLING
from operators.rows import improve_rows
from operators.search.construction import construct
from operators.search.halting import searching
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_number


class ConstructiveSampling(Sampling):
    """The paper's section 4.2.1: add devices at random, favouring the useful, until limits are met.

    Where none binds, devices are added for as long as they pay, or as a budget has room. With two
    objectives, each individual has its own ε.

    Parameters
    ----------
    greed
        A site's odds are its benefit to this power; 0 takes any useful site alike.
    priced
        Weigh each device's benefit against its price, so that remote ones come in time. The
        paper's heuristic meets a tight limit with hundreds of manual ones.
    """

    def __init__(self, greed: float = 3.0, priced: bool = False) -> None:
        refuse(say("The sampling"), check_number("operators.sampling.greed", greed))
        super().__init__()
        self.greed = float(greed)
        self.priced = bool(priced)

    def _do(
        self,
        problem: SitingProblem,
        n_samples: int,
        *args: Any,
        random_state: Random = None,
        algorithm: Any = None,
        **kwargs: Any,
    ) -> IntArray:
        context = context_of(algorithm)
        problem = problem.prepared()
        rows = np.tile(problem.start[problem.sites], (n_samples, 1))
        with context.active():
            epsilons = _spread_epsilons(problem, n_samples)
            return improve_rows(self._construct, problem, rows, epsilons, context, random_state)

    def _construct(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        with searching(problem) as search:
            seed = draw_seed(random_state)
            construct(search, row, seed, self.greed, self.priced, True)


def _spread_epsilons(problem: SitingProblem, count: int) -> FloatArray:
    """Return so many ε across a front, the hardest to reach first."""
    if problem.n_obj == 1 or not problem.n_var:
        return np.full(count, np.inf)

    # The range runs from the start to the most extreme plan that has one type on every site.
    extremes = [problem.start[problem.sites]]
    for kind in range(1, problem.case.kinds.n_catalogue + 1):
        extremes.append(np.where(problem.allowed[:, kind], kind, 0))
    objectives, _ = problem.objectives_and_violations(np.array(extremes))
    values = objectives[:, problem.epsilon_objective]
    at_start = values[0]

    constraint = problem.evaluator_template.constraints[problem.epsilon_place]
    if constraint["hard"] and constraint["least_device"]:
        for_every_site = values.max() - at_start
        return at_start + _spread_budgets(
            problem, for_every_site, constraint["least_device"], count
        )
    shares = np.append(0, np.geomspace(SAMPLING.nearest_share, 1, max(count - 1, 1)))[-count:]
    return values.min() + shares * (at_start - values.min())


def _spread_budgets(
    problem: SitingProblem, for_every_site: float, for_one_device: float, count: int
) -> FloatArray:
    """Return budgets that fall by equal factors, from a generous one to a few devices' price."""
    feeders = problem.evaluator_template.feeders
    feeders = feeders[feeders["free"] > 0]
    by_size = SAMPLING.devices_per_root_site * np.sqrt(feeders["last_key"] - feeders["first_key"])
    most_devices = np.maximum(by_size, SAMPLING.devices_per_feeder).sum()
    most = for_every_site * min(most_devices / problem.n_var, 1)
    least = for_one_device * max(SAMPLING.least_devices_per_feeder * len(feeders), 1)
    return np.geomspace(max(most, least), least, count)

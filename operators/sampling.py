"""The first population."""

from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from operators.calls import draw_seed
from operators.jobs import Random, spread
from operators.kernels.construction import construct
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_number

# The levels of an index come this near its least value, as a share of its range, and then reach it.
_NEAREST = 0.05


class ConstructiveSampling(Sampling):
    """The paper's section 4.2.1: add devices at random, favouring the useful, until limits are met.

    Where none binds, devices are added for as long as they pay, or as a budget has room. With two
    objectives, each individual holds one of them at its own level.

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
        self.greed, self.priced = float(greed), bool(priced)

    def _do(
        self,
        problem: SitingProblem,
        n_samples: int,
        *args: Any,
        random_state: Random = None,
        **kwargs: Any,
    ) -> IntArray:
        problem.prepare()
        ledger = problem.ledger
        rows = np.tile(ledger.marks["start"][ledger.sites], (n_samples, 1))
        return spread(self._sample, problem, rows, _ladder(problem, rows), random_state)

    def _sample(self, problem: SitingProblem, row: IntArray, random_state: Random) -> None:
        construct(problem.ledger, row, draw_seed(random_state), self.greed, self.priced, True)


def _ladder(problem: SitingProblem, rows: IntArray) -> FloatArray:
    """Return a level of the held objective for each row, the hardest to reach first."""
    if problem.n_obj == 1 or not problem.n_var:
        return np.full(len(rows), np.inf)
    kinds = np.arange(1, problem.ledger.goal["n_catalogue"][0] + 1)[:, None]
    full = np.where(problem.allowed[:, kinds[:, 0]].T, kinds, 0)
    values = problem.judge(np.vstack([rows[:1], full]))[0][:, problem.held]
    bare, (account,) = values[0], problem.ledger.accounts[problem.held_account]
    if account["hard"] and account["least_toll"]:
        # Up to a dozen or so of the dearest device on each feeder, and more on a large one.
        books = problem.ledger.books[problem.ledger.books["free"] > 0]
        devices = np.maximum(np.sqrt(books["last_key"] - books["first_key"]) / 2, 8).sum()
        most = (values.max() - bare) * min(devices / problem.n_var, 1)
        least = account["least_toll"] * max(len(books) / 4, 1)
        return bare + np.geomspace(max(most, least), least, len(rows))
    shares = np.append(0, np.geomspace(_NEAREST, 1, max(len(rows) - 1, 1)))[-len(rows) :]
    return values.min() + shares * (bare - values.min())

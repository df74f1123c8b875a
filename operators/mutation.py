"""The paper's mutation."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from problems.siting import SitingProblem
from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.reliability.grid import FUSE, RECLOSER
from swopt.settings import check_number


class ThreeCaseMutation(Mutation):
    """The paper's section 4.2.5.

    An empty site gets a manual switch, and a remote switch becomes manual. A manual switch is
    removed or becomes remote, with equal odds. Each new switch is the cheapest that is rated.
    Where reclosers or fuses are on offer, a third of the changes place one instead.

    Parameters
    ----------
    rate
        The probability for each site; by default one site in a plan, on average.
    """

    def __init__(self, rate: float | None = None) -> None:
        if rate is not None:
            refuse(say("The mutation"), check_number("operators.mutation.rate", rate, most=1))
        super().__init__()
        self.rate = rate

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> IntArray:
        rows = problem.rows(X)
        rate = 1 / max(problem.n_var, 1) if self.rate is None else self.rate
        row, variable = np.nonzero(random_state.random(rows.shape) < rate)
        kind = rows[row, variable]
        is_manual = (kind > 0) & ~problem.kind_remote[kind]
        manual, remote = (problem.cheapest(variable, control) for control in (False, True))
        # Where no manual type is rated, an empty site gets a remote switch.
        manual = np.where((manual == 0) & (kind == 0), remote, manual)
        remote_or_none = remote * (random_state.random(len(row)) < 0.5)
        changed = np.where(is_manual, remote_or_none, manual)
        if (problem.kind_role >= RECLOSER).any():
            draw = random_state.integers(6, size=len(row))
            for chosen, role in enumerate((RECLOSER, FUSE)):
                protective = problem.cheapest(variable, False, role)
                changed = np.where((draw == chosen) & (protective > 0), protective, changed)
        rows[row, variable] = changed
        return problem.rows(rows)

"""The paper's problem: least yearly cost within limits on DEC."""

from collections.abc import Sequence

from problems.siting import SitingProblem
from swopt.reliability.case import Case
from swopt.study.limits import find_feeders, make_limits


class MinCost(SitingProblem):
    """Minimise the cost of switches and unserved energy: the paper's equations (3) to (13).

    Parameters
    ----------
    feeders
        The names of the feeders to plan; None for all.
    dec_max, dec_ratio, dec_scope
        The limit: `in_place`, hours or None; a factor on it; `feeder` or `system`.
    ties
        Whether ties may have switches.
    """

    name = "min_cost"

    def __init__(
        self,
        case: Case,
        feeders: Sequence[str] | None = None,
        dec_max: str | float | None = "in_place",
        dec_ratio: float = 1.0,
        dec_scope: str = "feeder",
        ties: bool = True,
    ) -> None:
        planned = find_feeders(case.network, feeders)
        limits = make_limits(case, planned, dec_max, dec_ratio, dec_scope, ties)
        super().__init__(case, planned, limits, ties)

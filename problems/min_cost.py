"""The paper's problem: least yearly cost within limits on DEC, and on FEC if any."""

from collections.abc import Sequence
from os import PathLike

from problems.siting import SitingProblem, as_case
from swopt.network.choice import find_feeders
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.study.limits import make_limits


class MinCost(SitingProblem):
    """Minimise the cost of switches and unserved energy: the paper's equations (3) to (13).

    Parameters
    ----------
    case
        A case, or a network to plan under the default model and costs.
    feeders
        The names of the feeders to plan; None for all.
    dec_max, dec_ratio, fec_max, fec_ratio
        Each limit: `in_place`, a number or None; and a factor on it.
    dec_scope
        Whether the limits are by `feeder`, by `group` or for the `system`.
    ties
        Whether ties may have switches.
    sites
        A table of the only branches that may change.
    max_reclosers, max_fuses
        The most of each in series, on a path through a planned one.
    decisions
        A table of the jobs that are required, and of those that are forbidden.
    """

    name = "min_cost"

    def __init__(
        self,
        case: Case | Network,
        feeders: Sequence[str] | None = None,
        dec_max: str | float | None = "in_place",
        dec_ratio: float = 1.0,
        dec_scope: str = "feeder",
        ties: bool = True,
        fec_max: str | float | None = None,
        fec_ratio: float | None = None,
        sites: str | PathLike[str] | None = None,
        max_reclosers: int = 3,
        max_fuses: int = 2,
        decisions: str | PathLike[str] | None = None,
    ) -> None:
        case = as_case(case)
        planned = find_feeders(case.network, feeders)
        limits = make_limits(case, planned, dec_max, dec_ratio, dec_scope, ties, fec_max, fec_ratio)
        super().__init__(case, planned, limits, ties, sites, max_reclosers, max_fuses, decisions)

"""The trade between yearly cost and DEC."""

from collections.abc import Sequence
from os import PathLike

import numpy as np

from problems.forms import Form, total_form
from problems.siting import SitingProblem, as_case
from swopt.language import say
from swopt.network.choice import find_feeders
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.reliability.region import with_neighbours
from swopt.reliability.totals import Totals
from swopt.study.limits import Limits, make_limits


class CostVsDec(SitingProblem):
    """Minimise both cost and DEC. The keys are those of `MinCost`, with the system as the scope.

    The limits bind no point of the front. They are the `target`, by which a study picks the one
    plan that it reports; one on FEC binds every point.
    """

    name = "cost_vs_dec"
    measure = "hypervolume"
    objective_names = ("cost", "dec_h")

    def __init__(
        self,
        case: Case | Network,
        feeders: Sequence[str] | None = None,
        dec_max: str | float | None = "in_place",
        dec_ratio: float = 1.0,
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
        target = make_limits(case, planned, dec_max, dec_ratio, "system", ties, fec_max, fec_ratio)
        limits = Limits(np.full(len(case.customers), np.inf), others=target.others)
        super().__init__(case, planned, limits, ties, sites, max_reclosers, max_fuses, decisions)
        self.target = target
        if len(planned) > 1 and dec_max is not None and (dec_max, dec_ratio) != ("in_place", 1):
            self.notes += (
                say(
                    "On a front, the limit on DEC holds for the system, and not for each feeder. "
                    "For a limit on each feeder, use algorithm=memetic."
                ),
            )

    def aims(self) -> tuple[Form, ...]:
        """Return cost and DEC."""
        scored = with_neighbours(self.case.grid, self.planned)
        customers = self.case.customers[scored].sum() or 1
        dec_h = total_form(scored, Totals(hours=1 / customers))
        return (*super().aims(), dec_h)

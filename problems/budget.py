"""The least unserved energy for a given number of switches."""

from collections.abc import Sequence

from problems.opening import Terms
from problems.siting import Batch, SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import InputError, refuse
from swopt.reliability.case import Case
from swopt.settings import check_count
from swopt.study.limits import find_feeders, make_limits

# Prices only choose between plans of the same END: the dearest switch weighs this share of it.
_PRICE_SHARE = 1e-8


class Budget(SitingProblem):
    """Minimise END with at most `max_switches` manual switches, ties included, and no DEC limit.

    Switches on feeders that are not planned do not count.
    """

    name = "budget"
    measure = "end_mwh"
    max_switches: int

    def __init__(
        self,
        case: Case,
        feeders: Sequence[str] | None = None,
        max_switches: int = 10,
        ties: bool = True,
    ) -> None:
        refuse("The problem", check_count("problem.max_switches", max_switches, least=0))
        if case.costs.existing == "keep":
            raise InputError(
                "problem=budget places all its switches afresh, so it cannot keep those in "
                "place; use costs.existing=replace, or problem=min_cost."
            )
        if all(kind.remote for kind in case.costs.catalogue):
            raise InputError("problem=budget places manual switches; costs.catalogue has none.")
        self.max_switches = max_switches
        planned = find_feeders(case.network, feeders)
        super().__init__(case, planned, make_limits(case, planned, None), ties)

    def terms(self) -> Terms:
        """Charge for END alone, and offer the manual types."""
        dearest = self.kind_cost.max() + self.case.network.site_cost.max() or 1.0
        weight = _PRICE_SHARE * (self.case.unswitched[0].max() or 1.0) / dearest
        offered = super().terms().offered & ~self.kind_remote
        return Terms(1.0, weight, offered, self.max_switches + int((self.start > 0).sum()))

    def objectives(self, X: IntArray, batch: Batch) -> FloatArray:
        """Return END, in MWh a year."""
        return batch.end_mwh[:, None]

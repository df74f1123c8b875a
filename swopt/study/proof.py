"""What is proved about a plan: how much better any other could be."""

from dataclasses import dataclass
from typing import Literal

# Limits that no plan can meet: none that the budget pays for, or none at all.
OutOfReach = Literal["within_budget", "at_any_price"]


@dataclass(frozen=True)
class Proof:
    """A value of the objective that no feasible plan can beat, under the reliability model.

    Attributes
    ----------
    lower_bound
        That value, in the objective's own units.
    gap
        How far the plan is above the bound, as a share of the plan's value. 0 is optimal.
    method
        Where the bound comes from: the exact solver, a relaxation, or one with branching.
    gain_gap
        For an investment, the most that another plan could gain beyond this one, as a share of
        this one's gain over today. None for other problems, and for a plan that gains nothing.
    curve
        For an investment, the bound on the index at the outlay of each point of `Result.front`,
        in the same order. Empty if there is none.
    """

    lower_bound: float
    gap: float
    method: Literal["exact", "bound", "branch"] = "exact"
    gain_gap: float | None = None
    curve: tuple[float, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether no better plan exists."""
        return self.gap == 0

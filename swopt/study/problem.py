"""What a study asks of a problem. The `problems` package has those that swopt ships."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, Self

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.study.limits import Limits


class PlanningProblem(Protocol):
    """A pymoo Problem whose variables are the kinds of switch on some of a network's branches."""

    name: str
    measure: Literal["cost", "end_mwh", "hypervolume"]
    case: Case
    limits: Limits
    target: Limits
    planned: tuple[int, ...]
    ties: bool
    max_switches: int | None
    n_var: int
    n_obj: int
    xu: FloatArray
    sites: IntArray
    start: IntArray
    effort: float
    stopped: Callable[[], bool]

    @property
    def evaluations(self) -> int:
        """The number of plans scored so far, local search included."""

    def evaluate(self, X: IntArray, *args: Any, **kwargs: Any) -> Any:
        """Score rows of variables, as pymoo does."""

    def plan(self, x: IntArray) -> IntArray:
        """Return the plan on the whole network for one row of variables."""

    def part(
        self,
        feeders: Sequence[int],
        plan: IntArray,
        *,
        alone: bool = False,
        barred: BoolArray | None = None,
    ) -> Self:
        """Return the problem of changing the plan on these feeders only."""

    def with_limits(self, limits: Limits, *, hour_price: float = 0.0) -> Self:
        """Return the same problem with one objective, under other limits."""

    def legalise(self, X: IntArray) -> IntArray:
        """Return the rows, mended where they break the ratings, the stock or the budget."""

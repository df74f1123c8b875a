"""What a study asks of a problem, and offers its operators. swopt's own are in `problems`."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, Self

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.execution.executor import Found, Job
from swopt.reliability.case import Case
from swopt.settings import Weights
from swopt.study.limits import Limits


class Workshop(Protocol):
    """Runs an operator's jobs. A job should hold no more than `group_size` feeders, if it can."""

    @property
    def group_size(self) -> int: ...

    def run(self, jobs: Iterable[Job], count: int | None = None) -> list[Found | None]:
        """Return each job's result, in order; None only where the study was stopped."""


class PlanningProblem(Protocol):
    """A pymoo Problem whose variables are the kinds of device on some of a network's branches.

    `problems.siting.SitingProblem` explains each member.
    """

    name: str
    measure: str
    objective_names: tuple[str, ...]
    notes: tuple[str, ...]
    case: Case
    limits: Limits
    target: Limits
    planned: tuple[int, ...]
    ties: bool
    coordination: tuple[int, int]
    max_switches: int | None
    most_outlay: float | None
    invests: bool
    n_var: int
    n_obj: int
    held: int
    sites: IntArray
    start: IntArray
    effort: float
    stopped: Callable[[], bool]
    workshop: Workshop | None

    @property
    def evaluations(self) -> int: ...
    @property
    def judged(self) -> bool: ...
    @property
    def separable(self) -> bool: ...
    def prepare(self) -> None: ...
    def evaluate(self, X: IntArray, *args: Any, **kwargs: Any) -> Any: ...
    def judge(self, X: IntArray) -> tuple[FloatArray, FloatArray]: ...
    def ranks(self, X: IntArray) -> list[tuple[float, ...]]: ...
    def own_breaches(self, x: IntArray) -> dict[int, float]: ...
    def legalise(self, X: IntArray) -> IntArray: ...
    def plan(self, x: IntArray) -> IntArray: ...
    def with_limits(self, limits: Limits) -> Self: ...
    def part(
        self,
        feeders: Sequence[int],
        plan: IntArray,
        *,
        alone: bool = False,
        barred: BoolArray | None = None,
    ) -> Self: ...


class InvestmentProblem(PlanningProblem, Protocol):
    """A problem that `invests`: one of a budget, or of outlay against gain where it has none."""

    budget: float | None
    weights: Weights

    def with_budget(self, budget: float | None) -> Self: ...
    def least_outlay(self) -> Self: ...

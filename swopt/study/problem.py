"""What a study asks of a problem. swopt's own problems are in the package `problems`."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.investment.decisions import Decisions
from swopt.reliability.case import Case
from swopt.settings import Weights
from swopt.study.limits import Limits


class Rank(NamedTuple):
    """What orders plans, field by field, the least first.

    Attributes
    ----------
    n_broken, violation
        How many constraints the plan breaks, and by how much in all.
    objective, tie_break
        What is minimised; and with two objectives, the one that is held to ε.
    """

    n_broken: float
    violation: float
    objective: float
    tie_break: float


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
    decisions: Decisions
    planned: tuple[int, ...]
    ties: bool
    coordination: tuple[int, int]
    max_switches: int | None
    most_outlay: float | None
    invests: bool
    n_var: int
    n_obj: int
    sites: IntArray
    start: IntArray

    @property
    def is_black_box(self) -> bool: ...
    @property
    def separable(self) -> bool: ...
    @property
    def epsilon_objective(self) -> int: ...
    def plan(self, x: IntArray) -> IntArray: ...
    def row_in_place(self) -> IntArray: ...
    def legalise(self, X: IntArray) -> IntArray: ...
    def evaluate(self, X: IntArray, *args: Any, **kwargs: Any) -> Any: ...
    def objectives_and_violations(self, X: IntArray) -> tuple[FloatArray, FloatArray]: ...
    def own_violations(self, x: IntArray) -> dict[int, float]: ...
    def ranks(self, X: IntArray) -> list[Rank]: ...
    def best_row(self, rows: Sequence[IntArray] | IntArray) -> IntArray: ...
    def prepared(self) -> Self: ...
    def with_limits(self, limits: Limits) -> Self: ...
    def with_decisions(self, decisions: Decisions) -> Self: ...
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
    yearly_budgets: tuple[float, ...]
    weights: Weights
    curve: bool

    def with_budget(self, budget: float | None) -> Self: ...
    def least_outlay(self) -> Self: ...

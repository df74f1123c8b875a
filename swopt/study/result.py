"""What a run found. Every score in it comes from scoring a plan on the whole network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.deferred import Deferred
from swopt.formats.native.decisions import Decision
from swopt.investment.jobs import Job, cheapest_useful_job
from swopt.investment.sensitivity import Variation, vary_assumptions
from swopt.investment.steps import Step, rank_steps
from swopt.reliability.case import Case
from swopt.reliability.plans import PlanEntry, plan_entries
from swopt.reliability.score import Score
from swopt.settings import Weights
from swopt.study.limits import Limits
from swopt.study.proof import OutOfReach
from swopt.study.proof import Proof as Proof

StopReason = Literal["time_limit", "max_scored", "proof", "interrupt"]


@dataclass(frozen=True, eq=False)
class Point:
    """A plan, its score, and the problem's objectives by name."""

    plan: IntArray = field(repr=False)
    score: Score
    objectives: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Year:
    """One year of a plan by years.

    Attributes
    ----------
    number
        Counted from 1.
    budget, spent, carried_over
        The year's own money, what its jobs cost, and all that is left for the next year.
    plan, score
        With all the work up to the end of the year.
    """

    number: int
    budget: float
    spent: float
    carried_over: float
    plan: IntArray = field(repr=False)
    score: Score


@dataclass(frozen=True, eq=False)
class Baseline:
    """What a simpler algorithm finds on the same problem, for the paper's Table 4."""

    name: str
    score: Score
    feeder_seconds: FloatArray


@dataclass(frozen=True, eq=False)
class Curve:
    """The best value found, against the work done. Each series has one entry for each point.

    Attributes
    ----------
    evaluations
        The plans scored so far, those inside a local search included.
    values
        The best value so far. It is not finite until a feasible plan is known.
    seconds
        The time of the search so far; empty if the points were not timed.
    """

    evaluations: IntArray
    values: FloatArray
    seconds: FloatArray = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Convergence:
    """A search's progress, on the whole network and by feeder index."""

    measure: str
    whole: Curve
    by_feeder: Mapping[int, Curve] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Result:
    """A plan for a network, and all that is known of it.

    Attributes
    ----------
    before, after
        The scores of the switches in place and of the plan.
    algorithm, problem
        Their names; blank where a given plan was only evaluated.
    planned
        The indices of the feeders that were planned.
    feeder_seconds
        By feeder, the time spent in searches on it.
    front
        From the cheapest plan to the most reliable, or a curve by number of switches or by outlay.
    feeder_fronts
        By feeder index, rows of cost and DEC for that feeder under the front's plans.
    alternatives
        Other feasible plans near the best, cheapest first.
    objectives
        What the problem minimises, by name, under the plan.
    broken
        The problem's own constraints that the plan breaks, in words.
    weights
        How a problem of investment weighs the indices; None for any other.
    budget, needed_budget
        The most one-off outlay, if any; and one that would meet the limits, where it does not.
    reachable
        Where limits cannot be met, the score of the plan that came nearest at any price.
    seconds, compile_seconds
        The time of the search, and apart from it that of compiling.
    coordination, sites
        The most reclosers and fuses in series; and the branches open to work, if not all sites.
    stopped_by
        What ended the search; None if the algorithm's own rule did.
    years
        Where the budget is a list, each year's part of the plan. `budget` is then their sum.
    answer
        The same plan's result as it was shown before the curve was searched. Putting many jobs in
        order takes seconds, so the two share their `steps`.
    decisions, required
        The planner's decisions, as the table gave them; and the sites of the required jobs.
    decided, undecided
        The scores of the best plans found with the decisions and without them, whose difference
        is what they cost. The first is `after`, but by years both spend all the money at once.
    searched_budgets
        The other budgets of the curve whose search ran to its end. Nothing is known of any other.
    out_of_reach
        Where it is proved that no plan meets the limits: none within the budget, or none at all.
    banned
        By branch and kind, the devices that the decisions forbid; None if there are no decisions.
    """

    case: Case = field(repr=False)
    plan: IntArray = field(repr=False)
    before: Score
    after: Score
    limits: Limits = field(repr=False)
    planned: tuple[int, ...] = field(repr=False)
    algorithm: str = ""
    problem: str = ""
    seed: int = 1
    seconds: float = 0.0
    evaluations: int = 0
    interrupted: bool = False
    feeder_seconds: FloatArray | None = field(default=None, repr=False)
    baseline: Baseline | None = field(default=None, repr=False)
    convergence: Convergence | None = field(default=None, repr=False)
    proof: Proof | None = None
    front: tuple[Point, ...] = field(default=(), repr=False)
    feeder_fronts: Mapping[int, FloatArray] = field(default_factory=dict, repr=False)
    alternatives: tuple[Point, ...] = field(default=(), repr=False)
    notes: Deferred[tuple[str, ...]] = Deferred(())  # noqa: RUF009
    objectives: Deferred[Mapping[str, float]] = Deferred(dict)  # noqa: RUF009
    broken: Deferred[tuple[str, ...]] = Deferred(())  # noqa: RUF009
    weights: Weights | None = field(default=None, repr=False)
    budget: float | None = None
    needed_budget: float | None = field(default=None, repr=False)
    reachable: Score | None = field(default=None, repr=False)
    compile_seconds: float = field(default=0.0, repr=False)
    coordination: tuple[int, int] = field(default=(3, 2), repr=False)
    sites: IntArray | None = field(default=None, repr=False)
    stopped_by: StopReason | None = None
    years: tuple[Year, ...] = field(default=(), repr=False)
    decisions: tuple[Decision, ...] = field(default=(), repr=False)
    required: tuple[int, ...] = field(default=(), repr=False)
    decided: Score | None = field(default=None, repr=False)
    undecided: Score | None = field(default=None, repr=False)
    searched_budgets: tuple[float, ...] = field(default=(), repr=False)
    out_of_reach: OutOfReach | None = field(default=None, repr=False)
    answer: "Result | None" = field(default=None, repr=False)
    banned: BoolArray | None = field(default=None, repr=False)

    @property
    def scored(self) -> int:
        """The number of plans scored, those inside a local search included."""
        return self.evaluations

    @property
    def feeder_feasible(self) -> BoolArray:
        """By feeder, whether its own limits hold."""
        return self.limits.met_by_feeder(self.after)

    @property
    def feasible(self) -> bool:
        """Whether every limit holds, and every other constraint of the problem."""
        return self.limits.met(self.after) and not self.broken

    @cached_property
    def switches(self) -> tuple[PlanEntry, ...]:
        """The plan's switches by id, in order of branch."""
        case = self.case
        return tuple(plan_entries(case.network, case.kinds, case.costs, self.plan))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """Under `stay`, the work by year: the required jobs, and then by gain for the money."""
        if self.answer is not None and self.answer.plan is self.plan:
            return self.answer.steps
        return self._steps(self.plan, [year.plan for year in self.years[:-1]])

    def steps_of(self, plan: IntArray) -> tuple[Step, ...]:
        """Return the steps of any plan of the run, such as a point of the `front`."""
        return self.steps if np.array_equal(plan, self.plan) else self._steps(plan, [])

    def _steps(self, plan: IntArray, earlier_years: list[IntArray]) -> tuple[Step, ...]:
        if self.case.costs.existing != "stay":
            return ()
        weights = self.weights or Weights()
        _, max_fuses = self.coordination
        return rank_steps(
            self.case, plan, weights, self.planned, max_fuses, self.required, earlier_years
        )

    @cached_property
    def sensitivity(self) -> tuple[Variation, ...]:
        """The plan's scores with each assumed figure halved and doubled; none if interrupted."""
        if self.interrupted or np.array_equal(self.plan, self.case.in_place):
            return ()
        return vary_assumptions(self.case, self.plan)

    @cached_property
    def cheapest_useful_job(self) -> Job | None:
        """Where a search for an investment buys nothing, the cheapest job that would gain."""
        case = self.case
        searched = self.weights and self.algorithm and not self.interrupted
        if not searched or not np.array_equal(self.plan, case.in_place):
            return None
        ours = case.sites & np.isin(case.network.branch_feeders, self.planned).any(axis=1)
        sites = np.flatnonzero(ours) if self.sites is None else self.sites
        return cheapest_useful_job(
            case, sites, self.weights, self.planned, self.coordination, self.banned
        )

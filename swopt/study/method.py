"""How a study searches: a pymoo algorithm, its operators, and when it stops."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from swopt.algorithms.exact.solver import ExactSolver
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count, check_number
from swopt.study.params import MOST_GENERATIONS_FACTOR


class Schedule(NamedTuple):
    """A method's own caps at its effort, infinite for none; and each generation's effort."""

    generations: float
    evaluations: float
    effort: float


@dataclass(frozen=True)
class Method:
    """An algorithm with its stopping rule, which counts work and not time.

    Attributes
    ----------
    algorithm
        Copied for each search. The exact solver stands here too, though it is not pymoo's.
    operators
        By group, those that the config chose; None for none.
    generations, evaluations
        A search stops at whichever comes first, of those given.
    max_scored
        The number of plans that the whole study scores. It takes the place of those two.
    by_feeder
        Search each feeder alone and join the plans, as the paper does, where the problem allows.
    polish
        End with a last pass of the local search, and use it to look for alternatives.
    rounds
        How often the `settle` operator, if any, then searches the best plan.
    group_size
        The most feeders in one task, where a large network can be split.
    effort
        Multiplies the work.
    baseline
        A method to run afterwards and show beside this one.
    proof
        How the study bounds what any plan could achieve: `none`, `bound` or `branch`.
    proof_guides
        Whether the search uses that bound: it starts from the relaxation's rounded solution, and
        stops once its plan is proved close enough to the best.
    """

    name: str
    algorithm: Any
    operators: Mapping[str, Any] = field(default_factory=dict)
    generations: int | None = 100
    evaluations: int | None = None
    by_feeder: bool = True
    polish: bool = False
    rounds: int = 0
    group_size: int = 12
    effort: float = 1.0
    baseline: "Method | None" = None
    max_scored: int | None = None
    proof: str = "none"
    proof_guides: bool = True

    def __post_init__(self) -> None:
        problems = check_count("algorithm.rounds", self.rounds, least=0)
        problems += check_count("algorithm.group_size", self.group_size)
        problems += check_number("effort", self.effort, positive=True)
        for name in ("generations", "evaluations"):
            if getattr(self, name) is not None:
                problems += check_count(f"algorithm.{name}", getattr(self, name))
        for name in ("by_feeder", "polish"):
            value = getattr(self, name)
            if not isinstance(value, bool):
                key = f"algorithm.{name}"
                problems.append(
                    say("{key} is {value!r}; give true or false.", key=key, value=value)
                )
        if self.generations is None and self.evaluations is None and self.max_scored is None:
            problems.append(say("nothing stops it; give algorithm.generations or .evaluations."))
        refuse(say("Algorithm {name}", name=self.name), problems)

    @property
    def polisher(self) -> Any:
        """The operator that has the last word on a plan, if any."""
        search = self.operators.get("local_search") if self.polish else None
        return self.operators.get("settle") or search

    @property
    def only_samples(self) -> bool:
        """Whether it is the sampling alone, which no effort turns into a search."""
        return self.generations == 1

    @property
    def is_guided(self) -> bool:
        """Whether the search uses the bound. The paper's methods stay as published."""
        is_published = self.by_feeder or self.only_samples
        return self.proof != "none" and self.proof_guides and not is_published

    @property
    def searches(self) -> bool:
        """Whether it scores plans in generations, as all but the exact solver do."""
        return not isinstance(self.algorithm, ExactSolver)

    def caps(self) -> dict[str, object]:
        """Return the caps that apply, at this effort; None for one that does not.

        `max_scored` is for the whole study, and the others for each run of the algorithm.
        """
        if not self.searches:
            return {"max_steps": self.algorithm.max_steps}
        caps: dict[str, object] = dict.fromkeys(("max_scored", "generations", "evaluations"))
        if self.max_scored is not None:
            return caps | {"max_scored": self.max_scored}
        schedule = self.schedule()
        if math.isfinite(schedule.generations):
            caps["generations"] = int(schedule.generations)
        if math.isfinite(schedule.evaluations):
            caps["evaluations"] = math.ceil(schedule.evaluations)
        return caps

    def schedule(self) -> Schedule:
        """Share the effort out between more generations and longer ones.

        A search has at least two generations, so that every operator is called.
        """
        factor = self.effort
        if getattr(self.operators.get("local_search"), "scales_with_effort", False):
            factor = min(self.effort**0.5, MOST_GENERATIONS_FACTOR)
        evaluations = (self.evaluations or math.inf) * self.effort
        if self.generations is None or self.only_samples:
            return Schedule(self.generations or math.inf, evaluations, self.effort / factor)
        # A product that is whole but for a rounding must not gain a generation.
        generations = max(math.ceil(self.generations * factor - 1e-9), 2)
        return Schedule(generations, evaluations, self.effort * self.generations / generations)

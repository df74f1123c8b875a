"""How a study searches: a pymoo algorithm, its operators, and when it stops."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count, check_number

# More effort makes generations both more and longer, but no more than this many times more.
_MOST_STRETCH = 10.0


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
    by_feeder
        Search each feeder alone and join the plans, as the paper does, where the problem allows.
    polish
        End with a last pass of the local search, and use it to look for alternatives.
    rounds
        How often the `settle` operator, if any, then searches the best plan.
    group_size
        The most feeders in one job, where a large network can be split.
    effort
        Multiplies the work.
    baseline
        A method to run afterwards and show beside this one.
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

    def __post_init__(self) -> None:
        problems = check_count("algorithm.rounds", self.rounds, least=0)
        problems += check_count("algorithm.group_size", self.group_size)
        problems += check_number("effort", self.effort, positive=True)
        for name in ("generations", "evaluations"):
            if getattr(self, name) is not None:
                problems += check_count(f"algorithm.{name}", getattr(self, name))
        for name in ("by_feeder", "polish"):
            if not isinstance(value := getattr(self, name), bool):
                key = f"algorithm.{name}"
                problems.append(
                    say("{key} is {value!r}; give true or false.", key=key, value=value)
                )
        if self.generations is None and self.evaluations is None:
            problems.append(say("nothing stops it; give algorithm.generations or .evaluations."))
        refuse(say("Algorithm {name}", name=self.name), problems)

    @property
    def polisher(self) -> Any:
        """The operator that has the last word on a plan, if any."""
        search = self.operators.get("local_search") if self.polish else None
        return self.operators.get("settle") or search

    def schedule(self) -> tuple[float, float]:
        """Return the number of generations, and the effort of the local searches in each.

        One generation is the sampling alone, which no effort turns into a search. Otherwise
        there are at least two, so that every operator is called.
        """
        search = self.operators.get("local_search")
        stretches = getattr(search, "steps", 0) or getattr(search, "shared_steps", 0)
        factor = min(self.effort**0.5, _MOST_STRETCH) if stretches else self.effort
        if self.generations in (None, 1):
            return self.generations or math.inf, self.effort / factor
        generations = max(math.ceil(self.generations * factor - 1e-9), 2)
        return generations, self.effort * self.generations / generations

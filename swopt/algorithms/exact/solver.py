"""The exact solver, as a config names it."""

from dataclasses import dataclass

from swopt.algorithms.exact.least_cost import MAX_STEPS
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count


@dataclass(frozen=True)
class ExactSolver:
    """Dynamic programming, for plans without ties.

    `max_steps` is the work allowed, for each DEC limit that binds, to close the gap to its bound.
    """

    max_steps: int = MAX_STEPS

    def __post_init__(self) -> None:
        problems = check_count("algorithm.max_steps", self.max_steps, least=0)
        refuse(say("Algorithm {name}", name="exact"), problems)

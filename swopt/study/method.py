"""How a study searches: a pymoo algorithm for each feeder, and what joins their plans."""

from dataclasses import dataclass

from pymoo.core.algorithm import Algorithm
from pymoo.core.repair import Repair

from swopt.errors import refuse
from swopt.settings import check_count, check_number


@dataclass(frozen=True)
class Method:
    """An algorithm with its stopping rule, which counts work and not time.

    Attributes
    ----------
    algorithm
        Copied for each feeder. The exact solver stands here too, though it is not pymoo's.
    generations, evaluations
        A feeder's search stops at whichever comes first, of those given.
    repair
        Restores the limits that joining the feeders' plans has broken.
    settle
        A local search for groups of neighbouring feeders, and last for the whole network.
    rounds, group_size
        How often every feeder is searched again in such a group, and with how many feeders.
    effort
        Multiplies `generations`, `evaluations` and `rounds`.
    baseline
        A method to run afterwards and show beside this one.
    """

    name: str
    algorithm: Algorithm | object
    generations: int | None = 100
    evaluations: int | None = None
    repair: Repair | None = None
    settle: Repair | None = None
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
        if self.generations is None and self.evaluations is None:
            problems.append("nothing stops it; give algorithm.generations or .evaluations.")
        refuse(f"Algorithm {self.name}", problems)

"""Keep equal plans out of a population."""

from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population

from swopt.arrays import BoolArray


class ExactDuplicates(DuplicateElimination):
    """Drops rows that equal an earlier one. pymoo's default measures distances, which is slow."""

    def __init__(self) -> None:
        super().__init__()

    def _do(self, pop: Population, other: Population | None, is_duplicate: BoolArray) -> BoolArray:
        seen = set() if other is None else {one.X.astype(float).tobytes() for one in other}
        for index, one in enumerate(pop):
            key = one.X.astype(float).tobytes()
            is_duplicate[index] |= key in seen
            seen.add(key)
        return is_duplicate

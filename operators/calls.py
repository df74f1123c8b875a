"""What the operators share in calling compiled code."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from problems.siting import SitingProblem


def draw_seed(random_state: np.random.Generator | None) -> int:
    """Return a seed for one compiled call. pymoo gives a nested operator no generator."""
    return 0 if random_state is None else int(random_state.integers(2**31))


@contextmanager
def hours_priced(problem: SitingProblem, hour_price: float) -> Iterator[None]:
    """Have compiled searches pay this much more for each customer-hour."""
    books = problem.ledger.books
    before = books["hour_price"].copy()
    books["hour_price"] += hour_price
    try:
        yield
    finally:
        books["hour_price"] = before

"""Where a map puts the number of a job, clear of the other jobs and numbers."""

import numpy as np

from swopt.language import say

NUMBERS_LABEL = say("Step of the work order")
# More numbers than this would bury the rest of one map.
MOST_NUMBERS = 60


def _ring(radius: float, count: int) -> list[tuple[float, float]]:
    """Return spots round a job: first those on the diagonals, which lines seldom follow."""
    angles = np.radians(np.linspace(-135, 225, count, endpoint=False))
    angles = angles[np.argsort(-np.abs(np.sin(2 * angles)).round(6), kind="stable")]
    return [
        (round(radius * np.cos(angle), 2), round(radius * np.sin(angle), 2)) for angle in angles
    ]


# Where a number may stand, right of and below its job, in widths of a number. The nearest come
# first. The rings have room for `MOST_NUMBERS` numbers even if all the jobs are on one pole.
NUMBER_SPOTS = [
    spot
    for radius, count in ((1.1, 8), (1.9, 8), (2.9, 16), (4, 24), (5.1, 24), (6.2, 32), (7.3, 40))
    for spot in _ring(radius, count)
]

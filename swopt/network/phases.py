"""A branch's phases, as a mask: 1 for A, 2 for B and 4 for C."""

import numpy as np

from swopt.arrays import IntArray

LETTERS = "ABC"
ALL_PHASES = 0b111
# Blank: all the phases that reach a node or, in a draft only, a closed branch; three on a tie.
INHERITED = 0

# A load between two phases draws a current that leads one's voltage by 30° and lags the other's.
_LEADING, _LAGGING = np.exp(np.array([-1j, 1j]) * np.pi / 6) / np.sqrt(3)
# By the mask of a load's connection: the share of its complex power that each phase supplies.
LOAD_SHARES = np.array(
    [
        [1 / 3, 1 / 3, 1 / 3],
        [1, 0, 0],
        [0, 1, 0],
        [_LEADING, _LAGGING, 0],
        [0, 0, 1],
        [_LAGGING, 0, _LEADING],
        [0, _LEADING, _LAGGING],
        [1 / 3, 1 / 3, 1 / 3],
    ]
)


def phase_letters(phases: int) -> str:
    """Return a mask as letters, such as `AC`."""
    return "".join(letter for bit, letter in enumerate(LETTERS) if phases >> bit & 1)


def phase_count(phases: IntArray) -> IntArray:
    """Return how many phases each mask holds."""
    return np.bitwise_count(phases).astype(np.int64)

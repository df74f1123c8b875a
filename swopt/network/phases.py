"""A branch's phases, as a mask: 1 for A, 2 for B and 4 for C."""

import numpy as np

from swopt.arrays import IntArray

LETTERS = "ABC"
ALL_PHASES = 0b111
# In a draft only: all the phases that reach a closed branch, and all three on a tie.
INHERITED = 0


def phase_letters(phases: int) -> str:
    """Return a mask as letters, such as `AC`."""
    return "".join(letter for bit, letter in enumerate(LETTERS) if phases >> bit & 1)


def phase_count(phases: IntArray) -> IntArray:
    """Return how many phases each mask holds."""
    return np.bitwise_count(phases).astype(np.int64)

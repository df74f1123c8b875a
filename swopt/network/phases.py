"""A branch's phases, as a mask: 1 for A, 2 for B and 4 for C."""

LETTERS = "ABC"
ALL_PHASES = 0b111
# In a draft only: all the phases that reach a closed branch, and all three on a tie.
INHERITED = 0


def phase_letters(phases: int) -> str:
    """Return a mask as letters, such as `AC`."""
    return "".join(letter for bit, letter in enumerate(LETTERS) if phases >> bit & 1)

"""Where the tests' input files are."""

from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
SHARED = Path(__file__).parents[2] / "shared" / "data"


def shared(name):
    """Return the path of a third-party data file, or skip the test where it is absent."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is third-party data, not shipped; expected under ../shared/data")
    return path

"""What the benchmarks share: ways to run swopt, and Markdown rows."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import swopt
from swopt.reliability.case import Case
from swopt.study.result import Result

ROOT = Path(__file__).parents[2]
# Other people's networks, which the repository does not hold.
SHARED = Path(os.environ.get("SWOPT_DATA", ROOT.parent / "shared" / "data"))


def solve(case: Case, algorithm: str = "memetic", **keys: Any) -> Result:
    """Run a study on a case's network, with its model and costs."""
    return swopt.optimize(case.network, algorithm, model=case.model, costs=case.costs, **keys)


def feeder12() -> Case:
    """Return the synthetic network of the main job."""
    return Case(swopt.example_network("feeder12"))


def row(*cells: object) -> str:
    """Return one row of a table."""
    return f"| {' | '.join(map(str, cells))} |"


def header(*titles: str) -> str:
    """Return a table's first two rows."""
    return f"{row(*titles)}\n|---|{'--:|' * (len(titles) - 1)}"


def chosen_rows(
    rows: Mapping[str, Callable[[], Iterator[str]]], names: Sequence[str]
) -> Iterator[str]:
    """Yield the lines of the named rows of a table, or of all."""
    if not set(names) <= set(rows):
        raise SystemExit(f"Choose among the rows {', '.join(rows)}.")
    for name in names or rows:
        yield from rows[name]()

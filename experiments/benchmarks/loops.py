"""The speed of the inner loops, each on one core."""

import timeit
from collections.abc import Callable, Iterator

import numpy as np
from pymoo.core.population import Population

import swopt
from experiments.benchmarks.runs import SHARED, feeder12, header, row, solve
from operators.local_search import FirstImprovement, IteratedSearch
from operators.sampling import ConstructiveSampling
from problems.min_cost import MinCost
from swopt.algorithms.exact import least_end_curve
from swopt.arrays import FloatArray, IntArray
from swopt.clock import working_clock
from swopt.compiled.decorators import kernel
from swopt.reliability.case import Case

_BATCH = 2000


def table() -> Iterator[str]:
    """Yield the rows for scoring, local search and the exact solver."""
    yield header("Work", "Measured", "Target")
    case = feeder12()
    problem = MinCost(case)
    random_state = np.random.default_rng(1)
    sizes = np.array([feeder.stop - feeder.start for feeder in case.network.feeders])
    typical = int(np.abs(sizes - sizes.mean()).argmin())
    part = problem.part([typical], problem.start, alone=True)
    # Unrelated plans, so that each is loaded from nothing.
    sampling = ConstructiveSampling(greed=1, priced=True)
    rows = sampling.do(part, 50, random_state=random_state).get("X")
    batch = np.tile(rows, (_BATCH // len(rows), 1))
    feeder = case.network.feeders[typical]
    parent = np.maximum(case.network.parent[feeder.start : feeder.stop] - feeder.start, 0)
    sums = np.zeros(len(parent))
    scored_s = _least(lambda: part.score_batch(batch)) / _BATCH
    bare_s = _least(lambda: _bare_loop(parent, sums, _BATCH)) / _BATCH
    yield row(
        f"Scoring a plan of a {len(parent)}-branch feeder, in a batch",
        f"{scored_s * 1e6:.1f} µs, {scored_s / bare_s:.1f} × a bare loop",
        "4 ×",
    )

    for name, search, starts in (
        ("The paper's local search", FirstImprovement(), rows),
        ("The default local search", IteratedSearch(20_000), rows[:3]),
    ):
        search.do(part, Population.new(X=rows[:1]), random_state=random_state)
        counted = part.evaluations
        started = working_clock()
        search.do(part, Population.new(X=starts), random_state=random_state)
        rate = (part.evaluations - counted) / (working_clock() - started)
        yield row(f"{name}, on that feeder", f"{rate / 1e6:.1f} million neighbours/s", "1 million")

    r7 = Case(swopt.read_network(SHARED / "switch" / "R7.switch"))
    every = range(len(r7.customers))
    most = int(r7.network.is_site.sum())
    curve_s = _least(lambda: least_end_curve(r7, every, most))
    yield row("`exact`, least END for every count on R7", f"{curve_s:.3f} s", "0.08 s")
    study_s = _least(lambda: solve(r7, "exact", problem="budget", ties=False, max_switches=most))
    yield row(
        "The same through `optimize`, with every plan traced and scored", f"{study_s:.2f} s", ""
    )


def _least(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=7))


@kernel
def _bare_loop(parent: IntArray, sums: FloatArray, repeats: int) -> None:
    for _ in range(repeats):
        for branch in range(len(parent) - 1, 0, -1):
            sums[parent[branch]] += sums[branch]

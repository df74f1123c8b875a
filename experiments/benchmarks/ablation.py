"""What each part of `memetic` earns on feeder12, at equal work in the local search."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.best_known import BEST_KNOWN
from experiments.benchmarks.runs import feeder12, header, row, solve

RATIO = 0.7
SEEDS = range(1, 4)
_VARIANTS: dict[str, tuple[str, dict[str, object]]] = {
    "`memetic`": ("memetic", {}),
    "Without the crossover": ("memetic", {"operators/crossover": "copy"}),
    "Without the pool's mutants": ("memetic", {"operators/mutation": "three_case"}),
    "Without the recombination": ("memetic", {"operators/recombination": "none"}),
    "Without the tree: `ga`": ("ga", {}),
    "Without a population: `ils`, with the recombination": (
        "ils",
        {"operators/recombination": "pool"},
    ),
    "`ils` alone": ("ils", {}),
}


def table() -> Iterator[str]:
    """Yield each variant's gaps to the best cost known."""
    case = feeder12()
    yield header(f"At `dec_ratio={RATIO}`", "Mean gap", "Best", "Worst", "Million plans scored")
    for name, (algorithm, keys) in _VARIANTS.items():
        runs = [solve(case, algorithm, dec_ratio=RATIO, seed=s, overrides=keys) for s in SEEDS]
        gaps = np.array([run.after.cost if run.feasible else np.inf for run in runs])
        gaps = gaps / BEST_KNOWN[RATIO] - 1
        scored = np.mean([run.evaluations for run in runs]) / 1e6
        yield row(
            name, *(f"{g:.2%}" for g in (gaps.mean(), gaps.min(), gaps.max())), f"{scored:.0f}"
        )

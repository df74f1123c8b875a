"""The paper's claim that 13 individuals in a tree match a larger, unstructured population.

Both get the paper's operators and the same number of plans scored on each feeder of feeder12,
those of the heuristic and the local search included. Nothing is settled afterwards.
"""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.runs import feeder12, header, row, solve

BUDGETS = (1_000_000, 4_000_000)
SEEDS = (1, 2, 3)
_POPULATIONS: dict[str, tuple[str, dict[str, object]]] = {
    "Ternary tree, 13": ("memetic_paper", {"algorithm.improve": "all"}),
    "GA, 13": ("ga", {"algorithm.pop_size": 13}),
    "GA, 100": ("ga", {"algorithm.pop_size": 100}),
}
_PAPER = {
    "operators/sampling": "constructive",
    "operators/repair": "constructive",
    "operators/settle": "none",
    "algorithm.generations": None,
}


def table() -> Iterator[str]:
    """Yield the mean cost over the seeds, with the plans really scored in all."""
    case = feeder12()
    yield header("Population", "Local search", *(f"{b / 1e6:g} million each" for b in BUDGETS))
    for search in ("none", "first_improvement"):
        for name, (algorithm, own) in _POPULATIONS.items():
            cells = []
            for budget in BUDGETS:
                keys = _PAPER | own
                keys |= {"operators/local_search": search, "algorithm.evaluations": budget}
                runs = [solve(case, algorithm, seed=seed, overrides=keys) for seed in SEEDS]
                costs, scored = [run.after.cost for run in runs], [run.evaluations for run in runs]
                cells.append(
                    f"{np.mean(costs):,.0f} ± {np.std(costs, ddof=1):,.0f} "
                    f"({np.mean(scored) / 1e6:.0f} M)"
                )
            yield row(name, search, *cells)

"""feeder12, where no optimum is proven: each algorithm against the best plan of any run."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.runs import feeder12, header, row, solve
from swopt.study.result import Result

RATIOS = (1.0, 0.7)
LONG_EFFORT = 20
# Efforts tried in turn, to find the least that comes within 1% of the best plan.
_EFFORTS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)


def table() -> Iterator[str]:
    """Yield rows for each limit. A gap is to the cheapest feasible plan among that limit's runs."""
    case = feeder12()
    yield header(
        "`dec_ratio`", "Algorithm", "Runs", "Best cost", "Mean gap", "Worst gap", "Mean s",
        "s to 1%",
    )  # fmt: skip
    for ratio in RATIOS:

        def seeds(algorithm: str, count: int, ratio: float = ratio, **keys: float) -> list[Result]:
            return [
                solve(case, algorithm, dec_ratio=ratio, seed=s + 1, **keys) for s in range(count)
            ]

        runs = {"memetic": seeds("memetic", 10)}
        same_s = float(np.mean([result.seconds for result in runs["memetic"]]))
        runs[f"memetic, effort={LONG_EFFORT}"] = seeds("memetic", 1, effort=LONG_EFFORT)
        runs["ga"] = seeds("ga", 1)
        runs["memetic_paper, same time"] = seeds(
            "memetic_paper", 2, effort=1e3, time_limit_s=same_s
        )
        runs["constructive"] = seeds("constructive", 2)
        best = min(_cost(result) for results in runs.values() for result in results)
        for name, results in runs.items():
            costs = np.array([_cost(result) for result in results])
            near = "" if "effort" in name else "not reached"
            if name in ("memetic", "ga"):
                tries = (seeds(name, 1, effort=effort)[0] for effort in _EFFORTS)
                near = next((f"{r.seconds:.1f}" for r in tries if _cost(r) <= 1.01 * best), near)
            elif near and costs[0] <= 1.01 * best:
                near = f"{results[0].seconds:.1f}"
            yield row(
                ratio, name, len(costs), f"{costs.min():,.0f}", f"{costs.mean() / best - 1:.2%}",
                f"{costs.max() / best - 1:.2%}", f"{np.mean([r.seconds for r in results]):.1f}",
                near,
            )  # fmt: skip


def _cost(result: Result) -> float:
    return result.after.cost if result.feasible else np.inf

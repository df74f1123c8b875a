"""feeder12, where no optimum is proven: ten seeds against the best plan known."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from experiments.benchmarks.runs import chosen_rows, feeder12, header, row, solve
from swopt.reliability.case import Case
from swopt.settings import SwitchType
from swopt.study.result import Result

# By `dec_ratio`, the least costs that long runs of 67a15cd found. A gap below 0 beats them.
BEST_KNOWN = {1.0: 92_074, 0.7: 131_769}
SEEDS = 10
_PROTECTION = (
    SwitchType("R630", 630, True, 45_000, "recloser"),
    SwitchType("F65", 65, False, 2_000, "fuse"),
)


def table(*names: str) -> Iterator[str]:
    """Yield the named rows, or all."""
    rows = {str(ratio): partial(_limited, ratio) for ratio in BEST_KNOWN} | {"fec": _protected}
    yield header("Study", "Algorithm", "Runs", "Best cost", "Mean gap", "Worst gap", "Mean s")
    yield from chosen_rows(rows, names)


def _limited(ratio: float) -> Iterator[str]:
    study = f"`dec_ratio={ratio}`"
    best = BEST_KNOWN[ratio]
    seeds = partial(_seeds, feeder12(), dec_ratio=ratio)
    yield _row(study, "memetic", ours := seeds("memetic", SEEDS), best)
    same_s = float(np.mean([result.seconds for result in ours]))
    paper = seeds("memetic_paper", 1, effort=1e3, time_limit_s=same_s)
    yield _row(study, "memetic_paper, same time", paper, best)
    yield _row(study, "constructive", seeds("constructive", 1), best)


def _protected() -> Iterator[str]:
    """Yield the row with reclosers and fuses on offer. Its gaps are to its own best seed."""
    plain = feeder12()
    costs = replace(plain.costs, catalogue=(*plain.costs.catalogue, *_PROTECTION))
    results = _seeds(Case(plain.given, plain.model, costs), "memetic", SEEDS, fec_ratio=0.8)
    yield _row("Reclosers and fuses, `fec_ratio=0.8`", "memetic", results, min(map(_cost, results)))


def _seeds(case: Case, algorithm: str, count: int, **keys: float) -> list[Result]:
    return [solve(case, algorithm, seed=seed + 1, **keys) for seed in range(count)]


def _row(study: str, algorithm: str, results: list[Result], best: float) -> str:
    costs = np.array([_cost(result) for result in results])
    return row(
        study,
        algorithm,
        len(costs),
        f"{costs.min():,.0f}",
        f"{costs.mean() / best - 1:.2%}",
        f"{costs.max() / best - 1:.2%}",
        f"{np.mean([r.seconds for r in results]):.1f}",
    )


def _cost(result: Result) -> float:
    return result.after.cost if result.feasible else np.inf

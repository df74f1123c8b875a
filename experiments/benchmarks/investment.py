"""`problem=invest` where no optimum is proven: seeds against long runs, and the greedy plan."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.runs import SHARED, header, row, solve
from experiments.greedy import greedy_plan
from experiments.plan_rules import is_valid
from experiments.small_protected import index
from experiments.tied_feeders import invest_config, tied_case
from swopt.pipeline import prepare
from swopt.reliability.case import Case
from swopt.study.result import Result

BUDGET = 200_000
SEEDS = 10
TIED_NETWORKS = 4
LONG_RUNS = 1
LONG_EFFORT = 10
NETWORKS: dict[str, dict[str, object]] = {
    "Mux": {"network.path": SHARED / "bdgd/Mux_Energia_401_2024-12-31_V11_20250806-1857.gdb.zip"},
    "PSAU13": {"network.path": SHARED / "opendss/cemig/PSAU13/PSAU13AnualA.dss"},
    "mv_oberrhein": {"network": "oberrhein"},
}


def real_case(name: str) -> Case:
    """Return one of `NETWORKS` at the settings of `+experiment=invest`."""
    return prepare(invest_config(NETWORKS[name]))


def invest_runs(case: Case, budget: float, seeds: range, effort: float = 1.0) -> list[Result]:
    """Run a study for each seed, and check each plan apart from the package."""
    results = [solve(case, problem="invest", budget=budget, seed=s, effort=effort) for s in seeds]
    for result in results:
        if not (result.feasible and result.after.outlay <= budget and is_valid(case, result.plan)):
            raise SystemExit(f"Seed {result.seed} gives a plan that breaks a rule.")
    return results


def tied_row(seed: int) -> str:
    """Return the row of one seeded network. Gaps are in the index, to the best of any run."""
    case, budget = tied_case(seed)
    results = invest_runs(case, budget, range(1, SEEDS + 1))
    long = invest_runs(case, budget, range(SEEDS + 1, SEEDS + 1 + LONG_RUNS), LONG_EFFORT)
    best = min([*results, *long], key=lambda result: index(case, result.after))
    least = index(case, best.after)
    gaps = np.array([index(case, result.after) for result in results]) / least - 1
    greedy = index(case, case.score(greedy_plan(case, budget))) / least - 1
    return row(
        seed,
        f"{budget:,.0f}",
        np.count_nonzero(best.plan != case.in_place),
        f"{least:.4f}",
        f"{gaps.mean():.2%}",
        f"{gaps.max():.2%}",
        f"{greedy:.2%}",
        f"{np.mean([result.seconds for result in results]):.1f}",
    )


def real_rows(name: str) -> Iterator[str]:
    """Yield the best and the worst seed on a real network, and the greedy plan."""
    case = real_case(name)
    results = sorted(
        invest_runs(case, BUDGET, range(1, SEEDS + 1)), key=lambda r: index(case, r.after)
    )
    seconds = f"{np.mean([result.seconds for result in results]):.1f}"
    for label, plan, took in (
        ("best seed", results[0].plan, seconds),
        ("worst seed", results[-1].plan, seconds),
        ("greedy", greedy_plan(case, BUDGET), ""),
    ):
        before = case.before
        after = case.score(plan)
        yield row(
            f"{name}, {label}",
            f"{after.outlay:,.0f}",
            np.count_nonzero(plan != case.in_place),
            f"{after.dec_h / before.dec_h - 1:.1%}",
            f"{after.fec / before.fec - 1:.1%}",
            f"{index(case, after) / index(case, results[0].after) - 1:.2%}",
            took,
        )


def table() -> Iterator[str]:
    """Yield a table for the seeded networks, then one for the real ones."""
    yield header(
        "Three feeders, seed",
        "Budget",
        "Jobs",
        "Best index",
        "Mean gap",
        "Worst gap",
        "Greedy's gap",
        "Mean s",
    )
    yield from map(tied_row, range(TIED_NETWORKS))
    yield ""
    yield header(f"At R$ {BUDGET:,}", "Outlay", "Jobs", "DEC", "FEC", "Gap", "Mean s")
    for name in NETWORKS:
        yield from real_rows(name)

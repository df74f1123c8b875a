"""How near the bound comes, what it costs, and what it earns the search.

Rows: `real`, `seeds`, `rural`, `utility`, `tied`, `feeder12`, `enumerated` and `published`.
"""

import csv
import math
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import swopt
from experiments.benchmarks.runs import SHARED, chosen_rows, feeder12, header, row
from experiments.large.rural import write_rural
from experiments.large.utility import write_utility
from experiments.small_graded import graded_study
from experiments.small_networks import small_enumeration, small_limits
from experiments.small_protected import budgeted, index, limited
from experiments.tied_feeders import invest_config, tied_case
from problems.budget import Budget
from problems.invest import Invest
from problems.min_cost import MinCost
from problems.siting import SitingProblem
from swopt.bound.prover import Prover
from swopt.bound.statement import state
from swopt.pipeline import prepare
from swopt.reliability.case import Case
from swopt.study.result import Result

BUDGET = 200_000
RURAL_BUDGET = 500_000
BUDGET_PER_FEEDER = 40_000
SEEDS = 10
TIED_NETWORKS = 4
ENUMERATED_NETWORKS = 30

# Each network's file, and the gap that it should have.
REAL = {
    "Mux Energia": ("bdgd/Mux_Energia_401_2024-12-31_V11_20250806-1857.gdb.zip", 0.005),
    "EFLUL": ("bdgd_2020/EFLUL_86_2021-02-28_M10_20211207-1043.gdb.zip", 0.015),
    "PSAU13": ("opendss/cemig/PSAU13/PSAU13AnualA.dss", 0.03),
}
ENUMERATED = (
    "limits by feeder",
    "limit on the system, keep",
    "number of switches",
    "limits on DEC and FEC",
    "budget",
    "graded",
)
_GAP_TITLES = ("Index", "Bound", "Gap", "Target", "Of the gain", "Bound s", "Study s", "Share")


def enumerated_problem(name: str, seed: int) -> tuple[SitingProblem, float]:
    """Return a small problem of one of the `ENUMERATED` kinds, and its optimum."""
    if name == "limits by feeder":
        plans = small_enumeration(seed, "replace")
        ratio = small_limits(seed)
        best = plans.optimum(plans.case.before.by_feeder.dec_h * ratio)
        return MinCost(plans.case, dec_ratio=ratio), best.cost if best else math.inf
    if name == "limit on the system, keep":
        plans = small_enumeration(seed, "keep")
        ratio = small_limits(seed, "keep", "system")
        best = plans.optimum(system_dec_h=plans.case.before.dec_h * ratio)
        problem = MinCost(plans.case, dec_ratio=ratio, dec_scope="system")
        return problem, best.cost if best else math.inf
    if name == "number of switches":
        plans = small_enumeration(seed, "replace")
        count = 2 + seed % 4
        return Budget(plans.case, max_switches=count), plans.least_end(count).end_mwh
    if name == "limits on DEC and FEC":
        case, keys, cheapest = limited(seed)
        return MinCost(case, **keys), cheapest.cost
    if name == "budget":
        case, keys, most_reliable = budgeted(seed)
        return Invest(case, **keys), index(case, case.score(most_reliable.plan))
    case, keys, optimum = graded_study(seed)
    kind = Invest if keys.pop("problem", None) else MinCost
    return kind(case, **keys), optimum


def _prover(problem: SitingProblem) -> Prover:
    statement = state(problem)
    assert statement is not None
    return Prover(statement)


def _investment(path: Path, budget: float) -> Invest:
    return Invest(prepare(invest_config({"network.path": path})), budget=budget)


def _study(problem: SitingProblem, seed: int = 1, **keys: object) -> Result:
    return swopt.optimize(problem, seed=seed, overrides={"proof": "bound", **keys})


def _gap_row(name: str, problem: Invest, target: str = "") -> str:
    """Run a study, and then time its bound and its curve's bounds alone."""
    result = _study(problem)
    proof = result.proof
    assert proof is not None
    started = time.perf_counter()
    _prover(problem).at_budgets([point.score.outlay for point in result.front])
    seconds = time.perf_counter() - started
    return row(
        name,
        f"{result.objectives['index']:.4f}",
        f"{proof.lower_bound:.4f}",
        f"{proof.gap:.2%}",
        target,
        f"{proof.gain_gap:.2%}",
        f"{seconds:.1f}",
        f"{result.seconds:.1f}",
        f"{seconds / result.seconds:.0%}",
    )


def _real() -> Iterator[str]:
    yield header(f"At R$ {BUDGET:,}", *_GAP_TITLES)
    for name, (file, target) in REAL.items():
        yield _gap_row(name, _investment(SHARED / file, BUDGET), f"{target:.1%}")


def _seeds() -> Iterator[str]:
    """Yield the ablation: ten seeds with and without the search's use of the bound."""
    yield header("Network", "Guided", "Best index", "Mean above", "Worst above", "Mean s")
    for name, (file, _) in REAL.items():
        case = _investment(SHARED / file, BUDGET).case
        problem = Invest(case, budget=BUDGET, curve=False)
        runs = {
            guided: [_study(problem, seed, proof_guides=guided) for seed in range(1, SEEDS + 1)]
            for guided in (True, False)
        }
        best = min(result.objectives["index"] for results in runs.values() for result in results)
        for guided, results in runs.items():
            values = np.array([result.objectives["index"] for result in results])
            if any(result.proof is None or result.proof.lower_bound > best for result in results):
                raise SystemExit(f"A bound on {name} is missing, or above a plan.")
            yield row(
                name,
                "yes" if guided else "no",
                f"{values.min():.4f}",
                f"{values.mean() / best - 1:.2%}",
                f"{values.max() / best - 1:.2%}",
                f"{np.mean([result.seconds for result in results]):.1f}",
            )


def _rural() -> Iterator[str]:
    yield header(f"At R$ {RURAL_BUDGET:,}", *_GAP_TITLES)
    with TemporaryDirectory() as scratch:
        write_rural(Path(scratch))
        yield _gap_row("25,000 nodes", _investment(Path(scratch), RURAL_BUDGET))


def _utility() -> Iterator[str]:
    """Yield the bound alone. Its time should grow in proportion to the feeders."""
    yield header("Feeders", "Bound", "Rounded solution", "Bound s")
    for feeders in (120, 1200):
        with TemporaryDirectory() as scratch:
            write_utility(Path(scratch), feeders)
            problem = _investment(Path(scratch), BUDGET_PER_FEEDER * feeders)
        started = time.perf_counter()
        prover = _prover(problem)
        seconds = time.perf_counter() - started
        rounded = problem.best_row([plan[problem.sites] for plan in prover.rounded])
        value = problem.ranks(rounded)[0].objective
        yield row(feeders, f"{prover.bound:.4f}", f"{value:.4f}", f"{seconds:.0f}")


def _branch_row(name: object, problem: SitingProblem, target: str) -> str:
    """Find a plan, and then time the bound and its branching."""
    best = _study(problem, proof="none").plan[problem.sites]

    def judge(plan: np.ndarray) -> float:
        nonlocal best
        best = problem.best_row([best, plan[problem.sites]])
        return problem.ranks(best)[0].objective

    started = time.perf_counter()
    prover = _prover(problem)
    first_bound = prover.bound
    prover.branch(judge(problem.plan(best)), judge)
    seconds = time.perf_counter() - started
    value = judge(problem.plan(best))
    gaps = (f"{1 - bound / value:.2%}" for bound in (first_bound, prover.bound))
    return row(name, f"{value:,.6g}", *gaps, f"{seconds:.1f}", target)


def _tied() -> Iterator[str]:
    yield header("Three feeders, seed", "Index", "First gap", "After branching", "s", "Target")
    for seed in range(TIED_NETWORKS):
        case, budget = tied_case(seed)
        yield _branch_row(seed, Invest(case, budget=budget, curve=False), "0.1% in 60 s")


def _feeder12() -> Iterator[str]:
    yield header("Network", "Yearly cost", "First gap", "After branching", "s", "Target")
    yield _branch_row("feeder12", MinCost(feeder12()), "4% in 600 s")


def _enumerated() -> Iterator[str]:
    yield header("Study", "Networks", "Bound too high", "Mean first gap", "Branched to 0.1%")
    for name in ENUMERATED:
        gaps = np.empty((ENUMERATED_NETWORKS, 2))
        for seed, own in enumerate(gaps):
            problem, optimum = enumerated_problem(name, seed)
            prover = _prover(problem)
            own[0] = 1 - prover.bound / optimum
            prover.branch(math.inf, lambda _: math.inf)
            own[1] = 1 - prover.bound / optimum
        too_high = (gaps < -1e-9).any(axis=1).sum()
        yield row(name, len(gaps), too_high, f"{gaps[:, 0].mean():.1%}", (gaps[:, 1] <= 1e-3).sum())


def _published() -> Iterator[str]:
    text = (SHARED / "switch" / "optimal_cost.csv").read_text(encoding="utf-8")
    yield header("Network", "Energy price", "Published optimum", "Bound", "Gap")
    for line in csv.DictReader(text.splitlines()):
        network = swopt.read_network(SHARED / "switch" / line["network"])
        case = Case(network, costs=swopt.Costs(energy_price=float(line["energy_price"])))
        bound = _prover(MinCost(case, ties=False)).bound
        gap = f"{1 - bound / float(line['cost']):.3%}"
        yield row(line["network"], line["energy_price"], line["cost"], f"{bound:.2f}", gap)


def table(*names: str) -> Iterator[str]:
    """Yield the named tables, or all of them. The first call only compiles."""
    _prover(enumerated_problem("budget", 0)[0])
    tables = {
        "real": _real,
        "seeds": _seeds,
        "rural": _rural,
        "utility": _utility,
        "tied": _tied,
        "feeder12": _feeder12,
        "enumerated": _enumerated,
        "published": _published,
    }
    for name in names or tables:
        yield from chosen_rows(tables, [name])
        yield ""

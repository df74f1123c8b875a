"""Decisions and years against enumeration, and years on real networks against simpler ways."""

import csv
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import swopt
from experiments.benchmarks.investment import NETWORKS
from experiments.benchmarks.runs import chosen_rows, header, row
from experiments.enumeration import Enumeration
from experiments.plan_rules import coordinated
from experiments.small_protected import budgeted, index, limited
from swopt.arrays import BoolArray, FloatArray
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.study.result import Result

_ROUNDING = 1e-8
# The shares of a small network's budget that each year gets.
_YEAR_SHARES = (0.25, 0.35, 0.4)
_REAL_BUDGETS = [60_000, 70_000, 70_000]


class Gaps(NamedTuple):
    """How far a run's plan, and its plan without the decisions, are from their optima."""

    decided: float
    undecided: float


def decided_gaps(seed: int, problem: str, algorithm: str = "memetic", **more_keys: Any) -> Gaps:
    """Forbid one job of the best plan, require one that it lacks, and plan again."""
    case, keys, plans = _enumerated(seed, problem)
    values = _values(plans, keys)
    best = plans.point(int(values.argmin())).plan
    rows, follows = _draw_decisions(plans, best, np.isfinite(values), seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "decisions.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([("branch", "decision", "type", "device"), *rows])
        keys = keys | more_keys
        result = swopt.optimize(case, algorithm, problem=problem, decisions=path, **keys)

    def gap(score: Any, least: float) -> float:
        value = index(case, score) if problem == "invest" else score.cost
        return float(abs(value / least - 1)) if result.feasible else np.inf

    return Gaps(gap(result.after, values[follows].min()), gap(result.undecided, values.min()))


def years_gap(seed: int, **more_keys: Any) -> float:
    """Return the share of the best gain, summed over three years, that a run misses."""
    case, keys, plans = _enumerated(seed, "invest")
    budgets = [keys["budget"] * share for share in _YEAR_SHARES]
    best_sum = np.zeros(len(plans))
    for money in np.cumsum(budgets):
        best_sum = _values(plans, {"budget": money}) + plans.least_over_parts(best_sum)
    all_keys: dict[str, Any] = keys | more_keys | {"budget": budgets}
    result = swopt.optimize(case, problem="invest", **all_keys)
    today = 2 * len(budgets)
    return float(abs(1 - (today - _summed_index(result)) / (today - best_sum.min())))


@cache
def _enumerated(seed: int, problem: str) -> tuple[Case, dict[str, Any], Enumeration]:
    case, keys, _ = budgeted(seed) if problem == "invest" else limited(seed)
    if problem == "min_cost":
        keys = keys | {"dec_scope": "feeder", "dec_ratio": 1.0, "fec_ratio": 1.0}
    return case, keys, Enumeration(case, coordination=(keys["max_reclosers"], keys["max_fuses"]))


def _values(plans: Enumeration, keys: dict[str, Any]) -> FloatArray:
    """Return each plan's objective; infinite if it makes a feeder worse or is over a budget."""
    today = plans.case.before.by_feeder
    is_feasible = (plans.feeder_dec_h <= today.dec_h[:, None] * (1 + 1e-11)).all(axis=0)
    is_feasible &= (plans.feeder_fec <= today.fec[:, None] * (1 + 1e-11)).all(axis=0)
    if "budget" not in keys:
        return np.where(is_feasible, plans.cost, np.inf)
    is_feasible &= plans.outlay <= keys["budget"] + 1e-6
    return np.where(is_feasible, index(plans.case, plans), np.inf)


def _draw_decisions(
    plans: Enumeration, best: Any, is_feasible: BoolArray, seed: int
) -> tuple[list[tuple[str, ...]], BoolArray]:
    """Return rows of decisions that some feasible plan follows, and by plan whether it does."""
    case = plans.case
    ids = case.network.branch_ids
    random = np.random.default_rng(seed)
    rows: list[tuple[str, ...]] = []
    follows = is_feasible

    for site in random.permutation(np.flatnonzero((best > 0) & (case.in_place == 0))):
        kinds = plans.kinds_on(site)
        device = Device(int(case.devices(best)[site])).name.lower() if seed % 2 else ""
        obeys = kinds == 0
        if device:
            obeys |= case.kinds.role[kinds] != case.kinds.role[best[site]]
        if (follows & obeys).any():
            rows.append((ids[site], "forbid", "", device))
            follows = follows & obeys
            break

    for site in random.permutation(np.flatnonzero((best == 0) & case.network.is_site)):
        kind = int(random.integers(1, case.kinds.n_catalogue + 1))
        obeys = plans.kinds_on(site) == kind
        if (follows & obeys).any() and _stands_alone(plans, site, kind):
            rows.append((ids[site], "require", case.costs.catalogue[kind - 1].id, ""))
            follows = follows & obeys
            break
    return rows, follows


def _stands_alone(plans: Enumeration, site: int, kind: int) -> bool:
    """Tell whether a job is coordinated with no other work done, as a required one must be."""
    sites = np.array([site])
    return bool(coordinated(plans.case, sites, np.array([[kind]]), plans.coordination)[0])


def _summed_index(result: Result) -> float:
    return float(sum(index(result.case, year.score) for year in result.years))


def _small_rows() -> Iterator[str]:
    invest = np.array([decided_gaps(seed, "invest") for seed in range(50)])
    min_cost = np.array([decided_gaps(seed, "min_cost") for seed in range(50)])
    studies = {
        "`problem=invest` with decisions": invest[:, 0],
        "The same, the plan without them": invest[:, 1],
        "`problem=min_cost` with decisions": min_cost[:, 0],
        "The same, the plan without them ": min_cost[:, 1],
        "Three years, the sum of their gains": np.array([years_gap(seed) for seed in range(50)]),
    }
    yield header("Study", "Networks", "Solved exactly", "Worst gap")
    for name, gaps in studies.items():
        yield row(name, len(gaps), (gaps < _ROUNDING).sum(), f"{gaps.max():.2%}")


def _real_rows() -> Iterator[str]:
    yield ""
    yield header("Sum of three years' indices", "By years", "Each year in turn", "Total, cut")
    for name in ("Mux", "PSAU13"):
        by_years = _plan(name, _REAL_BUDGETS)
        sums = (_summed_index(by_years), _in_turn(name, by_years.case), _cut(name))
        yield row(name, *(f"{value:.4f}" for value in sums))


def _plan(name: str, budget: object, more_keys: dict[str, object] | None = None) -> Result:
    keys = {"+experiment": "invest", "problem.budget": budget, "problem.curve": False}
    return swopt.optimize(str(NETWORKS[name]["network.path"]), overrides=keys | (more_keys or {}))


def _in_turn(name: str, today: Case) -> float:
    """Return the sum of the indices where each year is a run that starts from what was built."""
    summed = 0.0
    money = 0.0
    built: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        for year, budget in enumerate(_REAL_BUDGETS):
            money += budget
            output = Path(folder) / str(year)
            keys = {"network.built": built, "output_dir": str(output), "report": False}
            result = _plan(name, money, keys)
            summed += index(today, result.after)
            money -= result.after.outlay
            built = [*built, str(output / "changes.csv")]
    return summed


def _cut(name: str) -> float:
    """Return the sum of the indices where the plan for all the money is followed step by step."""
    result = _plan(name, sum(_REAL_BUDGETS))
    summed = 0.0
    for money in np.cumsum(_REAL_BUDGETS):
        reached: list[Any] = [result.before, *(s for s in result.steps if s.spent <= money)]
        summed += index(result.case, reached[-1])
    return summed


def table(*names: str) -> Iterator[str]:
    """Yield the rows `small` and `real`, or those named."""
    yield from chosen_rows({"small": _small_rows, "real": _real_rows}, names)

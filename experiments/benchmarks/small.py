"""The search against enumeration, on the networks of `small_networks` and `small_protected`."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.runs import header, row, solve
from experiments.plan_rules import is_valid
from experiments.small_graded import search_gap
from experiments.small_networks import Existing, Scope, small_enumeration, small_limits
from experiments.small_protected import budgeted, index, limited

_ROUNDING = 1e-8


def cost_gap(seed: int, existing: Existing = "replace", scope: Scope = "feeder") -> float:
    """Return how far the plan's cost is from the optimum, as a share; infinite if infeasible."""
    plans = small_enumeration(seed, existing)
    ratio = small_limits(seed, existing, scope)
    before = plans.case.before
    if scope == "system":
        best = plans.optimum(system_dec_h=before.dec_h * ratio)
    else:
        best = plans.optimum(before.by_feeder.dec_h * ratio)
    result = solve(plans.case, dec_ratio=ratio, dec_scope=scope)
    return abs(result.after.cost / best.cost - 1) if best and result.feasible else np.inf


def budget_gap(seed: int) -> float:
    """Return how far END is from the least, with a budget of two to five switches."""
    plans = small_enumeration(seed, "replace")
    most = 2 + seed % 4
    result = solve(plans.case, problem="budget", max_switches=most)
    return abs(result.after.end_mwh / plans.least_end(most).end_mwh - 1)


def protection_gap(seed: int) -> float:
    """Return how far the cost is from the optimum, under limits on both DEC and FEC."""
    case, keys, best = limited(seed)
    result = solve(case, **keys)
    valid = is_valid(case, result.plan, (keys["max_reclosers"], keys["max_fuses"]))
    return abs(result.after.cost / best.cost - 1) if valid and result.feasible else np.inf


def invest_gap(seed: int) -> float:
    """Return the share of the best gain that is missed; if none, of the outlay that is wasted."""
    case, keys, best = budgeted(seed)
    result = solve(case, problem="invest", **keys)
    optimum = case.score(best.plan)
    valid = is_valid(case, result.plan, (keys["max_reclosers"], keys["max_fuses"]))
    if not (valid and result.feasible and result.after.outlay <= keys["budget"]):
        return np.inf
    gain, most = (2 - index(case, score) for score in (result.after, optimum))
    gap = abs(gain / most - 1)
    return float(gap if gap >= _ROUNDING else abs(result.after.outlay / optimum.outlay - 1))


def front_missed(seed: int) -> float:
    """Return the share of the true front's points that NSGA-II does not find."""
    plans = small_enumeration(seed, "replace")
    true = np.array([(point.cost, point.dec_h) for point in plans.front()])
    found = [(p.score.cost, p.score.dec_h) for p in solve(plans.case, "nsga2").front]
    matched = [np.isclose(point, found, _ROUNDING, 0).all(axis=1).any() for point in true]
    return float(1 - np.mean(matched))


def table() -> Iterator[str]:
    """Yield how many networks each kind of study solves exactly, at seed 1."""
    studies = {
        "Limits by feeder": (200, cost_gap),
        "Limits by feeder, `costs.existing=keep`": (100, lambda seed: cost_gap(seed, "keep")),
        "`problem.dec_scope=system`": (50, lambda seed: cost_gap(seed, scope="system")),
        "`problem=budget`, with ties": (50, budget_gap),
        "Reclosers and fuses, limits on DEC and FEC": (200, protection_gap),
        "`problem=invest`": (100, invest_gap),
        "`protection=graded`": (200, search_gap),
        "`algorithm=nsga2`, the whole front": (20, front_missed),
    }
    yield header("Study", "Networks", "Solved exactly", "Worst gap, or share of the front missed")
    for name, (count, gap) in studies.items():
        gaps = np.array([gap(seed) for seed in range(count)])
        yield row(name, count, (gaps < _ROUNDING).sum(), f"{gaps.max():.2%}")

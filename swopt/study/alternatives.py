"""Other good plans: bar some of the best plan's changes, and search again without them."""

import numpy as np

from swopt.arrays import BoolArray, IntArray
from swopt.network.network import Network
from swopt.study.incumbent import Incumbent, assess
from swopt.study.stages import Stages, Task

MOST_ALTERNATIVES = 5
MOST_EXTRA_COST = 0.10
# Two plans really differ if this share of their changes has none of the other's nearby.
LEAST_DIFFERENCE = 0.10

_ATTEMPTS, _BARRED_SHARE, _EFFORT = 8, 0.15, 0.05
# Nearby is within two branches; in a network of fewer sites than this, the same branch.
_SMALL = 100


def search_alternatives(stages: Stages, best: Incumbent) -> list[IntArray]:
    """Return plans that do without some of the best plan's changes."""
    problem, tasks = best.problem, []
    changes = stages.random().permutation(np.flatnonzero(best.plan != problem.start))
    count = int(np.ceil(_BARRED_SHARE * len(changes)))
    for attempt in range(min(_ATTEMPTS, len(changes))):
        barred = np.zeros(len(best.plan), bool)
        barred[np.roll(changes, -attempt * count)[:count]] = True
        barred = _around(problem.case.network, barred)
        plan = assess(problem, np.where(barred, problem.start, best.plan))[0]
        tasks.append(Task(problem, plan, barred=barred & (plan == problem.start)))
    effort = _EFFORT * min(stages.method.effort, 1)
    return stages.improve("Finding alternatives", stages.method.settle, tasks, effort, 0.5)


def choose_alternatives(best: Incumbent, plans: list[IntArray]) -> list[IntArray]:
    """Return the feasible plans near the best, unlike it and each other, cheapest first."""
    problem, chosen = best.problem, [best.plan]
    for plan, (broken, _, cost) in sorted((assess(problem, p) for p in plans), key=lambda a: a[1]):
        near = not broken and cost <= best.value * (1 + MOST_EXTRA_COST)
        if near and all(_differ(problem.case.network, problem.start, plan, p) for p in chosen):
            chosen.append(plan)
    return chosen[1 : 1 + MOST_ALTERNATIVES]


def _differ(network: Network, start: IntArray, plan: IntArray, other: IntArray) -> bool:
    ours, theirs = plan != start, other != start
    unmatched = (ours & ~_around(network, theirs)) | (theirs & ~_around(network, ours))
    return bool(unmatched.sum() >= max(LEAST_DIFFERENCE * max(ours.sum(), theirs.sum()), 1))


def _around(network: Network, branches: BoolArray) -> BoolArray:
    """Return the branches and those near them."""
    for _ in range(2 * (network.is_site.sum() >= _SMALL)):
        touched = np.zeros(len(network.node_ids), bool)
        touched[network.from_node[branches]] = touched[network.to_node[branches]] = True
        branches = touched[network.from_node] | touched[network.to_node]
    return branches

"""Other good plans: bar some of the best plan's changes, and search again without them."""

from collections.abc import Callable

import numpy as np

from swopt.arrays import BoolArray, IntArray
from swopt.language import say
from swopt.network.network import Network
from swopt.study.problem import PlanningProblem
from swopt.study.workshop import Application, Workshop

MOST_ALTERNATIVES = 5
MOST_EXTRA_COST = 0.10
# Two plans really differ if this share of their changes has none of the other's nearby.
LEAST_DIFFERENCE = 0.10

_ATTEMPTS, _BARRED_SHARE, _EFFORT = 8, 0.15, 0.01
# Nearby is within two branches; in a network of fewer sites than this, the same branch.
_SMALL = 100


def find_alternatives(
    problem: PlanningProblem, shop: Workshop, row: IntArray, polish: Callable[[IntArray], IntArray]
) -> tuple[IntArray, list[IntArray]]:
    """Return the best row, which a search for others may improve, and those near it but unlike."""
    if problem.ranks(row)[0][0] or shop.out_of_time():
        return row, []
    rows = problem.legalise(np.array([row, *_search(problem, shop, row)]))
    ranked = sorted(zip(problem.ranks(rows), range(len(rows)), strict=True))
    chosen = [polish(rows[ranked[0][1]]) if ranked[0][1] else row]
    least, network = problem.ranks(chosen[0])[0][2], problem.case.network
    for (broken, _, value), place in ranked:
        plan, near = problem.plan(rows[place]), value <= least + MOST_EXTRA_COST * abs(least)
        others = (_differ(network, problem.start, plan, problem.plan(one)) for one in chosen)
        if near and not broken and all(others):
            chosen.append(rows[place])
    return chosen[0], chosen[1 : 1 + MOST_ALTERNATIVES]


def _search(problem: PlanningProblem, shop: Workshop, row: IntArray) -> list[IntArray]:
    best, plans, jobs = problem.plan(row), [], []
    random = np.random.default_rng(shop.next_seed())
    changes = random.permutation(np.flatnonzero(best != problem.start))
    count, effort = int(np.ceil(_BARRED_SHARE * len(changes))), _EFFORT * min(shop.method.effort, 1)
    for attempt in range(min(_ATTEMPTS, len(changes))):
        barred = np.zeros(len(best), bool)
        barred[np.roll(changes, -attempt * count)[:count]] = True
        barred = _around(problem.case.network, barred)
        plan = np.where(barred, problem.start, best)
        plan = problem.plan(problem.legalise(plan[problem.sites])[0])
        part = problem.part(problem.planned, plan, barred=barred & (plan == problem.start))
        if part.n_var:
            plans.append(plan)
            jobs.append(
                Application(shop.method.polisher, part, plan[part.sites], shop.next_seed(), effort)
            )
    shop.stage, shop.share = say("Finding alternatives"), 0.5
    for plan, job, found in zip(plans, jobs, shop.run(jobs), strict=True):
        if found:
            plan[job.problem.sites] = found.rows[0]
    return [plan[problem.sites] for plan in plans]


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

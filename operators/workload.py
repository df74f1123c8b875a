"""How much work one walk gets, and on which feeders."""

from itertools import islice

import numpy as np

from problems.groups import neighbours, patches
from problems.siting import SitingProblem
from swopt.arrays import BoolArray, IntArray

# A generation's walks visit each feeder about so many times, in patches of at most this size.
_WALKS, _PATCH = 3, 3
# Work grows with the square of what a plan spends, within these factors. It is 1 for the cheapest
# device's price on one site in so many.
_SPARSE, _FACTORS, _FRONT_FACTORS = 35, (1.0, 3.5), (0.4, 4.5)
# Money for one of the cheapest device counts for so many sites, beyond the second figure.
_SITES_A_DEVICE, _LEAST_SITES = 20, 2048


def work_size(problem: SitingProblem, row: IntArray) -> float:
    """Return the number of sites by which the work on a row is reckoned.

    A problem whose budget buys few devices counts for fewer than it has.
    """
    accounts, sites = problem.ledger.accounts, _sites(problem)
    accounts = accounts[(accounts["hard"] > 0) & (accounts["least_toll"] > 0)]
    affords = np.maximum(accounts["limit"] - accounts["fixed"], 0) / accounts["least_toll"]
    if np.isfinite(affords).any():
        # Even on a few feeders, one recloser against twenty fuses is a hard choice.
        sites = max(sites, min(3 * sites, _LEAST_SITES))
        return float(min(sites, _LEAST_SITES + _SITES_A_DEVICE * affords.min()))
    # A sample spends far more than a good plan will.
    plan = row if problem.n_obj > 1 else problem.taught and problem.taught.best
    return sites * (1.0 if plan is None else density(problem, plan))


def density(problem: SitingProblem, row: IntArray) -> float:
    """Return the factor on the work that a plan needs for all that it buys."""
    spent = (
        problem.kind_cost[row[row != problem.rest]].sum() / problem.ledger.goal["least_spend"][0]
    )
    factors = _FACTORS if problem.n_obj == 1 else _FRONT_FACTORS
    return float(np.clip((_SPARSE * spent / max(_sites(problem), 1)) ** 2, *factors))


def _sites(problem: SitingProblem) -> float:
    """Count the key sites. A small problem counts for more, and a huge feeder for less."""
    keys = problem.ledger.books["last_key"] - problem.ledger.books["first_key"]
    sites = np.minimum(keys, 32 * np.sqrt(keys)).sum() + problem.n_var - problem.n_sectionalizers
    return float(max(sites, min(64 * np.sqrt(sites), sites**2 / 3)))


def aim_walk(problem: SitingProblem, row: IntArray, random: np.random.Generator) -> None:
    """Choose the feeders to kick, so that each gets a few long walks and not many short ones.

    They are those around remote ties that the best plan lacks, if any, and else random patches.
    """
    books, goal = problem.ledger.books, problem.ledger.goal[0]
    free, best = np.flatnonzero(books["free"]).tolist(), problem.taught and problem.taught.best
    books["focus"], books["settled"] = books["free"], 0
    most = max(len(free) * _WALKS // problem.brood, 2)
    if problem.n_obj > 1 or most >= len(free):
        return
    drawn = patches(free, neighbours(problem.ledger.grid), _PATCH, random)
    chosen = list(islice((feeder for patch in drawn for feeder in patch), most))
    books["focus"] = np.isin(np.arange(len(books)), chosen)
    if best is None:
        return
    is_tie = np.arange(problem.n_var) >= problem.n_sectionalizers
    rivals = _feeders_at(problem, is_tie & (problem.kind_remote[row] > problem.kind_remote[best]))
    if (rivals := rivals & (books["free"] > 0)).any():
        books["focus"] = rivals
    if not goal["counted"]:
        books["settled"] = ~_feeders_at(problem, row != best) & (books["focus"] == 0)


def loose_share(problem: SitingProblem, random: np.random.Generator) -> float:
    """Return the share of a walk in which shared bounds are only priced."""
    ledger = problem.ledger
    if not np.isfinite(ledger.accounts["limit"][ledger.goal["first_shared"][0] :]).any():
        return 0.0
    if ledger.tolls[int(ledger.goal["table"][0] >= 0) :].min(initial=0) < 0:
        return 0.0  # A bound from below, once only priced, would pay for a device on every site.
    return 0.85 if ledger.books["free"].sum() > 3 else 0.6 * (random.random() < 0.5)


def _feeders_at(problem: SitingProblem, variables: BoolArray) -> BoolArray:
    """Tell, by the ledger's feeder, whether it has any of these variables, ties included."""
    grid, sites = problem.ledger.grid, problem.ledger.sites[variables]
    near = grid.feeds["near"][np.isin(grid.feeds["tie"], sites)]
    feeders = grid.branches["feeder"][np.append(sites[sites < len(grid.listed)], near)]
    return np.isin(np.arange(len(grid.feeders)), feeders)

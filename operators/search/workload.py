"""How much work one local search gets, and on which feeders."""

from itertools import chain, islice

import numpy as np

from operators.params import WORKLOAD
from operators.search.state import Search
from problems.siting import SitingProblem
from problems.subproblem import neighbours, patches
from swopt.arrays import BoolArray, IntArray


def work_size(problem: SitingProblem, row: IntArray, best_row: IntArray | None) -> float:
    """Return the number of sites by which the work on a row is reckoned.

    It grows with what a budget can buy, or else with what a good plan does buy.
    """
    sites = _effective_sites(problem)
    constraints = problem.evaluator_template.constraints
    budgets = constraints[(constraints["hard"] > 0) & (constraints["least_device"] > 0)]
    affordable = np.maximum(budgets["limit"] - budgets["fixed"], 0) / budgets["least_device"]
    if np.isfinite(affordable).any():
        sites = max(sites, min(WORKLOAD.small_budget_factor * sites, WORKLOAD.budget_sites))
        most = WORKLOAD.budget_sites + WORKLOAD.budget_sites_per_device * affordable.min()
        return float(min(sites, most))

    # A new sample spends far more than a good plan will. On a front, each row is its own guide.
    guide = row if problem.n_obj > 1 else best_row
    return sites if guide is None else sites * _density(problem, guide, sites)


def density(problem: SitingProblem, row: IntArray) -> float:
    """Return the factor on the work that a plan needs for all that it buys."""
    return _density(problem, row, _effective_sites(problem))


def _density(problem: SitingProblem, row: IntArray, sites: float) -> float:
    cost = problem.kind_cost[row[row != problem.rest]].sum()
    cheap_devices = cost / problem.evaluator_template.rules["least_cost"][0]
    factor = (WORKLOAD.sites_per_device * cheap_devices / max(sites, 1)) ** 2
    bounds = WORKLOAD.density_bounds if problem.n_obj == 1 else WORKLOAD.front_density_bounds
    return float(np.clip(factor, *bounds))


def _effective_sites(problem: SitingProblem) -> float:
    """Count the key sites and ties. A small problem counts for more, and a huge feeder for less."""
    feeders = problem.evaluator_template.feeders
    key_sites = feeders["last_key"] - feeders["first_key"]
    closed = np.minimum(key_sites, WORKLOAD.feeder_root_factor * np.sqrt(key_sites)).sum()
    sites = closed + problem.n_var - problem.n_sectionalizers
    if_small = WORKLOAD.small_root_factor * np.sqrt(sites)
    if_tiny = sites**2 / WORKLOAD.tiny_square_divisor
    return float(max(sites, min(if_small, if_tiny)))


def choose_focus(
    problem: SitingProblem,
    search: Search,
    row: IntArray,
    best_row: IntArray | None,
    batch_size: int,
    random: np.random.Generator,
) -> None:
    """Choose the feeders to perturb, so that a batch of searches shares them out.

    They are those around remote ties that the best plan lacks, if any, and else random patches.
    """
    evaluator = search.evaluator
    is_free = evaluator.feeders["free"] > 0
    free = np.flatnonzero(is_free).tolist()
    search.feeders["in_focus"] = is_free
    n_chosen = max(len(free) * WORKLOAD.visits // batch_size, 2)
    # A front's row with no best plan to compare it with may be far from good on every feeder.
    if (problem.n_obj > 1 and best_row is None) or n_chosen >= len(free):
        return

    drawn = patches(free, neighbours(evaluator.grid), WORKLOAD.patch, random)
    chosen = list(islice(chain.from_iterable(drawn), n_chosen))
    in_focus = np.isin(np.arange(len(is_free)), chosen)
    if best_row is not None:
        is_tie = np.arange(problem.n_var) >= problem.n_sectionalizers
        newly_remote = problem.kind_remote[row] > problem.kind_remote[best_row]
        redesigned = _feeders_with(problem, is_tie & newly_remote) & is_free
        if redesigned.any():
            in_focus = redesigned
        if not evaluator.rules["counted"][0]:
            search.feeders["settled"] = ~_feeders_with(problem, row != best_row) & ~in_focus
    search.feeders["in_focus"] = in_focus


def relaxed_share(problem: SitingProblem, random: np.random.Generator) -> float:
    """Return the share of a search for which the constraints that feeders share are relaxed."""
    evaluator = problem.evaluator_template
    shared = evaluator.constraints[evaluator.rules["first_shared"][0] :]
    if not np.isfinite(shared["limit"]).any():
        return 0.0
    tables = evaluator.coefficients[shared["table"][shared["table"] >= 0]]
    if tables.min(initial=0) < 0:
        return 0.0  # A bound from below, once only priced, would pay for a device on every site.
    if evaluator.feeders["free"].sum() > WORKLOAD.few_feeders:
        return WORKLOAD.relaxed_share
    if random.random() < WORKLOAD.few_feeders_relaxed_odds:
        return WORKLOAD.few_feeders_relaxed_share
    return 0.0


def _feeders_with(problem: SitingProblem, variables: BoolArray) -> BoolArray:
    """Tell, by the evaluator's feeder, whether it has any of these variables, ties included."""
    grid = problem.evaluator_template.grid
    sites = problem.evaluator_template.sites[variables]
    closed = sites[sites < len(grid.listed)]
    tie_ends = grid.feeds["near"][np.isin(grid.feeds["tie"], sites)]
    feeders = grid.branches["feeder"][np.append(closed, tie_ends)]
    return np.isin(np.arange(len(grid.feeders)), feeders)

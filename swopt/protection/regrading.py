"""Suggest other links for the fuses in place, where that mends a broken rule.

Fuses in series form trees. Dynamic programming on each tree mends as many rules as it can, with
the fewest changes. A fuse that gets another link keeps every rule with it, and carries every
transfer that it carried. The planned fuses keep the links of the work order.
"""

from collections.abc import Iterable

import numpy as np

from swopt.arrays import FloatArray
from swopt.protection.links import Link
from swopt.protection.ratings import LINK_OVERLOAD
from swopt.protection.scheme import Scheme

# A changed link costs 1, so mending a rule outweighs any number of changes.
_BROKEN = 1e6
# A fuse's options are its own link, and then the table's.
_KEEP = 0


def suggest_links(scheme: Scheme, faulty: Iterable[int]) -> dict[int, Link]:
    """Return, by branch, the new links in those trees of fuses that hold a `faulty` one."""
    fuses = _in_trees_with(scheme, faulty)
    costs = {branch: _own_costs(scheme, branch) for branch in fuses}
    best_under = {}
    for branch in reversed(fuses):
        upper = scheme.checked_above(branch)
        if upper is not None:
            by_pair = costs[branch][:, None] + _pair_costs(scheme, branch, upper)
            best_under[branch] = by_pair.argmin(axis=0)
            costs[upper] += by_pair.min(axis=0)

    chosen: dict[int, int] = {}
    for branch in fuses:
        upper = scheme.checked_above(branch)
        option = costs[branch].argmin() if upper is None else best_under[branch][chosen[upper]]
        chosen[branch] = int(option)
    links = scheme.grading.table.links
    return {branch: links[option - 1] for branch, option in chosen.items() if option != _KEEP}


def _in_trees_with(scheme: Scheme, faulty: Iterable[int]) -> list[int]:
    """Return the fuses that share a tree with a faulty one, each after the one above it."""
    top: dict[int, int] = {}
    for branch in scheme.fuses.tolist():
        if branch in scheme.links:
            upper = scheme.checked_above(branch)
            top[branch] = branch if upper is None else top[upper]
    wanted = {top[branch] for branch in faulty if branch in top}
    return [branch for branch in top if top[branch] in wanted]


def _own_costs(scheme: Scheme, branch: int) -> FloatArray:
    """Return what each of a fuse's options costs by itself."""
    table = scheme.grading.table
    own = scheme.links[branch]
    n_broken = sum(map(int, scheme.link_breaks(branch, own.rating_a, own.melt_a).values()))

    breaks = scheme.link_breaks(branch, table.rating_a, table.melt_a)
    is_barred = np.any(list(breaks.values()), axis=0)
    is_barred |= table.rating_a > scheme.grading.network.rating_a[branch]
    is_barred |= LINK_OVERLOAD * table.rating_a < scheme.carried_a[branch]
    is_barred |= branch in scheme.planned
    return np.append(_BROKEN * n_broken, np.where(is_barred, np.inf, 1.0))


def _pair_costs(scheme: Scheme, lower: int, upper: int) -> FloatArray:
    """Return what selectivity costs, by the lower fuse's option and the upper one's."""
    table = scheme.grading.table
    sizes = np.arange(len(table))
    lower_sizes = np.append(scheme.links[lower].as_lower, sizes)
    upper_sizes = np.append(scheme.links[upper].as_upper, sizes)
    fault_a = scheme.grading.selective_to_a[lower]
    is_selective = table.are_selective(lower_sizes[:, None], upper_sizes, fault_a)
    costs = np.where(is_selective, 0.0, np.inf)
    costs[_KEEP, _KEEP] = min(costs[_KEEP, _KEEP], _BROKEN)
    return costs

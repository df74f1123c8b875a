"""Split a large problem's feeders into groups that can be searched side by side."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from swopt.arrays import BoolArray
from swopt.reliability.grid import Grid


def neighbours(grid: Grid) -> dict[int, list[int]]:
    """Return, for each of a grid's feeders, the other at the end of each of its ties."""
    tied = grid.feeds[grid.feeds["far"] >= 0]
    near, far = (grid.branches["feeder"][tied[end]].tolist() for end in ("near", "far"))
    others = defaultdict(list)
    for one, other in zip(near, far, strict=True):
        if one != other:
            others[one].append(other)
    return others


def patches(
    feeders: list[int], others: dict[int, list[int]], size: int, random: np.random.Generator
) -> Iterator[list[int]]:
    """Yield all the feeders in random patches of at most `size`, which ties hold together."""
    left = dict.fromkeys(random.permutation(feeders).tolist())
    while left:
        patch = [left.popitem()[0]]
        while len(patch) < size and (near := [f for m in patch for f in others[m] if f in left]):
            patch.append(near[random.integers(len(near))])
            del left[patch[-1]]
        yield patch


def packed_patches(
    feeders: list[int], others: dict[int, list[int]], size: int, random: np.random.Generator
) -> list[list[int]]:
    """Return random patches, the small ones joined up to `size`."""
    groups: list[list[int]] = []
    for patch in sorted(patches(feeders, others, size, random), key=len)[::-1]:
        if groups and len(groups[-1]) + len(patch) <= size:
            groups[-1] += patch
        else:
            groups.append(patch)
    return groups


def draw_groups(
    problem: Any, size: int, random: np.random.Generator
) -> list[tuple[list[int], BoolArray]]:
    """Return groups of a `SitingProblem`'s feeders, each with the ties that an earlier one has.

    There are none if the problem is small, or if its feeders share a bound or a stock.
    """
    goal = problem.ledger.goal[0]
    shares = goal["counted"] or goal["first_shared"] < len(problem.ledger.accounts)
    if shares or len(problem.planned) < 2 * size:
        return []
    network = problem.case.network
    others = neighbours(problem.case.grid) if problem.ties else defaultdict(list)
    groups = packed_patches(list(problem.planned), others, size, random)
    owner = np.full(len(network.feeders) + 1, len(groups))
    for number, group in enumerate(groups):
        owner[group] = number
    first = owner[network.branch_feeders].min(axis=1)
    return [(sorted(group), first != number) for number, group in enumerate(groups)]

"""Fronts of two objectives. A front is an array of their rows, by rising first objective."""

from bisect import bisect_left

import numpy as np

from swopt.arrays import FloatArray, IntArray

# Figures that differ by less than this share are equal.
ROUNDING = 1e-9


def non_dominated(values: FloatArray) -> IntArray:
    """Return the rows that no other equals or beats in both columns, by rising first."""
    if not len(values):
        return np.empty(0, np.int64)
    order = np.lexsort(values.T[::-1])
    second = values[order, 1]
    best = np.minimum.accumulate(second)[:-1]
    order = order[np.append(True, second[1:] < best - ROUNDING * np.abs(best))]
    first = values[order, 0]
    return order[np.append(first[1:] > first[:-1] + ROUNDING * np.abs(first[:-1]), True)]


def hypervolume(values: FloatArray, reference: FloatArray) -> float:
    """Return the share of the box from the origin to `reference` that the rows dominate."""
    reference = np.where(reference > 0, reference, 1)
    first, second = np.minimum(values[non_dominated(values)] / reference, 1).T
    return float(np.diff(first, append=1) @ (1 - second))


def widths(front: FloatArray) -> FloatArray:
    """Return how far apart neighbouring points are, as shares that sum to 1.

    The first objective counts by its logarithm, and less in the long tail where it buys little.
    """
    cost, second = front[:, 0] - min(front[0, 0], 0), front[:, 1]
    left = (second[:-1] - second[-1]) / (second[0] - second[-1])
    dearer = np.diff(np.log(cost + cost[1] * (cost[0] <= 0))) * np.clip((10 * left) ** 3, 0.1, 1)
    return 0.9 * dearer / dearer.sum() + 0.1 * -np.diff(left, append=0)


def knee(front: FloatArray) -> int:
    """Return the point that lies furthest below the line between the ends, or else the last."""
    shares = (front - front[0]) / np.where(front[-1] != front[0], front[-1] - front[0], 1)
    lead = shares[:, 1] - shares[:, 0]
    return int(lead.argmax()) if lead.max() > ROUNDING else len(front) - 1


def spread(front: FloatArray, most: int, kept: int = 0) -> IntArray:
    """Return at most `most` rows of a front, evenly spread, with its ends and the row `kept`."""
    if len(front) <= most:
        return np.arange(len(front))
    place, rows = np.append(0, np.cumsum(widths(front))), np.arange(len(front))

    def walk(stride: float) -> list[int]:
        ahead = np.maximum(np.searchsorted(place, place + stride, "right") - 1, rows + 1)
        ahead[:kept], chosen = np.minimum(ahead[:kept], kept), [0]
        while chosen[-1] < rows[-1]:
            chosen.append(ahead[chosen[-1]])
        return chosen

    # The shortest stride that needs no more rows leaves the narrowest widest gap.
    strides = np.geomspace(0.1 / most, 2, 1000)
    return np.array(walk(strides[bisect_left(strides, True, key=lambda s: len(walk(s)) <= most)]))

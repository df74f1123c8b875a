"""Fronts of cost against DEC. A front is an array of such rows, the cheapest first."""

import numpy as np

from swopt.arrays import FloatArray, IntArray

# Figures that differ by less than this share are equal.
ROUNDING = 1e-9


def non_dominated(values: FloatArray) -> IntArray:
    """Return the rows that no other equals or beats in both columns, the cheapest first."""
    if not len(values):
        return np.empty(0, np.int64)
    order = np.lexsort(values.T[::-1])
    dec_h = values[order, 1]
    order = order[dec_h < np.append(np.inf, np.minimum.accumulate(dec_h)[:-1]) * (1 - ROUNDING)]
    cost = values[order, 0]
    return order[np.append(cost[1:] > cost[:-1] * (1 + ROUNDING), True)]


def hypervolume(values: FloatArray, reference: FloatArray) -> float:
    """Return the share of the box from the origin to `reference` that the rows dominate."""
    cost, dec_h = np.minimum(values[non_dominated(values)] / reference, 1).T
    return float(np.diff(cost, append=1) @ (1 - dec_h))


def widths(front: FloatArray) -> FloatArray:
    """Return how far apart neighbouring points are, as shares that sum to 1.

    Cost counts by its logarithm, and less in the long tail where it buys almost no DEC.
    """
    cost, dec_h = front.T
    left = (dec_h[:-1] - dec_h[-1]) / (dec_h[0] - dec_h[-1])
    dearer = np.diff(np.log(cost + 1e-3 * cost[1])) * np.clip((10 * left) ** 3, 0.1, 1)
    return 0.9 * dearer / dearer.sum() + 0.1 * -np.diff(left, append=0)


def spread(front: FloatArray, most: int, kept: int = 0) -> IntArray:
    """Return at most `most` rows of a front, evenly spread, with its ends and the row `kept`."""
    if len(front) <= most:
        return np.arange(len(front))
    place = np.append(0, np.cumsum(widths(front)))
    chosen = np.unique([kept, *np.searchsorted(place, np.linspace(0, place[-1], 4 * most))])
    while len(chosen) > most:
        room = place[chosen[2:]] - place[chosen[:-2]]
        room[chosen[1:-1] == kept] = np.inf
        chosen = np.delete(chosen, 1 + room.argmin())
    return chosen


def add_fronts(fronts: list[FloatArray], most: int) -> IntArray:
    """Return well-spread best sums of one row from each front, as those rows' indices."""
    total, steps = np.zeros((1, 2)), []
    for front in fronts:
        sums = (total[:, None] + front).reshape(-1, 2)
        best = non_dominated(sums)
        best = best[spread(sums[best], most)]
        total = sums[best]
        steps.append(np.divmod(best, len(front)))
    choices, row = np.empty((len(total), len(fronts)), np.int64), np.arange(len(total))
    for column, (earlier, own) in reversed(list(enumerate(steps))):
        choices[:, column], row = own[row], earlier[row]
    return choices

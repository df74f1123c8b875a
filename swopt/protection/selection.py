"""Choose the links of a plan's fuses."""

from collections.abc import Mapping

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.protection.grading import ROUNDING, Grading
from swopt.protection.links import Link
from swopt.protection.ratings import LINK_OVERLOAD


def choose_links(
    grading: Grading, cutouts_a: Mapping[int, float], above: IntArray, carried_a: FloatArray
) -> dict[int, Link]:
    """Give each planned fuse the smallest link that fits, from the ends of the feeder upward.

    A plan that was given may leave no link that keeps every rule. The link then carries the load
    and the inrush if its cutout can, and the audit names the rules that it breaks.

    Parameters
    ----------
    cutouts_a
        The largest rating that each planned fuse takes, by its branch.
    above, carried_a
        By closed branch: the next protective device above it under the plan, and the most that it
        carries, transfers included.
    """
    table = grading.table
    bounds = grading.bounds
    asked_from_below: dict[int, int] = {}
    chosen = {}
    # In reverse depth-first order, a fuse comes after all those below it.
    for branch in sorted(cutouts_a, reverse=True):
        if np.isnan(grading.duties.load_a[branch]):
            continue
        for_transfers = table.smallest_rated_for(carried_a[branch] / LINK_OVERLOAD * (1 - ROUNDING))
        to_hold = max(bounds.load[branch], bounds.inrush[branch], for_transfers)
        to_be_selective = max(bounds.fuses_below[branch], asked_from_below.get(branch, 0))
        largest = min(bounds.reach[branch], bounds.fuse_above[branch])
        size = max(to_hold, min(to_be_selective, largest))
        size = min(size, table.largest_within(cutouts_a[branch]))
        if size < 0:
            continue
        chosen[branch] = table.links[size]

        fault_a = grading.selective_to_a[branch]
        if np.isfinite(fault_a):
            upper = int(above[branch])
            asked = int(table.smallest_above(int(size), fault_a))
            asked_from_below[upper] = max(asked_from_below.get(upper, 0), asked)
    return chosen

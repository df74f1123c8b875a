"""Sums and extremes along a tree's paths, by pointer jumping: one array step for each doubling.

`parent` gives the branch above each branch, or −1. Setting it to −1 at some branches cuts the tree.
"""

import numpy as np

from swopt.arrays import BoolArray, IntArray


def from_above(combine: np.ufunc, values: np.ndarray, parent: IntArray) -> np.ndarray:
    """Combine each branch's value with those of all the branches above it."""
    combined = values.copy()
    ancestor = parent.copy()
    while len(lower := np.flatnonzero(ancestor >= 0)):
        upper = ancestor[lower]
        combined[lower] = combine(combined[lower], combined[upper])
        ancestor[lower] = ancestor[upper]
    return combined


def from_below(extreme: np.ufunc, values: np.ndarray, parent: IntArray) -> np.ndarray:
    """Return the minimum or the maximum over each branch and all the branches below it."""
    combined = values.copy()
    ancestor = parent.copy()
    while len(lower := np.flatnonzero(ancestor >= 0)):
        upper = ancestor[lower]
        extreme.at(combined, upper, combined[lower])
        ancestor[lower] = ancestor[upper]
    return combined


def next_above(marked: BoolArray, parent: IntArray) -> IntArray:
    """Return the nearest marked branch above each branch, or −1. Branches are depth-first."""
    own = np.where(marked, np.arange(len(marked)), -1)
    at_or_above = from_above(np.maximum, own, parent)
    return np.where(parent >= 0, at_or_above[parent], -1)

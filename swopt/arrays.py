"""Array types used in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]


def sum_by(groups: IntArray, values: FloatArray, count: int = 0) -> FloatArray:
    """Sum values by their group's number, for at least `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)

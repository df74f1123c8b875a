"""What the devices in place may carry in a transfer."""

import numpy as np

from swopt.arrays import FloatArray
from swopt.network.device import Device
from swopt.network.fuse_link import parse_link
from swopt.network.network import Network

# A tin link carries this much of its rating without ageing.
LINK_OVERLOAD = 1.5


def transfer_rating_a(network: Network) -> FloatArray:
    """Return, by branch, the most that its device carries; NaN if unknown.

    That is its rating, and for a fuse also what its link carries.
    """
    rating_a = network.rating_a.copy()
    for branch in np.flatnonzero(network.device == Device.FUSE).tolist():
        if link := parse_link(network.link[branch]):
            rating_a[branch] = np.fmin(rating_a[branch], LINK_OVERLOAD * link[0])
    return rating_a

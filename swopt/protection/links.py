"""A table of fuse links. A link's *size* is its place in the table, from 0 for the smallest."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.formats.native.links import read_links
from swopt.network.fuse_link import parse_link
from swopt.settings import FuseLink

# A slow T link takes about as long to clear a fault as a fast link of twice its rating.
_SLOW = "T"
_SLOW_FACTOR = 2.0


class Link(NamedTuple):
    """A link, with the sizes that it safely counts as when it is the upper or the lower of two.

    Both are its own size if the table has it. They are −1 and the table's length where no link of
    the table is small or large enough; such a link is never selective.
    """

    name: str
    rating_a: float
    melt_a: float
    as_upper: int
    as_lower: int


class LinkTable:
    """The links in stock, smallest first.

    Attributes
    ----------
    selective_a
        By the sizes of the lower and of the upper link, the greatest fault that the lower one
        clears alone; 0 for never. It never falls along a row, nor rises down a column.
    """

    def __init__(self, links: Sequence[FuseLink]) -> None:
        self.rating_a: FloatArray = np.array([link.rating_a for link in links], float)
        self.melt_a: FloatArray = np.array([link.melt_a for link in links], float)
        self.selective_a: FloatArray = np.array([link.selective_a for link in links], float)
        self.links = tuple(
            Link(link.name, link.rating_a, link.melt_a, size, size)
            for size, link in enumerate(links)
        )
        self._by_name = {link.name: link for link in self.links}
        self._is_slow = all(link.name.endswith(_SLOW) for link in links)
        # The last row and column serve both −1 and the table's length.
        self._padded_a = np.pad(self.selective_a, (0, 1))

    def __len__(self) -> int:
        return len(self.links)

    def find(self, name: str) -> Link | None:
        """Return the link of this name, in the table or not; None if the name is blank."""
        if name in self._by_name:
            return self._by_name[name]
        parsed = parse_link(name)
        if parsed is None:
            return None
        rating_a, letter = parsed
        is_slower = letter == _SLOW and not self._is_slow
        is_faster = letter != _SLOW and self._is_slow
        as_upper = self.largest_within(rating_a / (_SLOW_FACTOR if is_faster else 1))
        as_lower = self.smallest_rated_for(rating_a * (_SLOW_FACTOR if is_slower else 1))
        # Its own curve is unknown, so it is held to break the inrush rule only where that is sure.
        melt_a = self.melt_a[as_lower] if as_lower < len(self) else np.inf
        return Link(name, rating_a, float(melt_a), int(as_upper), int(as_lower))

    def largest_within(self, rating_a: FloatArray | float) -> IntArray:
        """Return the largest size of at most a rating, or −1."""
        return np.searchsorted(self.rating_a, rating_a, side="right") - 1

    def smallest_rated_for(self, current_a: FloatArray | float) -> IntArray:
        """Return the smallest size of at least a rating, or the table's length."""
        return np.searchsorted(self.rating_a, current_a)

    def smallest_withstanding(self, inrush_a: FloatArray) -> IntArray:
        """Return the smallest size that an inrush does not melt, or the table's length."""
        return np.searchsorted(self.melt_a, inrush_a)

    def are_selective(
        self, lower: IntArray | int, upper: IntArray | int, fault_a: FloatArray | float
    ) -> BoolArray:
        """Tell whether the lower size clears a fault before the upper melts. All broadcast."""
        most_a = self._padded_a[lower, upper]
        return (most_a > 0) & (most_a >= fault_a)

    def smallest_above(self, lower: IntArray | int, fault_a: FloatArray | float) -> IntArray:
        """Return the smallest size that is selective above a lower one, or the table's length."""
        sizes = np.arange(len(self))
        fits = self.are_selective(np.expand_dims(lower, -1), sizes, np.expand_dims(fault_a, -1))
        return len(self) - fits.sum(axis=-1)

    def largest_below(self, upper: IntArray, fault_a: FloatArray) -> IntArray:
        """Return the largest size that is selective below an upper one, or −1."""
        fits = self.are_selective(np.arange(len(self)), upper[:, None], fault_a[:, None])
        return fits.sum(axis=1) - 1


@cache
def link_table(links: tuple[FuseLink, ...] | None = None) -> LinkTable:
    """Return the table of these links, or of the K links."""
    return LinkTable(links or read_links())

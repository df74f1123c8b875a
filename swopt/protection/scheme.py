"""The protective devices that a network has under one plan, and the rules that their links keep."""

from collections.abc import Mapping

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.network.device import PROTECTIVE, Device
from swopt.protection.grading import ROUNDING, Grading, Rule
from swopt.protection.links import Link
from swopt.protection.paths import next_above
from swopt.protection.selection import choose_links
from swopt.settings import SwitchType


class Scheme:
    """A protection scheme: the devices in place and the planned ones, each fuse with its link.

    Attributes
    ----------
    devices, carried_a
        By branch: its `Device`, and the most that it carries, transfers included.
    planned
        The catalogue's type of each planned recloser and fuse, by branch.
    above
        By closed branch, the next protective device above it; −1 at a feeder's breaker.
    links
        By branch, the link of each fuse that has a known one.
    """

    def __init__(
        self,
        grading: Grading,
        devices: IntArray,
        planned: Mapping[int, SwitchType],
        carried_a: FloatArray,
    ) -> None:
        network = grading.network
        self.grading = grading
        self.devices = devices
        self.planned = planned
        self.carried_a = carried_a
        self.above = next_above(np.isin(devices[: network.n_closed], PROTECTIVE), network.parent)

        cutouts_a = {
            branch: offer.rating_a for branch, offer in planned.items() if offer.device == "fuse"
        }
        self.links: dict[int, Link] = {
            branch: link for branch, link in grading.links_in_place.items() if branch not in planned
        }
        self.links |= choose_links(grading, cutouts_a, self.above, carried_a)

    @property
    def fuses(self) -> IntArray:
        """The closed branches that hold a fuse."""
        return np.flatnonzero(self.devices[: len(self.above)] == Device.FUSE)

    def link_breaks(
        self, branch: int, rating_a: FloatArray | float, melt_a: FloatArray | float
    ) -> dict[Rule, BoolArray]:
        """Tell whether some links would break each rule that concerns one fuse alone."""
        duties = self.grading.duties
        protection = self.grading.protection
        with_rounding = 1 + ROUNDING
        return {
            "load": rating_a * with_rounding < protection.load_margin * duties.load_a[branch],
            "inrush": melt_a * with_rounding < duties.inrush_a[branch],
            "reach": duties.zone_min_a[branch] * with_rounding < protection.reach * rating_a,
        }

    def checked_above(self, branch: int) -> int | None:
        """Return the fuse above a fuse, if it is known whether the two are selective."""
        upper = int(self.above[branch])
        has_links = branch in self.links and upper in self.links
        return upper if has_links and np.isfinite(self.grading.selective_to_a[branch]) else None

    def is_unselective(self, branch: int) -> bool:
        """Tell whether the fuse above a fuse may blow for a fault beyond it."""
        upper = self.checked_above(branch)
        if upper is None:
            return False
        lower_size = self.links[branch].as_lower
        upper_size = self.links[upper].as_upper
        fault_a = self.grading.selective_to_a[branch]
        return not self.grading.table.are_selective(lower_size, upper_size, fault_a)

"""The rules that a planned fuse or recloser keeps, as far as they are known before the search.

A fuse's link must be large enough for the load, the inrush and the fuses in place below it. It
must be small enough for the least fault in its zone, the fuse in place above it, and its cutout.
That leaves each site a range of sizes. Only selectivity between two planned fuses depends on the
plan, and `swopt.reliability.coordination` checks it from those ranges.
"""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.network.device import PROTECTIVE, Device
from swopt.network.network import Network
from swopt.protection.duties import find_duties
from swopt.protection.fault_currents import fault_currents
from swopt.protection.links import Link, link_table
from swopt.protection.paths import from_below, next_above
from swopt.settings import Protection, SwitchType

Rule = Literal["loop", "size", "load", "inrush", "reach", "selectivity", "distance", "interrupt"]

# Sums of lengths and loads may miss a limit that they equal, by a rounding.
ROUNDING = 1e-9


class LinkBounds(NamedTuple):
    """By closed branch, the sizes that each rule leaves: the first three from below."""

    load: IntArray
    inrush: IntArray
    fuses_below: IntArray
    reach: IntArray
    fuse_above: IntArray

    @property
    def smallest(self) -> IntArray:
        """The smallest size that all the rules leave. It may be beyond the table."""
        return np.maximum.reduce([self.load, self.inrush, self.fuses_below])

    @property
    def largest(self) -> IntArray:
        """The largest size that all the rules leave; −1 for none."""
        return np.minimum(self.reach, self.fuse_above)


class Grading:
    """A network's fault currents, and the rules that follow from them.

    What is unknown breaks no rule: with no voltage no link is chosen, and with no impedances
    neither reach nor selectivity is checked.

    Attributes
    ----------
    selective_to_a
        By closed branch, the fault up to which a fuse there must clear before the one above.
    """

    def __init__(self, network: Network, power_factor: float, protection: Protection) -> None:
        self.network = network
        self.protection = protection
        self.table = link_table(protection.links)
        self.faults = fault_currents(network, protection)
        self.duties = find_duties(network, power_factor, self.faults)
        up_to_greatest = protection.selectivity == "all"
        self.selective_to_a = self.duties.fault_max_a if up_to_greatest else self.duties.fault_min_a

    @cached_property
    def links_in_place(self) -> dict[int, Link]:
        """The link of each fuse in place that has a known one, by branch."""
        names = self.network.link
        fuses = np.flatnonzero(self.network.device == Device.FUSE).tolist()
        known = {name: self.table.find(name) for name in {names[branch] for branch in fuses}}
        return {branch: link for branch in fuses if (link := known[names[branch]])}

    @cached_property
    def bounds(self) -> LinkBounds:
        """The sizes that each rule leaves a planned fuse."""
        table = self.table
        duties = self.duties
        least_rating_a = self.protection.load_margin * np.nan_to_num(duties.load_a)
        most_rating_a = np.full(self.network.n_closed, np.inf)
        if self.protection.reach:
            most_rating_a = np.fmin(duties.zone_min_a / self.protection.reach, np.inf)
        fuses_below, fuse_above = self._selective_with_those_in_place()
        bounds = (
            table.smallest_rated_for(least_rating_a * (1 - ROUNDING)),
            table.smallest_withstanding(np.nan_to_num(duties.inrush_a) * (1 - ROUNDING)),
            fuses_below,
            table.largest_within(most_rating_a * (1 + ROUNDING)),
            fuse_above,
        )
        return LinkBounds._make(sizes.astype(np.int16) for sizes in bounds)

    def fuse_breaks(self, cutout_a: float) -> dict[Rule, BoolArray]:
        """Return, for each rule, the closed branches from which it bars a cutout of this rating.

        Of the rules on links, the one named is the first that leaves no link: load, inrush, reach
        or selectivity.
        """
        bounds = self.bounds
        has_link = np.isfinite(self.duties.load_a)
        largest = self.table.largest_within(cutout_a)
        breaks = self.site_breaks()
        remains = has_link
        for_energising = np.maximum(bounds.load, bounds.inrush)
        ranges: dict[Rule, tuple[IntArray, IntArray]] = {
            "load": (bounds.load, largest),
            "inrush": (for_energising, largest),
            "reach": (for_energising, np.minimum(bounds.reach, largest)),
            "selectivity": (bounds.smallest, np.minimum(bounds.largest, largest)),
        }
        for rule, (least, most) in ranges.items():
            breaks[rule] = remains & (least > most)
            remains = remains & ~breaks[rule]
        return breaks

    def site_breaks(self) -> dict[Rule, BoolArray]:
        """Return the closed branches from which each of two rules bars a fuse with any link."""
        is_short = self.duties.area_km < self.protection.fuse_min_km - ROUNDING
        return {"loop": self.duties.on_loop, "size": is_short | ~self.duties.has_customers}

    def recloser_breaks(self, interrupt_ka: float | None) -> dict[Rule, BoolArray]:
        """Return, for each rule, the closed branches from which it bars such a recloser."""
        most_a = np.inf if interrupt_ka is None else 1000 * interrupt_ka * (1 + ROUNDING)
        return {
            "distance": self.duties.reclosing_km < self.protection.recloser_min_km - ROUNDING,
            "interrupt": self.duties.fault_max_a > most_a,
        }

    def permits(self, offer: SwitchType) -> BoolArray:
        """Tell, by branch and ties included, where these rules let a catalogue's type stand."""
        permitted = np.ones(self.network.n_branches, bool)
        if offer.device == "switch":
            return permitted
        if offer.device == "fuse":
            breaks = self.fuse_breaks(offer.rating_a)
        else:
            breaks = self.recloser_breaks(offer.interrupt_ka)
        permitted[: self.network.n_closed] = ~np.any(list(breaks.values()), axis=0)
        return permitted

    def _selective_with_those_in_place(self) -> tuple[IntArray, IntArray]:
        """Return the smallest size above the next fuses below, and the largest below the next."""
        network = self.network
        table = self.table
        n = network.n_closed
        fault_a: FloatArray = self.selective_to_a
        is_protective = np.isin(network.device[:n], PROTECTIVE)

        as_upper = np.zeros(n, np.int64)
        as_lower = np.zeros(n, np.int64)
        has_link = np.zeros(n, bool)
        for branch, link in self.links_in_place.items():
            if branch < n:
                as_upper[branch] = link.as_upper
                as_lower[branch] = link.as_lower
                has_link[branch] = True

        # A fuse in place asks a size of every site above it, as far as the next protective device.
        lower = np.flatnonzero(has_link & np.isfinite(fault_a))
        asked = np.zeros(n, np.int64)
        sizes = table.smallest_above(as_lower[lower], fault_a[lower])
        np.maximum.at(asked, network.parent[lower], sizes)
        smallest = from_below(np.maximum, asked, np.where(is_protective, -1, network.parent))

        above = next_above(is_protective, network.parent)
        under = np.flatnonzero((above >= 0) & has_link[above] & np.isfinite(fault_a))
        largest = np.full(n, len(table) - 1)
        largest[under] = table.largest_below(as_upper[above[under]], fault_a[under])
        return smallest, largest

"""The graded rules of protection, written plainly: in ohms, path by path, trying every link.

It shares no logic with `swopt.protection`, which is held to it. It suits networks of one voltage.
"""

import csv
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import swopt
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.settings import Protection, SwitchType

_PROTECTIVE = (Device.FUSE, Device.RECLOSER, Device.BREAKER)
_ROUNDING = 1e-9

with (Path(swopt.__file__).parent / "data/links/k_links.csv").open(encoding="utf-8") as _file:
    K_LINKS = {row["link"]: row for row in csv.DictReader(_file)}


def amperes(link: str) -> float:
    """Return the rating in a link's name."""
    return float(link[:-1])


def are_selective(lower: str, upper: str, fault_a: float) -> bool:
    """Read the table, with the nearest safe K link for one that it lacks."""
    least_a = amperes(lower) * (2 if lower.endswith("T") else 1)
    rows = [name for name in K_LINKS if amperes(name) >= least_a]
    columns = [name for name in K_LINKS if amperes(name) <= amperes(upper)]
    if not rows or not columns:
        return False
    cell = K_LINKS[rows[0]].get(f"under_{columns[-1]}")
    return bool(cell) and float(cell or 0) >= fault_a


class GradedRules:
    """Judges the reclosers and fuses of whole plans, given as catalogue types by branch."""

    def __init__(self, network: Network, power_factor: float, protection: Protection) -> None:
        self.network = network
        self.power_factor = power_factor
        self.protection = protection
        self.closed = range(network.n_closed)
        feeding = {int(network.to_node[branch]): branch for branch in self.closed}
        # The branches from each node up to its source, nearest first.
        self.path: dict[int, list[int]] = {}
        for node in range(len(network.node_ids)):
            self.path[node] = []
            at = node
            while at in feeding:
                self.path[node].append(feeding[at])
                at = int(network.from_node[feeding[at]])

    # The network.

    def above(self, branch: int) -> list[int]:
        """Return the branches above one, nearest first."""
        return self.path[int(self.network.from_node[branch])]

    def area(self, branch: int) -> list[int]:
        """Return a branch and all those below it."""
        return [other for other in self.closed if other == branch or branch in self.above(other)]

    def zone(self, branch: int) -> Iterator[int]:
        """Yield the nodes beyond a branch, as far as the next protective devices in place."""
        for other in self.area(branch):
            path = [other, *self.above(other)]
            between = path[: path.index(branch)]
            if not any(self.network.device[one] in _PROTECTIVE for one in between):
                yield int(self.network.to_node[other])

    def phases(self, branch: int) -> int:
        """Return how many phases a branch has."""
        return int(self.network.phases[branch]).bit_count()

    def current_a(self, branch: int, kva: float, phases: int) -> float:
        """Return the current of a power on so many phases, at a branch's voltage."""
        return kva / phases / (self.network.kv[self.network.to_node[branch]] / math.sqrt(3))

    def load_a(self, branch: int) -> float:
        """Return a branch's peak current."""
        peak_kw = sum(self.network.peak_kw[self.network.to_node[b]] for b in self.area(branch))
        return self.current_a(branch, peak_kw / self.power_factor, self.phases(branch))

    def inrush_a(self, branch: int) -> float:
        """Return the inrush of the transformers beyond a branch."""
        network = self.network
        total_kva = 0.0
        largest_a = 0.0
        for other in self.area(branch):
            node = network.to_node[other]
            kva = network.kva[node]
            if math.isnan(kva):
                kva = 2 * network.peak_kw[node] / self.power_factor
            total_kva += kva
            largest_a = max(largest_a, self.current_a(branch, kva, self.phases(other)))
        inrush_a = max(6 * self.current_a(branch, total_kva, self.phases(branch)), 12 * largest_a)
        return min(inrush_a, self.greatest_a(int(network.from_node[branch])))

    # Fault currents.

    def impedances(self, node: int) -> tuple[complex, complex]:
        """Return the positive and the zero sequence from the source to a node, in ohms."""
        network = self.network
        path = self.path[node]
        source = network.from_node[path[-1]] if path else node
        volts = self.volts(node)
        z1 = complex(_or(network.source_r_ohm[source], 0), _or(network.source_x_ohm[source], 0))
        if not z1 or volts / abs(z1) > 40_000:
            z1 = 1j * volts / (1000 * self.protection.source_ka)
        z0 = z1
        for branch in path:
            r_ohm = _or(network.r_ohm[branch], 0)
            x_ohm = _or(network.x_ohm[branch], 0)
            km = network.length_km[branch]
            z1 += complex(r_ohm, x_ohm)
            z0 += _or(network.r0_ohm[branch], r_ohm + 0.178 * km)
            z0 += 1j * _or(network.x0_ohm[branch], x_ohm + 1.4 * km)
        return z1, z0

    def volts(self, node: int) -> float:
        """Return the voltage to ground."""
        return 1000 * self.network.kv[node] / math.sqrt(3)

    def ground_a(self, node: int, fault_ohm: float) -> float:
        """Return the current of a fault to ground."""
        z1, z0 = self.impedances(node)
        return 3 * self.volts(node) / abs(2 * z1 + z0 + 3 * fault_ohm)

    def least_a(self, node: int) -> float:
        """Return the least fault at a node."""
        return self.ground_a(node, self.protection.fault_ohm)

    def greatest_a(self, node: int) -> float:
        """Return the greatest fault at a node."""
        phases = self.phases(self.path[node][0]) if self.path[node] else 3
        share = {1: 0.0, 2: math.sqrt(3) / 2, 3: 1.0}[phases]
        between_phases_a = share * self.volts(node) / abs(self.impedances(node)[0])
        return max(self.ground_a(node, 0), between_phases_a)

    # The rules.

    def is_on_loop(self, branch: int) -> bool:
        """Tell whether the loop that some tie would close holds a branch."""
        network = self.network
        for tie in range(network.n_closed, network.n_branches):
            if network.fixed[tie] and network.device[tie] == Device.NONE:
                continue
            one = self.path[int(network.from_node[tie])]
            other = self.path[int(network.to_node[tie])]
            if (branch in one) != (branch in other):
                return True
        return False

    def is_large_enough(self, branch: int) -> bool:
        """Tell whether a branch's area has a customer and enough line."""
        network = self.network
        area = self.area(branch)
        km = sum(network.length_km[other] for other in area)
        has_customer = any(network.customers[network.to_node[other]] for other in area)
        return has_customer and km >= self.protection.fuse_min_km - _ROUNDING

    def link_suits(self, branch: int, link: str) -> bool:
        """Tell whether a K link keeps the load, inrush and reach rules."""
        least_a = min(map(self.least_a, self.zone(branch)))
        return (
            amperes(link) >= self.protection.load_margin * self.load_a(branch) - _ROUNDING
            and float(K_LINKS[link]["melt_a"]) >= self.inrush_a(branch) - _ROUNDING
            and least_a >= self.protection.reach * amperes(link)
        )

    def recloser_may_stand(self, branch: int, offer: SwitchType) -> bool:
        """Tell whether a recloser is far enough from those in place, and can break its faults."""
        network = self.network
        for other in self.closed:
            if network.device[other] not in (Device.RECLOSER, Device.BREAKER):
                continue
            for upper, lower in ((branch, other), (other, branch)):
                path = self.above(lower)
                if upper in path:
                    km = sum(network.length_km[one] for one in path[: path.index(upper) + 1])
                    if km < self.protection.recloser_min_km - _ROUNDING:
                        return False
        greatest_a = self.greatest_a(int(network.from_node[branch]))
        return offer.interrupt_ka is None or greatest_a <= 1000 * offer.interrupt_ka

    def pairs(self, fuses: list[int]) -> list[tuple[int, int]]:
        """Return the lower and upper fuses that must be selective, if these are planned.

        A fuse in place counts even where a recloser is to replace it, since that may come later.
        """
        network = self.network

        def trips(branch: int) -> bool:
            return branch in fuses or network.device[branch] in _PROTECTIVE

        def has_link(branch: int) -> bool:
            return branch in fuses or bool(network.link[branch])

        found = []
        for lower in filter(has_link, self.closed):
            upper = next(filter(trips, self.above(lower)))
            if has_link(upper) and (lower in fuses or upper in fuses):
                found.append((lower, upper))
        return found

    def is_selective(self, lower: int, upper: int, links: Mapping[int, str]) -> bool:
        """Tell whether two fuses are selective, with these links for the planned ones."""
        node = int(self.network.from_node[lower])
        up_to_greatest = self.protection.selectivity == "all"
        fault_a = self.greatest_a(node) if up_to_greatest else self.least_a(node)
        lower_link = links.get(lower, self.network.link[lower])
        upper_link = links.get(upper, self.network.link[upper])
        return are_selective(lower_link, upper_link, fault_a)

    def keeps_rules(self, plan: Mapping[int, SwitchType]) -> bool:
        """Tell whether a plan's reclosers may stand, and some choice of links suits its fuses."""
        options = {}
        for branch, offer in plan.items():
            if offer.device == "recloser" and branch in self.closed:
                if not self.recloser_may_stand(branch, offer):
                    return False
            elif offer.device == "fuse":
                if self.is_on_loop(branch) or not self.is_large_enough(branch):
                    return False
                fitting = (link for link in K_LINKS if amperes(link) <= offer.rating_a)
                options[branch] = [link for link in fitting if self.link_suits(branch, link)]
        return self._can_complete({}, options, self.pairs(list(options)))

    def _can_complete(
        self, links: dict[int, str], options: Mapping[int, list[str]], pairs: list[tuple[int, int]]
    ) -> bool:
        """Backtrack over the links of the fuses that have none yet."""
        waiting = [branch for branch in options if branch not in links]
        decided = [pair for pair in pairs if not set(pair).intersection(waiting)]
        if not all(self.is_selective(*pair, links) for pair in decided):
            return False
        if not waiting:
            return True
        branch = waiting[0]
        tries = ({**links, branch: link} for link in options[branch])
        return any(self._can_complete(more, options, pairs) for more in tries)


def _or(value: float, default: float) -> float:
    return default if math.isnan(value) else value

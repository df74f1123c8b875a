"""The voltage of every bus. The engine's own bases need a load flow, and are wrong where unfed."""

from collections import defaultdict, deque
from collections.abc import Iterable
from math import nan

from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.opendss.equipment import Equipment

Pair = tuple[str, str]


class Zones:
    """Buses that closed lines join, each zone known by one of its buses.

    Parameters
    ----------
    closed, opened
        The ends of the lines.
    load_kv
        The rated kV of a load on each bus that has one.
    """

    def __init__(
        self,
        closed: Iterable[Pair],
        opened: Iterable[Pair],
        equipment: Equipment,
        load_kv: dict[str, float],
    ) -> None:
        self._zone = _components(closed)
        self._kv: dict[str, float] = {}
        steps: dict[str, list[tuple[str, float, float]]] = defaultdict(list)
        feeds: dict[str, set[str]] = defaultdict(set)
        hints = dict(load_kv)
        for link in equipment.links:
            ends = a, b = link.row.from_node, link.row.to_node
            kv_a, kv_b = link.rated_kv or (nan, nan)
            steps[self._of(a)].append((self._of(b), kv_a, kv_b))
            steps[self._of(b)].append((self._of(a), kv_b, kv_a))
            if link.rated_kv:
                hints |= {a: kv_a, b: kv_b}
            for bus in ends:
                feeds[self._of(bus)].add(bus)
        for a, b in opened:
            steps[self._of(a)].append((self._of(b), nan, nan))
            steps[self._of(b)].append((self._of(a), nan, nan))
        for source in equipment.sources:
            self._kv.setdefault(self._of(source.id), source.kv)
            feeds[self._of(source.id)].add(source.id)

        queue = deque(self._kv)
        while queue:
            zone = queue.popleft()
            for other, here_kv, there_kv in steps[zone]:
                if other not in self._kv:
                    # A regulator keeps the voltage that it is given.
                    steps_over = abs(there_kv - here_kv) > 0.05 * here_kv
                    self._kv[other] = there_kv if steps_over else self._kv[zone]
                    queue.append(other)
        # What no source reaches is low voltage if a winding or a load on it says so.
        for bus, kv in hints.items():
            if 0 < kv <= LOW_UP_TO_KV:
                self._kv.setdefault(self._of(bus), kv)
        self._merged = {
            zone: next(iter(feeds[zone]), zone)
            for zone, kv in self._kv.items()
            if kv <= LOW_UP_TO_KV and len(feeds[zone]) <= 1
        }

    def _of(self, bus: str) -> str:
        return self._zone.get(bus, bus)

    def kv(self, bus: str) -> float:
        """Return a bus's kV between lines, or NaN."""
        return self._kv.get(self._zone.get(bus, bus), nan)

    def is_merged(self, bus: str) -> bool:
        """Whether a bus is in a low-voltage circuit with one feed, whose lines do not matter."""
        return self._zone.get(bus, bus) in self._merged

    def node(self, bus: str) -> str:
        """Return the node that stands for a bus: itself, or the feed of its merged circuit."""
        return self._merged.get(self._zone.get(bus, bus), bus)


def _components(pairs: Iterable[Pair]) -> dict[str, str]:
    neighbours = defaultdict(list)
    for a, b in pairs:
        neighbours[a].append(b)
        neighbours[b].append(a)
    zone: dict[str, str] = {}
    for start in neighbours:
        if start not in zone:
            zone[start], stack = start, [start]
            while stack:
                for bus in neighbours[stack.pop()]:
                    if bus not in zone:
                        zone[bus] = start
                        stack.append(bus)
    return zone

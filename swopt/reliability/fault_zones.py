"""How a network answers a fault: what trips, what is switched, and who waits for what.

All faults below one device, down to the next ones, get the same answer and form its zone.
Customers come back in four stages, the rows of the model's table.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.electrical.flows import path_up
from swopt.network.device import PROTECTIVE, Device
from swopt.reliability.case import Case
from swopt.reliability.grid import IS_REMOTE, SELF_OPENING
from swopt.reliability.region import scored_copy
from swopt.reliability.tables import first_row_hours
from swopt.reliability.transfers import islands_of, restores

BY_REMOTE, LOCATED, TRANSFERRED, REPAIRED = range(4)

Action = Literal["trip", "open", "close", "neutral"]


class Step(NamedTuple):
    """One operation. `neutral` takes a regulator out of service before it is fed backwards."""

    action: Action
    branch: int
    stage: int


class Zone(NamedTuple):
    """The answer to a fault. `customers` and `peak_kw` are those that each stage brings back.

    A node's stage is that of the last of `areas`, each a branch and a stage, that holds it.
    """

    trips: int
    steps: tuple[Step, ...]
    areas: tuple[tuple[int, int], ...]
    customers: tuple[float, ...]
    peak_kw: tuple[float, ...]


class _Island(NamedTuple):
    """The area of `top`, fed through a tie that joins the ends of `near` and `far`."""

    top: int
    tie: int
    near: int
    far: int
    regulators: tuple[int, ...]


def devices_under(case: Case, plan: IntArray) -> IntArray:
    """Return the `Device` on every branch under a plan."""
    network = case.network
    kinds = case.kinds
    by_kind = np.where(kinds.remote, Device.REMOTE_SWITCH, Device.SWITCH)
    for kind, offer in enumerate(kinds.catalogue, 1):
        if offer.device != "switch":
            by_kind[kind] = Device[offer.device.upper()]
    return np.where(plan > 0, by_kind[plan], np.where(network.is_site, Device.NONE, network.device))


def stage_hours(case: Case) -> FloatArray:
    """Return how long each stage waits after a fault on each closed branch. Shape (n_closed, 4)."""
    network = case.network
    n = case.network.n_closed
    remote_h = first_row_hours(network, replace(case.model, momentary_h=0.0))
    crew_h = np.cumsum([network.locate_h[:n], network.transfer_h[:n], network.repair_h[:n]], axis=0)
    return np.column_stack([remote_h, *crew_h])


def fault_zones(
    case: Case, plan: IntArray, feeders: Iterable[int] | None = None
) -> dict[int, Zone]:
    """Return the zone of every closed branch with a device, on all feeders or on those given."""
    network = case.network
    chosen = range(len(network.feeders)) if feeders is None else list(feeders)
    control = _ControlRoom(case, plan, chosen)
    zones: dict[int, Zone] = {}
    for feeder in (network.feeders[index] for index in chosen):
        above: list[tuple[int, int, int]] = []
        branches = feeder.start + np.flatnonzero(control.devices[feeder.start : feeder.stop])
        for h in branches.tolist():
            while above and not control.holds(above[-1][2], h):
                above.pop()
            device = int(control.devices[h])
            p = h if device in PROTECTIVE else above[-1][0]
            r = h if device in PROTECTIVE or control.opens_at_once[h] else above[-1][1]
            above.append((p, r, h))
            zones[h] = control.answer(p, r, h)
    return zones


class _ControlRoom:
    """The islands that a plan's ties can take, by the device that isolates the fault."""

    def __init__(self, case: Case, plan: IntArray, feeders: Iterable[int]) -> None:
        network = case.network
        self.devices = devices_under(case, plan)
        self._end = network.area_end.tolist()
        customers = network.area_sum(network.customers[network.to_node[: network.n_closed]])
        self._customers = customers.tolist()
        self._peak_kw = network.load_kw.tolist()
        self._by_crew: dict[int, list[_Island]] = defaultdict(list)
        self._by_remote: dict[int, list[_Island]] = defaultdict(list)

        has_device = self.devices != Device.NONE
        traits = case.grid.branches["traits"]
        self.remote = case.kinds.remote[plan] | (traits & IS_REMOTE != 0)
        self.opens_at_once = self.remote | (traits & SELF_OPENING != 0)
        feeds = scored_copy(case.grid, plan).feeds
        feeds = feeds[np.isin(network.branch_feeders[feeds["near"], 0], list(feeders))]
        for feed in feeds[has_device[feeds["tie"]]]:
            tie = int(feed["tie"])
            near = int(feed["near"])
            far = int(feed["far"])
            path = path_up(network, near)
            islands = islands_of(case, feed, has_device)
            regulators = path[network.regulator_pu[path] > 0].tolist()
            fitting = set(islands[restores(case, feed, islands)].tolist())
            by_crew = by_remote = None
            for x in path[has_device[path] & (path > feed["fork"])].tolist():
                if by_crew:
                    self._by_crew[x].append(by_crew)
                if by_remote:
                    self._by_remote[x].append(by_remote)
                if x in fitting:
                    by_crew = _Island(x, tie, near, far, tuple(e for e in regulators if e > x))
                    if self.remote[x] and self.remote[tie] and x >= feed["remote_top"]:
                        by_remote = by_crew

    def holds(self, top: int, branch: int) -> bool:
        """Tell whether a branch is in the area of `top`."""
        return top <= branch < self._end[top]

    def answer(self, p: int, r: int, h: int) -> Zone:
        """Return the zone of the faults that find these three devices upstream."""
        remote = self._largest(self._by_remote.get(r, []))
        inside = [island for island in remote if self.holds(h, island.top)]
        closed = {island.tie for island in remote}
        # Of ties that take the same island, one that is closed already saves an operation.
        offers = sorted(self._by_crew.get(h, []), key=lambda island: island.tie not in closed)
        crew = self._largest(inside + offers)

        def by_stage(at: list[float]) -> tuple[float, ...]:
            early, within, moved = (sum(at[i.top] for i in some) for some in (remote, inside, crew))
            stages = at[p] - at[r] + early, at[r] - at[h] - early + within, moved - within
            return tuple(max(0.0, round(weight, 6)) for weight in (*stages, at[h] - moved))

        customers = by_stage(self._customers)
        peak_kw = by_stage(self._peak_kw)
        crew = [island for island in crew if island not in inside]
        areas = [
            *{p: BY_REMOTE, r: LOCATED, h: REPAIRED}.items(),
            *((island.top, TRANSFERRED) for island in crew),
            *((island.top, BY_REMOTE) for island in remote),
        ]
        steps = self._steps(p, r, h, remote, crew)
        return Zone(p, tuple(steps), tuple(areas), customers, peak_kw)

    def _largest(self, islands: list[_Island]) -> list[_Island]:
        """Return the islands that lie in no other; of equal ones, the first."""
        kept: list[_Island] = []
        for island in sorted(islands, key=lambda island: island.top):
            if not kept or not self.holds(kept[-1].top, island.top):
                kept.append(island)
        return kept

    def _steps(
        self, p: int, r: int, h: int, remote: list[_Island], crew: list[_Island]
    ) -> list[Step]:
        steps = [Step("trip", p, BY_REMOTE)]

        def do(stage: int, *operations: tuple[Action, int]) -> None:
            steps.extend(Step(action, branch, stage) for action, branch in operations)

        def cut_off(stage: int, island: _Island) -> None:
            do(stage, ("open", island.top))
            done = {step.branch for step in steps if step.action == "neutral"}
            steps.extend(Step("neutral", e, stage) for e in island.regulators if e not in done)

        if r != p:
            do(BY_REMOTE, ("open", r), ("close", p))
        for island in remote:
            cut_off(BY_REMOTE, island)
            do(BY_REMOTE, ("close", island.tie))
        if h != r:
            do(LOCATED, ("open", h), ("close", r))
        # An island that must feed another goes back to its own feeder first.
        for donor in remote:
            if any(self.holds(donor.top, island.far) for island in crew):
                do(TRANSFERRED, ("open", donor.tie), ("close", donor.top))
        for island in crew:
            cut_off(TRANSFERRED, island)
            fed = next((one for one in remote if self.holds(one.top, island.near)), None)
            if fed is None:
                do(TRANSFERRED, ("close", island.tie))
                continue
            if fed.tie != island.tie:
                do(TRANSFERRED, ("open", fed.tie), ("close", island.tie))
            do(TRANSFERRED, ("close", fed.top))
        do(REPAIRED, ("close", h))
        return steps

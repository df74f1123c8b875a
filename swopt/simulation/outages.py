"""What can go wrong on a feeder, how often, and who then waits how long.

A *load* is a node with customers or demand. A feeder's loads are numbered depth-first, so those in
the area of a branch are consecutive.

A *cause* is a Poisson process of outages. There are three kinds:

- the permanent faults of one branch, after which each load waits as `fault_zones` says;
- the temporary faults of one branch, which darken loads only if they blow a fuse;
- one load's own outages, which are the part of the history that no switch can change.

The causes do not depend on the plan, so every plan can meet the same faults.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.fault_zones import (
    BY_REMOTE,
    LOCATED,
    REPAIRED,
    Zone,
    devices_under,
    fault_zones,
    stage_hours,
)
from swopt.simulation.compensation import open_accounts
from swopt.simulation.groups import Group

CAUSE = np.dtype(
    [
        ("per_year", np.float64),
        ("wait_h", np.float64, (REPAIRED + 1,)),  # The mean wait of each stage of restoration.
        ("interruptions", np.float64),  # What one outage adds to FIC: 1, or rarely 0.
    ]
)

# The loads from `start` to `stop` − 1, which all get their supply back at one stage.
STRETCH = np.dtype(
    [
        ("start", np.int64),
        ("stop", np.int64),
        ("stage", np.int64),
        ("customers", np.float64),
        ("mean_mw", np.float64),
    ]
)

# The length of a load's own outages, where neither the history nor the model suggests one. A mean
# under ANEEL's three minutes suggests none, since such interruptions do not count.
_SHORTEST_USUAL_H = 0.05
_FALLBACK_OUTAGE_H = 1.0


class Effects(NamedTuple):
    """Whom each cause darkens under one plan: `stretches[first[cause]:stop[cause]]`."""

    first: IntArray
    stop: IntArray
    stretches: np.ndarray


@dataclass(frozen=True, eq=False)
class FeederOutages:
    """All that is needed to simulate one feeder.

    Attributes
    ----------
    group
        The index of its group.
    nodes
        The network's node for each of its loads.
    causes
        An array of `CAUSE`.
    effects
        One for each plan.
    accounts
        An array of `compensation.ACCOUNT`.
    """

    name: str
    group: int
    nodes: IntArray
    causes: np.ndarray
    effects: tuple[Effects, ...]
    accounts: np.ndarray


def list_outages(
    case: Case, plans: Sequence[IntArray], groups: Sequence[Group]
) -> tuple[FeederOutages, ...]:
    """Return the causes of outages on every feeder, and their effects under each plan."""
    wait_h = stage_hours(case)
    zones = [fault_zones(case, plan) for plan in plans]
    devices = [devices_under(case, plan) for plan in plans]
    listed = []
    for group_index, group in enumerate(groups):
        for index in group.feeders:
            loads = _Loads(case, index)
            causes = _causes(case, index, wait_h, len(loads.nodes))
            happens = causes["per_year"] > 0
            effects = []
            for plan_zones, plan_devices in zip(zones, devices, strict=True):
                first, stop, stretches = _effects(case, loads, plan_zones, plan_devices)
                effects.append(Effects(first[happens], stop[happens], stretches))
            outages = FeederOutages(
                name=loads.feeder.name,
                group=group_index,
                nodes=loads.nodes,
                causes=causes[happens],
                effects=tuple(effects),
                accounts=open_accounts(case, group, loads.nodes, loads.load_factor),
            )
            listed.append(outages)
    return tuple(listed)


class _Loads:
    """One feeder's loads, in depth-first order."""

    def __init__(self, case: Case, feeder_index: int) -> None:
        network = case.network
        self.feeder = network.feeders[feeder_index]
        self.load_factor = float(np.nan_to_num(self.feeder.load_factor, nan=case.model.load_factor))
        ends = network.to_node[self.feeder.start : self.feeder.stop]
        is_load = (network.customers[ends] != 0) | (network.peak_kw[ends] != 0)
        self.nodes = ends[is_load]
        self._network = network
        self._loads_before = np.append(0, np.cumsum(is_load)).tolist()

    def area(self, branch: int) -> range:
        """Return the loads in the area of a branch."""
        start = self._loads_before[branch - self.feeder.start]
        stop = self._loads_before[self._network.area_end[branch] - self.feeder.start]
        return range(start, stop)

    def stretches(self, rows: Sequence[tuple[int, int, int]]) -> np.ndarray:
        """Return an array of `STRETCH`, given the start, the stop and the stage of each."""
        start, stop, stage = np.array(rows, dtype=np.int64).reshape(-1, 3).T

        def sum_over_each(by_node: FloatArray) -> FloatArray:
            before = np.append(0.0, np.cumsum(by_node[self.nodes]))
            return before[stop] - before[start]

        stretches = np.zeros(len(rows), STRETCH)
        stretches["start"] = start
        stretches["stop"] = stop
        stretches["stage"] = stage
        stretches["customers"] = sum_over_each(self._network.customers)
        stretches["mean_mw"] = sum_over_each(self._network.peak_kw) * self.load_factor / 1000
        return stretches


def _causes(case: Case, feeder_index: int, wait_h: FloatArray, n_loads: int) -> np.ndarray:
    """Return each branch's permanent faults, then its temporary ones, then each load's own."""
    feeder = case.network.feeders[feeder_index]
    branches = slice(feeder.start, feeder.stop)

    permanent = np.ones(feeder.stop - feeder.start, CAUSE)
    permanent["per_year"] = case.network.failure_rate[branches]
    permanent["wait_h"] = wait_h[branches]

    temporary = permanent.copy()
    temporary["per_year"] *= case.model.temporary_ratio

    own = np.ones(n_loads, CAUSE)
    own_h = case.dec_other[feeder_index]
    own_per_year = case.fec_other[feeder_index]
    if own_per_year == 0:
        # The history may give hours but no count. The hours then come in outages of the usual
        # length that add nothing to FEC, so that both indices keep the model's means.
        own_per_year = own_h / _usual_outage_h(case, feeder_index)
        own["interruptions"] = 0
    own["per_year"] = own_per_year
    own["wait_h"] = own_h / own_per_year if own_per_year else 0.0
    return np.concatenate([permanent, temporary, own])


def _usual_outage_h(case: Case, feeder_index: int) -> float:
    """Return the mean length of an interruption that a fault on the feeder causes today."""
    today = case.before.by_feeder
    dec_h = today.dec_h[feeder_index] - case.dec_other[feeder_index]
    fec = today.fec[feeder_index] - case.fec_other[feeder_index]
    if fec > 0 and dec_h / fec >= _SHORTEST_USUAL_H:
        return dec_h / fec
    return _FALLBACK_OUTAGE_H


def _effects(case: Case, loads: _Loads, zones: dict[int, Zone], devices: IntArray) -> Effects:
    """Return whom each cause darkens, in the order of `_causes`."""
    feeder = loads.feeder
    rows: list[tuple[int, int, int]] = []

    def add(more: list[tuple[int, int, int]]) -> tuple[int, int]:
        rows.extend(more)
        return len(rows) - len(more), len(rows)

    # Those whom remote switching restores within moments count in MAIFI alone.
    remote_counts = case.model.remote_h >= case.model.momentary_h
    permanent = np.zeros((feeder.stop - feeder.start, 2), dtype=np.int64)
    temporary = np.zeros_like(permanent)
    # Devices come upstream first, so each branch is left with the zone of its nearest device.
    for head in (feeder.start + np.flatnonzero(devices[feeder.start : feeder.stop])).tolist():
        zone = zones[head]
        below = slice(head - feeder.start, case.network.area_end[head] - feeder.start)
        waiting = _split_by_stage(zone, loads)
        permanent[below] = add([row for row in waiting if remote_counts or row[2] != BY_REMOTE])
        tripped = loads.area(zone.trips)
        blows_a_fuse = devices[zone.trips] == Device.FUSE
        temporary[below] = add([(tripped.start, tripped.stop, LOCATED)] if blows_a_fuse else [])

    own = len(rows) + np.arange(len(loads.nodes))[:, None] + [0, 1]
    rows.extend((load, load + 1, REPAIRED) for load in range(len(loads.nodes)))
    first, stop = np.concatenate([permanent, temporary, own]).T
    return Effects(first, stop, loads.stretches(rows))


def _split_by_stage(zone: Zone, loads: _Loads) -> list[tuple[int, int, int]]:
    """Cut a zone's nested areas into stretches that do not overlap: start, stop and stage."""
    areas = [(loads.area(branch), stage) for branch, stage in zone.areas]
    edges = sorted({edge for area, _ in areas for edge in (area.start, area.stop)})
    return [
        (start, stop, next(stage for area, stage in reversed(areas) if start in area))
        for start, stop in pairwise(edges)
    ]

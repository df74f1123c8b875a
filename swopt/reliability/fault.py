"""One fault, explained by the rules that give the indices."""

from dataclasses import dataclass

import numpy as np

from swopt.arrays import IntArray
from swopt.electrical.flows import path_up
from swopt.errors import InputError
from swopt.language import say
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.network.spelling import Spellings
from swopt.reliability.case import Case, per_customer
from swopt.reliability.fault_zones import (
    BY_REMOTE,
    LOCATED,
    Action,
    devices_under,
    fault_zones,
    stage_hours,
)


@dataclass(frozen=True)
class Operation:
    """One thing done to the device on a branch, in order to bring back the stage's customers."""

    action: Action
    branch: str
    device: Device
    is_tie: bool
    stage: int


@dataclass(frozen=True)
class Wait:
    """Customers who are without supply for as long. A momentary wait counts in MAIFI alone."""

    hours: float
    customers: float
    peak_kw: float
    momentary: bool = False


@dataclass(frozen=True)
class FaultOutcome:
    """What follows a fault under one plan.

    Attributes
    ----------
    trips
        The branch of the protective device.
    waits
        Of a permanent fault, by stage: remote switching, locating, transfer and repair.
    temporary
        The wait after a temporary fault.
    dec_h, fec, maifi
        What the branch's faults of both kinds add to the whole network's yearly indices.
    """

    trips: str
    operations: tuple[Operation, ...]
    waits: tuple[Wait, ...]
    temporary: Wait
    dec_h: float
    fec: float
    maifi: float


@dataclass(frozen=True)
class FaultExplanation:
    """A fault on a branch, with the switches in place and, if a plan was given, under it.

    `rates_unknown` says that only the products of the rates and the hours mean anything.
    """

    branch: str
    feeder: str
    faults_per_year: float
    temporary_per_year: float
    rates_unknown: bool
    before: FaultOutcome
    after: FaultOutcome | None = None


def explain(case: Case, name: str, plan: IntArray | None = None) -> FaultExplanation:
    """Explain a fault on the branch with this id, or raise `InputError`."""
    network = case.network
    branch = _find_branch(network, name)
    feeder = network.feeders[network.branch_feeders[branch, 0]]
    rate = float(network.failure_rate[branch])
    return FaultExplanation(
        network.branch_ids[branch],
        feeder.name,
        rate,
        rate * case.model.temporary_ratio,
        feeder.rates_unknown,
        _outcome(case, branch, case.in_place),
        None if plan is None else _outcome(case, branch, plan),
    )


def _find_branch(network: Network, name: str) -> int:
    spellings = Spellings(network.branch_index)
    branch = network.branch_index.get(spellings.match(name), -1)
    if branch < 0:
        raise InputError(
            say(
                "fault: branch {name} is not in the network{hint}.",
                name=name,
                hint=spellings.hint(name),
            )
        )
    if branch >= network.n_closed:
        raise InputError(
            say("fault: branch {name} is a tie, which never fails; give a closed one.", name=name)
        )
    return branch


def _outcome(case: Case, branch: int, plan: IntArray) -> FaultOutcome:
    network = case.network
    model = case.model
    devices = devices_under(case, plan)
    path = path_up(network, branch)
    feeder = network.branch_feeders[branch, 0]
    zone = fault_zones(case, plan, [feeder])[path[devices[path] != Device.NONE][0]]
    hours = stage_hours(case)[branch].tolist()
    brief = model.remote_h < model.momentary_h
    waits = tuple(
        Wait(*figures, momentary=brief and stage == BY_REMOTE)
        for stage, figures in enumerate(zip(hours, zone.customers, zone.peak_kw, strict=True))
    )
    blows = bool(devices[zone.trips] == Device.FUSE)
    temporary = Wait(hours[LOCATED] * blows, sum(zone.customers), sum(zone.peak_kw), not blows)

    yearly = [(1.0, wait) for wait in waits] + [(model.temporary_ratio, temporary)]
    share = network.failure_rate[branch] * per_customer(1.0, case.customers.sum())
    counted = np.nan if network.feeders[feeder].rates_unknown else share
    return FaultOutcome(
        trips=network.branch_ids[zone.trips],
        operations=tuple(
            Operation(
                action, network.branch_ids[e], Device(devices[e]), e >= len(network.parent), s
            )
            for action, e, s in zone.steps
        ),
        waits=waits,
        temporary=temporary,
        dec_h=float(share * sum(n * w.customers * w.hours for n, w in yearly if not w.momentary)),
        fec=float(counted * sum(n * w.customers for n, w in yearly if not w.momentary)),
        maifi=float(counted * sum(n * w.customers for n, w in yearly if w.momentary)),
    )

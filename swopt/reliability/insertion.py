"""What one more device would change, worked out without scoring the feeder again."""

from swopt.compiled.decorators import inlined
from swopt.reliability.grid import Grid, Records
from swopt.reliability.protection import Effect, is_fuse, tripping
from swopt.reliability.scoring import CUSTOMERS, MWH, PRIORITY, Weights, slot_from, waiting


@inlined
def insertion_effects(g: Grid, branch: int) -> tuple[Effect, Effect, Effect, Effect]:
    """Return, by role, the change in the feeder's totals from a new device.

    The feeder must be scored, and the site closed, empty and off the path of every tie that has
    a device. The device then restores nothing and blocks nothing: it only takes its area's
    faults from the devices above. With no protection on offer, the last two mean nothing.
    """
    site = g.branches[branch]
    feeder = g.feeders[site.feeder]
    first = slot_from(g, site.feeder, branch)
    stop = feeder.start + feeder.count
    up = first - 1
    while g.devices[up].end <= branch:
        up = g.devices[up].up

    # The faults for which it would be h, r and p: those that no device below keeps for itself.
    transfer = site.transfer
    repair = site.repair
    locate = site.locate
    rate = site.rate
    p_rate = site.rate
    p_trip = site.trip
    p_locate = site.locate
    slot = first
    while slot < stop and g.listed[slot] < site.end:
        below = g.branches[g.listed[slot]]
        if below.guard == site.guard:
            device = g.devices[slot]
            if device.up < first:
                transfer = transfer - below.transfer
                repair = repair - below.repair
            if device.top == g.listed[slot]:
                if g.devices[device.up].top < branch:
                    locate = locate - below.locate
                    rate = rate - below.rate
                if device.guard == device.top and g.devices[device.up].guard < branch:
                    p_rate = p_rate - below.rate
                    p_trip = p_trip - below.trip
                    p_locate -= below.locate
        slot += 1

    locating, for_transfer, for_repair = waiting(g, up, site.guard)
    manual = _plus(_waits(site, for_transfer, transfer, 0.0), _waits(site, for_repair, repair, 0.0))
    remote = _plus(manual, _waits(site, locating, locate, feeder.momentary * rate))
    if not feeder.protects:
        return manual, remote, remote, remote

    guard = max(g.devices[up].guard, site.guard)
    # Negative rates take the guard's trips on these faults out of the totals.
    relieved = tripping(feeder, g.branches[guard], is_fuse(g, guard), -p_rate, -p_trip, -p_locate)
    untripped = _plus(remote, relieved)
    recloser = _plus(untripped, tripping(feeder, site, False, p_rate, p_trip, p_locate))
    fuse = _plus(untripped, tripping(feeder, site, True, p_rate, p_trip, p_locate))
    return manual, remote, recloser, fuse


@inlined
def _waits(site: Records, before: Weights, hours: float, count: float) -> Effect:
    """Return the effect of leaving only a site's area to wait, for so many hours and outages."""
    mwh = site.mwh - before[MWH]
    customers = site.customers - before[CUSTOMERS]
    priority = site.priority - before[PRIORITY]
    return hours * mwh, hours * customers, count * customers, hours * priority, count * priority


@inlined
def _plus(one: Effect, other: Effect) -> Effect:
    return (
        one[0] + other[0],
        one[1] + other[1],
        one[2] + other[2],
        one[3] + other[3],
        one[4] + other[4],
    )

"""What one more device would change, worked out without scoring the feeder again."""

from swopt.compiled.decorators import inlined
from swopt.reliability.grid import Grid
from swopt.reliability.protection import is_fuse, tripping
from swopt.reliability.scoring import slot_from, waiting

Effect = tuple[float, float, float]


@inlined
def insertion_effects(g: Grid, branch: int) -> tuple[Effect, Effect, Effect, Effect]:
    """Return, by role, the change in END, customer-hours and interruptions from a new device.

    The feeder must be scored, and the site closed, empty and off the path of every tie that has
    a device. The device then restores nothing and blocks nothing: it only takes its area's
    faults from the devices above. With no protection on offer, the last two mean nothing.
    """
    site = g.branches[branch]
    feeder = g.feeders[site.feeder]
    first, stop = slot_from(g, site.feeder, branch), feeder.start + feeder.count
    up = first - 1
    while g.devices[up].end <= branch:
        up = g.devices[up].up

    # The faults for which it would be h, r and p: those that no device below keeps for itself.
    transfer, repair = site.transfer, site.repair
    locate, rate = site.locate, site.rate
    p_rate, p_trip, p_locate = site.rate, site.trip, site.locate
    slot = first
    while slot < stop and g.listed[slot] < site.end:
        below = g.branches[g.listed[slot]]
        if below.guard == site.guard:
            device = g.devices[slot]
            if device.up < first:
                transfer, repair = transfer - below.transfer, repair - below.repair
            if device.top == g.listed[slot]:
                if g.devices[device.up].top < branch:
                    locate, rate = locate - below.locate, rate - below.rate
                if device.guard == device.top and g.devices[device.up].guard < branch:
                    p_rate, p_trip = p_rate - below.rate, p_trip - below.trip
                    p_locate -= below.locate
        slot += 1

    above = waiting(g, up, site.guard)
    mwh = transfer * (site.mwh - above[2]) + repair * (site.mwh - above[4])
    hours = transfer * (site.customers - above[3]) + repair * (site.customers - above[5])
    manual = mwh, hours, 0.0
    mwh += locate * (site.mwh - above[0])
    hours += locate * (site.customers - above[1])
    count = feeder.momentary * rate * (site.customers - above[1])
    remote = mwh, hours, count
    if not feeder.protects:
        return manual, remote, remote, remote

    guard = max(g.devices[up].guard, site.guard)
    old = tripping(feeder, g.branches[guard], is_fuse(g, guard), p_rate, p_trip, p_locate)
    mwh, hours, count = mwh - old[0], hours - old[1], count - old[2]
    new = tripping(feeder, site, False, p_rate, p_trip, p_locate)
    recloser = mwh + new[0], hours + new[1], count + new[2]
    new = tripping(feeder, site, True, p_rate, p_trip, p_locate)
    return manual, remote, recloser, (mwh + new[0], hours + new[1], count + new[2])

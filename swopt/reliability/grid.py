"""The record arrays on which compiled code scores plans.

With W(x) the weight (energy, customers or priority) in the area of x, and p, r, h the devices
that a fault finds upstream, the fault costs, for each time that it happens::

    remote_h × W(p)
    + (locate_h − remote_h) × (W(r) − remotely restored below r)
    + transfer_h × (W(h) − remotely restored below r, within h)
    + repair_h × (W(h) − restored below h)

A first term that is momentary counts with remote_h = 0, and temporary faults add to it where p
is a fuse. The terms depend on a fault only through h, so a plan is scored on the tree of its
devices, never branch by branch. The first is a constant until protection is planned.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from swopt.reliability.totals import TOTALS_FIELD

Records = Any


def record_type(ints: str, floats: str = "", counts: str = "", totals: str = "") -> np.dtype[Any]:
    """Return a record type with the named fields.

    They are 64-bit integers, 64-bit floats, small counts and vectors of `Totals`.
    """
    groups = [(ints, np.int64), (floats, np.float64), (totals, TOTALS_FIELD), (counts, np.int16)]
    return np.dtype([(name, size) for names, size in groups for name in names.split()], align=True)


# Bits of a branch's `traits`, of the network as it stands. A fuse that a plan has turned into a
# recloser keeps its bits. ABOVE_RECLOSING: a recloser or breaker lies further down.
# SELF_OPENING: it opens with no crew, whether or not it is remote.
FIXED_DEVICE = 1
IS_REMOTE = 2
IS_PROTECTIVE = 4
ON_TIE_PATH = 8
IS_FUSE = 16
IS_RECLOSER = 32
ABOVE_RECLOSING = 64
SELF_OPENING = 128

# A kind's `role`. Those from RECLOSER on trip.
MANUAL = 0
REMOTE = 1
RECLOSER = 2
FUSE = 3
N_ROLES = 4

# Loads are differences of prefix sums, so one that equals a limit may exceed it by a rounding.
SLACK_KW = 1e-6

# A branch's `least_link` where the search does not check a fuse's selectivity.
UNCHECKED = -1

BRANCH = record_type(
    # kind: what the plan puts here. home: the kind in place. guard: the nearest protective
    # device in place, at or above. A tie has its two feeds, or −1, in `parent` and `end`.
    "kind home traits end parent guard feeder depth",
    # The area's weights: its energy for each hour of outage, its customers, and what their
    # priorities add to those.
    "mwh customers priority "
    # Hours a year, from the faults in the area that share the branch's guard; and their number.
    "locate transfer repair trip rate "
    # bare_kw: the limit with kind 0, which is that of a fuse that a plan may replace.
    "load_kw kw_per_a bare_kw site_cost stay_cost "
    # The fault up to which a planned fuse here must be selective with the one above.
    "selective_to_a",
    # Devices in place: on the path from the source to here, and the most on any path further on.
    "reclosers_above fuses_above reclosers_below fuses_below "
    # The sizes of link that a planned fuse here may take, whatever else is planned.
    "least_link most_link",
)

FEEDER = record_type(
    # count: how many devices are listed. queue: slot i holds the i-th feeder that was touched.
    # protects: a plan can hold reclosers or fuses. momentary: remote switching is that quick.
    "start stop count first_feed last_feed scored stale touched queue protects momentary "
    # Whether any of its nodes has a priority.
    "has_priority",
    # floor_events: the floor of the customer-interruptions, sustained and momentary together.
    "floor_events temporary_ratio",
    # floor: the part of the totals that does not depend on the listed devices.
    totals="totals floor",
)

FEED = record_type(
    # One direction of a tie: it restores islands around branch `near` from branch `far` (−1: a
    # source). fork: the last branch that both share, or −1. top: the highest island that the
    # conductors allow. remote_top: the highest that needs no crew to lock a regulator, which would
    # be fed backwards. twin: the other direction, or −1. slowed: a search is trying what the feeder
    # could do without this tie's remote control.
    "tie near far fork top remote_top twin remote slowed",
    # line_kw, limit_kw: the largest transfer, before and after the plan's ratings (−1: no
    # switch). used_kw: the largest island restored. blocked_kw: the next, which did not fit.
    "line_kw limit_kw used_kw blocked_kw",
)

# most_link: the largest size of link that fits a fuse's cutout.
KIND = record_type("remote role most_link", "rating_a cost")

DEVICE = record_type(
    # up: the slot of the device above. top, guard: the branches of r and p. fork, remote_fork:
    # the highest fork among the feeds that can restore this device's area.
    "end up top guard remote fork remote_fork",
    # restored_*, remote_*: weight restored below. locate_*: weight that waits for the crew.
    "restored_mwh restored_customers restored_priority "
    "remote_mwh remote_customers remote_priority "
    "locate_mwh locate_customers locate_priority",
)

PLANNED = record_type(
    # A planned recloser or fuse. up: the row of the one above, or −1. broken: bits of rules.
    "branch up",
    # more_*: what the plan adds on the path to here. most_*: on any path through here.
    counts="role more_reclosers more_fuses most_reclosers most_fuses reclosing_below broken "
    # A fuse's smallest link, given the planned fuses below it; and its largest.
    "link most_link",
)


class Grid(NamedTuple):
    """Some feeders and their ties, with one plan on them.

    `listed` holds each feeder's device branches in order, from the feeder's `start`, and
    `devices` their working figures. A protective device with no tie in its area is left out: to
    the rest of the feeder it is plain load. `touched[0]` counts the feeders in the queue.
    `planned` is the working space in which coordination is checked, and `selective_a` the table
    of that name in `swopt.protection.links`.
    """

    branches: Annotated[Records, BRANCH]
    feeders: Annotated[Records, FEEDER]
    feeds: Annotated[Records, FEED]
    kinds: Annotated[Records, KIND]
    listed: Annotated[Records, np.int64]
    devices: Annotated[Records, DEVICE]
    touched: Annotated[Records, np.int64]
    planned: Annotated[Records, PLANNED]
    selective_a: Annotated[Records, 2, np.float64]

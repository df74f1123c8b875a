"""The record arrays on which compiled code scores plans.

With W(x) the weight (energy or customers) in the area of x, and p, r, h the devices that a
fault finds upstream, the fault costs, for each time that it happens::

    remote_h × W(p)
    + (locate_h − remote_h) × (W(r) − remotely restored below r)
    + transfer_h × (W(h) − remotely restored below r, within h)
    + repair_h × (W(h) − restored below h)

The first term does not depend on the plan. The others depend on a fault only through h, so a
plan is scored on the tree of its devices, never branch by branch.
"""

from typing import Any, NamedTuple

import numpy as np

Records = Any


def record_type(ints: str, floats: str = "") -> np.dtype[Any]:
    """Return a record type with the named 64-bit integer and float fields."""
    fields = [(name, np.int64) for name in ints.split()]
    return np.dtype(fields + [(name, np.float64) for name in floats.split()], align=True)


# Bits of a branch's `traits`: what stands there whatever the plan.
FIXED_DEVICE = 1
IS_REMOTE = 2
IS_PROTECTIVE = 4
ON_TIE_PATH = 8

# Loads are differences of prefix sums, so one that equals a limit may exceed it by a rounding.
SLACK_KW = 1e-6

BRANCH = record_type(
    # kind: what the plan puts here. home: the kind in place. guard: the nearest protective
    # branch at or above. A tie has its two feeds, or −1, in `parent` and `end`.
    "kind home traits end parent guard feeder depth",
    # mwh, customers: in the area, for each hour of outage. locate, transfer, repair: hours a
    # year, from the faults in the area that share the branch's guard.
    "mwh customers locate transfer repair load_kw kw_per_a site_cost stay_cost",
)

FEEDER = record_type(
    # count: how many devices are listed. queue: slot i holds the i-th feeder that was touched.
    "start stop count first_feed last_feed scored stale touched queue",
    # hours: customer-hours a year. floor_*: the part that no plan changes.
    "end_mwh hours floor_mwh floor_hours",
)

FEED = record_type(
    # One direction of a tie: it restores islands around branch `near` from branch `far` (−1: a
    # source). fork: the last branch that both share, or −1. top: the highest island that the
    # conductors allow. twin: the other direction, or −1.
    "tie near far fork top twin remote",
    # line_kw, limit_kw: the largest transfer, before and after the plan's ratings (−1: no
    # switch). used_kw: the largest island restored. blocked_kw: the next, which did not fit.
    "line_kw limit_kw used_kw blocked_kw",
)

KIND = record_type("remote", "rating_a cost")

DEVICE = record_type(
    # up: the slot of the device above. top: the branch of r. fork, remote_fork: the highest
    # fork among the feeds that can restore this device's area.
    "end up top remote fork remote_fork",
    # restored_*, remote_*: weight restored below. locate_*: weight that waits for the crew.
    "restored_mwh restored_customers remote_mwh remote_customers locate_mwh locate_customers",
)


class Grid(NamedTuple):
    """Some feeders and their ties, with one plan on them.

    `listed` holds each feeder's device branches in order, from the feeder's `start`, and
    `devices` their working figures. A protective device with no tie in its area is left out: to
    the rest of the feeder it is plain load. `touched[0]` counts the feeders in the queue.
    """

    branches: Records
    feeders: Records
    feeds: Records
    kinds: Records
    listed: Records
    devices: Records
    touched: Records

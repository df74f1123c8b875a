"""The arrays on which compiled code works out the relaxed outages."""

from typing import NamedTuple

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.grid import Records, record_type

# A term's `island` where no transfer shortens it.
NO_TRANSFER = -1
# Shares that differ by less than this are taken to be equal.
ROUNDING = 1e-9

TERM = record_type(
    # One part of an outage, such as the wait for the repair. A node is spared it by a device with
    # the ability `isolator` between it and the fault, or by a transfer whose switches have the
    # ability `island`. For a tie within one feeder, a device with the ability `opener` must
    # stand between the tie's fork and the fault.
    "isolator island opener",
    # blown: how many times over the nodes below a fuse suffer it again, from temporary faults.
    "blown",
)

BRANCH = record_type(
    # is_guard: it trips under every plan. next_tied: the first branch from here on, in order,
    # whose area a tie reaches. first_reach, last_reach: its slice of the reaches.
    # The rest is the working space of one sweep. by_ties, continues: how the cheapest cut
    # reaches this branch. parting: the lowest branch at which the fault's path can leave its own.
    "parent end is_guard next_tied first_reach last_reach by_ties continues parting",
    # restored, pending: the two states of the cheapest cut, and `*_flow` the weight that depends
    # on each. dark: the weight in the area that is not spared. rate: of the faults in the area.
    "restored pending restored_flow pending_flow dark rate",
)

REACH = record_type(
    # One feed can restore the area of one branch. onward: the next branch towards the tie, or −1.
    # limiter: the tie or the switch that allows the least share of this transfer.
    # by_fork: in this sweep, the devices below the feed's fork allow still less.
    "branch feed fork onward is_allowed limiter by_fork",
    # share: what the limiter allows, if it must carry `need_kw`. counted: the share in this sweep.
    # flow: the weight that depends on the limiter.
    "share need_kw counted flow",
)

PASSED_FUSE = record_type(
    # A fuse on the way up from the fault. due: the dark weight from which it pays to use it.
    "branch",
    "share due",
)

WALK = record_type(
    # The state of the way up from the fault: how many fuses it has passed, and how many pay.
    "n_passed n_used",
    # switched, fused: the shares of other devices, and of the fuses that pay. dark: the weight
    # so far that is not spared. value: that weight, less what switches and ties spare of it.
    "switched fused dark value",
)


class Tables(NamedTuple):
    """A region, one relaxed plan on it, and working space.

    Attributes
    ----------
    reaches
        Shape (2, n_reaches): for transfers by any devices, and then by remote ones alone.
    rates
        Shape (n_terms, n_closed): the hours, or the interruptions, a year from each branch.
    weights, own_weights
        Shape (n_terms, n_closed): what those cost in a branch's area; and in the part of it that
        lies below no child whose area a tie reaches.
    amounts, path_amounts
        Shape (N_ABILITIES, n_branches): what each branch has, and its sum from the source.
    slopes, path_slopes, option_slopes
        The derivatives of the outages by those two, and by the share of each option.
    is_sloped
        By branch, whether any of its derivatives may differ from 0.
    first_option, abilities, carries_kw, shares
        As in `Options`, with the first options' shares filled in.
    visited
        The branches of one sweep, in order.
    """

    terms: Records
    branches: Records
    reaches: Records
    rates: FloatArray
    weights: FloatArray
    own_weights: FloatArray
    amounts: FloatArray
    path_amounts: FloatArray
    slopes: FloatArray
    path_slopes: FloatArray
    option_slopes: FloatArray
    is_sloped: BoolArray
    first_option: IntArray
    abilities: BoolArray
    carries_kw: FloatArray
    shares: FloatArray
    visited: IntArray
    fuses: Records
    walk: Records

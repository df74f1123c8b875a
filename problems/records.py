"""The records of a `Ledger`: a plan on some feeders, its goal, and a search's working space."""

from typing import Annotated, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.reliability.grid import Grid, Records, record_type

GOAL = record_type(
    # n_offered: kinds from this one on are never placed. roles: a bit for each role on offer.
    # fresh_roles: those tried on an empty site in a transfer's way. table: the goal's tolls, or −1.
    "n_catalogue n_offered roles fresh_roles table max_reclosers max_fuses "
    # counted: a stock or a number of switches applies. excess: devices beyond those, or out of
    # coordination. first_shared: accounts from here on span feeders, or count devices.
    "keep stay counted room excess booked_excess first_shared "
    # depth, trailed: the lengths of the journal and the trail. sampled: descents look at a
    # sample of the sites. scans, kicks: how many were made.
    # kicked: the feeder of the last. rationed: a hard account is strict.
    # deadline: the `work` at which descents give up.
    # rewired: 1 + the feed around which the walk is trying to rebuild two feeders, or 0.
    "depth trailed evaluations work sampled scans kicks kicked rationed rewired deadline "
    # A kick on a large plan changes no closed branch in the two spans between these four.
    "shut_from open_from open_until shut_until",
    # scale: more than any one change is worth. least_price: the cheapest device's part in the
    # goal; least_cost: the same, with what it takes of shared accounts; least_spend: its own cost.
    "switch_weight scale least_price least_cost least_spend "
    # spent: the devices' part in the goal, since the last booking and up to it. hours: the change
    # in customer-hours since then. bare: the totals' part in the goal, with no work done.
    "spent booked_spent hours bare "
    # slack: the gain that a hurried descent may leave behind. coupling: the odds that a descent
    # looks at a feeder which no change has touched.
    # best_*: the standing of the best plan so far.
    "slack coupling best_penalties best_value",
)

BOOK = record_type(
    # One for each feeder. awake, active: to be searched next, and now. fresh: changed since it
    # was last harvested. suspect: its protection has changed since `faults` were counted.
    # focus: a walk's kicks go there.
    # settled: it starts at a local optimum.
    # stride: a sample holds one in so many of its key sites, a power of two.
    "free focus settled awake active fresh suspect faults "
    "first_link last_link first_key last_key stride",
    # Its totals as last booked, and their weights in the goal.
    "end_mwh hours interruptions end_price hour_price interruption_price",
)

# The weights of one feeder's totals in one account.
LINK = record_type("account", "end_mwh hours interruptions")

ACCOUNT = record_type(
    # One for each bound. feeder: the one that it is about, or −1 if it is shared. A breach is
    # priced by rank if `strict`, or else by `penalty`; a walk does not restore a `loose` one.
    "bound feeder table hard strict loose",
    # value, now: as booked, and as last priced. trial: scratch. fixed: what no variable changes.
    # spend: the weight of the devices' cost. least_toll: what the cheapest device adds.
    "limit value now trial fixed spend spent booked_spent least_toll "
    # span: about the most that it can be. rebate: a price on each unit, within the limit too.
    # worth: what a search has learnt a unit to be worth. stirred: that, when all last descended.
    "span penalty rebate worth stirred",
)

# spare: in place and not in the plan. loose: taken from a site that stays empty, and not moved.
STOCK = record_type("offered spare loose")

MARK = record_type(
    # By branch. rest: its kind with no work done on it. start, kept, anchor: its kind in the
    # first plan, in a walk's current one, and in the one to which an excursion may return.
    # key: a site that samples take. level: how many such lie on its path.
    "free locked trailed rest start kept anchor key level",
    # missed_hours: what its switch saved when last offered a move. regret: how much worse plans
    # came out when built around this tie.
    "missed_hours regret",
)

# A change to try: put `kind` on `branch`, then let `widenings` larger islands through.
MOVE = record_type("branch kind widenings stamp", "need_kw change")


class Ledger(NamedTuple):
    """A grid, the goal to which its plan is held, and a search's working space.

    `sites` are the variables' branches, and `keys` the closed ones that samples take. `hot` is
    by branch the kick until which no sample omits it. `journal` holds the changes that can be
    undone, and `trail` every branch on which a walk's plans may differ.
    """

    grid: Grid
    goal: Annotated[Records, GOAL]
    books: Annotated[Records, BOOK]
    links: Annotated[Records, LINK]
    accounts: Annotated[Records, ACCOUNT]
    stock: Annotated[Records, STOCK]
    tolls: Annotated[FloatArray, 3]
    sites: IntArray
    keys: IntArray
    marks: Annotated[Records, MARK]
    hot: Annotated[IntArray, np.int32]
    moves: Annotated[Records, MOVE]
    journal: Annotated[IntArray, 2]
    trail: IntArray

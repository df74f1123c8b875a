"""A plan under change: compiled code tries changes, prices them, and keeps or undoes them.

The price of a change is its effect on cost, plus penalties for the limits that it breaks.
"""

from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import Grid, Records, record_type
from swopt.reliability.scoring import rated_kw, score_stale, set_kind

# In units of `Goal.scale`, each weight outweighs all that follow it: a switch that is not in
# stock or not in the budget, a DEC limit broken, the size of the breach, and cost itself.
EXCESS_WEIGHT = 1e6
BREACH_WEIGHT = 1e4
STRICT_WEIGHT = 1e3
# The smallest gain that is not a rounding.
LEAST_GAIN = 1e-11

GOAL = record_type(
    # n_offered: kinds from this one on are never placed. counted: stock or budget applies.
    # coupled: a change on one feeder alters what all others may do. depth: the journal's length.
    # sampled: descents look at a sample of the sites. scans, kicks: how many were made.
    "n_catalogue n_offered keep counted coupled room excess booked_excess depth evaluations work "
    "sampled scans kicks",
    # spent: the change in yearly switch cost since the last booking. hours: the current total.
    # slack: the gain that a hurried descent may leave behind.
    "energy_price hour_price switch_weight scale least_cost spent booked_spent hours slack",
)

ACCOUNT = record_type(
    # One for each feeder, then one for the system. awake, active: to be searched next, and now.
    "free awake active strict",
    # end_mwh, hours: as last booked. most_hours: with no switches. penalty: for each
    # customer-hour over the limit. soft_penalty: what a search has learnt that to be worth.
    "limit end_mwh hours most_hours penalty soft_penalty",
)

# spare: in place and not in the plan. loose: taken from a site that stays empty, and not moved.
STOCK = record_type("offered spare loose")

MARK = record_type(
    # By branch. start, kept, anchor: its kind in the first plan, in a walk's current one, and in
    # the one to which an excursion may return. hot_until: the kick until which no sample omits it.
    "free locked start kept anchor hot_until",
    # missed_hours: what its switch saved when last offered a move. regret: how much worse plans
    # came out when built around this tie.
    "missed_hours regret",
)

# A change to try: put `kind` on `branch`, then let `widenings` larger islands through.
MOVE = record_type("branch kind widenings stamp", "need_kw change")


class Ledger(NamedTuple):
    """A grid, the goal to which its plan is held, and a search's working space."""

    grid: Grid
    goal: Records
    accounts: Records
    stock: Records
    sites: IntArray
    marks: Records
    moves: Records
    journal: IntArray


@inlined
def switch_cost(s: Ledger, branch: int, kind: int) -> float:
    """Return the yearly cost of a kind of switch on a branch."""
    site = s.grid.branches[branch]
    if kind == 0:
        return 0.0
    return site.stay_cost if kind == site.home else s.grid.kinds[kind].cost + site.site_cost


@inlined
def is_allowed(s: Ledger, branch: int, kind: int) -> bool:
    """Tell whether a site may hold a kind: none, its own switch, or one rated for its load."""
    site = s.grid.branches[branch]
    if kind == 0 or kind == site.home:
        return True
    return s.stock[kind].offered and rated_kw(s.grid, branch, kind) >= site.load_kw


@inner
def tally(s: Ledger, branch: int, kind: int, sign: int) -> None:
    """Count a site's kind in (sign 1) or out (−1) of the budget and the stock."""
    goal = s.goal[0]
    home = s.grid.branches[branch].home
    if kind:
        goal.excess += max(sign - goal.room, 0) - max(-goal.room, 0)
        goal.room -= sign
    if goal.keep and (kind > goal.n_catalogue or (home and not kind)):
        stock = s.stock[kind if kind else home]
        goal.excess -= max(-stock.spare, 0) + max(stock.loose, 0)
        if kind:
            stock.spare -= sign
        if kind != home:
            stock.loose += -sign if kind else sign
        goal.excess += max(-stock.spare, 0) + max(stock.loose, 0)


@inlined
def charge(s: Ledger, branch: int, kind: int) -> None:
    """Account for a change of kind that is about to be made."""
    goal = s.goal[0]
    before = s.grid.branches[branch].kind
    goal.spent += switch_cost(s, branch, kind) - switch_cost(s, branch, before)
    if goal.counted:
        tally(s, branch, before, -1)
        tally(s, branch, kind, 1)


@inner
def _assign(s: Ledger, branch: int, kind: int) -> None:
    charge(s, branch, kind)
    set_kind(s.grid, branch, kind)


@inlined
def put(s: Ledger, branch: int, kind: int) -> None:
    """Change a site, so that `undo` can take it back."""
    goal = s.goal[0]
    if kind != s.grid.branches[branch].kind:
        s.journal[goal.depth, 0] = branch
        s.journal[goal.depth, 1] = s.grid.branches[branch].kind
        goal.depth += 1
        _assign(s, branch, kind)


@inlined
def undo(s: Ledger, depth: int) -> None:
    """Take back all changes since the journal had this depth."""
    goal = s.goal[0]
    while goal.depth > depth:
        goal.depth -= 1
        _assign(s, s.journal[goal.depth, 0], s.journal[goal.depth, 1])


@inlined
def penalty_change(s: Ledger, index: int, before: float, after: float) -> float:
    """Return the change in an account's penalty between two totals of customer-hours."""
    account = s.accounts[index]
    if before <= account.limit and after <= account.limit:
        return 0.0
    breach = max(after, account.limit) - max(before, account.limit)
    if not account.strict:
        return account.penalty * breach
    breaches = (after > account.limit) * 1.0 - (before > account.limit) * 1.0
    scale = s.goal[0].scale
    return scale * (BREACH_WEIGHT * breaches + STRICT_WEIGHT * breach / (account.most_hours + 1))


@inner
def price_changes(s: Ledger) -> float:
    """Score the plan, and return the price of all changes since the last booking."""
    g, goal = s.grid, s.goal[0]
    goal.evaluations += 1
    for place in range(g.touched[0]):
        feeder = g.feeders[g.feeders[place].queue]
        goal.work += feeder.stale * (feeder.count + 10)
    score_stale(g)
    change, hours = goal.switch_weight * goal.spent, 0.0
    for place in range(g.touched[0]):
        index = g.feeders[place].queue
        feeder, account = g.feeders[index], s.accounts[index]
        hours += feeder.hours - account.hours
        change += goal.energy_price * (feeder.end_mwh - account.end_mwh)
        change += penalty_change(s, index, account.hours, feeder.hours)
    system = len(g.feeders)
    goal.hours = s.accounts[system].hours + hours
    change += goal.hour_price * hours
    change += penalty_change(s, system, s.accounts[system].hours, goal.hours)
    return change + EXCESS_WEIGHT * goal.scale * (goal.excess - goal.booked_excess)


@inner
def book(s: Ledger) -> None:
    """Keep all changes, and wake the feeders that they touch."""
    g, goal = s.grid, s.goal[0]
    score_stale(g)
    for entry in range(goal.depth):
        site = g.branches[s.journal[entry, 0]]
        if s.journal[entry, 0] < len(g.listed):
            s.accounts[site.feeder].awake = 1
        else:
            for feed in (site.parent, site.end):
                if feed >= 0:
                    s.accounts[g.branches[g.feeds[feed].near].feeder].awake = 1
    for place in range(g.touched[0]):
        index = g.feeders[place].queue
        feeder, account = g.feeders[index], s.accounts[index]
        if feeder.end_mwh != account.end_mwh or feeder.hours != account.hours:
            account.end_mwh, account.hours, account.awake = feeder.end_mwh, feeder.hours, 1
        feeder.touched = 0
    system = s.accounts[len(g.feeders)]
    system.end_mwh = system.hours = 0.0
    for index in range(len(g.feeders)):
        system.end_mwh += s.accounts[index].end_mwh
        system.hours += s.accounts[index].hours
    goal.booked_spent += goal.spent
    goal.hours, goal.booked_excess, goal.spent = system.hours, goal.excess, 0.0
    g.touched[0] = goal.depth = 0


@inner
def store(s: Ledger, x: IntArray) -> None:
    """Write the plan into a row of variables."""
    for variable in range(len(s.sites)):
        x[variable] = s.grid.branches[s.sites[variable]].kind


@inlined
def cheapest(s: Ledger, branch: int, remote: int, need_kw: float) -> int:
    """Return the cheapest kind of this control that carries `need_kw`, or else the largest.

    It is 0 if the site can have no such kind. A loose switch is placed before any other.
    """
    g, goal = s.grid, s.goal[0]
    site = g.branches[branch]
    best, best_short, best_cost = 0, np.inf, np.inf
    for kind in range(1, goal.n_offered):
        if g.kinds[kind].remote != remote or not is_allowed(s, branch, kind):
            continue
        cost = switch_cost(s, branch, kind)
        if kind > goal.n_catalogue and kind != site.kind:
            if s.stock[kind].spare <= 0:
                continue
            cost -= goal.scale * (s.stock[kind].loose > 0)
        short = max(need_kw - rated_kw(g, branch, kind), 0.0)
        if short < best_short or (short == best_short and cost < best_cost):
            best, best_short, best_cost = kind, short, cost
    return best


@inner
def load_legal(s: Ledger, x: IntArray) -> None:
    """Make a row of variables the booked plan, within the ratings, the stock and the budget."""
    g, goal = s.grid, s.goal[0]
    for variable in range(len(s.sites)):
        branch, kind = s.sites[variable], x[variable]
        if not is_allowed(s, branch, kind):
            kind = cheapest(s, branch, g.kinds[kind].remote, 0.0)
        put(s, branch, kind)
    book(s)
    for variable in range(len(s.sites) - 1, -1, -1):
        if not goal.excess:
            return
        branch = s.sites[variable]
        site = g.branches[branch]
        for kind in (site.home * goal.keep, 0):
            excess, depth = goal.excess, goal.depth
            put(s, branch, kind)
            if goal.excess >= excess:
                undo(s, depth)
        book(s)
    if goal.excess:
        for branch in s.sites:
            put(s, branch, s.marks[branch].start)
        book(s)


@kernel
def legalise_rows(ledger: Ledger, rows: IntArray) -> None:
    """Mend each row in place, as `load_legal` does."""
    s = by_reference(ledger)
    for row in range(len(rows)):
        load_legal(s, rows[row])
        store(s, rows[row])

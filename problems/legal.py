"""What a site may hold, and how a row of variables becomes a plan that can be built."""

import numpy as np

from problems.ledger import (
    EXCESS_WEIGHT,
    audit,
    book,
    goal_cost,
    penalty_change,
    price_changes,
    put,
    switch_cost,
    toll,
    undo,
)
from problems.records import Ledger
from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import FUSE, IS_FUSE, RECLOSER, Records
from swopt.reliability.scoring import rated_kw, score_stale


@inlined
def is_allowed(s: Ledger, branch: int, kind: int) -> bool:
    """Tell whether a site may hold a kind: its own, or one that is on offer and fits it."""
    g = s.grid
    site = g.branches[branch]
    if kind == 0:
        return s.marks[branch].rest == 0
    if kind == site.home:
        return True
    role = g.kinds[kind].role
    if (site.traits & IS_FUSE and role != RECLOSER) or (role == FUSE and branch >= len(g.listed)):
        return False
    return s.stock[kind].offered and rated_kw(g, branch, kind) >= site.load_kw


@inlined
def is_worked(s: Ledger, branch: int) -> bool:
    """Tell whether the plan has a device of its own on a site, which it could do without."""
    return s.grid.branches[branch].kind != s.marks[branch].rest


@inlined
def cheapest(s: Ledger, branch: int, role: int, need_kw: float) -> int:
    """Return the cheapest kind in this role that carries `need_kw`, or else the largest.

    It is 0 if the site can have no such kind. A loose switch is placed before any other.
    """
    g, goal = s.grid, s.goal[0]
    site, rest = g.branches[branch], s.marks[branch].rest
    best, best_short, best_cost = 0, np.inf, np.inf
    if rest and g.kinds[rest].role == role:
        best, best_short, best_cost = rest, max(need_kw - rated_kw(g, branch, rest), 0.0), -np.inf
    for kind in range(1, goal.n_offered):
        if g.kinds[kind].role != role or not is_allowed(s, branch, kind):
            continue
        cost = goal_cost(s, branch, kind) if goal.table >= 0 else switch_cost(s, branch, kind)
        if kind > goal.n_catalogue and kind != site.kind:
            if s.stock[kind].spare <= 0:
                continue
            cost -= goal.scale * (s.stock[kind].loose > 0)
        short = max(need_kw - rated_kw(g, branch, kind), 0.0)
        if short < best_short or (short == best_short and cost < best_cost):
            best, best_short, best_cost = kind, short, cost
    return best


@inner
def store(s: Ledger, x: IntArray) -> None:
    """Write the plan into a row of variables."""
    for variable in range(len(s.sites)):
        x[variable] = s.grid.branches[s.sites[variable]].kind


@inner
def _mend_excess(s: Ledger) -> None:
    """Take back the changes that break the stock, the number of switches or coordination."""
    g, goal = s.grid, s.goal[0]
    for variable in range(len(s.sites) - 1, -1, -1):
        if not goal.excess:
            return
        branch = s.sites[variable]
        site, rest = g.branches[branch], s.marks[branch].rest
        if not (goal.counted or (s.books[site.feeder].faults and site.kind != rest)):
            continue
        for kind in (site.home if goal.keep else rest, rest):
            excess, depth = goal.excess, goal.depth
            put(s, branch, kind)
            if s.books[site.feeder].suspect:
                price_changes(s)
            if goal.excess >= excess:
                undo(s, depth)
            book(s)
    if goal.excess:
        for branch in s.sites:
            put(s, branch, s.marks[branch].start)
        book(s)


@inner
def _price_relief(s: Ledger, account: Records, branch: int) -> float:
    """Return what taking a device out would lose, for each unit that it frees of an account."""
    goal, rest = s.goal[0], s.marks[branch].rest
    freed = toll(s, account, branch, s.grid.branches[branch].kind) - toll(s, account, branch, rest)
    if freed <= 0:
        return np.inf
    put(s, branch, rest)
    loss = price_changes(s) - penalty_change(s, account, account.value, account.now)
    loss -= account.rebate * (account.now - account.value)
    undo(s, 0)
    return min(loss, EXCESS_WEIGHT * goal.scale) / freed


@inlined
def _trim(s: Ledger, account: Records) -> None:
    """Take out the devices that do least for what they take, until a hard bound holds."""
    count = 0
    for branch in s.sites:
        if is_worked(s, branch):
            s.moves[count].branch, s.moves[count].stamp = branch, 0
            s.moves[count].change = _price_relief(s, account, branch)
            book(s)
            count += 1
    made = 0
    while count and account.value > account.limit:
        best = 0
        for place in range(1, count):
            best = place if s.moves[place].change < s.moves[best].change else best
        move = s.moves[best]
        if move.stamp != made:
            move.change, move.stamp = _price_relief(s, account, move.branch), made
            continue
        if move.change == np.inf:
            return
        put(s, move.branch, s.marks[move.branch].rest)
        book(s)
        made, count = made + 1, count - 1
        s.moves[best] = s.moves[count]


@inner
def trim(s: Ledger) -> None:
    """Bring the booked plan within every hard bound."""
    for index in range(s.goal[0].first_shared, len(s.accounts)):
        account = s.accounts[index]
        if account.hard and account.value > account.limit:
            _trim(s, account)


@inner
def load_legal(s: Ledger, x: IntArray) -> None:
    """Make a row the booked plan, within the ratings, the stock, coordination and hard bounds."""
    g = s.grid
    for variable in range(len(s.sites)):
        branch, kind = s.sites[variable], x[variable]
        if not is_allowed(s, branch, kind):
            kind = cheapest(s, branch, g.kinds[kind].role, 0.0) if kind else 0
            kind = kind or s.marks[branch].rest
        put(s, branch, kind)
    book(s)
    audit(s)
    trim(s)
    _mend_excess(s)


@kernel
def legalise_rows(ledger: Ledger, rows: IntArray) -> None:
    """Mend each row in place, as `load_legal` does. The last stays booked and scored."""
    s = by_reference(ledger)
    for row in range(len(rows)):
        load_legal(s, rows[row])
        store(s, rows[row])
    score_stale(s.grid)

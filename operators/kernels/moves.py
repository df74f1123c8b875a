"""Changes to one site, and their prices."""

import numpy as np

from problems.ledger import (
    EXCESS_WEIGHT,
    goal_cost,
    penalty_change,
    price_changes,
    put,
    tally,
    toll,
    undo,
)
from problems.legal import cheapest
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.coordination import may_protect
from swopt.reliability.grid import FUSE, MANUAL, ON_TIE_PATH, RECLOSER, REMOTE
from swopt.reliability.insertion import insertion_effects
from swopt.reliability.scoring import rated_kw

MOST_WIDENINGS = 3
OFF_PATH = -1.0
N_ROLES = 4


@inlined
def pick(count: int) -> int:
    """Return a random whole number below `count`."""
    return int(np.random.random() * count)


@inlined
def is_tie(s: Ledger, branch: int) -> bool:
    """Tell whether a branch is open."""
    return branch >= len(s.grid.listed)


@inlined
def is_open_to_change(s: Ledger, branch: int) -> bool:
    """Tell whether a search may change a branch now."""
    goal = s.goal[0]
    shut = goal.shut_from <= branch < goal.open_from or goal.open_until <= branch < goal.shut_until
    return s.marks[branch].free > s.marks[branch].locked and not shut


@inlined
def needed_kw(s: Ledger, branch: int) -> float:
    """Return what a switch on the branch must carry so as to block no transfer that runs now.

    It is `OFF_PATH` for a closed branch through which no tie with a switch can feed.
    """
    g = s.grid
    site = g.branches[branch]
    need_kw = OFF_PATH
    if is_tie(s, branch):
        need_kw = 0.0
        for index in (site.parent, site.end):
            if index >= 0:
                need_kw = max(need_kw, g.feeds[index].used_kw)
    elif site.traits & ON_TIE_PATH:
        feeder = g.feeders[site.feeder]
        for index in range(feeder.first_feed, feeder.last_feed):
            feed = g.feeds[index]
            if feed.limit_kw > -1 and feed.fork < branch <= feed.near < site.end:
                need_kw = max(need_kw, site.load_kw, feed.used_kw - site.load_kw)
                if feed.twin >= 0:
                    need_kw = max(need_kw, site.load_kw + g.feeds[feed.twin].used_kw)
    return need_kw


@inlined
def price_insertion(s: Ledger, branch: int, roles: int) -> tuple[int, float]:
    """Return the best kind in some roles for an empty site off every tie's path, and its price.

    Such a device restores nothing and blocks nothing, so the plan, which must be priced, need
    not be scored again.
    """
    g, goal = s.grid, s.goal[0]
    book = s.books[g.branches[branch].feeder]
    effects = insertion_effects(g, branch)
    goal.work += 3
    best, best_change = 0, np.inf
    for role in range(N_ROLES):
        kind = cheapest(s, branch, role, 0.0) if roles >> role & 1 else 0
        if not kind:
            continue
        goal.evaluations += 1
        mwh, hours, count = effects[role]
        change = goal_cost(s, branch, kind) + book.end_price * mwh + book.hour_price * hours
        change += book.interruption_price * count
        for index in range(goal.first_shared, len(s.accounts)):
            s.accounts[index].trial = toll(s, s.accounts[index], branch, kind)
        for own in range(book.first_link, book.last_link):
            link = s.links[own]
            account = s.accounts[link.account]
            more = link.end_mwh * mwh + link.hours * hours + link.interruptions * count
            if link.account >= goal.first_shared:
                account.trial += more
            else:
                change += penalty_change(s, account, account.now, account.now + more)
        for index in range(goal.first_shared, len(s.accounts)):
            account = s.accounts[index]
            change += account.rebate * account.trial
            change += penalty_change(s, account, account.now, account.now + account.trial)
        if goal.counted:
            excess = goal.excess
            for sign in (1, -1):
                tally(s, branch, 0, -sign)
                tally(s, branch, kind, sign)
                change += EXCESS_WEIGHT * goal.scale * (goal.excess - excess)
        if change < best_change and (
            role < RECLOSER
            or (change < 0 and may_protect(g, branch, role, goal.max_reclosers, goal.max_fuses))
        ):
            best, best_change = kind, change
    return best, best_change


@inlined
def other_role(role: int) -> int:
    """Return the role to fall back on, where no kind in this one will do."""
    return MANUAL if role in (REMOTE, FUSE) else REMOTE


@inner
def _upsize(s: Ledger, branch: int, need_kw: float) -> bool:
    g = s.grid
    kind = g.branches[branch].kind
    if rated_kw(g, branch, kind) >= need_kw:
        return True
    if s.marks[branch].free:
        # With no kind, what limits is a fuse in place.
        own = g.kinds[kind].role if kind else RECLOSER
        for role in (own, other_role(own)):
            larger = cheapest(s, branch, role, need_kw)
            if larger and rated_kw(g, branch, larger) >= need_kw:
                put(s, branch, larger)
                return True
    return False


@inner
def clear_path(s: Ledger, index: int, island_kw: float) -> bool:
    """Upsize every switch on a feed's two sides that an island of this load would overload."""
    g = s.grid
    feed = g.feeds[index]
    cleared = _upsize(s, feed.tie, island_kw)
    for end, sign in ((feed.near, -1.0), (feed.far, 1.0)):
        if end < 0:
            continue
        feeder = g.feeders[g.branches[end].feeder]
        for slot in range(feeder.start, feeder.start + feeder.count):
            branch = g.listed[slot]
            on = g.branches[branch]
            if cleared and feed.fork < branch <= end < on.end:
                cleared = _upsize(s, branch, island_kw + sign * on.load_kw)
    return cleared


@inner
def widen(s: Ledger, branch: int) -> bool:
    """Let through the next island that a tie cannot restore, or a closed branch's own area.

    The plan must be scored. Returns whether all the switches in the way could be upsized.
    """
    g = s.grid
    site = g.branches[branch]
    chosen, island_kw = -1, np.inf
    if is_tie(s, branch):
        for index in (site.parent, site.end):
            if index >= 0 and 0 < g.feeds[index].blocked_kw < island_kw:
                chosen, island_kw = index, g.feeds[index].blocked_kw
    else:
        feeder = g.feeders[site.feeder]
        for index in range(feeder.first_feed, feeder.last_feed):
            feed = g.feeds[index]
            if feed.blocked_kw == site.load_kw > 0 and branch <= feed.near < site.end:
                chosen, island_kw = index, site.load_kw
    return chosen >= 0 and clear_path(s, chosen, island_kw)


@inner
def make_move(s: Ledger, branch: int, kind: int, widenings: int) -> float:
    """Put a kind on a site and widen so often. Returns the price of all changes not yet booked."""
    put(s, branch, kind)
    change = price_changes(s)
    for _ in range(widenings):
        widen(s, branch)
        change = price_changes(s)
    return change


@inner
def try_move(s: Ledger, branch: int, kind: int, most_widenings: int) -> tuple[float, int]:
    """Return the least price of a kind on a site, with the widenings that give it; then undo."""
    depth = s.goal[0].depth
    put(s, branch, kind)
    best, widenings = price_changes(s), 0
    for count in range(1, most_widenings + 1):
        if not widen(s, branch):
            break
        change = price_changes(s)
        if change < best:
            best, widenings = change, count
    undo(s, depth)
    return best, widenings

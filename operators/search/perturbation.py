"""Random changes that take a plan out of a local optimum.

Each locks the sites that it sets, or the next descent would simply change them back.
"""

import numpy as np

from operators.params import PERTURBATION
from operators.search.chance import chance, random_below
from operators.search.moves import bars_protection
from operators.search.neighbourhoods import list_nearby, may_change
from operators.search.state import Search
from operators.search.transfers import clear_path, fallback_role, needed_kw
from problems.evaluator.feasibility import cheapest_kind, has_work
from problems.evaluator.moves import clear_site, is_tie, log_change, price_changes, set_site, undo
from problems.evaluator.state import Evaluator
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import FUSE, IS_FUSE, MANUAL, N_ROLES, RECLOSER


@inner
def _set_and_lock(s: Search, branch: int, kind: int) -> None:
    set_site(s.evaluator, branch, kind)
    # The walk finds what to unlock in the change log, even where the kind did not change.
    log_change(s.evaluator, branch)
    s.branches[branch].locked = 1


@inner
def _kind_for(e: Evaluator, branch: int, role: int, need_kw: float) -> int:
    """Return a kind for a site: in this role if one is allowed, or else in another, or no work."""
    for tried in (role, fallback_role(role), RECLOSER):
        kind = cheapest_kind(e, branch, tried, need_kw)
        if kind:
            return kind
    return e.branches[branch].rest


@inner
def _clear_fuses_above(s: Search, branch: int) -> None:
    """Make way for a recloser: take out the planned fuses above it, and replace those in place."""
    e = s.evaluator
    grid = e.grid
    while grid.branches[branch].parent >= 0:
        branch = grid.branches[branch].parent
        site = grid.branches[branch]
        if not may_change(s, branch):
            continue
        if grid.kinds[site.kind].role == FUSE:
            clear_site(e, branch)
        elif site.traits & IS_FUSE and not site.kind:
            set_site(e, branch, cheapest_kind(e, branch, RECLOSER, 0.0))


@inner
def _place(s: Search, branch: int, role: int, need_kw: float) -> None:
    """Put a device on a site and lock it: a new one in this role, or a switch from the stock."""
    e = s.evaluator
    rules = e.rules[0]
    kind = _kind_for(e, branch, role, need_kw)
    n_stock_kinds = rules.n_offered - rules.n_catalogue - 1
    if n_stock_kinds and chance(PERTURBATION.move_stock_odds):
        moved = rules.n_catalogue + 1 + random_below(n_stock_kinds)
        if e.allowed[branch, moved]:
            kind = moved
    if e.grid.kinds[kind].role == RECLOSER and not is_tie(e, branch):
        _clear_fuses_above(s, branch)
    _set_and_lock(s, branch, kind)


@inlined
def random_feed(e: Evaluator, index: int) -> int:
    """Return one of the feeds into a feeder, or −1 if it has no tie."""
    feeder = e.grid.feeders[index]
    count = feeder.last_feed - feeder.first_feed
    return feeder.first_feed + random_below(count) if count else -1


@inner
def _random_device(s: Search, index: int) -> int:
    """Return one of the plan's devices on a feeder or its ties, or −1, by reservoir sampling."""
    e = s.evaluator
    feeder = e.grid.feeders[index]
    chosen = -1
    n_seen = 0
    for place in range(feeder.count + feeder.last_feed - feeder.first_feed):
        if place < feeder.count:
            branch = e.grid.listed[feeder.start + place]
        else:
            branch = e.grid.feeds[feeder.first_feed + place - feeder.count].tie
        if has_work(e, branch) and may_change(s, branch):
            n_seen += 1
            if random_below(n_seen) == 0:
                chosen = branch
    return chosen


@inner
def _remove(s: Search, feeder: int, distance: int) -> None:
    """Take out a device and half of those near it, and lock the empty sites around."""
    e = s.evaluator
    branch = _random_device(s, feeder)
    if branch < 0:
        return
    if not is_tie(e, branch):
        radius = random_below(2 * distance + 1)
        for place in range(list_nearby(s, branch, radius, 0, False)):
            nearby = s.moves[place].branch
            if not has_work(e, nearby) or chance(0.5):
                _set_and_lock(s, nearby, e.branches[nearby].rest)
    _set_and_lock(s, branch, e.branches[branch].rest)


@inlined
def _random_site(s: Search, index: int) -> int:
    """Return a branch on the way from a random one to the source, which favours large areas."""
    e = s.evaluator
    grid = e.grid
    walk = s.walk[0]
    feeder = grid.feeders[index]
    is_narrowed = walk.feeder_stop != 0
    first = walk.stretch_start if is_narrowed else feeder.start
    stop = walk.stretch_stop if is_narrowed else feeder.stop

    branch = first + random_below(stop - first)
    for _ in range(random_below(grid.branches[branch].depth)):
        if grid.branches[branch].parent >= first:
            branch = grid.branches[branch].parent
    while branch > feeder.start and not (may_change(s, branch) and e.branches[branch].key):
        branch = grid.branches[branch].parent
    return branch


@inner
def _insert(s: Search, feeder: int, role: int) -> None:
    """Put a device on a random site of a feeder, if possible on one that allows its role."""
    e = s.evaluator
    for _ in range(PERTURBATION.site_draws):
        branch = _random_site(s, feeder)
        if not bars_protection(e, branch, role):
            break
    if may_change(s, branch):
        _place(s, branch, role, needed_kw(e, branch))


@inner
def _make_island(s: Search, feed: int, branch: int, role: int) -> None:
    """Put a sectionalizer on a branch, and let a feed carry its area."""
    e = s.evaluator
    if may_change(s, branch):
        set_site(e, branch, _kind_for(e, branch, role, 0.0))
    clear_path(e, feed, e.grid.branches[branch].load_kw)


@inner
def _add_island(s: Search, index: int, role: int, draws: int) -> None:
    """Make the best of some random islands that a feed can restore."""
    e = s.evaluator
    grid = e.grid
    feed = grid.feeds[index]
    if feed.top > feed.near:
        return  # The conductors allow none.
    n_pending = e.status[0].n_pending
    n_places = grid.branches[feed.near].depth - grid.branches[feed.top].depth + 1
    best = feed.near
    best_price = np.inf
    for _ in range(draws):
        branch = feed.near
        for _ in range(random_below(n_places)):
            branch = grid.branches[branch].parent
        _make_island(s, index, branch, role)
        price = price_changes(e)
        undo(e, n_pending)
        if price < best_price:
            best = branch
            best_price = price
    _make_island(s, index, best, role)


@inner
def add_tie(s: Search, index: int, role: int, draws: int, both_sides_odds: float) -> None:
    """Buy a feed's tie with a sectionalizer for it, since neither gains anything alone."""
    e = s.evaluator
    if index < 0 or s.branches[e.grid.feeds[index].tie].locked:
        return
    feed = e.grid.feeds[index]
    if e.branches[feed.tie].free:
        _place(s, feed.tie, role, 0.0)
    _add_island(s, index, role, draws)
    if feed.twin >= 0 and chance(both_sides_odds):
        _add_island(s, feed.twin, role, draws)


@inlined
def _another_role(e: Evaluator, role: int) -> int:
    """Return a random role on offer, other than this one if there is any."""
    chosen = role
    n_seen = 0
    for other in range(N_ROLES):
        if other != role and e.rules[0].roles >> other & 1:
            n_seen += 1
            if random_below(n_seen) == 0:
                chosen = other
    return chosen


@inlined
def _change_once(s: Search, feeder: int, distance: int) -> None:
    e = s.evaluator
    # Each role is proposed about as often as the feeder has it.
    example = _random_device(s, feeder)
    example_role = MANUAL
    if example >= 0:
        example_role = e.grid.kinds[e.grid.branches[example].kind].role
    other_role_odds = PERTURBATION.other_role_odds_for_switches
    if e.rules[0].first_roles > 1 << MANUAL:
        other_role_odds = PERTURBATION.other_role_odds
    role = _another_role(e, example_role) if chance(other_role_odds) else example_role

    draw = np.random.random()
    if draw < PERTURBATION.remove_below:
        _remove(s, feeder, distance)
    elif draw < PERTURBATION.insert_below:
        _insert(s, feeder, role)
    elif draw < PERTURBATION.change_role_below and example >= 0:
        _place(s, example, _another_role(e, example_role), needed_kw(e, example))
    elif role >= RECLOSER:
        _insert(s, feeder, role)
    else:
        feed = random_feed(e, feeder)
        draws = 1 + random_below(PERTURBATION.island_draws)
        add_tie(s, feed, role, draws, PERTURBATION.both_sides_odds)


@inner
def perturb(s: Search, feeder: int, distance: int) -> None:
    """Change a feeder's plan in one or more random ways, and leave the changes pending."""
    e = s.evaluator
    while True:
        _change_once(s, feeder, distance)
        journal_is_long = e.status[0].n_pending > len(e.branches)
        if chance(PERTURBATION.stop_odds) or journal_is_long:
            return

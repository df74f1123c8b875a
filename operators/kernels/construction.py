"""The paper's randomised greedy heuristic: add switches, the more useful the likelier."""

import numpy as np

from operators.kernels.moves import clear_path, make_move, pick
from operators.kernels.neighbourhoods import list_active
from operators.kernels.pricing import ANY_ROLE, price_moves
from problems.ledger import LEAST_GAIN, STRICT_WEIGHT, book, price_changes, undo
from problems.legal import load_legal, store
from problems.records import Ledger
from swopt.arrays import IntArray
from swopt.compiled.decorators import inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import MANUAL

# Each time that nothing pays, a bound's price rises by this factor and money's falls, until it is
# this share of what it was.
_STEP, _LEAST_THRIFT = 3.0, 1e-7
# `priced` looks at one in 2 to this power fewer sites than a descent skips.
_DENSER = 2
# `priced` adds no device that saves less than this share of an index.
_LEAST_SHARE = 2e-6
# A repair fills a budget only if this share of it is left.
_ROOM = 0.15
# It draws each device from so many neighbouring sites at most.
_WINDOW = 512


@inner
def _activate(s: Ledger, for_profit: bool, worth: float, thrift: float) -> bool:
    """Mark the feeders on which to add devices, and price all of each broken bound at `worth`.

    What devices take of a hard bound is priced so that the cheapest must gain `thrift`.
    Returns whether any feeder is marked.
    """
    everywhere = for_profit
    for index in range(len(s.books)):
        s.books[index].active = 0
    anywhere = for_profit
    for index in range(len(s.accounts)):
        account = s.accounts[index]
        broken = account.value > account.limit and not account.hard
        account.strict, account.penalty = for_profit or not broken, worth / account.span
        if account.hard and account.least_toll and account.limit < np.inf:
            account.rebate = thrift / account.least_toll
        if broken and account.feeder >= 0:
            s.books[account.feeder].active = 1
        anywhere |= broken
        everywhere |= broken and (account.feeder < 0 or not s.books[account.feeder].free)
    for index in range(len(s.books)):
        s.books[index].active |= everywhere
    return anywhere


@inner
def _has_room(s: Ledger, share: float) -> bool:
    """Tell whether a hard bound applies, and each has room for a device and a share of itself."""
    applies = False
    for index in range(s.goal[0].first_shared, len(s.accounts)):
        account = s.accounts[index]
        if account.hard and account.least_toll and account.limit < np.inf:
            wanted = max(account.least_toll, share * (account.limit - account.fixed))
            if account.value + wanted > account.limit:
                return False
            applies = True
    return applies


@inner
def _draw(s: Ledger, count: int, greed: float) -> int:
    """Return a listed move that gains, with odds of its gain to the power `greed`, or −1."""
    chosen, best, first = -1, -np.inf, 0
    if s.goal[0].sampled and count > _WINDOW:
        first, count = pick(count - _WINDOW + 1), _WINDOW
    for place in range(first, first + count):
        gain = -s.moves[place].change
        if gain > LEAST_GAIN * s.goal[0].scale:
            # The largest key is a weighted draw: the Gumbel-max trick.
            key = greed * np.log(gain) - np.log(np.random.standard_exponential())
            if key > best:
                chosen, best = place, key
    return chosen


@inner
def _add_some(s: Ledger, role: int, most: int, greed: float, least: float) -> int:
    """Price every site once, and draw up to `most` changes. Returns how many still paid."""
    count, added = list_active(s, False, 0), 0
    price_moves(s, 0, count, role, False)
    listed, count = count, 0
    for place in range(listed):
        if s.moves[place].change < -least:
            s.moves[count] = s.moves[place]
            count += 1
    for _ in range(most):
        place = _draw(s, count, greed)
        if place < 0:
            break
        move = s.moves[place]
        gain, move.change = -move.change, 0.0
        if -make_move(s, move.branch, move.kind, move.widenings) > gain / 2:
            book(s)
            added += 1
        else:
            undo(s, 0)
    return added


@inner
def _unblock(s: Ledger) -> int:
    """Upsize what blocks a transfer, over any tie, where that pays. Returns how often it did."""
    cleared = 0
    for index in range(len(s.grid.feeds)):
        price_changes(s)
        island_kw = s.grid.feeds[index].blocked_kw
        if 0 < island_kw < np.inf:
            clear_path(s, index, island_kw)
            if price_changes(s) < -LEAST_GAIN * s.goal[0].scale:
                book(s)
                cleared += 1
            undo(s, 0)
    return cleared


@kernel
def construct(
    ledger: Ledger, x: IntArray, seed: int, greed: float, priced: bool, sampling: bool
) -> None:
    """Add devices to a row until its bounds hold. In `sampling`, go on for as long as they pay
    if none was broken. Go on while a budget has room, too, unless this is the paper's repair.

    The benefit of a device is what it saves of a broken bound, and manual switches come first.
    If `priced`, any device must pay for itself, at a price that rises whenever none does.
    """
    s = by_reference(ledger)
    np.random.seed(seed)
    goal = s.goal[0]
    goal.sampled, goal.scans = (1 + _DENSER) * priced, seed % 1024
    load_legal(s, x)
    dearest = STRICT_WEIGHT * goal.scale
    worth, role = (goal.least_price, ANY_ROLE) if priced else (dearest, MANUAL)
    thrift = 0.0
    if _has_room(s, 0.0 if sampling else _ROOM):
        thrift = goal.scale / _STEP ** (2 + np.random.random())
        worth, role, goal.sampled = max(worth, thrift), ANY_ROLE, _DENSER * priced
    for_profit, added = sampling and not _activate(s, False, worth, thrift), 0
    while True:
        if not _activate(s, for_profit, worth, thrift):
            if not ((sampling or priced) and thrift):
                break
            for_profit = True
            continue
        # Later devices interact less, so several share one pricing.
        most = 4 + len(s.books) // 4 + added // 4 if priced else 1 + added // 16
        more = _add_some(s, role, most, greed, priced * (not thrift) * _LEAST_SHARE * worth)
        if not more and role == ANY_ROLE:
            more = _unblock(s)
        added += more
        if for_profit and thrift and not _has_room(s, 0.0):
            break
        if not more or (thrift and 8 * more < most):
            spent = role == ANY_ROLE and (for_profit or worth == dearest) and not thrift
            if spent and (for_profit or not goal.sampled or (priced and added > _WINDOW)):
                break
            goal.sampled *= not spent
            worth, role = min(_STEP * worth, dearest), ANY_ROLE
            thrift *= (thrift > _LEAST_THRIFT * goal.scale and _has_room(s, 0.0)) / _STEP
    for index in range(len(s.accounts)):
        s.accounts[index].strict, s.accounts[index].rebate = 1, 0.0
    store(s, x)

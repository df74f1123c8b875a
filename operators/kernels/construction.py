"""The paper's randomised greedy heuristic: add switches, the more useful the likelier."""

import numpy as np

from operators.kernels.descent import ANY_CONTROL, price_moves
from operators.kernels.moves import clear_path, make_move
from operators.kernels.neighbourhoods import list_active
from problems.ledger import (
    LEAST_GAIN,
    STRICT_WEIGHT,
    Ledger,
    book,
    load_legal,
    price_changes,
    store,
    undo,
)
from swopt.arrays import IntArray
from swopt.compiled.decorators import inner, kernel
from swopt.compiled.reference_passing import by_reference


@inner
def _activate(s: Ledger, for_profit: bool, worth: float) -> bool:
    """Mark the feeders on which to add switches, and price all their hours at `worth`.

    Returns whether any is marked.
    """
    n_feeders = len(s.grid.feeders)
    everywhere, anywhere = for_profit, for_profit
    for index in range(n_feeders + 1):
        account = s.accounts[index]
        account.active = account.hours > account.limit
        anywhere |= account.active > 0
        everywhere |= account.active > account.free
        account.strict = for_profit or not account.active
        account.penalty = worth / (account.most_hours + 1)
    for index in range(n_feeders):
        s.accounts[index].active |= everywhere
    return anywhere


@inner
def _draw(s: Ledger, count: int, greed: float) -> int:
    """Return a listed move that gains, with odds of its gain to the power `greed`, or −1."""
    chosen, best = -1, -np.inf
    for place in range(count):
        gain = -s.moves[place].change
        if gain > LEAST_GAIN * s.goal[0].scale:
            # The largest key is a weighted draw: the Gumbel-max trick.
            key = greed * np.log(gain) - np.log(np.random.standard_exponential())
            if key > best:
                chosen, best = place, key
    return chosen


@inner
def _add_some(s: Ledger, control: int, most: int, greed: float) -> int:
    """Price every site once, and draw up to `most` changes. Returns how many still paid."""
    count, added = list_active(s, False, 0), 0
    price_moves(s, 0, count, control, False)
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
    ledger: Ledger, x: IntArray, seed: int, greed: float, priced: bool, for_profit: bool
) -> None:
    """Add switches to a row until its limits hold or, `for_profit`, for as long as they pay.

    The benefit of a switch is the DEC that it saves, and manual ones come first. If `priced`,
    any switch must pay for itself, at a price for DEC that rises whenever none does.
    """
    s = by_reference(ledger)
    np.random.seed(seed)
    load_legal(s, x)
    dearest = STRICT_WEIGHT * s.goal[0].scale
    worth, control = (s.goal[0].least_cost, ANY_CONTROL) if priced else (dearest, 0)
    added = 0
    while _activate(s, for_profit, worth):
        # Later switches interact less, so several share one pricing.
        more = _add_some(s, control, (4 if priced else 1) + added // 16, greed)
        if not more and control == ANY_CONTROL:
            more = _unblock(s)
        added += more
        if not more:
            if control == ANY_CONTROL and (for_profit or worth == dearest):
                break
            worth, control = min(3 * worth, dearest), ANY_CONTROL
    for index in range(len(s.accounts)):
        s.accounts[index].strict = 1
    store(s, x)

"""The paper's randomised greedy heuristic: add devices, the more useful the likelier."""

import numpy as np

from operators.params import CONSTRUCTION
from operators.search.chance import random_below
from operators.search.moves import ANY_ROLE, keep_moves_below, make_move, price_moves
from operators.search.neighbourhoods import list_active
from operators.search.state import Search
from operators.search.transfers import clear_path
from problems.evaluator.feasibility import has_work, load_legal, write_row
from problems.evaluator.moves import commit, least_gain, may_score, price_changes, undo
from problems.evaluator.state import Evaluator
from problems.params import PENALTY
from swopt.arrays import IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import MANUAL, Records


@kernel
def construct(
    search: Search, row: IntArray, seed: int, greed: float, priced: bool, is_sample: bool
) -> None:
    """Add devices to a row until its limits hold.

    A sample that broke no limit gets devices for as long as they pay. A budget with room is
    filled too, unless this is the paper's repair.

    Parameters
    ----------
    greed
        A device's odds are its gain to this power.
    priced
        If False, as in the paper, a device's gain is what it saves of a broken limit, and manual
        switches come first. If True, a device must pay for itself, at a price on the limit that
        rises whenever none does.
    """
    s = by_reference(search)
    e = s.evaluator
    walk = s.walk[0]
    scale = e.rules[0].scale
    np.random.seed(seed)
    walk.sampling = CONSTRUCTION.sampling_for_limits * priced
    walk.scans = seed % 1024  # Each seed starts from another sample of the sites.
    load_legal(e, row)

    # `limit_price` is that of a broken limit's whole range. `money_price` is what the cheapest
    # device must gain to be worth its part of a budget; it is 0 if no budget is to be filled.
    highest_price = PENALTY.violation * scale
    limit_price = e.rules[0].least_price if priced else highest_price
    role = ANY_ROLE if priced else MANUAL
    money_price = 0.0
    if _budget_has_room(e, 0.0 if is_sample else CONSTRUCTION.room_to_fill):
        steps_down = CONSTRUCTION.first_money_steps + np.random.random()
        money_price = scale / CONSTRUCTION.price_step**steps_down
        limit_price = max(limit_price, money_price)
        role = ANY_ROLE
        walk.sampling = CONSTRUCTION.sampling_for_budget * priced

    # Once `for_gain`, the limits hold and are strict, and devices are added only if they pay.
    for_gain = is_sample and not _set_prices(s, False, limit_price, money_price)
    n_added = 0
    while may_score(e):
        if not _set_prices(s, for_gain, limit_price, money_price):
            if not ((is_sample or priced) and money_price):
                break
            for_gain = True
            continue

        batch = _batch_size(e, priced, n_added)
        least_useful = CONSTRUCTION.least_share * limit_price if priced and not money_price else 0.0
        # Money starts dear, and at that price most of a good plan's devices would be taken out.
        only_empty_sites = for_gain and not is_sample
        n_new = _add_devices(s, role, batch, greed, least_useful, only_empty_sites)
        if not n_new and role == ANY_ROLE:
            n_new = _unblock_transfers(e)
        n_added += n_new
        if for_gain and money_price and not _budget_has_room(e, 0.0):
            break
        is_sparse = money_price and CONSTRUCTION.sparse_batch * n_new < batch
        if n_new and not is_sparse:
            continue

        # Little or nothing pays at these prices.
        at_last_price = for_gain or limit_price == highest_price
        if at_last_price and role == ANY_ROLE and not money_price:
            if for_gain or not walk.sampling or (priced and n_added > CONSTRUCTION.window):
                break
            walk.sampling = 0  # The limit may yet be met on a site that the samples missed.
        role = ANY_ROLE
        limit_price = min(CONSTRUCTION.price_step * limit_price, highest_price)
        if money_price > CONSTRUCTION.least_money_price * scale and _budget_has_room(e, 0.0):
            money_price *= 1 / CONSTRUCTION.price_step
        else:
            money_price = 0.0

    for index in range(len(e.constraints)):
        e.constraints[index].strict = 1
        e.constraints[index].unit_price = 0.0
    write_row(e, row)


@inlined
def _batch_size(e: Evaluator, priced: bool, n_added: int) -> int:
    """Return how many devices to add after one pricing."""
    if priced:
        growth = CONSTRUCTION.priced_batch_growth
        return CONSTRUCTION.priced_batch + len(e.feeders) // growth + n_added // growth
    return 1 + n_added // CONSTRUCTION.paper_batch_growth


@inlined
def _is_budget(constraint: Records) -> bool:
    return constraint.hard != 0 and constraint.least_device != 0 and constraint.limit < np.inf


@inner
def _budget_has_room(e: Evaluator, share: float) -> bool:
    """Tell whether there are budgets, and each has room for a device and for a share of itself."""
    has_budget = False
    for index in range(e.rules[0].first_shared, len(e.constraints)):
        constraint = e.constraints[index]
        if _is_budget(constraint):
            wanted = max(constraint.least_device, share * (constraint.limit - constraint.fixed))
            if constraint.value + wanted > constraint.limit:
                return False
            has_budget = True
    return has_budget


@inner
def _set_prices(s: Search, for_gain: bool, limit_price: float, money_price: float) -> bool:
    """Price the constraints, and activate the feeders that need devices. Return whether any do."""
    e = s.evaluator
    for index in range(len(s.feeders)):
        s.feeders[index].active = 0
    anywhere = for_gain
    everywhere = for_gain
    for index in range(len(e.constraints)):
        constraint = e.constraints[index]
        is_broken = constraint.value > constraint.limit and not constraint.hard
        constraint.strict = for_gain or not is_broken
        constraint.penalty = limit_price / constraint.span
        if _is_budget(constraint):
            constraint.unit_price = money_price / constraint.least_device
        if not is_broken:
            continue
        anywhere = True
        if constraint.feeder >= 0:
            s.feeders[constraint.feeder].active = 1
        # A feeder that is not free can be helped only from its neighbours.
        everywhere |= constraint.feeder < 0 or not e.feeders[constraint.feeder].free
    for index in range(len(s.feeders)):
        s.feeders[index].active |= everywhere
    return anywhere


@inner
def _draw_move(s: Search, count: int, greed: float) -> int:
    """Return the place of a move that gains, with odds of its gain to the power `greed`; or −1."""
    first = 0
    if s.walk[0].sampling and count > CONSTRUCTION.window:
        first = random_below(count - CONSTRUCTION.window + 1)
        count = CONSTRUCTION.window
    chosen = -1
    largest_key = -np.inf
    for place in range(first, first + count):
        gain = -s.moves[place].price
        if gain > least_gain(s.evaluator):
            # The largest of these keys is a weighted draw: the Gumbel-max trick.
            key = greed * np.log(gain) - np.log(np.random.standard_exponential())
            if key > largest_key:
                chosen = place
                largest_key = key
    return chosen


@inlined
def _keep_empty_sites(s: Search, count: int) -> int:
    """Drop those of the first `count` listed sites that hold work. Return how many stay."""
    n_kept = 0
    for place in range(count):
        branch = s.moves[place].branch
        if not has_work(s.evaluator, branch):
            s.moves[n_kept].branch = branch
            n_kept += 1
    return n_kept


@inner
def _add_devices(
    s: Search, role: int, batch: int, greed: float, least_useful: float, only_empty_sites: bool
) -> int:
    """Price the active sites once, and draw up to `batch` moves. Return how many were kept."""
    e = s.evaluator
    count = list_active(s, False)
    if only_empty_sites:
        count = _keep_empty_sites(s, count)
    price_moves(s, 0, count, role, False)
    count = keep_moves_below(s, count, -least_useful)
    n_kept = 0
    for _ in range(batch):
        place = _draw_move(s, count, greed)
        if place < 0 or not may_score(e):
            break
        move = s.moves[place]
        expected_gain = -move.price
        move.price = 0.0  # It is not drawn again.
        gain = -make_move(e, move.branch, move.kind, move.widenings)
        if gain > CONSTRUCTION.kept_gain * expected_gain:
            commit(e)
            n_kept += 1
        else:
            undo(e, 0)
    return n_kept


@inner
def _unblock_transfers(e: Evaluator) -> int:
    """Upsize what blocks a transfer, over any tie, where that pays. Return how often it did."""
    n_unblocked = 0
    for feed in range(len(e.grid.feeds)):
        if not may_score(e):
            break
        price_changes(e)
        island_kw = e.grid.feeds[feed].blocked_kw
        if 0 < island_kw < np.inf:
            clear_path(e, feed, island_kw)
            if price_changes(e) < -least_gain(e):
                commit(e)
                n_unblocked += 1
            undo(e, 0)
    return n_unblocked

"""Find the best move for each of some listed sites, and make one.

A move gives one site another kind, and may widen a transfer's path for it.
"""

import numpy as np

from operators.params import DESCENT
from operators.search.state import Search
from operators.search.transfers import OFF_PATH, fallback_role, needed_kw, widen
from problems.evaluator.feasibility import cheapest_kind, has_work
from problems.evaluator.insertion import best_insertion
from problems.evaluator.moves import is_tie, may_score, price_changes, set_site, undo
from problems.evaluator.prices import objective_share, yearly_cost
from problems.evaluator.state import Evaluator
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import ABOVE_RECLOSING, FUSE, IS_FUSE, MANUAL, RECLOSER, REMOTE, Records

ANY_ROLE = -1


@inner
def make_move(e: Evaluator, branch: int, kind: int, widenings: int) -> float:
    """Put a kind on a site, and widen so often. Return the price of all pending changes."""
    set_site(e, branch, kind)
    price = price_changes(e)
    for _ in range(widenings):
        widen(e, branch)
        price = price_changes(e)
    return price


@inner
def _price_kind(e: Evaluator, branch: int, kind: int, most_widenings: int) -> tuple[float, int]:
    """Return the least price of a kind on a site, and the widenings that give it."""
    n_pending = e.status[0].n_pending
    set_site(e, branch, kind)
    best_price = price_changes(e)
    best_widenings = 0
    for widenings in range(1, most_widenings + 1):
        if not widen(e, branch):
            break
        price = price_changes(e)
        if price < best_price:
            best_price = price
            best_widenings = widenings
    undo(e, n_pending)
    return best_price, best_widenings


@inlined
def _try_kind(e: Evaluator, move: Records, kind: int, most_widenings: int) -> None:
    """Make a kind the move's own, if it is the best so far."""
    price, widenings = _price_kind(e, move.branch, kind, most_widenings)
    if price < move.price:
        move.kind = kind
        move.widenings = widenings
        move.price = price


@inner
def _likely_kind(s: Search, move: Records, role: int, wanted_role: int) -> int:
    """Return the kind in a role that is worth trying on a site, or 0."""
    e = s.evaluator
    site = e.grid.branches[move.branch]
    if wanted_role != ANY_ROLE:
        return cheapest_kind(e, move.branch, role, move.need_kw) if role == wanted_role else 0

    present_role = e.grid.kinds[site.kind].role if site.kind else ANY_ROLE
    roles = e.rules[0].roles if site.kind else e.rules[0].first_roles
    if role == present_role or not roles >> role & 1:
        return 0
    if role == FUSE and site.traits & ABOVE_RECLOSING:
        return 0
    is_upgrade = role == RECLOSER or (role == REMOTE and present_role != RECLOSER)
    is_hurried = s.walk[0].negligible_gain != 0
    if is_upgrade and is_hurried and np.random.random() > DESCENT.upgrade_odds:
        return 0
    return cheapest_kind(e, move.branch, role, move.need_kw)


@inlined
def _is_cheaper(e: Evaluator, branch: int, kind: int, other: int) -> bool:
    if yearly_cost(e, branch, kind) < yearly_cost(e, branch, other):
        return True
    has_table = e.rules[0].objective_table >= 0
    return has_table and objective_share(e, branch, kind) < objective_share(e, branch, other)


@inlined
def _try_kinds(s: Search, move: Records, role: int, thorough: bool) -> None:
    """Try on a site: no work, the likely kind of each role, and any cheaper kind."""
    e = s.evaluator
    rules = e.rules[0]
    branch = move.branch
    present = e.grid.branches[branch].kind
    rest = e.branches[branch].rest

    manual = _likely_kind(s, move, MANUAL, role)
    remote = _likely_kind(s, move, REMOTE, role)
    recloser = 0
    fuse = 0
    if rules.roles >> RECLOSER:
        recloser = _likely_kind(s, move, RECLOSER, role)
        fuse = _likely_kind(s, move, FUSE, role)
    if not (present or manual or remote or recloser or fuse):
        remote = cheapest_kind(e, branch, fallback_role(max(role, MANUAL)), move.need_kw)

    widenings = DESCENT.most_widenings if is_tie(e, branch) else 1
    if move.need_kw == OFF_PATH:
        widenings = 0

    if present != rest:
        _try_kind(e, move, rest, 0)
    # A tie may gain by widening alone, even with a switch in place that is not on offer.
    if present >= rules.n_offered and is_tie(e, branch):
        _try_kind(e, move, present, widenings)
    for kind in range(1, rules.n_offered):
        if kind == present:
            if is_tie(e, branch):
                _try_kind(e, move, kind, widenings)
        elif kind == manual or kind == remote or kind == recloser or kind == fuse:  # noqa: SIM109
            _try_kind(e, move, kind, widenings)
        elif thorough or (present != rest and _is_cheaper(e, branch, kind, present)):
            is_at_hand = kind <= rules.n_catalogue or e.stock[kind].spare > 0
            if is_at_hand and e.allowed[branch, kind]:
                _try_kind(e, move, kind, 0)


@inlined
def bars_protection(e: Evaluator, branch: int, role: int) -> bool:
    """Tell whether a role is that of a recloser or a fuse, and a site allows none in it."""
    return role >= RECLOSER and not cheapest_kind(e, branch, role, 0.0)


@inlined
def _is_priced_by_formula(e: Evaluator, move: Records, thorough: bool) -> bool:
    if thorough and len(e.coefficients):
        # With coefficients, the cheapest kind in a role need not be its best.
        return False
    site = e.grid.branches[move.branch]
    return move.need_kw == OFF_PATH and not site.kind and not site.traits & IS_FUSE


@inner
def price_moves(s: Search, first: int, stop: int, role: int, thorough: bool) -> None:
    """Find the best move for each site listed in `s.moves[first:stop]`.

    With a `role`, only sites with no work are priced, and only for that role. If `thorough`,
    every kind is tried; otherwise only those that are likely to pay.
    """
    e = s.evaluator
    pending_price = price_changes(e)
    roles = e.rules[0].roles if role == ANY_ROLE else 1 << role
    for place in range(first, stop):
        move = s.moves[place]
        move.need_kw = needed_kw(e, move.branch)
        move.kind = 0
        move.widenings = 0
        move.price = np.inf
        if bars_protection(e, move.branch, role):
            continue
        if _is_priced_by_formula(e, move, thorough) and may_score(e):
            kind, price = best_insertion(e, move.branch, roles)
            move.kind = kind
            move.price = pending_price + price

    # These trials leave the plan unscored, so they come after all that reads its scores.
    for place in range(first, stop):
        move = s.moves[place]
        if _is_priced_by_formula(e, move, thorough) or not may_score(e):
            continue
        if role == ANY_ROLE or not (
            has_work(e, move.branch) or bars_protection(e, move.branch, role)
        ):
            _try_kinds(s, move, role, thorough)


@inlined
def keep_moves_below(s: Search, count: int, price: float) -> int:
    """Drop those of the first `count` moves that cost `price` or more. Return how many stay."""
    n_kept = 0
    for place in range(count):
        if s.moves[place].price < price:
            s.moves[place].priced_at = 0
            s.moves[n_kept] = s.moves[place]
            n_kept += 1
    return n_kept

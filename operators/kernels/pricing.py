"""The best change for each of some listed sites."""

import numpy as np

from operators.kernels.moves import (
    MOST_WIDENINGS,
    OFF_PATH,
    is_tie,
    needed_kw,
    other_role,
    price_insertion,
    try_move,
)
from problems.ledger import goal_cost, price_changes, switch_cost
from problems.legal import cheapest, is_allowed, is_worked
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import ABOVE_RECLOSING, FUSE, IS_FUSE, MANUAL, RECLOSER, REMOTE, Records

ANY_ROLE = -1

# A hurried descent tries only this share of the changes to a dearer role.
_UPGRADES = 0.3


@inlined
def _is_quick(s: Ledger, move: Records) -> bool:
    site = s.grid.branches[move.branch]
    return move.need_kw == OFF_PATH and not site.kind and not site.traits & IS_FUSE


@inner
def _likely(s: Ledger, move: Records, role: int, wanted: int) -> int:
    """Return the kind to try on a site in this role, or 0, where a descent wants `wanted`."""
    g, goal = s.grid, s.goal[0]
    site = g.branches[move.branch]
    held = g.kinds[site.kind].role if site.kind else ANY_ROLE
    if wanted != ANY_ROLE:
        return cheapest(s, move.branch, role, move.need_kw) if role == wanted else 0
    if role == held or not (goal.roles if site.kind else goal.fresh_roles) >> role & 1:
        return 0
    if role == FUSE and site.traits & ABOVE_RECLOSING:
        return 0
    dearer = role == RECLOSER or (role == REMOTE and held != RECLOSER)
    if dearer and goal.slack and np.random.random() > _UPGRADES:
        return 0
    return cheapest(s, move.branch, role, move.need_kw)


@inlined
def _offer(s: Ledger, move: Records, kind: int, widenings: int) -> None:
    change, widenings = try_move(s, move.branch, kind, widenings)
    if change < move.change:
        move.kind, move.widenings, move.change = kind, widenings, change


@inlined
def _try_kinds(s: Ledger, move: Records, role: int, thorough: bool) -> None:
    goal, branch = s.goal[0], move.branch
    now, rest = s.grid.branches[branch].kind, s.marks[branch].rest
    manual, remote = _likely(s, move, MANUAL, role), _likely(s, move, REMOTE, role)
    recloser = fuse = 0
    if goal.roles >> RECLOSER:
        recloser, fuse = _likely(s, move, RECLOSER, role), _likely(s, move, FUSE, role)
    if not (now or manual or remote or recloser or fuse):
        remote = cheapest(s, branch, other_role(max(role, MANUAL)), move.need_kw)
    widenings = 0 if move.need_kw == OFF_PATH else MOST_WIDENINGS if is_tie(s, branch) else 1
    if now != rest:
        _offer(s, move, rest, 0)
    if now >= goal.n_offered and is_tie(s, branch):
        _offer(s, move, now, widenings)
    for kind in range(1, goal.n_offered):
        if kind == now:
            if is_tie(s, branch):
                _offer(s, move, kind, widenings)
        elif kind == manual or kind == remote or kind == recloser or kind == fuse:  # noqa: SIM109
            _offer(s, move, kind, widenings)
        elif thorough or now != rest:
            cheaper = switch_cost(s, branch, kind) < switch_cost(s, branch, now)
            cheaper |= goal.table >= 0 and goal_cost(s, branch, kind) < goal_cost(s, branch, now)
            spare = kind <= goal.n_catalogue or s.stock[kind].spare > 0
            if spare and (thorough or cheaper) and is_allowed(s, branch, kind):
                _offer(s, move, kind, 0)


@inner
def price_moves(s: Ledger, first: int, stop: int, role: int, thorough: bool) -> None:
    """Find the best change for each listed site.

    With a `role`, only idle sites are priced, for devices in that role. With `thorough` every
    kind is tried; without, only those that are likely to pay.
    """
    base = price_changes(s)
    roles = s.goal[0].roles if role == ANY_ROLE else 1 << role
    for place in range(first, stop):
        move = s.moves[place]
        move.need_kw = needed_kw(s, move.branch)
        move.kind, move.widenings, move.change = 0, 0, np.inf
        if _is_quick(s, move) and not (thorough and len(s.tolls)):
            kind, change = price_insertion(s, move.branch, roles)
            move.kind, move.change = kind, base + change
    # These trials leave the plan unscored, so they come after all that reads its scores.
    for place in range(first, stop):
        move = s.moves[place]
        if _is_quick(s, move) and not (thorough and len(s.tolls)):
            continue
        if role == ANY_ROLE or not is_worked(s, move.branch):
            _try_kinds(s, move, role, thorough)

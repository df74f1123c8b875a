"""The paper's local search: insert, remove or swap, and take the first change that gains."""

import numpy as np

from operators.kernels.moves import is_tie, needed_kw, pick
from operators.kernels.neighbourhoods import list_nearby
from problems.ledger import LEAST_GAIN, book, price_changes, put, undo
from problems.legal import cheapest, is_allowed, is_worked, load_legal, store
from problems.records import Ledger
from swopt.arrays import IntArray
from swopt.compiled.decorators import inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import FUSE, MANUAL, RECLOSER, REMOTE

_INSERT, _REMOVE, _SWAP = range(3)


@inner
def _keep_if_better(s: Ledger) -> bool:
    if price_changes(s) < -LEAST_GAIN * s.goal[0].scale:
        book(s)
        return True
    undo(s, 0)
    return False


@inner
def _insert(s: Ledger, branch: int) -> bool:
    """Try the cheapest switch, fuse and recloser that carry the current; on a tie, each type."""
    if is_tie(s, branch):
        for kind in range(1, s.goal[0].n_offered):
            if is_allowed(s, branch, kind):
                put(s, branch, kind)
                if _keep_if_better(s):
                    return True
        return False
    need_kw = needed_kw(s, branch)
    switch = cheapest(s, branch, MANUAL, need_kw)
    if not switch or switch == s.marks[branch].rest:
        switch = cheapest(s, branch, REMOTE, need_kw) or switch
    put(s, branch, switch or s.marks[branch].rest)
    if _keep_if_better(s):
        return True
    for role in (FUSE, RECLOSER):
        kind = cheapest(s, branch, role, need_kw)
        if kind:
            put(s, branch, kind)
            if _keep_if_better(s):
                return True
    return False


@inner
def _put_rated(s: Ledger, branch: int, kind: int) -> None:
    if kind and not is_allowed(s, branch, kind):
        kind = cheapest(s, branch, s.grid.kinds[kind].role, 0.0)
    put(s, branch, kind or s.marks[branch].rest)


@inner
def _swap(s: Ledger, branch: int, distance: int) -> bool:
    kind = s.grid.branches[branch].kind
    for place in range(list_nearby(s, branch, distance, 0, False)):
        other = s.moves[place].branch
        if s.grid.branches[other].kind != kind:
            _put_rated(s, branch, s.grid.branches[other].kind * is_worked(s, other))
            _put_rated(s, other, kind)
            if _keep_if_better(s):
                return True
    return False


@inner
def _scan(s: Ledger, move: int, distance: int) -> bool:
    """Try one sort of move on every site, from a random one on, until it gains."""
    first = pick(len(s.sites))
    for step in range(len(s.sites)):
        branch = s.sites[(first + step) % len(s.sites)]
        if (move == _INSERT) == is_worked(s, branch):
            continue
        if move == _INSERT:
            gained = _insert(s, branch)
        elif move == _SWAP:
            gained = _swap(s, branch, distance)
        else:
            put(s, branch, s.marks[branch].rest)
            gained = _keep_if_better(s)
        if gained:
            return True
    return False


@kernel
def first_improvement(ledger: Ledger, x: IntArray, seed: int, distance: int) -> None:
    """Improve a row in place until none of the three moves gains."""
    s = by_reference(ledger)
    np.random.seed(seed)
    s.goal[0].sampled = 0
    load_legal(s, x)
    failed = 0
    while failed != 0b111:
        move = pick(3)
        if not failed >> move & 1:
            failed = 0 if _scan(s, move, distance) else failed | 1 << move
    store(s, x)

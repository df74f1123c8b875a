"""Melt one feeder's plan a little, and cool it: random small changes, kept at Metropolis odds.

Good plans of a feeder often differ in a dozen devices, each a few poles along. No kick of one or
two devices leads from one to the other.
"""

import numpy as np

from operators.kernels.kicks import random_feed
from operators.kernels.moves import is_open_to_change, is_tie, needed_kw, pick, widen
from problems.ledger import book, price_changes, put, undo
from problems.legal import cheapest, is_worked
from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import FUSE, MANUAL

# For each planned device; and in units of the cheapest device.
_TRIALS, _HEAT = 15, 0.12


@inlined
def _any_device(s: Ledger, index: int) -> int:
    """Return one of a feeder's planned sectionalizers, or −1."""
    feeder = s.grid.feeders[index]
    for _ in range(feeder.count):
        branch = s.grid.listed[feeder.start + pick(feeder.count)]
        if is_worked(s, branch) and is_open_to_change(s, branch):
            return branch
    return -1


@inlined
def _any_site(s: Ledger, index: int) -> int:
    """Return one of a feeder's key sites, a hot one mostly."""
    own = s.books[index]
    for _ in range(12):
        branch = s.keys[own.first_key + pick(own.last_key - own.first_key)]
        if s.hot[branch] > s.goal[0].kicks:
            break
    return branch


@inlined
def _site_near(s: Ledger, branch: int) -> int:
    """Return the key site at which a short random walk ends, drawn down towards large areas."""
    g, way = s.grid, pick(2)
    for _ in range(200):
        site = g.branches[branch]
        if way and site.parent >= 0:
            branch, way = site.parent, pick(8)
        elif site.end > branch + 1:
            target, branch = branch + 1 + pick(site.end - branch - 1), branch + 1
            while g.branches[branch].end <= target:
                branch = g.branches[branch].end
        else:
            break
        if s.marks[branch].key and pick(2):
            break
    return branch


@inlined
def _any_tie(s: Ledger, index: int, worked: bool) -> int:
    for _ in range(8):
        feed = random_feed(s, index)
        if feed < 0:
            break
        tie = s.grid.feeds[feed].tie
        if is_worked(s, tie) == worked and is_open_to_change(s, tie):
            return tie
    return -1


@inlined
def _propose(s: Ledger, index: int) -> tuple[int, int]:
    """Return a site to empty and one to fill, which may be the same. Either may be −1."""
    if np.random.random() < 0.15:
        old = _any_tie(s, index, True) if pick(4) else -1
        choice = pick(6)
        return old, old if choice == 0 else -1 if choice == 1 else _any_tie(s, index, False)
    old, draw = _any_device(s, index), np.random.random()
    if old < 0 or draw < 0.12:
        return -1, _any_site(s, index)
    if draw < 0.25:
        return old, old if pick(2) else -1
    return old, _any_site(s, index) if draw < 0.4 else _site_near(s, old)


@inner
def anneal(s: Ledger, index: int, devices: int) -> None:
    """Change a feeder's booked plan, under a heat that falls to a third."""
    g, own = s.grid, s.books[index]
    trials, heat = _TRIALS * (devices + 2), _HEAT * s.goal[0].least_cost
    for trial in range(trials * (own.last_key > own.first_key)):
        old, new = _propose(s, index)
        s.goal[0].work += 4
        if new >= 0 and (not is_open_to_change(s, new) or (new != old and is_worked(s, new))):
            continue
        role = g.kinds[g.branches[old].kind].role if old >= 0 else MANUAL
        if old < 0 and s.goal[0].roles >> FUSE and pick(2):
            role = FUSE
        kind = 0
        if new >= 0:
            kind = cheapest(s, new, role, needed_kw(s, new) if pick(4) else 0.0)
            if not kind or kind == g.branches[new].kind:
                continue
        if old >= 0:
            put(s, old, s.marks[old].rest)
        if new >= 0:
            put(s, new, kind)
        if not s.goal[0].depth:
            continue
        margin = heat * (1 - trial / trials / 1.5) * np.random.standard_exponential()
        change = price_changes(s)
        if change > margin and new >= 0 and (is_tie(s, new) or pick(2)) and widen(s, new):
            change = price_changes(s)
        if change <= margin:
            book(s)
        else:
            undo(s, 0)

"""Write down feeders' plans as a search passes them, for the pool to recombine.

An entry is a run of numbers on a tape: its feeder, a hash, its three totals, then three for each
feed into the feeder, then its devices. Of a feed it notes the load that the tie restores (−1 for
none), whether by remote control, and the most that the feeder's own devices let it give in turn.
A device is its place in the feeder times the number of kinds, plus its kind.
"""

from typing import NamedTuple

import numpy as np

from problems.records import Ledger
from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inlined, inner, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.scoring import rated_kw, score_stale

HEAD = 5
_SEEN, _SPARE_ENTRIES, _SPARE_VALUES = 1 << 13, 2_000, 200_000
_MIX, _HASH_BITS = 1_000_003, (1 << 52) - 1


class Tape(NamedTuple):
    """Entry i is `values[starts[i]:starts[i + 1]]`, for i below `count[0]`."""

    values: FloatArray
    starts: IntArray
    count: IntArray  # type: ignore[assignment]
    seen: IntArray


def blank_tape(s: Ledger) -> Tape:
    """Return a tape with room for every feeder's plan, and for a good many more."""
    g = s.grid
    size = _SPARE_VALUES + HEAD * len(g.feeders) + 3 * len(g.feeds) + len(g.listed)
    starts = np.zeros(len(g.feeders) + _SPARE_ENTRIES, np.int64)
    return Tape(np.empty(size), starts, np.zeros(1, np.int64), np.zeros(_SEEN, np.int64))


@inlined
def _write_feed(s: Ledger, tape: Tape, index: int, at: int) -> int:
    """Write one feed's three numbers, and return a hash of the first two."""
    g = s.grid
    feed = g.feeds[index]
    feeder = g.feeders[g.branches[feed.near].feeder]
    used, remote, gives_kw = False, False, np.inf
    for slot in range(feeder.start, feeder.start + feeder.count):
        branch = g.listed[slot]
        on = g.branches[branch]
        if branch > feed.near:
            break
        if branch > feed.fork and feed.near < on.end:
            gives_kw = min(gives_kw, rated_kw(g, branch, on.kind) - on.load_kw)
            if feed.limit_kw >= 0 and on.load_kw <= feed.used_kw:
                used |= g.devices[slot].fork <= feed.fork
                remote |= feed.remote > 0 and g.devices[slot].remote_fork <= feed.fork
    tape.values[at] = feed.used_kw if used else -1.0
    tape.values[at + 1], tape.values[at + 2] = remote, gives_kw
    return int(tape.values[at]) * 2 + remote


@inner
def _write_feeder(s: Ledger, tape: Tape, index: int) -> None:
    g, book = s.grid, s.books[index]
    feeder, entry = g.feeders[index], tape.count[0]
    first = tape.starts[entry]
    size = HEAD + 3 * (feeder.last_feed - feeder.first_feed) + feeder.count
    if entry + 1 >= len(tape.starts) or first + size > len(tape.values):
        return
    at, code = first + HEAD, 1
    for feed in range(feeder.first_feed, feeder.last_feed):
        code = (code * _MIX + _write_feed(s, tape, feed, at)) & _HASH_BITS
        at += 3
    for slot in range(feeder.start, feeder.start + feeder.count):
        branch = g.listed[slot]
        if g.branches[branch].kind != s.marks[branch].rest:
            device = (branch - feeder.start) * len(g.kinds) + g.branches[branch].kind
            tape.values[at], code = device, (code * _MIX + device) & _HASH_BITS
            at += 1
    s.goal[0].work += size // 4
    known = code ^ index * _MIX
    if tape.seen[known % _SEEN] != known:
        tape.seen[known % _SEEN] = known
        tape.values[first], tape.values[first + 1] = index, code
        tape.values[first + 2], tape.values[first + 3] = book.end_mwh, book.hours
        tape.values[first + 4] = book.interruptions
        tape.starts[entry + 1], tape.count[0] = at, entry + 1


@inner
def harvest(s: Ledger, tape: Tape, everything: bool) -> None:
    """Write down the booked plan of each feeder that has changed and keeps its own bounds."""
    # A trial that was undone leaves the feeds' figures stale.
    score_stale(s.grid)
    for index in range(len(s.books)):
        book = s.books[index]
        wanted = book.fresh and not book.faults
        for own in range(book.first_link, book.last_link * wanted):
            account = s.accounts[s.links[own].account]
            wanted &= account.feeder < 0 or account.value <= account.limit or account.strict > 0
        if (wanted or everything) and s.grid.feeders[index].scored:
            _write_feeder(s, tape, index)
        book.fresh = 0


@kernel
def harvest_booked(ledger: Ledger, blank: Tape) -> None:
    """Write down every feeder's plan, which must have been scored since its last change."""
    s, tape = by_reference(ledger), by_reference(blank)
    for index in range(len(s.books)):
        if s.grid.feeders[index].scored:
            _write_feeder(s, tape, index)
        s.books[index].fresh = 0

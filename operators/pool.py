"""The plans of single feeders that searches have passed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from operators.kernels.harvest import HEAD, Tape
from swopt.arrays import BoolArray, FloatArray, IntArray

# Until tapes are first read, the oldest go beyond so many values: some searches never read them.
_MOST_WAITING = 50_000_000


class Shelf(NamedTuple):
    """Plans of one feeder, as `operators.kernels.harvest` writes them.

    `feeds` has shape (n_plans, n_feeds, 3). `devices` is padded with 0, which is no device.
    """

    codes: FloatArray
    totals: FloatArray
    feeds: FloatArray
    devices: IntArray

    def pick(self, plans: IntArray | BoolArray) -> "Shelf":
        """Return some of the plans."""
        return Shelf._make(column[plans] for column in self)

    def followed_by(self, other: "Shelf") -> "Shelf":
        """Return these plans, then those of the other that differ."""
        width = max(self.devices.shape[1], other.devices.shape[1])
        devices = np.zeros((len(self.codes) + len(other.codes), width), np.int32)
        devices[: len(self.codes), : self.devices.shape[1]] = self.devices
        devices[len(self.codes) :, : other.devices.shape[1]] = other.devices
        codes, totals, feeds = map(np.concatenate, zip(self[:3], other[:3], strict=True))
        both = Shelf(codes, totals, feeds, devices)
        return both.pick(np.sort(np.unique(both.codes, return_index=True)[1]))


def join_tapes(tapes: Sequence[Tape | tuple[FloatArray, IntArray]]) -> tuple[FloatArray, IntArray]:
    """Return some tapes' entries as one run of values; and where each starts, then the end."""
    values: list[FloatArray] = [np.empty(0)]
    starts: list[IntArray] = [np.zeros(1, np.int64)]
    end = 0
    for tape in tapes:
        own = tape.starts[: tape.count[0] + 1] if isinstance(tape, Tape) else tape[1]
        values.append(tape[0][: own[-1]])
        starts.append(own[1:] + end)
        end += own[-1]
    return np.concatenate(values), np.concatenate(starts)


def read_tape(
    values: FloatArray, starts: IntArray, n_feeds: dict[int, int]
) -> Iterator[tuple[int, Shelf]]:
    """Yield each feeder on a tape with its plans."""
    feeders = values[starts[:-1]].astype(np.int64)
    order = np.argsort(feeders, kind="stable")
    for entries in (
        np.split(order, np.flatnonzero(np.diff(feeders[order])) + 1) if len(order) else []
    ):
        feeder, first, stop = int(feeders[entries[0]]), starts[entries], starts[entries + 1]
        width = HEAD + 3 * n_feeds[feeder]
        head = values[first[:, None] + np.arange(width)]
        places = first[:, None] + np.arange(width, (stop - first).max())
        devices = np.where(places < stop[:, None], values[np.minimum(places, len(values) - 1)], 0)
        feeds = head[:, HEAD:].reshape(len(head), n_feeds[feeder], 3)
        yield feeder, Shelf(head[:, 1], head[:, 2:HEAD], feeds, devices.astype(np.int32))


class Pool:
    """`shelves` by the network's feeder. Tapes wait until they are needed."""

    def __init__(self) -> None:
        self.shelves: dict[int, Shelf] = {}
        self._tapes: list[tuple[FloatArray, IntArray]] = []
        self._waiting = 0

    def add(self, values: FloatArray, starts: IntArray, feeders: IntArray) -> None:
        """Take a tape of a part, whose feeders are these of the network."""
        values = values.copy()
        values[starts[:-1]] = feeders[values[starts[:-1]].astype(np.int64)]
        self._tapes.append((values, starts))
        self._waiting += len(values)
        while self._waiting > _MOST_WAITING and not self.shelves:
            self._waiting -= len(self._tapes.pop(0)[0])

    def shelve(self, n_feeds: dict[int, int]) -> None:
        """Put the waiting tapes on the shelves."""
        values, starts = join_tapes(self._tapes)
        self._tapes, self._waiting = [], 0
        for feeder, new in read_tape(values, starts, n_feeds):
            none = new.pick(np.empty(0, np.int64))
            self.shelves[feeder] = self.shelves.get(feeder, none).followed_by(new)

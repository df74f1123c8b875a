"""A clock that leaves compilation out of time limits and of the times reported."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Clock:
    """Counts seconds, but not while any thread has it paused. `watchers` hear of each pause."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._seconds = 0.0
        self._paused_s = 0.0
        self._read_at = time.monotonic()
        self.watchers: list[Callable[[], None]] = []

    def __call__(self) -> float:
        """Return the seconds counted so far."""
        return self._advance(0)

    def paused_seconds(self) -> float:
        """Return the seconds left out so far."""
        self._advance(0)
        return self._paused_s

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stand still for the length of a block."""
        self._advance(1)
        try:
            for watcher in self.watchers:
                watcher()
            yield
        finally:
            self._advance(-1)

    def _advance(self, pauses: int) -> float:
        """Count the time since the last reading, then add to the pauses that are under way."""
        with self._lock:
            now = time.monotonic()
            if self._pauses:
                self._paused_s += now - self._read_at
            else:
                self._seconds += now - self._read_at
            self._pauses += pauses
            self._read_at = now
            return self._seconds


working_clock = Clock()

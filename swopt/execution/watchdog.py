"""Watch a condition for a thread that cannot, because it is inside compiled code."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

# Well within the second by which a search may overrun its time, and too seldom to slow it.
_POLL_S = 0.05


class _Watch(NamedTuple):
    condition: Callable[[], bool]
    action: Callable[[], None]


class _Watchdog:
    """One thread serves every watch, since most blocks end sooner than a thread could start."""

    def __init__(self) -> None:
        self._watches: dict[int, _Watch] = {}
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    @contextmanager
    def watching(self, condition: Callable[[], bool], action: Callable[[], None]) -> Iterator[None]:
        """Call `action` soon after `condition` comes true in a block, and never after the block.

        Both may be called on another thread, and more than once.
        """
        if condition():
            action()
        watch = _Watch(condition, action)
        with self._lock:
            self._watches[id(watch)] = watch
            # A forked process has its parent's handle, but not the thread.
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._serve, daemon=True)
                self._thread.start()
        try:
            yield
        finally:
            with self._lock:
                del self._watches[id(watch)]

    def _serve(self) -> None:
        while True:
            time.sleep(_POLL_S)
            with self._lock:
                watches = list(self._watches.values())
                if not watches:
                    self._thread = None
                    return
            for watch in watches:
                self._check(watch)

    def _check(self, watch: _Watch) -> None:
        # A cluster's stop signal fails once its scheduler is gone. The task itself reports that.
        with suppress(OSError):
            if watch.condition():
                with self._lock:
                    if id(watch) in self._watches:
                        watch.action()


watching = _Watchdog().watching

"""When a task should end."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from swopt.clock import working_clock


@dataclass(frozen=True)
class Deadline:
    """Two times by which a task should end. Called, it tells whether the first has come.

    At the end of its *share* of the time, a task should stop at the next convenient point. At the
    study's *limit* it must stop at once, even with a plan half built.

    Attributes
    ----------
    stopped
        Tells whether the whole study has ended, as on Ctrl-C.
    share_ends_at, limit_at
        Readings of the `working_clock`.
    """

    stopped: Callable[[], bool]
    share_ends_at: float = math.inf
    limit_at: float = math.inf

    def __call__(self) -> bool:
        """Tell whether the task has had its share of the time."""
        return self.stopped() or working_clock() > self.share_ends_at

    def seconds_left(self) -> float:
        """Return the time until the study's limit; 0 once the study has ended."""
        return 0.0 if self.stopped() else max(self.limit_at - working_clock(), 0.0)

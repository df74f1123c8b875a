"""Hand a study's tasks to its runner."""

from collections.abc import Iterable
from dataclasses import dataclass

from swopt.execution.executor import Found
from swopt.execution.runner import Runner, TimedTask


@dataclass
class Dispatcher:
    """Names each task by its place in line, so that a resumed run finds its saved result.

    Attributes
    ----------
    name
        The method's. A study and its baseline share one runner.
    group_size
        The most feeders that a task should hold, where a problem can be split.
    seconds
        The time that all the tasks took, added up.
    """

    runner: Runner
    name: str
    group_size: int
    seconds: float = 0.0
    _n_named: int = 0

    def run(
        self, tasks: Iterable[TimedTask], count: int, stage: str, time_share: float
    ) -> list[Found | None]:
        """Return the result of each of `count` tasks; None where the study ended before it."""
        names = [f"{self.name} {self._n_named + number}" for number in range(count)]
        self._n_named += count
        found = self.runner.run(stage, names, tasks, time_share)
        self.seconds += sum(one.seconds for one in found.values())
        return [found.get(name) for name in names]

"""Show how far a search has come."""

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    Task,
    TextColumn,
    TimeElapsedColumn,
)

from swopt.clock import working_clock
from swopt.language import local, say
from swopt.messages import printable


class StageDisplay:
    """A bar for each stage on a terminal, gone once the search ends; a line for each in a log.

    Until it is closed, it also tells of compilation.
    """

    def __init__(self, console: Console) -> None:
        self._console = console
        self._bars = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
        )
        self._stages: dict[str, Task] = {}
        self._current: Task | None = None
        self._unsaid = [local(say("Compiling. Only a first run waits for this ..."))]
        working_clock.watchers.append(self._tell_of_compiling)

    def _tell_of_compiling(self) -> None:
        if self._unsaid:
            self._console.print(self._unsaid.pop(), markup=False, highlight=False)

    def begin(self, stage: str, total: int) -> None:
        """Start a stage of `total` jobs. A stage that is begun again has that many more."""
        stage = printable(local(stage))
        if self._console.is_terminal:
            self._bars.start()
        elif stage not in self._stages:
            self._console.print(f"{stage} ...", markup=False, highlight=False)
        if task := self._stages.get(stage):
            # Nobody knows how often it will come again, so its bar pulses and its count goes on.
            task.total = task.finished_time = None
        else:
            self._bars.add_task(stage, total=total)
            task = self._stages[stage] = self._bars.tasks[-1]
        if (last := self._current) and last is not task:
            self._bars.update(last.id, total=last.completed)
        self._current = task

    def advance(self) -> None:
        """Count one job of the current stage as done."""
        if self._current:
            self._bars.advance(self._current.id)

    def hide(self) -> None:
        """Take the bars away until the next stage begins, so that something else can be printed."""
        if self._bars.live.is_started:
            self._bars.stop()

    def close(self) -> None:
        """Give the terminal back."""
        working_clock.watchers.remove(self._tell_of_compiling)
        self.hide()

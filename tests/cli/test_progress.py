"""A search hands out its jobs a few at a time, and the display must not claim to know the rest."""

import io
import re
from contextlib import closing

from rich.console import Console

from swopt.cli.progress import StageDisplay


def test_a_stage_that_comes_again_has_no_total_until_the_next_begins(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, shown = io.StringIO(), []
    with closing(StageDisplay(Console(file=screen, force_terminal=True))) as display:
        for stage, jobs in (("Searching", 13), ("Searching", 2), ("Polishing", 3)):
            display.begin(stage, jobs)
            for _ in range(jobs):
                display.advance()
            start = screen.tell()
            display._bars.refresh()
            shown.append(re.findall(r"\d+/[\d?]+", screen.getvalue()[start:]))
    assert [set(counts) for counts in shown] == [{"13/13"}, {"15/?"}, {"15/15", "3/3"}]

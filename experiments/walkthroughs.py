"""Run the commands of the walkthroughs, and paste their real output into the pages.

    python -m experiments.walkthroughs [PAGE ...]

A page gives a file as its name in backticks and a colon, followed by a fenced block. It gives a
command as a `console` block that starts with `$`. The lines after the command are excerpts of its
output, with `...` between them. Each excerpt is found again by the words of its first line, and
replaced by as many lines of the new output. Read the page afterwards: its prose is not updated.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
WALKTHROUGHS = (ROOT / "docs" / "walkthrough.md", ROOT / "docs" / "research.md")
PAGES = (*WALKTHROUGHS, ROOT / "docs" / "worth.md")

_FILE = re.compile(r"^`(\S+)`:\n\n```\w+\n(.*?)```", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^```console\n\$ (.*?)\n(.*?)```", re.MULTILINE | re.DOTALL)
_GAP = "..."
# Lines that differ only in their figures and names are more alike than this, and others are less.
_LEAST_LIKENESS = 0.6
# A limit that is not met is one of the things that a page shows.
GOOD_STATUSES = (0, 3)


class Command(NamedTuple):
    """A command's words, and the output that the page shows for it, which stands at `place`."""

    words: list[str]
    shown: str
    place: slice


def write_files(page: str, folder: Path) -> None:
    """Write the files that a page tells its reader to make."""
    for name, content in _FILE.findall(page):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")


def commands(page: str) -> Iterator[Command]:
    """Yield a page's commands in order."""
    for found in _COMMAND.finditer(page):
        yield Command(shlex.split(found[1]), found[2], slice(*found.span(2)))


def excerpts(shown: str, output: str) -> str:
    """Return what was shown, with each excerpt taken anew from the output.

    Raises
    ------
    LookupError
        If the output has no line like the first of some excerpt.
    """
    lines = [line.rstrip() for line in output.splitlines()]
    taken: list[str] = []
    for is_gap, group in groupby(shown.splitlines(), lambda line: line == _GAP):
        old = list(group)
        if is_gap:
            taken.append(_GAP)
            continue
        likeness = [_likeness(old[0], line) for line in lines]
        if max(likeness, default=0) < _LEAST_LIKENESS:
            raise LookupError(f"No line is like {old[0]!r} in:\n{output}")
        start = likeness.index(max(likeness))
        taken += lines[start : start + len(old)]
        lines = lines[start + len(old) :]
    return "".join(f"{line}\n" for line in taken)


def _likeness(one: str, other: str) -> float:
    """Return how alike two lines are, from 0 to 1, whatever their figures."""
    words = [re.sub(r"\d[\d.,]*", "0", line).split() for line in (one, other)]
    return SequenceMatcher(None, words[0], words[1]).ratio()


def _output(words: list[str], folder: Path) -> str:
    program, *arguments = words
    start = [sys.executable, "-m", "swopt"] if program == "swopt" else [sys.executable]
    variables = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", "COLUMNS": "100"}
    done = subprocess.run(
        [*start, *arguments], cwd=folder, env=variables, capture_output=True, encoding="utf-8"
    )
    if done.returncode not in GOOD_STATUSES:
        raise SystemExit(f"{shlex.join(words)} gave {done.returncode}:\n{done.stderr}")
    return done.stdout


def refresh(path: Path) -> None:
    """Run a page's commands in an empty folder, and paste their output into it."""
    page = path.read_text(encoding="utf-8")
    pasted = []
    with tempfile.TemporaryDirectory() as folder:
        write_files(page, Path(folder))
        for command in commands(page):
            print(shlex.join(command.words), flush=True)
            try:
                new = excerpts(command.shown, _output(command.words, Path(folder)))
            except LookupError as error:
                print(f"NOT UPDATED. {error}", flush=True)
            else:
                pasted.append((command.place, new))
    # From the end, so that the earlier places stay where they are.
    for place, new in reversed(pasted):
        page = page[: place.start] + new + page[place.stop :]
    path.write_text(page, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for name in sys.argv[1:] or PAGES:
        refresh(Path(name))

"""The commands of the two walkthroughs run, and still print what the pages show."""

import re
import runpy

import pytest

from experiments.walkthroughs import GOOD_STATUSES, WALKTHROUGHS, commands, excerpts, write_files
from swopt.cli.main import run

# Brief searches, since only the words of the output are checked and not its figures.
QUICK = ("effort=0.02", "simulate.years=200", "tracking=none", "report=false")


@pytest.mark.parametrize("path", WALKTHROUGHS, ids=lambda path: path.stem)
def test_every_command_runs_and_prints_what_the_page_shows(path, here, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    page = path.read_text(encoding="utf-8")
    write_files(page, here)
    listed = list(commands(page))
    assert len(listed) == page.count("\n$ ") > 5
    for (program, *arguments), shown, _ in listed:
        if program == "python":
            runpy.run_path(*arguments)
        else:
            brief = [re.sub(r"max_scored=\d+", "max_scored=5000", word) for word in arguments]
            assert run([*brief, *QUICK]) in GOOD_STATUSES, capsys.readouterr().err
        excerpts(shown, capsys.readouterr().out)


def test_an_excerpt_is_found_again_by_its_words():
    output = "Reading\nIt buys 12 jobs for 1,500.\nStep Work\n1 fuse\n2 tie\n3 fuse\n"
    shown = "...\nIt buys 9 jobs for 800.\n...\nStep Work\n1 switch\n...\n"
    assert (
        excerpts(shown, output) == "...\nIt buys 12 jobs for 1,500.\n...\nStep Work\n1 fuse\n...\n"
    )
    with pytest.raises(LookupError, match="No plan pays"):
        excerpts("No plan pays for itself.\n", output)

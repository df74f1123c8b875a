"""A run replaces an earlier run's outputs all together, or leaves them whole."""

import errno
import json
import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from swopt import pipeline
from swopt.cli import network_tasks
from swopt.cli.main import run
from tests.command import THREE, TWO, summary

pytestmark = pytest.mark.usefixtures("here")

KEYS = ("tracking=none", "report=false", "output_dir=out")
EVALUATE = ("task=evaluate", *KEYS)


@pytest.fixture
def lock(monkeypatch):
    """Give a function that opens a file as Excel does. Only Windows has such locks of its own."""
    locked = set()

    def guarded(move):
        def move_unless_locked(source, target):
            if locked & {Path(source), Path(target)}:
                raise PermissionError(errno.EACCES, "in use", str(source), None, str(target))
            return move(source, target)

        return move_unless_locked

    if os.name == "nt":
        with ExitStack() as opened:
            yield lambda path: opened.enter_context(Path(path).open("rb"))
    else:
        monkeypatch.setattr(os, "rename", guarded(os.rename))
        monkeypatch.setattr(os, "replace", guarded(os.replace))
        yield lambda path: locked.add(Path(path))


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.mark.parametrize(
    ("first", "second", "name"),
    [
        ("evaluate", "optimize", "plan.xlsx"),
        ("evaluate", "evaluate", "changes.csv"),
        ("convert", "convert", "nodes.csv"),
    ],
)
def test_a_locked_file_is_named_before_the_search(first, second, name, lock, capsys, monkeypatch):
    assert run([TWO, f"task={first}", *KEYS]) == 0
    earlier = contents("out")
    lock(f"out/{name}")
    monkeypatch.setattr(pipeline, "_search", lambda *_: pytest.fail("It searched."))
    assert run([THREE, f"task={second}", *KEYS]) == 2
    assert f"{Path('out', name)} is open in another program" in capsys.readouterr().err
    assert contents("out") == earlier


@pytest.mark.parametrize(
    ("task", "module", "writer", "name"),
    [
        ("evaluate", pipeline, "write_outputs", "plan.xlsx"),
        ("convert", network_tasks, "write_network", "nodes.csv"),
    ],
)
def test_a_file_locked_later_leaves_both_runs_whole(
    task, module, writer, name, lock, capsys, caplog, monkeypatch
):
    assert run([TWO, f"task={task}", *KEYS]) == 0
    earlier = contents("out")
    write = getattr(module, writer)

    def lock_and_write(*arguments, **options):
        lock(f"out/{name}")
        return write(*arguments, **options)

    monkeypatch.setattr(module, writer, lock_and_write)
    assert run([THREE, f"task={task}", *KEYS]) == 0

    (beside,) = Path("out").glob("*_new")
    new = contents(beside)
    assert contents("out") == earlier | {f"{beside.name}/{file}": new[file] for file in new}
    assert {path.name for path in beside.iterdir()} == set(earlier)
    assert new[name] != earlier[name]
    assert f"{Path('out', name)} cannot be replaced" in caplog.text
    assert f"the new ones are in {beside}." in caplog.text
    assert f"Written to {beside}" in capsys.readouterr().out


def test_a_later_run_removes_only_the_earlier_runs_own_files():
    assert run([TWO, *EVALUATE]) == 0
    outputs = set(contents("out"))
    ours = ["front.csv", "plans/1.csv", "alternatives/1.csv"]
    theirs = ["mine.csv", "map.png", "plans/77.csv"]
    for name in (*ours, *theirs, "../outside.csv"):
        Path("out", name).parent.mkdir(exist_ok=True)
        Path("out", name).write_text("text")
    listed = [*summary("out")["files"], *ours, "../outside.csv", "mine.csv"]
    Path("out/summary.json").write_text(json.dumps({"files": listed}))

    assert run([TWO, *EVALUATE]) == 0
    assert set(contents("out")) == outputs | set(theirs)
    assert Path("outside.csv").exists()
    assert [path.name for path in Path("out").iterdir() if path.is_dir()] == ["plans"]


def test_a_picture_that_fails_does_not_cost_the_plan(monkeypatch, capsys):
    def fill_the_disk(path):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(
        "swopt.report.outputs._picture_writers", lambda *_: {"map.png": fill_the_disk}
    )
    assert run([TWO, "task=evaluate", "tracking=none", "output_dir=out"]) == 2
    assert "No space left on device" in capsys.readouterr().err
    assert "plan.csv" in summary("out")["files"]
    assert set(contents("out")) == {*summary("out")["files"], "summary.json", "config.yaml"}


def test_a_table_that_fails_leaves_the_earlier_outputs_whole(monkeypatch):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "full")

    assert run([TWO, *EVALUATE]) == 0
    earlier = contents("out")
    monkeypatch.setattr("swopt.report.outputs.write_workbook", fill_the_disk)
    assert run([THREE, *EVALUATE]) == 2
    assert contents("out") == earlier

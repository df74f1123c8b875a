"""An output folder belongs to one run at a time, and its files to one run."""

from pathlib import Path

import pytest
import yaml

from swopt.cli.main import run
from tests.command import TWO, started, summary, wait_for

pytestmark = pytest.mark.usefixtures("here")

KEYS = (TWO, "task=evaluate", "tracking=none", "report=false", "output_dir=out")
HELD_BEFORE_WRITING = """
import time
from pathlib import Path

from swopt import pipeline
from swopt.cli.main import main

pipeline.write_folder = lambda *_, **__: Path("held").touch() or time.sleep(600)
main()
"""


def files():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def test_a_second_run_is_refused_and_a_killed_one_leaves_the_earlier_files_whole(capsys):
    assert run([*KEYS, "seed=1"]) == 0
    first = files()
    Path("waits.py").write_text(HELD_BEFORE_WRITING)
    with started("waits", *KEYS, "seed=2") as process:
        wait_for(lambda: Path("held").exists() or process.poll() is not None)
        for rival in (["seed=3"], ["-m", "seed=3,4"], ["task=convert"]):
            assert run([*KEYS, *rival]) == 2
            assert "output_dir out is in use by another run" in capsys.readouterr().err
    assert files() == first
    assert run([*KEYS, "seed=5"]) == 0
    assert (
        yaml.safe_load(Path("out/config.yaml").read_text())["seed"] == summary("out")["seed"] == 5
    )

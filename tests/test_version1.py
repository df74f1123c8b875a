"""Files of format 1, which every later release must open. Never write them again."""

import csv
from pathlib import Path

from pytest import approx

from swopt.cli.main import run
from tests.command import summary

KEPT = Path(__file__).parent / "version1"
FREE_TO_CHANGE = {
    "format",
    "version",
    "seconds",
    "compile_seconds",
    "files",
    "notes",
    "import_notes",
}


def assert_kept(old, new, place="summary"):
    """A later release may add keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key} is gone"
            if key not in FREE_TO_CHANGE:
                assert_kept(value, new[key], f"{place}.{key}")
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_kept(*pair, place)
    else:
        assert new == approx(old), place


def plan(folder):
    with Path(folder, "plan.csv").open(encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        return set(rows.fieldnames), {row["branch"]: row["type"] for row in rows}


def test_the_network_and_plan_give_the_summary_again(here):
    files = (f"network.path={KEPT / 'network'}", f"plan={KEPT / 'plan.csv'}", "output_dir=out")
    assert run(["task=evaluate", *files, "tracking=none", "report=false"]) == 0
    assert summary(KEPT)["format"] == 1
    assert_kept(summary(KEPT), summary("out"))
    (old_columns, old_types), (columns, types) = plan(KEPT), plan("out")
    assert old_types and types == old_types
    assert columns >= old_columns

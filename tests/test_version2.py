"""Files of the second release, which every later one must open. Never write them again."""

import csv
import json
from pathlib import Path

import pytest
import yaml
from pytest import approx

from swopt.cli.main import run
from tests.command import summary
from tests.test_version1 import assert_kept

pytestmark = pytest.mark.usefixtures("here")

KEPT = Path(__file__).parent / "version2"
BRIEF = ("tracking=none", "report=false", "output_dir=out")
# The kept run planned its network for a budget.
SAVED_RUN = (f"+experiment={KEPT / 'run' / 'config.yaml'}", f"network.path={KEPT / 'network'}")


def lost_keys(old, new, place="summary"):
    """Return the keys that are gone, at any depth. The values may differ."""
    if isinstance(old, list) and old and new:
        return lost_keys(old[0], new[0], place)
    if not isinstance(old, dict):
        return []
    lost = [f"{place}.{key}" for key in old if key not in (new or {})]
    for key in old.keys() & (new or {}).keys():
        lost += lost_keys(old[key], new[key], f"{place}.{key}")
    return lost


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def types(path):
    return {row["branch"]: row["type"] for row in table(path)}


@pytest.mark.parametrize("name", ["changes.csv", "plan.csv"])
def test_a_kept_plan_for_a_budget_gives_the_summary_again(name):
    assert run([*SAVED_RUN, "task=evaluate", f"plan={KEPT / 'run' / name}", *BRIEF]) == 0
    assert_kept(json.loads((KEPT / "evaluated.json").read_text("utf-8")), summary("out"))
    assert types("out/changes.csv") == types(KEPT / "run" / "changes.csv")


def test_a_saved_budget_plans_as_well_again_and_keeps_every_file_column_and_key():
    assert run([*SAVED_RUN, "tracking=none", "output_dir=out"]) == 0
    old = summary(KEPT / "run")
    new = summary("out")
    assert lost_keys(old, new) == []
    assert new["investment"] <= old["budget"] == new["budget"]
    assert new["objectives"].keys() == old["objectives"].keys()
    for name, value in old["objectives"].items():
        assert new["objectives"][name] <= 1.005 * value

    outputs = yaml.safe_load((KEPT / "interface.yaml").read_text())["outputs"]
    for name, columns in outputs.items():
        assert Path("out", name).is_file()
        if columns:
            assert set(table(Path("out", name))[0]) >= set(columns.split()), name


def test_a_kept_run_can_be_compared_and_simulated(capsys):
    plan = f"plan={KEPT / 'run' / 'plan.csv'}"
    assert run([*SAVED_RUN, "task=evaluate", plan, *BRIEF]) == 0
    assert run(["task=compare", f"runs=['{KEPT / 'run'}',out]", "output_dir=compared"]) == 0
    assert "The runs have the same 37 jobs" in capsys.readouterr().out

    assert run([*SAVED_RUN, "task=simulate", "simulate.years=10", plan, *BRIEF]) == 0
    expected = summary("out")["simulation"]["expected"]["after"]
    assert expected["dec_h"] == approx(summary(KEPT / "run")["after"]["dec_h"])

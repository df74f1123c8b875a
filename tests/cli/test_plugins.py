"""The examples of docs/extending.md, as the page has them."""

import re
import shlex
from pathlib import Path

import pytest

import swopt as api
from swopt.cli.main import run
from tests.command import QUICK, ROOT, THREE, TWO, summary, swopt
from tests.data import CASES

PAGE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
PLUGINS = PAGE[PAGE.index("## Plug-ins") : PAGE.index("## Sweeps")]
BRIEF = ("tracking=none", "report=false", "output_dir=out")
SHORT = ("algorithm.generations=3", "effort=0.1")


@pytest.fixture(autouse=True)
def _files_of_the_page(here):
    for name, text in re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)```", PLUGINS, re.M | re.S):
        write(name, text)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def run_example(word):
    (line,) = (line for line in PLUGINS.splitlines() if line.startswith("swopt ") and word in line)
    small = (THREE, "network.feeders=null", "baseline=null")
    return run([*shlex.split(line)[1:], *small, *SHORT, *BRIEF])


def test_the_operator(monkeypatch, here):
    monkeypatch.syspath_prepend(here)
    from thinning import Thinning

    rates, mutate = set(), Thinning._do

    def spy(self, *args, **kwargs):
        rates.add(self.rate)
        return mutate(self, *args, **kwargs)

    monkeypatch.setattr(Thinning, "_do", spy)
    assert run_example("thinning") == 0
    assert rates == {0.2}


def test_the_algorithm():
    assert run_example("steady") == 0
    assert summary("out")["algorithm"] == "steady"


def test_the_problem():
    def least_load_kw():
        result = api.evaluate(CASES / "three_feeders", "out/plan.csv")
        network = result.case.network
        return network.load_kw[result.plan[: network.n_closed] > 0].min()

    assert run_example("trunk") == 0
    assert least_load_kw() >= 300
    assert run([THREE, "problem.dec_max=null", *SHORT, *BRIEF]) == 0
    assert least_load_kw() < 300


def test_the_taxed_problem():
    assert run_example("taxed") == 0
    figures = summary("out")
    taxed = figures["after"]["cost"] + 500 * figures["after"]["switches"]
    assert figures["problem"] == "Taxed"
    assert figures["objectives"] == {"objective": pytest.approx(taxed)}


def test_the_python_example():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names)
    (eighth,) = names["result"].planned
    # Feeder 8's DEC is 1.81 h in the paper's Table 4.
    assert names["result"].after.by_feeder.dec_h[eighth] <= 0.9 * 1.81 + 1e-6


def test_the_page_lists_the_public_api():
    table = PAGE[PAGE.index("| Name |") : PAGE.index("The functions also")]
    first_cells = " ".join(line.split("|")[1] for line in table.splitlines() if line)
    assert sorted(re.findall(r"`(\w+)[^`]*`", first_cells)) == sorted(api.__all__)
    assert all(callable(getattr(api, name)) for name in api.__all__)


def test_unrelated_files_hide_nothing_and_plugins_may_sit_among_them():
    for name in ("problems/__init__", "problems/min_cost", "operators/__init__", "yaml"):
        write(f"{name}.py", "raise SystemExit('not swopt')")
    write("configs/config.yaml", "other: 1")
    write("configs/seed/other.yaml", "other: 1")
    Path("thinning.py").rename("operators/thinning.py")
    write("configs/operators/mutation/thinning.yaml", "_target_: operators.thinning.Thinning")
    done = swopt(TWO, *QUICK, *BRIEF, "seed=5", "operators/mutation=thinning")
    assert done.returncode == 0, done.stderr
    assert summary("out")["seed"] == 5


def test_plugins_are_found_from_another_folder(here, monkeypatch):
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert run([TWO, "algorithm=steady", *BRIEF]) == 2
    assert run([TWO, "algorithm=steady", *BRIEF, "--config-dir", str(here / "configs")]) == 0

"""The examples of docs/extending.md, as the page has them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import swopt as api
from operators.sampling import ConstructiveSampling
from problems.min_cost import MinCost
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


def run_example(word, *keys):
    (line,) = (line for line in PLUGINS.splitlines() if line.startswith("swopt ") and word in line)
    small = (THREE, "network.feeders=null", "baseline=null")
    return run([*shlex.split(line)[1:], *small, *SHORT, *BRIEF, *keys])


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


def test_the_crossover(monkeypatch, here):
    monkeypatch.syspath_prepend(here)
    from by_feeder import FeederCrossover

    problem = MinCost(api.read_network(CASES / "three_feeders"))
    parents = np.array([1, 2])[:, None, None].repeat(50, 1).repeat(problem.n_var, 2)
    (children,) = FeederCrossover()._do(problem, parents, np.random.default_rng(1))
    feeders = problem.case.network.branch_feeders[problem.sites, 0]
    assert all(len({*child[feeders == feeder]}) == 1 for child in children for feeder in range(3))
    assert len(np.unique(children, axis=0)) == 2**3
    assert run_example("by_feeder") == 0


@pytest.mark.parametrize("algorithm", ["memetic", "memetic_paper", "nsga2"])
def test_the_local_search_runs_under_any_algorithm(algorithm):
    assert run_example("upstream", f"algorithm={algorithm}", "effort=0.02") == 0


def test_the_local_search_gains(monkeypatch, here):
    monkeypatch.syspath_prepend(here)
    from upstream import MoveUpstream

    problem = MinCost(api.read_network(CASES / "three_feeders"))
    samples = ConstructiveSampling(greed=0).do(problem, 5, random_state=np.random.default_rng(1))
    before = problem.ranks(samples.get("X"))
    after = problem.ranks(MoveUpstream().do(problem, samples).get("X"))
    assert all(new < old for new, old in zip(after, before, strict=True))


def test_the_examples_of_plain_pymoo_and_of_objects():
    section = PAGE[PAGE.index("## Plain pymoo") : PAGE.index("## Plug-ins")]
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", section, re.S)), names)
    decoded = api.evaluate(names["network"], names["plan"], feeders=["8"])
    assert decoded.feasible and decoded.after.cost < decoded.before.cost
    assert names["by_ga"].scored == pytest.approx(50_000, rel=0.1)
    assert names["with_mutation"].after.cost < decoded.before.cost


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
    section = PAGE[: PAGE.index("## Plain pymoo")]
    exec("".join(re.findall(r"```python\n(.*?)```", section, re.S)), names)
    assert names["risk"].after.p_dec_over < names["risk"].before.p_dec_over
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

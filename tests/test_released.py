"""Programs, configs and plug-ins that were written against an earlier release keep working."""

import inspect
import runpy
import shutil
from pkgutil import resolve_name

import pytest
import yaml

import swopt
from problems.min_cost import MinCost
from problems.siting import SitingProblem
from swopt.cli.main import run
from swopt.config.assembly import build_method, build_problem
from swopt.config.overrides import from_mapping
from swopt.config.schema import load_config
from tests.command import THREE, summary
from tests.data import CASES
from tests.test_version1 import KEPT as FIRST
from tests.test_version2 import BRIEF
from tests.test_version2 import KEPT as SECOND

pytestmark = pytest.mark.usefixtures("here")

# A call lists its parameters, with `=` after those that have a default.
INTERFACES = {
    folder.name: yaml.safe_load((folder / "interface.yaml").read_text())
    for folder in (FIRST, SECOND)
}


def entries(section):
    """Return each release's name with each entry of one section of its interface."""
    return [(release, name) for release, parts in INTERFACES.items() for name in parts[section]]


@pytest.fixture(scope="module")
def case():
    return swopt.Case(swopt.read_network(CASES / "two_feeders"))


@pytest.mark.parametrize(("release", "choice"), entries("files"))
def test_every_config_file_takes_the_keys_that_it_had(release, choice, case):
    group, name = choice.split("=")
    keys = {group: name} | INTERFACES[release]["keys"] | INTERFACES[release]["files"][choice]
    config = load_config(from_mapping(keys))
    assert config.choices[group] == name
    assert build_method(config).name == config.choices["algorithm"]
    priced = swopt.Case(case.given, case.model, config.costs)
    assert build_problem(config, priced).name == config.choices["problem"]


@pytest.mark.parametrize(("release", "name"), entries("calls"))
def test_every_call_takes_its_arguments_by_place_and_by_name(release, name):
    old = INTERFACES[release]["calls"][name].split()
    target = resolve_name(name)
    listed = [p for p in inspect.signature(target).parameters.values() if p.name != "self"]
    placed = [p.name for p in listed if p.kind == p.POSITIONAL_OR_KEYWORD]
    star = next((index for index, word in enumerate(old) if word[0] == "*"), len(old))
    assert placed[:star] == [word.rstrip("=") for word in old[:star]]
    named = {word.rstrip("=") for word in old[star:] if word[0] != "*"}
    if not any(p.kind == p.VAR_KEYWORD for p in listed):
        assert named <= {p.name for p in listed} and not any("**" in word for word in old)
    variadic = (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
    assert {p.name for p in listed if p.default is p.empty and p.kind not in variadic} <= set(old)


@pytest.mark.parametrize(("release", "name"), entries("attributes"))
def test_every_class_keeps_its_attributes(release, name, case):
    kind = resolve_name(name)
    # A problem or a case may set on the instance what its class once had.
    made = {swopt.Case: case, SitingProblem: MinCost(case)}
    owner = made.get(kind) or (kind(case) if issubclass(kind, SitingProblem) else kind)
    have = {*dir(owner), *getattr(kind, "__dataclass_fields__", ())}
    assert set(INTERFACES[release]["attributes"][name].split()) <= have


def test_the_public_names_are_still_exported():
    names = {name.split(".")[1] for _, name in entries("calls") if name.count(".") == 1}
    assert len(names) == 12 and names | {"InputError"} <= set(swopt.__all__)


@pytest.mark.parametrize(
    "keys",
    [
        "operators/mutation=thinning operators.mutation.rate=0.2 effort=0.1",
        "algorithm=steady algorithm.generations=3",
        "problem=trunk problem.least_kw=300 effort=0.1",
    ],
)
def test_the_manuals_plugins_still_plan(keys):
    shutil.copytree(FIRST / "plugins", ".", dirs_exist_ok=True)
    assert run([THREE, *keys.split(), *BRIEF]) == 0
    result = swopt.evaluate(CASES / "three_feeders", "out/plan.csv")
    assert result.after.cost == pytest.approx(summary("out")["after"]["cost"])
    assert result.after.cost < result.before.cost
    network = result.case.network
    least_kw = network.load_kw[result.plan[: network.n_closed] > 0].min()
    assert (least_kw >= 300) == ("trunk" in keys)


def test_the_manuals_problem_with_its_own_prices_and_bound_still_plans():
    shutil.copytree(SECOND / "plugins", ".", dirs_exist_ok=True)
    assert run([THREE, "problem._target_=taxed.Taxed", "effort=0.1", *BRIEF]) == 0
    after = summary("out")["after"]
    taxed = after["cost"] + 500 * after["switches"]
    assert summary("out")["objectives"] == {"objective": pytest.approx(taxed)}


def test_the_manuals_python_example_still_runs():
    result = runpy.run_path(str(FIRST / "plugins/example.py"))["result"]
    (eighth,) = result.planned
    # Feeder 8's DEC is 1.81 h in the paper's Table 4.
    assert result.feasible and result.after.by_feeder.dec_h[eighth] <= 0.9 * 1.81 + 1e-6


def test_a_saved_config_still_plans():
    network = f"network.path={FIRST / 'network'}"
    assert run([f"+experiment={FIRST / 'config.yaml'}", network, "effort=0.1", *BRIEF]) == 0
    assert (summary("out")["seed"], summary("out")["model"]["repair_h"]) == (4, 2)


def test_the_keys_of_the_settling_operator_still_act():
    settle = build_method(load_config(from_mapping({"operators.settle.steps": 5}))).operators[
        "settle"
    ]
    assert settle.steps == 5


def test_a_network_made_without_the_newer_columns_scores_the_same(case):
    old = INTERFACES[FIRST.name]["calls"]["swopt.Network"].split()
    again = swopt.Network(*(getattr(case.network, name) for name in old))
    assert swopt.Case(again).before.cost == case.before.cost

import inspect
import re
from pathlib import Path

import pytest

from swopt import Case, Costs, InputError, Model, SwitchType, read_network
from swopt.config.assembly import build_method, build_problem
from swopt.config.keys import flatten
from swopt.config.sources import CONFIGS
from tests.command import ROOT
from tests.config.test_overrides import loaded
from tests.data import CASES

pytestmark = pytest.mark.usefixtures("here")

CHOICES = sorted(
    f"{file.parent.relative_to(CONFIGS).as_posix()}={file.stem}"
    for file in CONFIGS.glob("*/**/*.yaml")
    if file.parent.name != "base"
)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize("choice", CHOICES)
def test_every_config_builds(choice):
    config = loaded(choice)
    assert build_method(config).name == config.choices["algorithm"]
    case = Case(read_network(CASES / "two_feeders"), config.model, config.costs)
    assert build_problem(config, case).name == config.choices["problem"]


@pytest.mark.parametrize("choice", [one for one in CHOICES if one.startswith("operators/")])
def test_every_number_of_an_operator_is_a_key(choice):
    group = choice.partition("=")[0].removeprefix("operators/")

    def built(*keys):
        method = build_method(loaded("algorithm=memetic", choice, *keys))
        return method.operators[group] if group == "settle" else getattr(method.algorithm, group)

    default = built()
    assert (default is None) == choice.endswith("=none")
    for name in inspect.signature(type(default)).parameters if default else ():
        if type(value := getattr(default, name)) in (int, float):
            other = value + 1 if type(value) is int else value / 2
            assert getattr(built(f"operators.{group}.{name}={other}"), name) == other


def test_the_files_and_the_api_have_the_same_defaults():
    config = loaded()
    assert (config.model, config.costs) == (Model(), Costs())


def test_the_manual_names_every_key():
    page = (ROOT / "docs/config.md").read_text(encoding="utf-8")
    keys = flatten(loaded().values)
    left = ("algorithm.", "operators.", "problem._target_", "tracking.enabled")
    assert [key for key in keys if f"`{key}`" not in page and not key.startswith(left)] == []


def test_an_algorithm_chooses_and_the_command_line_overrules():
    assert loaded("+experiment=feeder12", "algorithm=nsga2").choices["problem"] == "cost_vs_dec"
    config = loaded(
        "algorithm=nsga2", "problem=min_cost", "operators/sampling=constructive",
        "operators.mutation.rate=0.125", "algorithm.pop_size=7", "algorithm.evaluations=90",
    )  # fmt: skip
    method = build_method(config)
    assert config.choices["problem"] == "min_cost"
    assert not method.algorithm.initialization.sampling.priced
    assert method.algorithm.mating.mutation.rate == 0.125
    assert (method.algorithm.pop_size, method.evaluations) == (7, 90)


def test_the_baseline_keeps_its_own_defaults_and_is_skipped_where_it_says_nothing():
    method = build_method(loaded("+experiment=feeder12", "algorithm.generations=77", "effort=3"))
    assert (method.baseline.name, method.baseline.effort) == ("constructive", 1)
    assert method.baseline.generations != 77
    for other in ("algorithm=constructive", "problem=budget"):
        assert build_method(loaded("+experiment=feeder12", other)).baseline is None


def test_a_catalogue_comes_from_a_file_or_a_list():
    write("preços, 2024.csv", "id,rating_a,remote,price\nK,250,yes,900\n")
    for value in ("preços, 2024.csv", "[{id:K,rating_a:250,remote:true,price:900}]"):
        catalogue = loaded(f"costs.catalogue={value}").costs.catalogue
        assert catalogue == (SwitchType("K", 250, True, 900),)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sead=2", "sead is not a key; did you mean seed?"),
        ("+model.repair=2", "model.repair is not a key; did you mean repair_h?"),
        ("++problem.dec_rato=1", "problem.dec_rato is not a key"),
        ("algorithm=ga +algorithm.popsize=9", "algorithm.popsize is not a key"),
        ("algorithm=ga algorithm.pop_size=-1", "algorithm.pop_size is -1"),
        ("operators.mutation.rat=0.1", "operators.mutation.rat is not a key"),
        ("operators.mutation.rate=high", "rate is 'high'"),
        ("operators.mutation=null", "choose a file with operators/mutation=NAME"),
        ("operators.mutation._target_=os.getcwd", "no pymoo operator"),
        ("algorithm=ga algorithm.seed=4", "algorithm.seed is not a key"),
        ("hydra.run.dir=x", "give output_dir"),
        ("costs.energy_price=1e308", "costs.energy_price is 1e+308"),
        ("operators/mutaton=x", "did you mean operators/mutation?"),
        ("algorithm=memtic", "There is no algorithm 'memtic'"),
        ("algorithm._target_=no.Such", "no.Such, which cannot be loaded"),
        ("algorithm.generations=0", "algorithm.generations is 0"),
        ("model.load_factor=60", "model.load_factor is 60"),
        ("costs.energy_price=-1", "costs.energy_price is -1"),
        ("costs.catalogue=[]", "costs.catalogue is empty"),
        ("costs.catalogue=[{id:K,price:1}]", "rating_a is missing"),
        ("costs.catalogue.0.price=-5", "C100: price is -5"),
        ("task=optimise", "task is 'optimise'"),
        ("plan=plan.csv", "only with task=evaluate"),
        ("task=fault", "give fault=BRANCH"),
        ("fault=b1", "only with task=fault"),
        ("language=pt", "language is 'pt'; give en, pt_BR"),
        ("seed=-1", "seed is -1"),
        ("seed=${nowhere}", "nowhere"),
        ("jobs=0", "jobs is 0"),
        ("time_limit_s=0", "time_limit_s is 0"),
        ("baseline=best", "baseline is 'best'"),
        ("resume=true", "needs the output_dir"),
        ("output_dir=", "output_dir is ''"),
        ("report=maybe", "report is 'maybe'"),
    ],
)
def test_nonsense_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build_method(loaded(*arguments.split()))


MISTAKES = {
    "costs.yeras is not a key": ("experiment", "# @package _global_\ncosts: {yeras: 3}"),
    "# @package _global_": ("experiment", "seed: 3"),
    "mine.yaml": ("experiment", "seed: [3"),
    "base/pymoo": ("algorithm", "_target_: pymoo.algorithms.soo.nonconvex.ga.GA"),
    "model.repair is not a key": ("model", "repair: 3"),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_in_a_users_file_is_refused(message):
    group, text = MISTAKES[message]
    write(f"configs/{group}/mine.yaml", text)
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(f"+{group}=mine")


def test_keys_that_a_users_file_leaves_out_take_their_defaults():
    write("configs/model/mine.yaml", "repair_h: 3")
    write("configs/costs/mine.yaml", "years: 9")
    write("configs/network/mine.yaml", "path: net\nexample: null\nfeeders: null")
    config = loaded("model=mine", "costs=mine", "network=mine")
    assert (config.model, config.costs) == (Model(repair_h=3), Costs(years=9))
    assert (config.network_path, config.edits) == (Path("net"), None)


def test_a_users_file_named_like_ours_is_passed_over_with_a_warning(caplog):
    write("configs/problem/min_cost.yaml", "other: 1")
    assert loaded().values["problem"]["_target_"] == "problems.min_cost.MinCost"
    assert "min_cost.yaml is not used" in caplog.text

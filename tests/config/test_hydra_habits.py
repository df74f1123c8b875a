"""What a user of Hydra would try."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from swopt import InputError
from swopt.cli.main import run
from swopt.config.sources import CONFIGS
from swopt.config.targets import build
from tests.command import ROOT, TWO, environment, summary
from tests.config.test_overrides import loaded
from tests.config.test_schema import write

pytestmark = pytest.mark.usefixtures("here")

GLOBAL = "# @package _global_\n"
EVALUATE = (TWO, "task=evaluate", "tracking=none", "report=false")
DIRECTIONS = "_target_: pymoo.util.ref_dirs.get_reference_directions"
OWN_SWEEP = f"""
import os

import hydra
import swopt

@hydra.main(version_base="1.1", config_path=None)
def main(config):
    swopt.evaluate({TWO.partition("=")[2]!r}, dec_ratio=0.9)
    print("in", os.path.basename(os.getcwd()), hydra.core.hydra_config.HydraConfig.get().job.num)

main()
"""


def test_a_callers_own_sweep_keeps_its_folders():
    write("own.py", OWN_SWEEP)
    command = [sys.executable, "own.py", "-m", "+x=1,2"]
    ended = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    assert [line for line in ended.stdout.splitlines() if line[:3] == "in "] == ["in 0 0", "in 1 1"]


def test_an_experiment_may_ask_for_a_sweep():
    text = "hydra: {mode: MULTIRUN, sweeper: {params: {model.repair_h: '1,2'}}}"
    write("configs/experiment/mine.yaml", GLOBAL + text)
    assert run(["+experiment=mine", *EVALUATE, "output_dir=out"]) == 0
    hours = [
        summary(path.parent)["model"]["repair_h"] for path in Path().glob("out/*/summary.json")
    ]
    assert sorted(hours) == [1, 2]


@pytest.mark.parametrize("text", ["run: {dir: x}", "sweep: {subdir: x}", "job: {chdir: true}"])
def test_hydras_folders_are_refused_in_a_file_too(text):
    write("configs/experiment/mine.yaml", f"{GLOBAL}hydra: {{{text}}}")
    with pytest.raises(InputError, match="is not used; give output_dir"):
        loaded("+experiment=mine")


def test_an_edited_copy_of_the_main_config_is_obeyed_and_another_programs_is_not():
    text = (CONFIGS / "config.yaml").read_text().replace("language: en\n", "")
    write("configs/config.yaml", text.replace("seed: 1", "seed: 7").replace(": mlflow", ": none"))
    config = loaded()
    assert (config.seed, config.tracking.enabled, config.language) == (7, False, "en")
    assert loaded("seed=8").seed == 8
    write("configs/config.yaml", "seed: 7\nlearning_rate: 0.1")
    assert loaded().seed == 1


def test_experiments_are_laid_over_each_other_and_may_be_in_folders():
    write("configs/experiment/paper/t4.yaml", GLOBAL + "seed: 4\nbaseline: null")
    config = loaded("+experiment=feeder12", "+experiment=paper/t4")
    assert (config.values["network"]["example"], config.seed) == ("feeder12", 4)
    assert (config.baseline, config.choices["experiment"]) == (None, "feeder12+paper/t4")
    assert loaded("+experiment=[paper/t4,feeder12]").baseline == "constructive"


def test_interpolations_work_in_files_and_in_names(here):
    text = "network:\n  path: ${hydra:runtime.cwd}/net\n"
    text += "output_dir: ${hydra:runtime.choices.algorithm}"
    write("configs/experiment/mine.yaml", GLOBAL + text)
    config = loaded("+experiment=mine", "seed=5", "tracking.run_name=s${seed}")
    assert (config.network_path, config.output_dir) == (here / "net", Path("memetic"))
    assert config.tracking.run_name == "s5"
    assert loaded("network.path=${hydra:runtime.cwd}/São Paulo").network_path == here / "São Paulo"


@pytest.mark.parametrize("name", ["out", "out/config.yaml", "copied"])
def test_a_runs_own_config_repeats_it(name):
    keys = ("algorithm=ga", "problem=budget", "operators.mutation.rate=0.25", "network.path=${x}")
    first = loaded(*keys, "output_dir=out", "resume=true")
    write("out/config.yaml", first.to_yaml())
    write("configs/experiment/copied.yaml", first.to_yaml())
    again = loaded(f"+experiment={name}")
    assert again.public() == first.public() | {"output_dir": None, "resume": False}


def test_the_command_line_overrules_a_saved_config():
    write("out/config.yaml", loaded("algorithm=ga", "algorithm.pop_size=7", "seed=3").to_yaml())
    config = loaded("+experiment=out", "operators.mutation.rate=0.25", "operators/settle=none")
    assert config.values["algorithm"]["mutation"]["rate"] == 0.25
    assert (config.values["algorithm"]["pop_size"], config.values["operators"]["settle"]) == (
        7,
        None,
    )
    other = loaded("+experiment=out", "algorithm=memetic_paper")
    assert other.public() == loaded("algorithm=memetic_paper", "seed=3").public()


def test_a_config_that_version_1_saved_repeats_its_run():
    shutil.copy(ROOT / "tests/version1/config.yaml", ".")
    saved = yaml.safe_load(Path("config.yaml").read_text())
    config = loaded("+experiment=config.yaml")
    assert config.values["problem"] == saved["problem"]
    assert config.values["algorithm"] == saved["algorithm"]
    assert (config.seed, config.model.repair_h, config.language) == (4, 2, "en")


@pytest.mark.parametrize(
    "directions",
    [
        "[[0, 1], [0.5, 0.5], [1, 0]]",
        f"{{{DIRECTIONS}, _args_: [das-dennis, 2], n_partitions: 2}}",
        f"{{{DIRECTIONS}, name: uniform, n_dim: 2, n_partitions: 2}}",
    ],
)
def test_reference_directions_reach_pymoo_as_an_array(directions):
    text = "defaults: [base/pymoo, _self_]\n_target_: pymoo.algorithms.moo.nsga3.NSGA3\nref_dirs: "
    write("configs/algorithm/third.yaml", text + directions)
    algorithm = build("algorithm", loaded("algorithm=third").values["algorithm"])
    assert np.array_equal(algorithm.ref_dirs, [[0, 1], [0.5, 0.5], [1, 0]])
    assert algorithm.ref_dirs.shape == (3, 2)

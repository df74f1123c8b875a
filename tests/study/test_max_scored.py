"""Equal work: every algorithm meets `max_scored`, and says what stopped it."""

import csv
from pathlib import Path

import numpy as np
import pytest
import yaml
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.repair import Repair
from pytest import approx

import swopt
from operators.local_search import LocalSearch
from operators.sampling import ConstructiveSampling
from problems.min_cost import MinCost
from swopt.cli.main import run
from tests.command import THREE, summary
from tests.data import CASES

NETWORK = CASES / "three_feeders"
# A proof would end the search as soon as its plan is good enough.
INVEST = {"experiment": "invest", "proof": "none"}
WHOLE = {"algorithm.by_feeder": False}
STUDIES = {
    "memetic": {},
    "memetic_paper": {"algorithm": "memetic_paper"},
    "one limit for all": {"algorithm": "memetic_paper", "dec_scope": "system"},
    "constructive": {"algorithm": "constructive"},
    "ga": {"algorithm": "ga"},
    "ils": {"algorithm": "ils"},
    "nsga2": {"algorithm": "nsga2"},
    "sms_emoa": {"algorithm": "sms_emoa"},
    "settle": {"overrides": {"operators/settle": "iterated"}},
    "switches": {"problem": "budget"},
    "budget": {"budget": 50_000, "overrides": INVEST},
    "curve": {"overrides": INVEST},
}


class Endless(LocalSearch):
    """Scores plans for ever, and never asks whether to stop."""

    def improve(self, problem, row, random_state):
        while True:
            problem.ranks(random_state.integers(0, 2, (20, problem.n_var)))


class EndlessRepair(Repair):
    def _do(self, problem, X, **kwargs):
        while True:
            problem.evaluate(X)


@pytest.mark.parametrize("cap", [5_000, 40_000])
@pytest.mark.parametrize("study", STUDIES)
def test_every_study_meets_the_cap(study, cap):
    result = swopt.optimize(NETWORK, max_scored=cap, **STUDIES[study])
    assert result.scored == approx(cap, rel=0.1)
    assert result.stopped_by == "max_scored" and result.feasible


@pytest.mark.parametrize("algorithm", [GA, DE, NSGA2])
def test_pymoos_own_algorithms_meet_it_by_the_problems_own_count(algorithm, monkeypatch):
    counts = []
    score_batch = MinCost.__mro__[1].score_batch

    def counting(problem, X):
        counts.append(len(X))
        return score_batch(problem, X)

    counting.is_linear = True
    monkeypatch.setattr(MinCost.__mro__[1], "score_batch", counting)
    result = swopt.optimize(NETWORK, algorithm(pop_size=20), max_scored=4_000, jobs=1)
    assert result.scored == approx(4_000, rel=0.1)
    # The rest are the few plans that are mended, and those scored again for the report.
    assert sum(counts) == approx(4_000, rel=0.1)


@pytest.mark.parametrize("algorithm", ["memetic", "memetic_paper", "nsga2"])
@pytest.mark.parametrize("search", [Endless, EndlessRepair])
def test_a_plug_in_that_never_stops_is_cut_off(algorithm, search):
    result = swopt.optimize(NETWORK, algorithm, local_search=search(), max_scored=30_000)
    assert result.scored == approx(30_000, rel=0.1)


def test_it_replaces_the_algorithms_own_rule():
    own = {"algorithm.generations": 2, "algorithm.evaluations": 10}
    short = swopt.optimize(NETWORK, "memetic_paper", overrides=own)
    assert short.stopped_by is None
    longer = swopt.optimize(NETWORK, "memetic_paper", overrides=own, max_scored=5 * short.scored)
    assert longer.scored == approx(5 * short.scored, rel=0.1)


def test_the_plan_does_not_depend_on_the_cores():
    one, three = (swopt.optimize(NETWORK, max_scored=60_000, jobs=jobs) for jobs in (1, 3))
    assert one.scored == three.scored and np.array_equal(one.plan, three.plan)


def test_a_cap_too_small_for_the_first_population_is_reported():
    algorithm = GA(pop_size=50, sampling=ConstructiveSampling())
    result = swopt.optimize(NETWORK, algorithm, max_scored=10)
    assert any("max_scored=10 is too few" in note for note in result.notes)


def test_a_cap_that_ends_the_first_population_is_reported():
    network = swopt.example_network("feeder12")
    notes = " ".join(swopt.optimize(network, max_scored=20_000).notes)
    assert "bred no children" in notes and "finished no plan" in notes
    assert "max_scored" not in " ".join(swopt.optimize(NETWORK, max_scored=400_000).notes)


def test_one_feeder_keeps_enough_to_join_its_neighbours():
    network = swopt.example_network("feeder12")
    result = swopt.optimize(network, "memetic_paper", feeders=["8"], max_scored=8_000)
    assert result.feasible and not np.array_equal(result.plan, result.case.in_place)


def test_an_algorithm_that_paces_itself_is_told_when_it_will_end():
    progress = []

    class Paced(GA):
        def _infill(self):
            progress.append(self.n_gen / self.termination.n_max_gen)
            return super()._infill()

    swopt.optimize(NETWORK, Paced(pop_size=20), max_scored=2_000, overrides=WHOLE)
    assert progress[-1] > 0.9
    assert progress[len(progress) // 2] == approx(0.5, abs=0.1)


def test_a_limit_missed_under_a_cap_is_not_called_out_of_reach():
    result = swopt.optimize(NETWORK, dec_ratio=0.01, max_scored=20_000)
    assert not result.feasible and result.reachable is None


@pytest.mark.parametrize("cap", [0, -5, 2.5, "many"])
def test_a_senseless_cap_is_refused(cap):
    with pytest.raises(swopt.InputError, match="max_scored"):
        swopt.optimize(NETWORK, max_scored=cap)


def test_a_time_limit_is_named_as_what_stopped_the_search():
    assert swopt.optimize(NETWORK, effort=1e4, time_limit_s=0.3).stopped_by == "time_limit"


@pytest.mark.parametrize(
    ("keys", "caps"),
    [
        (["max_scored=2e4"], {"max_scored": 20_000, "generations": None, "evaluations": None}),
        # The plug-in's file gives no generations, so the default of 100 applies.
        (["effort=0.1"], {"max_scored": None, "generations": 10, "evaluations": 500}),
    ],
)
def test_the_saved_config_shows_every_cap_and_repeats_the_run(keys, caps, here):
    Path("configs/algorithm").mkdir(parents=True)
    Path("configs/algorithm/mine.yaml").write_text(
        "defaults: [base/pymoo, _self_]\n_target_: pymoo.algorithms.soo.nonconvex.ga.GA\n"
        "pop_size: 8\nevaluations: 5000\n"
    )
    brief = ["tracking=none", "report=false"]
    assert run([THREE, "algorithm=mine", *keys, *brief, "output_dir=out"]) == 0
    saved = yaml.safe_load(Path("out/config.yaml").read_text())
    assert saved["caps"] == caps | {"time_limit_s": None}
    assert saved["algorithm"]["generations"] == 100
    assert run(["+experiment=out", "output_dir=again"]) == 0
    assert summary("again")["scored"] == summary("out")["scored"]


@pytest.mark.parametrize("study", STUDIES)
def test_convergence_runs_from_the_first_population_to_the_result(study, tmp_path):
    keys = STUDIES[study]
    overrides = keys.get("overrides", {}) | {"report": False}
    result = swopt.optimize(
        NETWORK, **keys | {"overrides": overrides}, effort=0.05, output_dir=tmp_path
    )
    with (tmp_path / "convergence.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    scored = [int(row["scored"]) for row in rows]
    seconds = [float(row["seconds"]) for row in rows]
    best = [float(row["best"]) for row in rows if row["best"]]
    assert len(set(scored)) >= 20 and scored == sorted(scored) and seconds == sorted(seconds)
    assert scored[-1] == approx(result.scored, rel=0.01)
    if study != "curve":  # Its plan's search begins after that of the curve.
        assert scored[0] < 0.2 * scored[-1]
    if result.convergence.measure == "hypervolume":
        assert best == sorted(best) and best[0] < best[-1]
    else:
        assert best == sorted(best, reverse=True)
        assert [best[-1]] == approx(list(result.objectives.values()), rel=1e-4)

"""What a user of pymoo expects to work, on three_feeders."""

from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
import yaml
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import swopt
from operators.crossover import OnePointCrossover, PatchCrossover
from operators.local_search import IteratedSearch
from operators.mutation import ThreeCaseMutation
from operators.recombination import PoolRecombination
from operators.repair import ConstructiveRepair, InTurn
from operators.sampling import ConstructiveSampling
from problems.min_cost import MinCost
from swopt.algorithms.iterated import IteratedLocalSearch
from swopt.algorithms.memetic import TernaryMemetic
from tests.data import CASES
from tests.problems.plugins import CostTimesDec

NETWORK = CASES / "three_feeders"
LISTED = [[0, 1], [0.25, 0.75], [0.5, 0.5], [0.75, 0.25], [1, 0]]
MADE = {
    "_target_": "pymoo.util.ref_dirs.get_reference_directions",
    "_args_": ["das-dennis", 2],
    "n_partitions": 40,
}


@pytest.fixture(scope="module")
def case():
    return swopt.Case(swopt.read_network(NETWORK))


def by_yaml(target, base, keys, **more):
    Path("configs/algorithm").mkdir(parents=True, exist_ok=True)
    node = {"defaults": [f"base/{base}", "_self_"], "_target_": f"pymoo.algorithms.{target}"}
    Path("configs/algorithm/mine.yaml").write_text(yaml.safe_dump(node | {"generations": 3} | keys))
    problem = "cost_vs_dec" if target.startswith("moo") else "min_cost"
    return swopt.optimize(NETWORK, "mine", problem=problem, jobs=1, **more)


@pytest.mark.parametrize(
    ("target", "keys"),
    [
        ("moo.nsga3.NSGA3", {"ref_dirs": LISTED}),
        ("moo.nsga3.NSGA3", {"ref_dirs": MADE}),
        ("moo.rnsga2.RNSGA2", {"ref_points": [[25_000, 8]], "pop_size": 6}),
        ("moo.rvea.RVEA", {"ref_dirs": LISTED}),
        ("moo.ctaea.CTAEA", {"ref_dirs": MADE}),
        ("moo.spea2.SPEA2", {"pop_size": 6}),
    ],
)
def test_its_algorithms_for_fronts_run_by_yaml(target, keys, here):
    result = by_yaml(target, "pymoo", keys)
    assert result.feasible and len(result.front) > 3 and result.after.cost < result.before.cost


def test_ctaea_returns_where_most_samples_are_equal(here):
    more = {"feeders": ["LA0"], "ties": False, "dec_max": None}
    assert by_yaml("moo.ctaea.CTAEA", "pymoo", {"ref_dirs": MADE}, **more).front


@pytest.mark.parametrize(
    ("target", "keys"),
    [
        ("soo.nonconvex.brkga.BRKGA", {"n_elites": 2, "n_offsprings": 4, "n_mutants": 2}),
        ("soo.nonconvex.de.DE", {"pop_size": 6}),
        ("soo.nonconvex.pso.PSO", {"pop_size": 6}),
        ("moo.gde3.GDE3", {"pop_size": 6}),
    ],
)
def test_those_with_their_own_variation_are_told_which_base_runs_them(target, keys, here):
    with pytest.raises(swopt.InputError, match=r"its own crossover.*base/own_variation"):
        by_yaml(target, "pymoo", keys)
    result = by_yaml(target, "own_variation", keys)
    assert result.feasible and result.after.cost < result.before.cost


@pytest.mark.parametrize(
    ("target", "base", "keys", "why"),
    [
        ("moo.moead.MOEAD", "pymoo", {"ref_dirs": LISTED}, "takes no constraints"),
        ("soo.nonconvex.de.DE", "own_variation", {"variant": "DE/x"}, "valid variant"),
    ],
)
def test_the_rest_are_refused_for_their_true_reason(target, base, keys, why, here):
    with pytest.raises(swopt.InputError, match=why):
        by_yaml(target, base, keys)


class Watched(ThreeCaseMutation):
    """Reads `algorithm.n_gen`, as mutations that cool do."""

    seen: ClassVar[list] = []

    def _do(self, problem, X, *args, algorithm, **kwargs):
        self.seen.append(algorithm.n_gen)
        return super()._do(problem, X, *args, **kwargs)


def generations_seen(algorithm, keys, effort):
    Watched.seen.clear()
    own = {"operators/mutation": "three_case", "operators.mutation._target_": f"{__name__}.Watched"}
    swopt.optimize(NETWORK, algorithm, effort=effort, jobs=1, overrides=own | keys)
    return Watched.seen


@pytest.mark.parametrize("algorithm", ["memetic", "ga", "ils", "nsga2", "memetic_paper"])
def test_a_mutation_is_called_at_any_effort(algorithm):
    assert set(generations_seen(algorithm, {"algorithm.polish": False}, effort=1e-4)) == {2}


@pytest.mark.parametrize("by_feeder", [False, True])
def test_fifty_generations_are_fifty_though_some_have_no_new_child(by_feeder):
    keys = {
        "algorithm.generations": 50, "algorithm.pop_size": 3, "algorithm.by_feeder": by_feeder,
        "operators.local_search.shared_steps": 0, "operators/recombination": "none",
    }  # fmt: skip
    assert generations_seen("ga", keys, effort=1) == [*range(2, 51)] * (3 if by_feeder else 1)


@pytest.mark.parametrize("kind", [MinCost, CostTimesDec])
@pytest.mark.parametrize("name", ["memetic", "ga", "ils"])
def test_minimize_twice_on_one_problem_gives_one_plan(case, kind, name):
    search = InTurn(ConstructiveRepair(), IteratedSearch(steps=20), PoolRecombination())
    parts = {"sampling": ConstructiveSampling(), "mutation": ThreeCaseMutation(), "repair": search}
    algorithm = {
        "memetic": TernaryMemetic(crossover=PatchCrossover(), levels=2, **parts),
        "ga": GA(pop_size=3, crossover=PatchCrossover(), eliminate_duplicates=False, **parts),
        "ils": IteratedLocalSearch(**parts),
    }[name]
    problem = kind(case, dec_ratio=0.6)
    first, second = (minimize(problem, algorithm, ("n_gen", 2), seed=1) for _ in range(2))
    assert first.pop.get("X").tolist() == second.pop.get("X").tolist()


def test_a_crossovers_own_repair_is_applied(case):
    class Emptying(Repair):
        def _do(self, problem, X, **kwargs):
            return np.zeros_like(X)

    crossover = OnePointCrossover()
    crossover.repair = Emptying()
    algorithm = TernaryMemetic(ConstructiveSampling(), crossover, ThreeCaseMutation(rate=0))
    result = minimize(MinCost(case), algorithm, ("n_gen", 2), seed=1)
    assert result.X.any() and not result.algorithm.off.get("X").any()


def test_pymoos_own_operators_find_the_variables_bounds(case):
    whole = {"vtype": float, "repair": RoundingRepair()}
    algorithm = GA(10, IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    problem = MinCost(case)
    rows = minimize(problem, algorithm, ("n_gen", 3), seed=1).pop.get("X")
    assert problem.bounds()[1].tolist() == [len(case.costs.catalogue)] * problem.n_var
    assert (rows.min(), rows.max()) == (0, len(case.costs.catalogue))


def test_a_problem_prints(case):
    # Three limits, the ratings and the stock.
    assert {"# name: min_cost", "# n_obj: 1", "# n_ieq_constr: 5"} < {
        *str(MinCost(case)).split("\n")
    }

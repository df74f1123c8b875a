"""The ternary-tree algorithm, on pymoo's own problems and on ours."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pytest import approx

import swopt
from experiments.small_networks import small_enumeration, small_limits
from operators.crossover import OnePointCrossover
from operators.duplicates import ExactDuplicates
from operators.local_search import IteratedSearch
from operators.mutation import ThreeCaseMutation
from operators.repair import ConstructiveRepair, InTurn
from operators.sampling import ConstructiveSampling
from problems.min_cost import MinCost
from swopt.algorithms.iterated import IteratedLocalSearch
from swopt.algorithms.memetic import TernaryMemetic


def stock(**keys):
    return TernaryMemetic(FloatRandomSampling(), SBX(), PM(), **keys)


def test_it_solves_a_stock_pymoo_problem():
    result = minimize(get_problem("sphere", n_var=5), stock(), ("n_gen", 200), seed=1)
    assert result.X.tolist() == approx([0.5] * 5, abs=0.02)  # pymoo centres its sphere on 0.5.


def test_iterated_search_keeps_one_individual_which_never_gets_worse():
    history, algorithm = [], IteratedLocalSearch(FloatRandomSampling(), PM(prob=1))
    result = minimize(
        get_problem("sphere", n_var=3), algorithm, ("n_gen", 400), seed=1,
        callback=lambda algorithm: history.append(algorithm.pop.get("F")[:, 0]),
    )  # fmt: skip
    assert np.shape(history) == (400, 1) and (np.diff(history, axis=0) <= 0).all()
    assert result.X.tolist() == approx([0.5] * 3, abs=0.02)


def test_leaders_are_no_worse_than_their_subordinates_and_nobody_gets_worse():
    history = []
    minimize(
        get_problem("rastrigin"), stock(), ("n_gen", 20), seed=1,
        callback=lambda algorithm: history.append(algorithm.pop.get("F")[:, 0]),
    )  # fmt: skip
    assert np.shape(history) == (20, 13)
    for values in history:
        assert all(values[(place - 1) // 3] <= values[place] for place in range(1, 13))
    assert (np.diff(np.sort(history), axis=0) <= 0).all()


def test_local_search_picks_the_root_less_often():
    picked = []

    class Watch(Repair):
        def _do(self, problem, X, **kwargs):
            picked.append((X[0] == algorithm.pop[0].X).all())
            return X

    class Anew(PM):
        def _do(self, problem, X, *args, random_state, **kwargs):
            return random_state.random(X.shape)

    algorithm = TernaryMemetic(FloatRandomSampling(), SBX(), Anew(prob=1), local_search=Watch())
    minimize(get_problem("sphere"), algorithm, ("n_gen", 400), seed=1, copy_algorithm=False)
    # Odds of 0.25 against 12 give 8 of 400. Equal odds would give 31.
    assert len(picked) == 400 and 0 < sum(picked) < 18


def test_two_objectives_and_bad_parameters_are_refused():
    with pytest.raises(swopt.InputError, match="one objective"):
        minimize(get_problem("zdt1"), stock(), ("n_gen", 2))
    with pytest.raises(swopt.InputError, match="improve is 'some'"):
        stock(improve="some")


@pytest.mark.parametrize("structured", [True, False])
def test_our_problem_and_operators_go_straight_to_pymoo(structured):
    plans, ratio = small_enumeration(3, "replace"), small_limits(3)
    parts = {
        "sampling": ConstructiveSampling(),
        "crossover": OnePointCrossover(),
        "mutation": ThreeCaseMutation(),
        "repair": InTurn(ConstructiveRepair(), IteratedSearch(steps=200)),
    }
    if structured:
        algorithm = TernaryMemetic(**parts)
    else:
        algorithm = GA(pop_size=6, eliminate_duplicates=ExactDuplicates(), **parts)
    result = minimize(MinCost(plans.case, dec_ratio=ratio), algorithm, ("n_gen", 3), seed=1)
    assert result.F[0] == approx(plans.optimum(plans.case.before.by_feeder.dec_h * ratio).cost)

"""What a study can tell an algorithm: plans that it already knows, and when to be content."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA

import swopt
from operators.crossover import OnePointCrossover
from operators.mutation import ThreeCaseMutation
from operators.sampling import ConstructiveSampling
from problems.min_cost import MinCost
from swopt.algorithms.memetic import TernaryMemetic
from swopt.reliability.case import Case
from swopt.study.context import SearchContext
from swopt.study.evolution import evolve
from swopt.study.method import Method
from tests.data import CASES

OPERATORS = {
    "sampling": ConstructiveSampling(),
    "crossover": OnePointCrossover(),
    "mutation": ThreeCaseMutation(),
}


@pytest.mark.parametrize("algorithm", [TernaryMemetic(**OPERATORS), GA(pop_size=6, **OPERATORS)])
def test_a_known_plan_that_is_good_enough_ends_the_search_in_its_first_population(algorithm):
    problem = MinCost(Case(swopt.read_network(CASES / "three_feeders")), dec_ratio=0.8).prepared()
    best = swopt.optimize(problem, effort=0.1).plan[problem.sites]
    good_enough = problem.ranks(best)[0].objective * 1.001
    method = Method("simple", algorithm, generations=3)

    unaided = evolve(method, problem, 1, SearchContext(good_enough=good_enough))
    assert unaided.n_generations == 3

    aided = evolve(
        method, problem, 1, SearchContext(first_rows=best[None], good_enough=good_enough)
    )
    assert aided.n_generations == 1
    assert np.array_equal(aided.rows[0], best)

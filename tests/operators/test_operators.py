"""Each operator alone, on three_feeders."""

import numpy as np
import pytest
from pymoo.core.population import Population
from pytest import approx

import swopt
from operators.crossover import OnePointCrossover, PatchCrossover
from operators.duplicates import ExactDuplicates
from operators.local_search import FirstImprovement, IteratedSearch
from operators.mutation import ThreeCaseMutation
from operators.recombination import PoolRecombination
from operators.repair import ConstructiveRepair
from operators.sampling import ConstructiveSampling
from problems.invest import Invest
from problems.min_cost import MinCost
from swopt.reliability.case import Case
from tests.data import CASES


@pytest.fixture(scope="module")
def problem():
    return MinCost(Case(swopt.read_network(CASES / "three_feeders")))


def apply(operator, problem, rows, seed=1):
    population = rows if isinstance(rows, int) else Population.new(X=np.array(rows))
    return operator.do(problem, population, random_state=np.random.default_rng(seed)).get("X")


def children(crossover, problem, count=200):
    """Of a leader that is all 1 and a subordinate that is all 2."""
    parents = Population.new(X=np.array([[1] * problem.n_var, [2] * problem.n_var]))
    pairs, random_state = np.tile([0, 1], (count, 1)), np.random.default_rng(1)
    return crossover.do(problem, parents, pairs, random_state=random_state).get("X")


def meets_limits(problem, row):
    return problem.limits.met(problem.case.score(problem.plan(row)))


def cost(problem, row):
    return problem.case.score(problem.plan(row)).cost


@pytest.mark.parametrize("priced", [False, True])
def test_samples_differ_meet_the_limits_and_repeat_with_the_seed(problem, priced):
    rows = apply(ConstructiveSampling(priced=priced), problem, 13)
    assert all(meets_limits(problem, row) for row in rows)
    assert problem.case.kinds.carries(problem.sites, rows).all()
    assert len(np.unique(rows, axis=0)) > 6
    assert (rows == apply(ConstructiveSampling(priced=priced), problem, 13)).all()


def test_without_ties_the_heuristic_buys_the_cheapest_type_that_carries_the_load(problem):
    case = problem.case
    limit_h = 0.9 * case.score(case.empty).by_feeder.dec_h.max()
    untied = MinCost(case, dec_max=limit_h, ties=False)
    rows = apply(ConstructiveSampling(), untied, 13)
    assert rows.any()
    for row in rows:
        for site, kind in zip(untied.sites[row > 0], row[row > 0], strict=True):
            amperes = case.network.load_kw[site] / (3**0.5 * 13.8 * 0.92)
            rated = [type_.price for type_ in case.costs.catalogue if type_.rating_a >= amperes]
            assert case.costs.catalogue[kind - 1].price == min(rated)


@pytest.mark.parametrize("priced", [False, True])
def test_the_repair_restores_the_limits_and_leaves_a_feasible_row_alone(problem, priced):
    empty = np.zeros(problem.n_var, int)
    (repaired,) = apply(ConstructiveRepair(priced=priced), problem, [empty])
    assert meets_limits(problem, repaired) and not meets_limits(problem, empty)
    assert (apply(ConstructiveRepair(priced=priced), problem, [repaired], seed=2) == repaired).all()


def test_one_point_crossover_cuts_each_vector_once_with_the_leader_first(problem):
    for vector in np.hsplit(children(OnePointCrossover(), problem), [problem.n_sectionalizers]):
        assert (np.diff(vector) >= 0).all()
        assert len(np.unique(vector, axis=0)) > vector.shape[1] / 2


def test_patch_crossover_takes_whole_feeders_and_the_dearer_tie_between_them():
    problem = MinCost(Case(swopt.example_network("feeder12")))
    feeders = problem.case.network.branch_feeders[problem.sites]
    split, taken = problem.n_sectionalizers, []
    for child in children(PatchCrossover(), problem, 30):
        kinds = [set(child[:split][feeders[:split, 0] == feeder]) for feeder in range(12)]
        assert all(len(own) == 1 for own in kinds)
        taken.append([feeder for feeder in range(12) if kinds[feeder] == {2}])
        # Kind 2 is the dearer.
        assert ((child == 2) == np.isin(feeders, taken[-1]).any(axis=1)).all()
    assert all(0 < len(some) < 12 for some in taken) and len({*map(tuple, taken)}) > 15


def test_recombination_joins_the_best_feeder_of_each_row(problem):
    untied = MinCost(problem.case, dec_max=None, ties=False)
    best = swopt.optimize(problem.case, "exact", dec_max=None, ties=False).plan[untied.sites]
    feeder = problem.case.network.branch_feeders[untied.sites, 0]
    rows = [np.where(feeder == own, best, 0) for own in range(3)]
    assert best.tolist() in apply(PoolRecombination(), untied, rows).tolist()


def test_a_price_on_hours_buys_reliability(problem):
    free = MinCost(problem.case, dec_max=None)
    empty = [np.zeros(free.n_var, int)]
    (plain,) = apply(FirstImprovement(), free, empty)
    (priced,) = apply(FirstImprovement(), free.with_limits(free.limits, hour_price=5.0), empty)
    dec_h = [problem.case.score(free.plan(row)).dec_h for row in (plain, priced)]
    assert dec_h[1] < 0.8 * dec_h[0]
    assert (apply(FirstImprovement(), free, empty) == plain).all()


def test_mutation_follows_the_papers_three_cases(problem):
    remote = problem.kind_remote
    # Kind 4 is the manual C600 and kind 6 the remote A600.
    empty, manual, automatic = (
        apply(ThreeCaseMutation(rate=1), problem, np.full((20, problem.n_var), kind))
        for kind in (0, 4, 6)
    )
    assert empty.all() and not remote[empty].any()
    assert (automatic == empty).all()
    assert ((manual == 0) | remote[manual]).all()
    assert remote[manual].mean() == approx(0.5, abs=0.06)


def test_mutation_changes_one_site_of_a_plan_on_average(problem):
    mutated = apply(ThreeCaseMutation(), problem, np.zeros((500, problem.n_var), int))
    assert np.count_nonzero(mutated, axis=1).mean() == approx(1, abs=0.15)


@pytest.mark.parametrize("search", [FirstImprovement(), IteratedSearch(), IteratedSearch(2000)])
def test_local_search_gains_and_keeps_the_limits(problem, search):
    rows = apply(ConstructiveSampling(greed=0), problem, 4)
    for row, improved in zip(rows, apply(search, problem, rows), strict=True):
        assert meets_limits(problem, improved)
        assert cost(problem, improved) < cost(problem, row)


def test_first_improvement_leaves_no_removal_that_gains(problem):
    (row,) = apply(FirstImprovement(), problem, apply(ConstructiveSampling(greed=0), problem, 1))
    for variable in np.flatnonzero(row):
        without = np.where(np.arange(len(row)) == variable, 0, row)
        assert not meets_limits(problem, without) or cost(problem, without) >= cost(problem, row)


def test_equal_rows_are_duplicates():
    population = Population.new(X=np.array([[1, 0], [1, 0], [0, 1], [1, 0], [1, 1]]))
    seen = Population.new(X=np.array([[1, 1]]))
    assert ExactDuplicates().do(population, seen).get("X").tolist() == [[1, 0], [0, 1]]


def test_the_repair_fills_a_larger_budget_without_undoing_the_plan():
    keys = {"overrides": {"experiment": "invest", "proof": "none", "problem.curve": False}}
    result = swopt.optimize(swopt.example_network("town"), budget=100_000, effort=0.01, **keys)
    problem = Invest(result.case, budget=200_000).prepared()
    row = result.plan[problem.sites]
    has_work = row != problem.rest
    for seed in range(3):
        filled = row.copy()
        ConstructiveRepair(priced=True).improve(problem, filled, np.random.default_rng(seed))
        assert (filled[has_work] != problem.rest[has_work]).all()
        assert problem.ranks(filled) < problem.ranks(row)

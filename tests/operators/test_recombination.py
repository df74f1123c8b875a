"""The recombination alone, on problems that are not a whole network of several feeders."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.core.population import Population

import swopt
from operators.context import SearchContext
from operators.memory import memory_of
from operators.recombination import PoolMutation, PoolRecombination
from problems.cost_vs_dec import CostVsDec
from problems.min_cost import MinCost
from swopt.reliability.case import Case
from swopt.settings import Model
from tests.data import CASES


def recombined(problem, rows, **context):
    population, algorithm = Population.new(X=np.array(rows)), SimpleNamespace(data={})
    return PoolRecombination()(
        problem, population, random_state=np.random.default_rng(1), algorithm=algorithm, **context
    ).get("X")


@pytest.fixture
def one_feeder(tmp_path):
    (tmp_path / "nodes.csv").write_text(
        "node,source,kv,peak_kw,customers\nS,yes,13.8,,\nA,,,300,90\nB,,,200,20\nC,,,100,10\n"
    )
    (tmp_path / "branches.csv").write_text("branch,from,to,length_km\na,S,A,1\nb,A,B,2\nc,B,C,3\n")
    return swopt.read_network(tmp_path)


def test_on_one_feeder_each_level_of_a_front_gets_the_cheapest_plan_within_it(one_feeder):
    problem = CostVsDec(Case(one_feeder))
    rows = np.array(list(product((0, 1, 5), repeat=problem.n_var)))
    scores = [problem.case.score(problem.plan(row)) for row in rows]
    levels = np.array([score.dec_h for score in scores])
    for level, row in zip(levels, recombined(problem, rows[::-1], epsilons=levels), strict=True):
        found = problem.case.score(problem.plan(row))
        assert found.dec_h <= level + 1e-9
        assert found.cost == pytest.approx(min(s.cost for s in scores if s.dec_h <= level + 1e-9))


def test_on_a_feeder_searched_alone_the_best_plan_replaces_the_worst():
    whole = MinCost(Case(swopt.read_network(CASES / "three_feeders")), dec_max=None, ties=False)
    part = whole.part([0], whole.start, alone=True)
    empty, dear = part.legalise(np.array([[0], [6]]).repeat(part.n_var, axis=1))
    assert part.ranks(empty) < part.ranks(dear)
    assert (recombined(part, [empty, dear]) == empty).all()


def test_interpolation_finds_the_best_mix_of_the_feeders_plans_at_each_level():
    problem = CostVsDec(Case(swopt.read_network(CASES / "three_feeders")), ties=False).prepared()
    random = np.random.default_rng(1)
    densities = np.array([[0.1], [0.2], [0.3], [0.4]])
    rows = problem.legalise(random.random((4, problem.n_var)) < densities)
    feeder = problem.case.network.branch_feeders[problem.sites, 0]
    variables = np.arange(problem.n_var)
    mixes = [rows[np.array(choice)[feeder], variables] for choice in product(range(4), repeat=3)]
    cost, dec_h = problem.objectives_and_violations(np.array(mixes))[0].T
    levels = np.linspace(dec_h.min(), dec_h.max(), 11)[1:-1]

    with SearchContext().active():
        near_each = list(PoolRecombination().interpolate(problem, rows, np.tile(levels, (4, 1))))
    assert len(near_each) == 4
    for found in near_each:
        found_cost, found_dec_h = problem.objectives_and_violations(found)[0].T
        assert (found_dec_h <= levels).all()
        assert found_cost == pytest.approx([cost[dec_h <= level].min() for level in levels])


def test_a_fronts_mutants_keep_their_levels_and_buy_the_ties_that_they_need():
    problem = CostVsDec(Case(swopt.read_network(CASES / "three_feeders"))).prepared()
    random = np.random.default_rng(1)
    rows = problem.legalise(random.random((12, problem.n_var)) < 0.3)
    levels = problem.objectives_and_violations(rows)[0][:, 1]
    context = SearchContext()
    with context.active():
        memory_of(context, problem).pool.update(problem, rows)
        population = Population.new(X=rows.copy())
        mutants = PoolMutation().do(problem, population, random_state=random, epsilons=levels)
    assert (mutants.get("X") != rows).any()
    assert (problem.objectives_and_violations(mutants.get("X"))[0][:, 1] <= levels + 1e-9).all()


def test_the_pool_is_kept_under_another_limit_but_not_on_another_network():
    network = swopt.read_network(CASES / "three_feeders")
    case = Case(network)
    context = SearchContext()
    pool = memory_of(context, MinCost(case)).pool
    assert memory_of(context, MinCost(case, dec_ratio=0.5)).pool is pool
    assert memory_of(context, MinCost(Case(network, Model(load_factor=0.9)))).pool is not pool

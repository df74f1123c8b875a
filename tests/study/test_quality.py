"""A quick subset of the quality benchmarks: studies against enumeration and proven optima."""

import pytest
from pytest import approx

import swopt
from experiments.benchmarks.small import (
    budget_gap,
    cost_gap,
    front_missed,
    invest_gap,
    protection_gap,
)
from tests.algorithms.exact.cases import published
from tests.data import shared


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_the_enumerated_optimum(seed):
    assert cost_gap(seed) < 1e-8


@pytest.mark.parametrize("seed", range(6))
def test_keeping_the_switches_in_place_gives_the_enumerated_optimum(seed):
    assert cost_gap(seed, "keep") < 1e-8


@pytest.mark.parametrize("seed", range(2))
def test_one_limit_for_the_system_gives_the_enumerated_optimum(seed):
    assert cost_gap(seed, scope="system") < 1e-8


@pytest.mark.parametrize("seed", range(2))
def test_a_budget_with_ties_gives_the_enumerated_least_end(seed):
    assert budget_gap(seed) < 1e-8


@pytest.mark.parametrize("seed", range(5))
def test_reclosers_and_fuses_under_both_limits_give_the_enumerated_optimum(seed):
    assert protection_gap(seed) < 1e-8


@pytest.mark.parametrize("seed", range(4))
def test_an_investment_gives_the_enumerated_best_gain_for_the_least_outlay(seed):
    assert invest_gap(seed) < 1e-8


@pytest.mark.parametrize("seed", [2, 17])
def test_nsga2_finds_the_whole_true_front(seed):
    assert front_missed(seed) == 0


@pytest.mark.parametrize("name", ["R3", "R5", "pr112zb2"])
def test_without_ties_the_plan_costs_the_published_optimum(name):
    row = published("optimal_cost.csv", name)[1]
    costs = swopt.Costs(energy_price=float(row["energy_price"]))
    result = swopt.optimize(shared(f"switch/{name}.switch"), costs=costs, ties=False, effort=0.3)
    assert result.after.cost == approx(float(row["cost"]), rel=1e-4)

"""The cheapest plan without ties, against published optima and enumeration."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from experiments.enumeration import Enumeration
from swopt.algorithms.exact import least_cost_plan
from swopt.errors import InputError
from swopt.formats import read_network
from swopt.reliability.case import Case
from swopt.settings import Costs
from tests.algorithms.exact.cases import chain, enumerable, every_feeder, published, tieless_studies
from tests.data import CASES, shared
from tests.networks import seeded


@pytest.mark.parametrize("name", ["R3", "R4", "R5", "R7", "pr76zb2", "pr112zb2", "bauru"])
def test_every_published_optimum(name):
    network = read_network(shared(f"switch/{name}.switch"))
    rows = published("optimal_cost.csv", name)
    assert rows
    for row in rows:
        case = Case(network, costs=Costs(energy_price=float(row["energy_price"])))
        exact = least_cost_plan(case, every_feeder(case))
        assert exact.optimal
        assert exact.cost == approx(float(row["cost"]), abs=0.005)
        assert case.score(exact.plan).cost == approx(exact.cost)


def between_least_and_free(rng, dec_h, cost):
    """A limit that binds if any can: at times exactly the DEC of some plan."""
    least, free = dec_h.min(), dec_h[cost.argmin()]
    return rng.choice([rng.uniform(least, free), rng.choice(dec_h[dec_h <= free].tolist())])


def assert_brackets(case, limits, optimum):
    for max_steps in (0, 30_000, 10**8):
        exact = least_cost_plan(case, every_feeder(case), limits, max_steps)
        score = case.score(exact.plan)
        hours = score.by_feeder.dec_h * case.customers
        assert not exact.unmet
        assert all(hours[group].sum() <= most * (1 + 1e-9) + 1e-9 for group, most in limits)
        assert case.kinds.carries(np.arange(len(exact.plan)), exact.plan).all()
        assert score.cost == approx(exact.cost, abs=1e-6)
        assert exact.lower_bound - 1e-6 <= optimum.cost <= exact.cost + 1e-6
    assert exact.optimal
    assert exact.gap == 0


@seeded(120)
@given(tieless_studies())
def test_limits_by_feeder_and_for_the_system_match_enumeration(study):
    case, rng = enumerable(*study), study[-1]
    plans = Enumeration(case)
    dec_h = np.array([between_least_and_free(rng, row, plans.cost) for row in plans.feeder_dec_h])
    limits = [([feeder], hours) for feeder, hours in enumerate(dec_h * case.customers)]
    assert_brackets(case, limits, plans.optimum(dec_h))
    system_h = between_least_and_free(rng, plans.dec_h, plans.cost)
    limits = [(every_feeder(case), system_h * case.customers.sum())]
    assert_brackets(case, limits, plans.optimum(system_dec_h=system_h))


@seeded(20)
@given(tieless_studies())
def test_upkeep_and_the_price_of_customer_hours_count_in_the_cost(study):
    draft, model, costs, rng = study
    case = enumerable(draft, model, replace(costs, upkeep=0.05, customer_hour_price=0.5), rng)
    plans = Enumeration(case)
    hours = plans.dec_h * case.customers.sum()
    cost = costs.energy_price * plans.end_mwh + 0.5 * hours + (costs.annuity + 0.05) * plans.outlay
    most_hours = (hours.min() + hours[cost.argmin()]) / 2 + 1e-9
    optimum = SimpleNamespace(cost=cost[hours <= most_hours].min())
    assert_brackets(case, [(every_feeder(case), most_hours)], optimum)


@seeded(60)
@given(tieless_studies())
def test_limit_out_of_reach_gives_the_cheapest_plan_of_least_dec(study):
    case = enumerable(*study)
    plans = Enumeration(case)
    least_h = plans.dec_h.min()
    exact = least_cost_plan(case, every_feeder(case), [(every_feeder(case), 0.0)])
    assert exact.unmet == ((0,) if least_h > 0 else ())
    assert exact.optimal == (least_h == 0)
    score = case.score(exact.plan)
    assert score.dec_h == approx(least_h, abs=1e-9)
    assert score.cost == approx(plans.optimum(system_dec_h=least_h + 1e-12).cost, abs=1e-6)


def test_gap_is_reported_when_the_work_runs_out():
    case = chain(60)
    limits = [([0], 0.6 * case.before.dec_h * 60)]
    hurried, proven = (least_cost_plan(case, [0], limits, steps) for steps in (0, 10**8))
    assert hurried.lower_bound < proven.lower_bound == proven.cost <= hurried.cost
    assert hurried.gap > 0
    assert not hurried.optimal


def test_only_the_feeders_asked_for_are_planned():
    case = Case(read_network(CASES / "three_feeders"), costs=Costs(energy_price=5000))
    exact = least_cost_plan(case, [1])
    assert set(case.network.branch_feeders[exact.plan > 0].ravel()) == {1}
    assert exact.cost == approx(case.score(exact.plan).by_feeder.cost[1])
    with pytest.raises(ValueError, match="among those being planned"):
        least_cost_plan(case, [1], [([0], 1.0)])


def test_what_would_exhaust_memory_is_refused():
    with pytest.raises(InputError, match="20,000 deep"):
        least_cost_plan(chain(20_000), [0])

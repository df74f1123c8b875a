"""Priority customers and the price of a customer-hour, in what the problems minimise."""

from dataclasses import replace

import numpy as np
from pytest import approx

import swopt
from experiments.enumeration import Enumeration
from experiments.small_networks import small_enumeration
from problems.forms import Bound, Form
from problems.min_cost import MinCost
from swopt.reliability.case import Case
from tests.investment.cases import staying

QUICK = {"effort": 0.05, "jobs": 1}


def order_of_work(result):
    return [[result.case.network.branch_ids[s] for s in step.sites] for step in result.steps]


def test_a_priority_counts_as_that_many_customers_in_the_plan_and_not_in_its_figures():
    keys = {"problem": "invest", "budget": 12_000, "curve": False, **QUICK}
    plain = swopt.optimize(staying(), **keys)
    hospital = swopt.optimize(staying(nodes={"B1": {"priority": 50}}), **keys)
    crowd = swopt.optimize(staying(nodes={"B1": {"customers": 50 * 100}}), **keys)

    assert order_of_work(hospital) == order_of_work(crowd) != order_of_work(plain)
    assert hospital.objectives["index"] == approx(crowd.objectives["index"])
    assert hospital.before == plain.before
    assert hospital.after == plain.case.score(hospital.plan)


def test_the_least_cost_counts_customer_hours_and_upkeep():
    unpriced = small_enumeration(1, "replace")
    costs = replace(unpriced.case.costs, customer_hour_price=20.0, upkeep=0.1)
    case = Case(unpriced.case.given, unpriced.case.model, costs)
    best = Enumeration(case).optimum()
    assert best.plan.tolist() != unpriced.optimum().plan.tolist()

    result = swopt.optimize(case, dec_max=None, **QUICK)
    assert result.after.cost == approx(best.cost)
    assert result.objectives["cost"] == approx(best.cost)


class ThreeWeights(MinCost):
    """A plug-in that weighs END, customer-hours and interruptions, and knows of no other total."""

    def aims(self):
        return (Form(np.array([0]), np.array([[1.0, 0.0, 0.0]]), spend=1e-3),)

    def form_bounds(self):
        return [Bound(Form(np.array([1]), np.array([[0.0, 1.0, 0.0]])), 500.0)]


def test_a_plug_in_may_weigh_only_the_first_three_totals():
    result = swopt.optimize(ThreeWeights(staying()), **QUICK)
    after = result.after
    (objective,) = result.objectives.values()
    assert objective == approx(after.by_feeder.end_mwh[0] + 1e-3 * after.switch_cost)
    assert 300 * after.by_feeder.dec_h[1] <= 500 < 300 * result.before.by_feeder.dec_h[1]

"""The relaxed outages against the scorer, on generated networks and plans."""

from unittest.mock import patch

import numpy as np
from hypothesis import given
from pytest import approx

from problems.min_cost import MinCost
from swopt.bound import options, outages
from swopt.bound.statement import state
from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.reliability.region import cut_region
from swopt.reliability.totals import HOURS, INTERRUPTIONS, PRIORITY_HOURS, PRIORITY_INTERRUPTIONS
from tests.networks import protection_studies, seeded

N_PLANS = 8


class Relaxed:
    """A generated network's relaxed outages under random weights, and some legal plans."""

    def __init__(self, study):
        draft, model, costs, seeds = study
        self.rng = np.random.default_rng(seeds.randrange(2**32))
        self.case = Case(build_network(draft), model, costs)
        problem = MinCost(self.case, dec_max=None)
        statement = state(problem)
        self.region = cut_region(self.case.grid, statement.feeders, statement.base)
        # Every kind is kept, so that any plan can be expressed.
        with patch.object(options, "_without_dominated", lambda _, __, allowed, *___: allowed):
            self.options = options.list_options(statement, self.region)
        few_or_many = outages.CUTS._replace(most_groups=int(self.rng.choice([1, 4, 200])))
        with patch.object(outages, "CUTS", few_or_many):
            self.outages = outages.Outages(self.case, self.region, self.options)

        self.weights = self.rng.random(statement.base_totals.shape)
        self.weights[:, HOURS] += self.weights[:, PRIORITY_HOURS]
        self.weights[:, INTERRUPTIONS] += self.weights[:, PRIORITY_INTERRUPTIONS]
        self.measure = self.outages.measure(self.weights)

        shape = (N_PLANS, problem.n_var)
        is_taken = self.rng.random(shape) < self.rng.uniform(0.1, 1, (N_PLANS, 1))
        rows = problem.legalise(is_taken * self.rng.integers(0, len(self.case.kinds), shape))
        self.plans = [problem.plan(row) for row in rows]

    def shares(self, plan):
        is_held = plan[self.region.branches][self.options.branch] == self.options.kind
        return (is_held & self.options.is_variable).astype(float)

    def cuts(self, shares):
        return self.outages.cuts([self.measure], shares)

    def scored(self, plan):
        return (self.case.totals(plan) * self.weights).sum()


@seeded(100)
@given(protection_studies())
def test_at_whole_plans_they_equal_the_scorer_ratings_included(study):
    relaxed = Relaxed(study)
    for plan in relaxed.plans:
        cuts = relaxed.cuts(relaxed.shares(plan))
        value = cuts.values.sum() + relaxed.measure.floor.sum()
        assert value == approx(relaxed.scored(plan), rel=1e-9, abs=1e-6)
        assert (cuts.values <= relaxed.measure.ceiling * (1 + 1e-9) + 1e-6).all()


@seeded(120)
@given(protection_studies())
def test_no_cut_is_above_the_scorer_at_any_plan(study):
    relaxed = Relaxed(study)
    whole = np.array([relaxed.shares(plan) for plan in relaxed.plans])
    scored = np.array([relaxed.scored(plan) for plan in relaxed.plans])
    mixed = relaxed.rng.dirichlet(np.full(N_PLANS, 0.3), N_PLANS) @ whole

    # Each group takes its highest cut, as the master program does.
    highest = 0
    for shares in (*whole, *mixed):
        cuts = relaxed.cuts(shares)
        highest = np.maximum(highest, cuts.constants[:, None] + cuts.slopes @ whole.T)
    assert (highest.sum(axis=0) + relaxed.measure.floor.sum() <= scored * (1 + 1e-9) + 1e-6).all()

"""The cheapest useful job and the greedy plan, against a trial of every job on the reference."""

import numpy as np
from hypothesis import given
from pytest import approx

from experiments.greedy import greedy_plan
from swopt.investment.jobs import cheapest_useful_job
from swopt.settings import Weights
from tests.investment.cases import gain, harms, price, with_reference
from tests.networks import allowed_types, protection_studies, seeded


def useful_jobs(reference, done):
    """Yield the cost and the gain of each job that may follow those done."""
    today = reference.evaluate()
    gained = gain(today, reference.evaluate(done), Weights())
    for site in {*reference.sites, *reference.fuse_sites} - done.keys():
        for kind in allowed_types(reference, site):
            then = reference.evaluate(done | {site: kind})
            more = gain(today, then, Weights()) - gained
            safe = not harms(then, today) and not reference.miscoordinated(
                done | {site: kind}, 3, 2
            )
            if more > 1e-10 and safe:
                yield price(reference, {site: kind}), more


def as_types(case, sites, kinds):
    ids = case.network.branch_ids
    return {ids[s]: case.costs.catalogue[k - 1].id for s, k in zip(sites, kinds, strict=True)}


@seeded(40)
@given(protection_studies(most_branches=9, most_ties=2))
def test_the_cheapest_useful_job_is_the_best_at_the_lowest_price(study):
    case, reference, _ = with_reference(study)
    job = cheapest_useful_job(case, np.flatnonzero(case.sites))
    expected = min(useful_jobs(reference, {}), key=lambda job: (job[0], -job[1]), default=None)
    assert (job is None) == (expected is None)
    if job:
        then = reference.evaluate(as_types(case, [job.site], [job.kind]))
        assert (job.cost, gain(reference.evaluate(), then, Weights())) == approx(expected)


@seeded(40)
@given(protection_studies(most_branches=9, most_ties=2))
def test_the_greedy_plan_is_safe_and_leaves_no_useful_job_that_it_could_afford(study):
    case, reference, rng = with_reference(study)
    budget = rng.uniform(0, 25_000)
    plan = greedy_plan(case, budget)
    sites = np.flatnonzero(plan != case.in_place)
    done = as_types(case, sites, plan[sites])
    assert not reference.miscoordinated(done, 3, 2)
    assert not harms(reference.evaluate(done), reference.evaluate())
    left = budget - price(reference, done)
    assert 0 <= left < min((cost for cost, _ in useful_jobs(reference, done)), default=np.inf)

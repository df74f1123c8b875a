"""The least END for each number of switches, against published optima and enumeration."""

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from experiments.enumeration import Enumeration
from swopt.algorithms.exact import least_end_curve, least_end_plans
from swopt.errors import InputError
from swopt.formats import read_network
from swopt.reliability.case import Case
from tests.algorithms.exact.cases import chain, enumerable, every_feeder, published, tieless_studies
from tests.data import CASES, shared
from tests.networks import seeded


@pytest.mark.parametrize("name", ["R3", "R4", "R5", "R7", "pr76zb2", "pr112zb2"])
def test_every_published_optimum(name):
    case = Case(read_network(shared(f"switch/{name}.switch")))
    curve = least_end_curve(case, every_feeder(case), 10**6)
    plans = least_end_plans(case, every_feeder(case), 10**6)
    rows = published("optimal_ens.csv", name)
    assert len(rows) > 30
    for row in rows:
        count = int(row["switches"])
        score = case.score(plans[count])
        assert score.switches <= count
        assert 1000 * score.end_mwh == approx(float(row["ens_kwh"]), abs=0.011, rel=1.2e-5)
        assert curve[count] == approx(score.end_mwh)


@seeded(120)
@given(tieless_studies())
def test_every_count_matches_enumeration(study):
    case, most = enumerable(*study), study[-1].choice([0, 2, 99])
    everything = Enumeration(case)
    plans = least_end_plans(case, every_feeder(case), most)
    expected = [everything.least_end(count).end_mwh for count in range(len(plans))]
    assert least_end_curve(case, every_feeder(case), most) == approx(expected, abs=1e-9)
    assert expected[-1] == approx(everything.least_end(most).end_mwh, abs=1e-9)
    for count, plan in enumerate(plans):
        assert case.score(plan).end_mwh == approx(expected[count], abs=1e-9)
        assert np.count_nonzero(plan) <= count
        for site in np.flatnonzero(plan):
            kinds = np.arange(1, case.kinds.n_catalogue + 1)
            suitable = kinds[case.kinds.carries(site, kinds) & ~case.kinds.remote[kinds]]
            assert case.network.is_site[site]
            assert plan[site] == suitable[case.kinds.price[suitable].argmin()]


def test_only_the_feeders_asked_for_are_planned():
    case = Case(read_network(CASES / "three_feeders"))
    plan = least_end_plans(case, [2, 0], 4)[-1]
    assert np.count_nonzero(plan) == 4
    assert set(case.network.branch_feeders[plan > 0].ravel()) <= {0, 2}
    end_mwh = case.score(plan).by_feeder.end_mwh[[0, 2]].sum()
    assert least_end_curve(case, [2, 0], 4)[-1] == approx(end_mwh)


def test_what_would_exhaust_memory_or_patience_is_refused():
    case = chain(20_000)
    with pytest.raises(InputError, match="MB"):
        least_end_plans(case, [0], 20_000)
    with pytest.raises(InputError, match="20,000 deep"):
        least_end_curve(case, [0], 500)

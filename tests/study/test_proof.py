"""algorithm=exact as a study."""

import pytest
from pytest import approx

import swopt
from experiments.benchmarks.runs import solve
from experiments.enumeration import Enumeration
from experiments.small_networks import small_case
from tests.data import CASES


@pytest.mark.parametrize("scope", ["feeder", "system"])
def test_under_a_binding_limit_it_proves_the_enumerated_optimum(scope):
    case = small_case(1)
    plans = Enumeration(case, ties=False)
    dec_h = plans.dec_h if scope == "system" else plans.feeder_dec_h.max(axis=0)
    limit_h = float(dec_h.min() + dec_h[plans.cost.argmin()]) / 2
    result = solve(case, "exact", ties=False, dec_max=limit_h, dec_scope=scope)
    assert result.after.cost == approx(plans.cost[dec_h <= limit_h].min())
    assert result.after.cost > plans.cost.min()
    assert result.proof.optimal and result.proof.lower_bound == approx(result.after.cost)


def test_a_budget_gives_the_curve_for_every_count():
    case = small_case(1)
    plans = Enumeration(case, ties=False)
    result = solve(case, "exact", problem="budget", ties=False, max_switches=3)
    expected = [plans.least_end(count).end_mwh for count in range(4)]
    assert [point.score.end_mwh for point in result.front] == approx(expected)


PROTECTED = (swopt.SwitchType("M", 400, False, 3000), swopt.SwitchType("F", 65, False, 900, "fuse"))


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"ties": True}, "a tie links distant ones"),
        ({"costs": swopt.Costs(existing="keep")}, "cannot keep switches in place"),
        ({"costs": swopt.Costs(existing="stay")}, "cannot keep switches in place"),
        ({"costs": swopt.Costs(catalogue=PROTECTED)}, "planned reclosers and fuses"),
        ({"fec_ratio": 0.9}, "limits on FEC"),
        ({"overrides": {"problem._target_": "tests.problems.plugins.QuickTaxed"}}, "QuickTaxed"),
        ({"overrides": {"problem._target_": "tests.problems.plugins.FewSwitches"}}, "FewSwitches"),
    ],
)
def test_what_it_cannot_prove_is_refused_with_the_reason(keys, why):
    with pytest.raises(swopt.InputError, match=why):
        swopt.optimize(CASES / "two_feeders", "exact", **{"ties": False} | keys)

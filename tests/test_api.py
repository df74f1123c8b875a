import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import swopt
from swopt.reliability.plans import PlanEntry
from tests.command import summary
from tests.data import CASES

pytestmark = pytest.mark.usefixtures("here")

TWO = CASES / "two_feeders"


def test_a_plan_is_the_switches_in_place_a_file_or_a_mapping():
    network = swopt.read_network(TWO)
    # expected.csv: no_switches and transfer.
    assert swopt.evaluate(network).after.cost == approx(3931.2)
    from_file = swopt.evaluate(TWO, TWO / "plans/transfer.csv")
    assert from_file.after.cost == approx(3772.0708)
    types = {switch.branch: switch.type for switch in from_file.switches}
    assert swopt.evaluate(network, types).after == from_file.after


def test_settings_reach_the_score():
    costs = swopt.Costs(energy_price=np.float64(400))
    result = swopt.evaluate(TWO, {}, costs=costs, model=swopt.Model(load_factor=0.3), dec_max=1)
    # Twice the price on half the energy.
    assert (result.after.cost, result.after.end_mwh) == approx((3931.2, 19.656 / 2))
    assert not result.feasible


def test_optimize_beats_a_known_plan_and_writes_only_when_asked():
    result = swopt.optimize(TWO, seed=np.int64(3), effort=0.2)
    assert result.feasible and result.seed == 3
    assert result.after.cost <= 3772.0709
    assert not list(Path().iterdir())
    swopt.optimize(TWO, "constructive", output_dir=Path("out"), overrides={"report": False})
    assert summary("out")["algorithm"] == "constructive"


@pytest.mark.parametrize("existing", ["replace", "keep"])
def test_a_results_switches_score_the_same_again(existing):
    network, costs = swopt.read_network(CASES / "three_feeders"), swopt.Costs(existing=existing)
    result = swopt.optimize(network, costs=costs, effort=0.05)
    assert swopt.evaluate(network, result.switches, costs=costs).after.cost == approx(
        result.after.cost
    )
    with pytest.raises(swopt.InputError, match="give a result's switches"):
        swopt.evaluate(network, result.plan)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(swopt.InputError, match="did you mean dec_ratio"):
        swopt.optimize(TWO, dec_rato=0.8)


def test_a_pandapower_net_is_taken_as_it_is():
    net = pytest.importorskip("pandapower.networks").simple_mv_open_ring_net()
    result = swopt.evaluate(net, {})
    assert result.case.network.peak_kw.sum() == approx(1000 * net.load.p_mw.sum())
    assert result.after.end_mwh > result.before.end_mwh


def test_a_network_is_prepared_once_for_the_same_arguments_and_again_for_others():
    path, model = CASES / "three_feeders", swopt.Model(repair_h=4)
    network = swopt.read_network(path)
    first = swopt.evaluate(network, {})
    assert swopt.evaluate(network).case is first.case
    for keys in ({}, {"model": model}, {"dec_ratio": 9}, {"costs": swopt.Costs(existing="keep")}):
        again, fresh = (swopt.evaluate(source, {}, **keys) for source in (network, path))
        assert (again.after, again.feasible) == (fresh.after, fresh.feasible)
        assert pickle.loads(pickle.dumps(again)).notes == again.notes == fresh.notes
    case = swopt.evaluate(network, model=model).case
    assert swopt.evaluate(case, {}).case is case
    assert swopt.evaluate(case, {}, model=swopt.Model()).after == first.after


def test_an_evaluated_result_has_every_field_of_a_result():
    result = swopt.evaluate(swopt.read_network(CASES / "three_feeders"), {})
    rebuilt = dataclasses.replace(result)  # It reads each field.
    assert (rebuilt.after, rebuilt.evaluations, rebuilt.front) == (result.after, 1, ())


def test_a_mapping_is_scored_or_refused_as_its_entries_are():
    small = swopt.SwitchType("tiny", 5, False, 100)
    costs = swopt.Costs(catalogue=(*swopt.Costs().catalogue, small))
    case = swopt.Case(swopt.read_network(CASES / "three_feeders"), costs=costs)
    rng, refused = np.random.default_rng(1), []

    def outcome(plan):
        try:
            return swopt.evaluate(case, plan).plan.tolist()
        except swopt.InputError as error:
            return str(error)

    for _ in range(100):
        branches = rng.choice(case.network.branch_ids, 3, replace=False).tolist()
        types = dict(
            zip(branches, rng.choice(["tiny", "C600", "A400", "c600"], 3).tolist(), strict=True)
        )
        assert outcome(types) == outcome([PlanEntry(*item) for item in types.items()])
        refused.append(isinstance(outcome(types), str))
    assert 10 < sum(refused) < 90

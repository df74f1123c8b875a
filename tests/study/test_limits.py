"""Studies under limits by group, on FEC, on sites, and out of reach, against enumeration."""

import shutil

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.enumeration import Enumeration
from experiments.small_networks import small_case
from tests.data import CASES

QUICK = {"effort": 0.2, "jobs": 1}
FUSE = swopt.SwitchType("F", 400, False, 900, "fuse")


@pytest.fixture(scope="module")
def plans():
    return Enumeration(small_case(3))


def test_a_limit_by_group_holds_for_the_mean_over_its_customers(tmp_path):
    shutil.copytree(CASES / "three_feeders", tmp_path, dirs_exist_ok=True)
    (tmp_path / "feeders.csv").write_text("feeder,group\nLA0,north\nLC0,north\nLB0,south\n")
    apart, grouped = (
        swopt.optimize(tmp_path, dec_ratio=0.7, dec_scope=scope, **QUICK)
        for scope in ("feeder", "group")
    )
    before, after = grouped.before.by_feeder.dec_h, grouped.after.by_feeder.dec_h
    north = grouped.case.customers * [1, 0, 1]
    assert grouped.feasible and after @ north <= 0.7 * before @ north
    assert after[1] <= 0.7 * before[1] and after[0] > 0.7 * before[0]
    assert grouped.after.cost < apart.after.cost


def test_a_limit_on_fec_gives_the_enumerated_optimum():
    costs = swopt.Costs(catalogue=(swopt.SwitchType("M", 400, False, 3000), FUSE), energy_price=1)
    case = swopt.Case(swopt.read_network(CASES / "two_feeders"), costs=costs)
    plans = Enumeration(case)
    most = float(plans.fec.min() + plans.fec[plans.cost.argmin()]) / 2
    result = swopt.optimize(case, dec_max=None, fec_max=most, dec_scope="system", **QUICK)
    assert result.feasible and result.after.cost == approx(plans.cost[plans.fec <= most].min())
    assert result.after.cost > plans.cost.min()


def test_a_list_of_sites_gives_the_best_plan_that_changes_no_other(plans, tmp_path):
    case = plans.case
    # Switches in place are listed, since elsewhere they would stay.
    barred = np.flatnonzero((plans.optimum().plan > 0) & (case.in_place == 0))[0]
    listed = [case.network.branch_ids[site] for site in plans._sites if site != barred]
    (tmp_path / "sites.csv").write_text("\n".join(["branch", *listed]))
    result = swopt.optimize(case, dec_max=None, sites=str(tmp_path / "sites.csv"), **QUICK)
    assert not result.plan[barred]
    assert result.after.cost == approx(
        plans.cost[plans._kinds[plans._sites == barred][0] == 0].min()
    )


def test_a_limit_out_of_reach_gives_the_cheapest_plan_within_a_hundredth_of_the_nearest(plans):
    least = plans.dec_h.min()
    result = swopt.optimize(plans.case, dec_max=float(least / 2), dec_scope="system", **QUICK)
    assert not result.feasible and result.reachable.dec_h == approx(least)
    assert result.after.cost == approx(plans.cost[plans.dec_h <= 1.01 * least].min())

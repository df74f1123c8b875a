"""Simulated years, against the scorer and against distributions that are known."""

import math
import threading
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy.stats import lognorm, poisson

from swopt.errors import InputError
from swopt.execution.cluster import DaskExecutor
from swopt.execution.executor import LocalExecutor
from swopt.execution.runner import Runner
from swopt.execution.store import FolderStore
from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.settings import Model, Simulation
from swopt.simulation import years
from swopt.simulation.groups import find_groups
from swopt.simulation.outages import list_outages
from swopt.simulation.run import simulate_years
from swopt.simulation.statistics import Moments, Spread
from tests.networks import protection_studies, random_plan, seeded
from tests.reference import Reference
from tests.simulation.networks import generated, lines

FIXED_LENGTHS = Simulation(years=5000, duration_sigma=0)


@seeded(60)
@given(protection_studies())
def test_the_causes_add_up_to_every_nodes_dic_and_fic(study):
    draft, model, costs, rng = study
    case = Case(build_network(draft), model, costs)
    plan = case.plan_from(random_plan(rng, Reference(draft, model, costs)))
    expected_dic_h, expected_fic = case.node_indices(plan)
    for feeder in list_outages(case, [plan], find_groups(case.network, Simulation())):
        (effects,) = feeder.effects
        dic_h, fic = np.zeros((2, len(feeder.nodes)))
        for cause, first, stop in zip(feeder.causes, effects.first, effects.stop, strict=True):
            for stretch in effects.stretches[first:stop]:
                loads = slice(stretch["start"], stretch["stop"])
                dic_h[loads] += cause["per_year"] * cause["wait_h"][stretch["stage"]]
                fic[loads] += cause["per_year"] * cause["interruptions"]
        assert dic_h == approx(expected_dic_h[feeder.nodes], abs=1e-9)
        assert fic == approx(expected_fic[feeder.nodes], abs=1e-9)


def test_the_means_agree_with_the_scorer_within_three_standard_errors():
    for case, plan in generated(range(6)):
        result = simulate_years(case, plan, Simulation(years=3000))
        for simulated, exact in ((result.before, case.before), (result.after, case.score(plan))):
            for name in ("dec_h", "fec", "end_mwh"):
                error = getattr(simulated.error, name)
                assert getattr(simulated, name) == approx(getattr(exact, name), abs=3 * error)
                assert error <= 0.02 * getattr(exact, name)


def test_one_lines_fec_is_poisson_and_a_year_at_the_limit_is_not_over_it():
    case = lines({"dec_limit": 17.0, "fec_limit": 6.0}, faults_per_year=6.0, repair_h=2.0)
    today = simulate_years(case, settings=FIXED_LENGTHS).before
    assert today.p_fec_over == approx(poisson.sf(6, 6), abs=3 * today.error.p_fec_over)
    assert today.p_dec_over == approx(poisson.sf(8, 6), abs=3 * today.error.p_dec_over)
    assert today.error.fec == approx(math.sqrt(6 / 5000), rel=0.05)
    assert today.error.p_fec_over == approx(math.sqrt(0.394 * 0.606 / 5000), rel=0.05)
    for share in (0.1, 0.5, 0.9):
        assert today.spreads["fec"].quantile(share).value == poisson.ppf(share, 6)


def test_the_crews_factor_is_lognormal_with_a_mean_of_one():
    draws = years.draw(np.array([1.0, 0.0, 3.0]), 20_000, 1.1, np.random.default_rng(1))
    expected = lognorm(1.1, scale=math.exp(-(1.1**2) / 2))
    assert expected.mean() == approx(1)
    shares = [0.1, 0.5, 0.9]
    assert np.quantile(draws.crew_factor, shares) == approx(expected.ppf(shares), rel=0.03)
    assert np.bincount(draws.cause) == approx([20_000, 0, 60_000], rel=0.03)


def test_the_networks_chance_is_that_some_group_is_over_its_limit():
    case = lines({"group": "A", "fec_limit": 6.0}, {"group": "B", "fec_limit": 8.0}, {})
    result = simulate_years(case, settings=FIXED_LENGTHS)
    expected = 1 - poisson.cdf(6, 6) * poisson.cdf(8, 6)
    assert result.before.p_fec_over == approx(expected, abs=3 * result.before.error.p_fec_over)
    assert [risk.group.name for risk in result.groups] == ["", "A", "B"]
    assert math.isnan(result.groups[0].before.p_fec_over)
    assert math.isnan(result.before.p_dec_over)
    assert math.isnan(result.before.compensation)


def test_today_and_the_plan_meet_the_same_faults():
    ((case, plan),) = generated([1])
    settings = Simulation(years=300, dec_limit=8, fec_limit=6)
    unchanged = simulate_years(case, case.in_place, settings)
    assert (unchanged.change.dec_h, unchanged.change.error.dec_h) == (0, 0)

    planned = simulate_years(case, plan, settings)
    assert planned.before == unchanged.before == simulate_years(case, None, settings).before
    apart = math.hypot(planned.before.error.dec_h, planned.after.error.dec_h)
    assert 0 < planned.change.error.dec_h < 0.7 * apart


def test_a_seed_gives_one_result_on_any_number_of_cores():
    ((case, plan),) = generated([2])
    settings = Simulation(years=1350, dec_limit=8, fec_limit=6)
    one, three, reseeded = (
        simulate_years(case, plan, settings, seed, Runner(LocalExecutor(cores)))
        for seed, cores in ((7, 1), (7, 3), (8, 1))
    )
    assert one.years == 1350
    assert (one.before, one.after) == (three.before, three.after)
    np.testing.assert_array_equal(one.node_compensation_after, three.node_compensation_after)
    assert one.after.dec_h != reseeded.after.dec_h


def test_a_seed_gives_the_same_result_on_dask():
    distributed = pytest.importorskip("distributed")
    ((case, plan),) = generated([2])
    settings = Simulation(years=450, dec_limit=8, fec_limit=6)
    here = simulate_years(case, plan, settings)
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, processes=False, **loopback) as cluster,
        closing(DaskExecutor(cluster.scheduler_address)) as executor,
    ):
        there = simulate_years(case, plan, settings, runner=Runner(executor))
    assert (there.before, there.after) == (here.before, here.after)


def test_a_busy_feeder_is_drawn_a_few_years_at_a_time(monkeypatch):
    monkeypatch.setattr(years, "_MOST_DRAWN", 100)
    today = simulate_years(lines(), settings=Simulation(years=500)).before
    assert today.fec == approx(6, abs=3 * math.sqrt(6 / 500))


class StopAfter:
    """Presses Ctrl-C once so many tasks are done."""

    def __init__(self, tasks):
        self.left = tasks
        self.stop = threading.Event()

    def begin(self, stage, total):
        pass

    def advance(self):
        self.left -= 1
        if not self.left:
            self.stop.set()


def test_a_stopped_run_gives_the_years_so_far_and_resumes_to_the_same_result(tmp_path):
    case = lines({"dec_limit": 8.0, "fec_limit": 6.0})
    settings = Simulation(years=1500)
    user = StopAfter(4)
    store = FolderStore(tmp_path, {}, resume=False)
    runner = Runner(LocalExecutor(1), progress=user, store=store, stop=user.stop)
    stopped = simulate_years(case, settings=settings, runner=runner)
    assert (stopped.stopped_by, stopped.years) == ("interrupt", 400)
    assert stopped.before == simulate_years(case, settings=Simulation(years=400)).before

    runner = Runner(LocalExecutor(2), store=FolderStore(tmp_path, {}, resume=True))
    resumed = simulate_years(case, settings=settings, runner=runner)
    assert resumed.stopped_by is None
    assert resumed.before == simulate_years(case, settings=settings).before


def test_a_time_limit_keeps_whole_years():
    result = simulate_years(lines(), runner=Runner(LocalExecutor(1), time_limit_s=1e-9))
    assert (result.stopped_by, result.years) == ("time_limit", 400)


def test_running_moments_match_those_of_all_the_years():
    figures = np.random.default_rng(1).normal(1e6, 1, (1000, 2))
    moments = Moments((2,))
    for batch in np.split(figures, [1, 30, 700]):
        moments.add(batch)
    assert moments.mean == approx(figures.mean(axis=0), rel=1e-12)
    assert moments.error == approx(figures.std(axis=0, ddof=1) / math.sqrt(1000))


def test_a_spread_stays_small_and_keeps_its_quantiles():
    figures = np.random.default_rng(1).uniform(1, 10, 200_000)
    spread = Spread()
    for batch in np.split(figures, 20):
        spread = spread.with_years(batch)
    assert len(spread.values) <= 9001
    estimate = spread.quantile(0.9)
    assert estimate.value == approx(np.quantile(figures, 0.9), abs=0.001)
    assert estimate.error == approx(9 * math.sqrt(0.9 * 0.1 / 200_000), rel=0.25)


@pytest.mark.parametrize(
    ("feeders", "settings", "cause"),
    [
        (
            [{"group": "A", "dec_limit": 8.0}, {"group": "A", "dec_limit": 9.0}],
            Simulation(),
            "group A differ in dec_limit: 8 on feeder line0; 9 on feeder line1",
        ),
        (
            [{"fec_limit": 6.0}, {}],
            Simulation(fec_limit=5),
            "name no group .* 5 on feeder line1, which takes it from simulate.fec_limit",
        ),
        ([{}, {"rates_unknown": True}], Simulation(), "failure rates of feeder line1 are unknown"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_cause(feeders, settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate_years(lines(*feeders), settings=settings)


def test_absurdly_many_faults_are_refused_before_they_fill_the_memory():
    case = lines(faults_per_year=1e5, model=Model(temporary_ratio=999))
    with pytest.raises(InputError, match="line0 would have 100,000,000 outages a year"):
        simulate_years(case)


def test_one_feeders_limit_serves_its_group_and_the_settings_serve_the_rest():
    case = lines({"group": "A", "dec_limit": 8.0}, {"group": "A"}, {"group": "B"})
    groups = find_groups(case.network, Simulation(fec_limit=5))
    assert [(g.feeders, g.fec_limit) for g in groups] == [((0, 1), 5), ((2,), 5)]
    assert groups[0].dec_limit_h == 8
    assert math.isnan(groups[1].dec_limit_h)

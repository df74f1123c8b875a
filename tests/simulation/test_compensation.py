"""Compensation, against months worked by hand and against the Poisson distribution."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

from swopt.settings import Costs, Simulation
from swopt.simulation.compensation import monthly_limits
from swopt.simulation.groups import Group, find_groups
from swopt.simulation.outages import list_outages
from swopt.simulation.run import simulate_years
from swopt.simulation.years import COMPENSATION, Draws, add_up
from tests.simulation.networks import PEAK_KW, lines

# Under these limits an urban customer in low voltage may have, in a month, 7 hours without supply,
# 4 interruptions, and 5 hours in one outage.
LIMITS = {"dec_limit": 8.0, "fec_limit": 6.0}
LV_PER_H = 15 * 34
MV_PER_H = 4 * 40


def owed(*months, **node):
    """Return one node's compensation for a year whose first months have outages of these hours."""
    case = lines(LIMITS, repair_h=1.0, **node)
    (feeder,) = list_outages(case, [case.in_place], find_groups(case.network, Simulation()))
    counts = [len(month) for month in months] + [0] * (12 - len(months))
    hours = np.array([length for month in months for length in month], dtype=float)
    draws = Draws(np.cumsum([0, *counts]), np.zeros(len(hours), dtype=np.int64), hours)
    totals, by_load = add_up(feeder, feeder.effects[0], draws)
    assert totals[0, COMPENSATION] == approx(by_load[0])
    return by_load[0]


@pytest.mark.parametrize(
    ("outages_h", "paid_h"),
    [
        pytest.param([5, 1, 0.5, 0.5], 0, id="at every limit"),
        pytest.param([4, 4], 8, id="DIC"),
        pytest.param([5.5, 1], 5.5, id="DMIC"),
        pytest.param([0.1] * 5, 5 / 4 * 7, id="FIC"),
        pytest.param([6, 1, 1, 1, 1], 10, id="all three, and DIC is the largest"),
        pytest.param([6, 1, 0.2, 0.2, 0.2, 0.2], 6 / 4 * 7, id="all three, and FIC is the largest"),
    ],
)
def test_the_largest_violation_is_paid_in_full(outages_h, paid_h):
    assert owed(outages_h) == approx(paid_h * LV_PER_H)


def test_a_month_is_capped_at_18_charges():
    assert owed([386]) == approx(386 * LV_PER_H)
    assert owed([387]) == approx(18 * 10_950)
    assert owed([500], [500]) == approx(2 * 18 * 10_950)


def test_months_do_not_add_up():
    assert owed([4], [4], [1, 1, 1], [1, 1, 1]) == 0


def test_each_voltage_of_a_node_has_its_own_limits_price_and_factor():
    # The DIC limit is 5 hours in medium voltage, and 7 in low.
    quarter = {"mv_peak_kw": PEAK_KW / 4}
    assert owed([3, 3], **quarter) == approx(6 * MV_PER_H / 4)
    assert owed([4, 4], **quarter) == approx(8 * (MV_PER_H / 4 + LV_PER_H * 3 / 4))


def test_rural_customers_may_wait_longer():
    assert owed([8, 8], rural=True) == 0
    assert owed([8, 9], rural=True) == approx(17 * LV_PER_H)


@pytest.mark.parametrize(
    ("dec_limit_h", "fec_limit", "expected"),
    [(5, 5, (4, 3, 3)), (5.1, 5, (7, 3, 5)), (5, 12, (4, 5, 3)), (99, 99, (21, 9, 12))],
)
def test_the_groups_two_limits_each_choose_a_row(dec_limit_h, fec_limit, expected):
    assert monthly_limits("LV", "urban", Group("", (), dec_limit_h, fec_limit)) == expected


@pytest.mark.parametrize("outage_h", [1.0, 3.0, 6.0])
def test_one_line_with_outages_of_a_fixed_length_gives_the_poisson_sum(outage_h):
    # The three lengths first break the FIC, the DIC and the DMIC limit.
    faults = np.arange(100)
    paid_h = np.max(
        [
            faults * outage_h * (faults * outage_h > 7),
            (faults > 0) * outage_h * (outage_h > 5),
            faults / 4 * 7 * (faults > 4),
        ],
        axis=0,
    )
    expected = 12 * LV_PER_H * poisson.pmf(faults, 18 / 12) @ paid_h

    case = lines(LIMITS, faults_per_year=18.0, repair_h=outage_h)
    today = simulate_years(case, settings=Simulation(years=10_000, duration_sigma=0)).before
    assert today.compensation == approx(expected, abs=3 * today.error.compensation)
    assert today.error.compensation < 0.025 * expected


def test_what_was_paid_scales_every_amount():
    settings = Simulation(years=200)
    plain = simulate_years(lines(LIMITS), settings=settings)
    scaled = simulate_years(lines(LIMITS, costs=Costs(compensation_paid=1234)), settings=settings)
    factor = 1234 / plain.before.compensation
    assert plain.compensation_scale is None
    assert scaled.compensation_scale == approx(factor)
    assert scaled.before.compensation == approx(1234)
    assert np.nansum(scaled.node_compensation_before) == approx(1234)
    worst = [result.before.spreads["compensation"].values[-1] for result in (plain, scaled)]
    assert worst[1] == approx(worst[0] * factor)
    assert scaled.before.dec_h == plain.before.dec_h


def test_nothing_is_scaled_where_nothing_is_owed():
    case = lines(LIMITS, faults_per_year=0.0, costs=Costs(compensation_paid=1234))
    result = simulate_years(case, settings=Simulation(years=10))
    assert (result.compensation_scale, result.before.compensation) == (None, 0)

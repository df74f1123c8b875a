from dataclasses import replace

from pytest import approx

from swopt.investment.inputs import input_sources
from swopt.investment.sensitivity import vary_assumptions
from swopt.network.draft import FeederRow
from swopt.settings import Model
from tests.investment.cases import CATALOGUE, STAY, bought, staying

INVEST = Model(remote_h=0.1, momentary_h=0.05, temporary_ratio=1, other_share=0.2)
HISTORY = [FeederRow(name, "", dec_hist=10, fec_hist=5) for name in ("a1", "b1")]
CLOSED = ("a1", "a2", "a3", "a4", "a5", "b1", "b2")


def varied(case):
    found = vary_assumptions(case, bought(case, {"a2": "C200"}))
    return {(one.key, one.value): one for one in found}


def test_each_crew_time_is_halved_and_doubled_and_a_zero_is_left_alone():
    found = varied(staying())
    assert list(found) == [
        *(("locate_h", 0.1), ("locate_h", 0.4), ("transfer_h", 0.05), ("transfer_h", 0.2)),
        *(("repair_h", 0.5), ("repair_h", 2.0)),
    ]
    # FEC is 4.15. With a2, 150 of 1,000 customers skip the transfer and repair of 3 faults.
    doubled = found["repair_h", 2.0]
    assert doubled.before.dec_h == approx(4.15 * 2.3)
    assert doubled.before.dec_h - doubled.after.dec_h == approx(0.15 * 3 * 2.1)


def test_every_variation_is_calibrated_again():
    case = staying(model=INVEST, feeders=HISTORY)
    found = varied(case)
    assert len(found) == 12
    assert [(one.before.dec_h, one.before.fec) for one in found.values()] == [approx((10, 5))] * 12
    gains = [10 - found["other_share", share].after.dec_h for share in (0.1, 0.4)]
    assert gains[0] / gains[1] == approx(0.9 / 0.6)


def test_a_share_is_not_doubled_past_the_whole():
    found = varied(staying(model=Model(other_share=0.6), feeders=HISTORY))
    assert [value for key, value in found if key == "other_share"] == [0.3, 0.95]


def test_what_the_utility_gives_is_neither_varied_nor_called_assumed():
    data = {"failure_rate": 1.0, "locate_h": 1.0, "transfer_h": 1.0, "repair_h": 2.0}
    feeders = [replace(row, dec_other=1, fec_other=1) for row in HISTORY]
    case = staying(dict.fromkeys(CLOSED, data), INVEST, feeders)
    assert {key for key, _ in varied(case)} == {"remote_h", "temporary_ratio"}
    sources = input_sources(case)
    assert [sources[key] for key in ("failure_rate", "crew_times", "other_share")] == [
        "utility"
    ] * 3


def test_a_figure_is_assumed_until_the_user_changes_it():
    assert set(input_sources(staying(model=INVEST)).values()) == {"assumed"}
    catalogue = (*CATALOGUE[:-1], replace(CATALOGUE[-1], price=2500))
    model, costs = replace(INVEST, remote_h=0.02, repair_h=3), replace(STAY, catalogue=catalogue)
    assert input_sources(staying(model=model, feeders=HISTORY[:1], costs=costs)) == {
        "failure_rate": "mixed",
        "crew_times": "user",
        "remote_h": "user",
        "temporary_ratio": "assumed",
        "other_share": "assumed",
        "switch_prices": "assumed",
        "protection_prices": "mixed",
    }
    assert input_sources(staying(feeders=HISTORY))["failure_rate"] == "history"

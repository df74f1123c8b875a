"""Transfers worked by hand. Below a2 lie 2,700 kW, below a3 1,000 kW and below b2 1,500 kW."""

import numpy as np
import pytest
from pytest import approx

from swopt import Case, example_network
from swopt.network.device import Device
from swopt.reliability.transfers import all_transfers, largest_transfers
from swopt.report.tables.transfers import transfer_rows
from tests.report.results import KW_PER_A, TRANSFER, make_case, switch

BOTH = TRANSFER | {"a3": "C100"}


def transfer_of(types, branches=None, tie="across"):
    case = make_case(branches)
    ids = case.network.branch_ids
    plan = case.plan_from(types)
    largest = largest_transfers(case, plan, all_transfers(case, plan))
    transfer = largest[case.network.branch_index[tie]]
    neck = transfer.bottleneck
    return (
        transfer.kw,
        ids[transfer.island] if transfer.island >= 0 else None,
        neck and (neck.side, neck.part, ids[neck.branch], neck.allows_kw, neck.island_kw),
    )


def test_a_tie_that_restores_the_largest_island_has_no_bottleneck():
    assert transfer_of(BOTH) == (2700, "a2", None)


def test_a_tie_with_no_sectionalizer_carries_nothing():
    assert transfer_of({"across": "C200"}) == (0, None, None)


@pytest.mark.parametrize(
    ("types", "branches", "neck", "allows_kw"),
    [
        ({"across": "C100"}, {}, ("tie", "switch", "across"), 100 * KW_PER_A),
        ({}, {"across": {"capacity_a": 60}}, ("tie", "conductor", "across"), 60 * KW_PER_A),
        # Fed from A3, branch a3 carries the island less its own 1,000 kW.
        ({}, {"a3": {"capacity_a": 50}}, ("island", "conductor", "a3"), 50 * KW_PER_A + 1000),
        # A donor's branch carries the island on top of its own load.
        ({}, {"b1": {"capacity_a": 200}}, ("donor", "conductor", "b1"), 200 * KW_PER_A - 2500),
        (
            {},
            {"b1": {"rating_a": 170}},
            ("donor", "switch", "b1"),
            170 * KW_PER_A - 2500,
        ),
    ],
)
def test_the_tightest_element_is_named_when_only_the_smaller_island_fits(
    types, branches, neck, allows_kw
):
    assert transfer_of(BOTH | types, branches) == (1000, "a3", (*neck, approx(allows_kw), 2700))


def test_a_fixed_switch_inside_the_island_limits_it():
    neck = ("island", "switch", "a3", approx(50 * KW_PER_A + 1000), 2700)
    assert transfer_of(TRANSFER, {"a3": switch(50) | {"fixed": True}}) == (1000, "a3", neck)


def test_the_larger_direction_counts():
    # The C100 on b2 has 699 kW to spare, so nothing goes to feeder a; b2's own area goes to b.
    assert transfer_of(TRANSFER | {"b2": "C100"}) == (1500, "b2", None)


def test_a_tie_too_small_for_any_island_says_so():
    neck = ("tie", "switch", "across", approx(100 * KW_PER_A), 2700)
    assert transfer_of(TRANSFER | {"across": "C100"}) == (0, None, neck)


def test_a_loop_restores_only_below_a_device_that_spares_its_other_end():
    assert transfer_of({"a3": "C100", "loop": "C100"}, tie="loop") == (0, None, None)
    live = {"a2": "C200", "a3": "C100", "loop": "C100"}
    assert transfer_of(live, tie="loop") == (1000, "a3", None)


def test_every_named_bottleneck_does_block_its_island():
    # The evaluator decides what fits; the bottleneck is found apart from it, so they must agree.
    case, random = Case(example_network("feeder12")), np.random.default_rng(1)
    sides = set()
    for _ in range(10):
        plan = np.where(case.in_place > 0, random.integers(0, 4, len(case.in_place)), 0)
        plan[~case.kinds.carries(np.arange(len(plan)), plan)] = 0
        for transfer in largest_transfers(case, plan, all_transfers(case, plan)).values():
            if neck := transfer.bottleneck:
                assert transfer.kw <= neck.allows_kw + 1e-6 < neck.island_kw
                sides.add(neck.side)
    assert sides == {"tie", "island", "donor"}


@pytest.mark.parametrize(
    ("donor_branch", "words"),
    [
        # The link carries 1.5 × 80 A, of which B2 takes 1,500 kW.
        ({"device": Device.FUSE, "link": "80K"}, "the 80K link of fuse b2 allows 1,139 kW"),
        ({"device": Device.FUSE, "link": "100K", "rating_a": 120}, "device b2 on the donor's"),
        ({"regulator_pu": 1.0, "capacity_a": 120}, "regulator b2 allows 1,139 kW"),
    ],
)
def test_a_link_or_a_regulator_that_limits_a_transfer_is_named(donor_branch, words):
    case = make_case({"b2": donor_branch})
    plan = case.plan_from(BOTH)
    found = transfer_rows(case.network, all_transfers(case, plan), plan)
    assert [row["tie"] for row in found if words in row["limit"]] == ["across"]

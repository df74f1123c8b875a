"""The reason for each switch, against the fault-by-fault reference."""

import pytest
from pytest import approx

from swopt.report.tables.sheets import rows
from swopt.report.tables.switches import plan_sheet
from swopt.settings import Costs, Model
from tests.reference import Reference
from tests.report.results import ANNUITY, KW_PER_A, TRANSFER, draft, evaluated, make_case


def by_branch(result):
    return {row["branch"]: row for row in rows(plan_sheet(result))}


@pytest.mark.parametrize(
    "types",
    [
        {"a2": "C200", "across": "C200", "b2": "C200"},
        {"a2": "C200", "across": "C200", "b2": "C100"},
        {"a2": "A400", "a3": "C100", "loop": "C100", "across": "A400"},
    ],
)
def test_absence_is_the_difference_between_two_plans(types):
    reference = Reference(draft(), Model(), Costs())
    full = reference.evaluate(types)
    for branch, row in by_branch(evaluated(make_case(), types)).items():
        less = reference.evaluate({b: kind for b, kind in types.items() if b != branch})
        assert row["absence_dec_h"] == approx(less.total.dec_h - full.total.dec_h)
        assert row["absence_energy_cost"] == approx(200 * (less.total.end_mwh - full.total.end_mwh))
        assert row["absence_net_cost"] == approx(less.total.cost - full.total.cost)
        for side in ("feeder", "other_feeder"):
            if feeder := row[side]:
                added_h = less.by_feeder[feeder].dec_h - full.by_feeder[feeder].dec_h
                assert row[f"absence_{side}_dec_h"] == approx(added_h)


@pytest.mark.parametrize(
    ("dec_max", "needed"), [(4.0, {"a2", "across"}), (5.0, {"a2"}), (6, set())]
)
def test_a_switch_is_marked_where_the_limit_needs_it(dec_max, needed):
    # By expected.csv, DEC is 3.8 h with both, 4.9 h with a2 alone and 5.395 h with the tie alone.
    result = evaluated(make_case(), TRANSFER, dec_max=dec_max, dec_scope="system")
    assert {b for b, row in by_branch(result).items() if row["absence_breaks_limit"]} == needed


def test_a_feeder_limit_marks_only_the_switches_that_hold_it():
    # Feeder a has 700 customers and 6.59 h with no switches; with a2 alone it has 5.89 h.
    result = evaluated(make_case(), {"a2": "C200", "b2": "C200"}, dec_max=6.2)
    assert [row["absence_breaks_limit"] for row in by_branch(result).values()] == [True, False]


def test_a_row_describes_its_switch():
    tie = by_branch(evaluated(make_case(), TRANSFER | {"a3": "C100", "across": "C100"}))["across"]
    keys = ("role", "from", "to", "feeder", "other_feeder", "transfer_to", "transfer_kw")
    assert [tie[key] for key in keys] == ["tie", "A3", "B2", "a1", "b1", "a1", 1000]
    assert tie["current_a"] == approx(1000 / KW_PER_A)
    assert (tie["cost"], tie["yearly_cost"]) == (2817, approx(2817 * ANNUITY))
    assert tie["transfer_limit"] == "the tie's rating allows 2,199 kW; the next island is 2,700 kW"

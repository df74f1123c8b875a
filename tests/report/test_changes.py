from pytest import approx

from swopt.report.tables.changes import changes_sheet
from swopt.report.tables.sheets import rows
from swopt.report.tables.summary import summarise
from tests.report.results import ANNUITY, TRANSFER, evaluated, make_case, switch


def order(case, types):
    keys = ("action", "branch", "type", "from_branch", "old_type", "cost")
    sheet = changes_sheet(case, case.plan_from(types))
    return [tuple(row[key] for key in keys) for row in rows(sheet)]


def test_bought_new_a_site_with_the_right_type_needs_no_work():
    case = make_case({"a2": switch(200), "a3": switch(100), "a5": switch(100), "b2": switch(400)})
    assert order(case, {"a2": "C200", "a3": "A400", "b2": "C100", "across": "C200"}) == [
        ("install", "b2", "C100", "", "", 2817),
        ("install", "across", "C200", "", "", 3817),
        ("upgrade", "a3", "A400", "", "C100", 25000),
        ("remove", "a5", "C100", "", "", 0),
        ("remove", "b2", "C400", "", "", 0),
    ]


def test_a_switch_rated_below_its_type_is_upgraded_to_it():
    case = make_case({"a2": switch(150)})
    assert order(case, {"a2": "C200"}) == [("upgrade", "a2", "C200", "", "C200", 3817)]


def test_a_kept_switch_moves_and_its_site_takes_a_new_one():
    case = make_case({"a2": switch(200), "a5": switch(100), "across": {"site_cost": 50}}, "keep")
    plan = {"a2": "A400", "a5": "C100", "across": "C200"}
    assert order(case, plan) == [
        ("install", "a2", "A400", "", "", 25000),
        ("move", "across", "C200", "a2", "", 1050),
    ]
    move = list(rows(changes_sheet(case, case.plan_from(plan))))[1]
    # across starts at A3 and a2 at A1.
    assert [move[key] for key in ("x", "y", "from_x", "from_y")] == [3, 2, 1, 2]
    assert summarise(evaluated(case, plan))["investment"] == 26050


def test_payback_is_the_investment_over_the_energy_saved():
    # The manual plan's END is 17.082 MWh and the transfer plan's 13.842, by expected.csv.
    energy = 200 * (17.082 - 13.842)
    for existing in ("keep", "replace"):
        summary = summarise(evaluated(make_case({"a2": switch(200)}, existing), TRANSFER))
        assert summary["investment"] == 3817
        assert summary["payback_years"] == approx(3817 / energy)
        assert summary["saving"] == approx(energy - 3817 * ANNUITY)


def test_taking_switches_out_saves_on_paper_and_repays_nothing():
    summary = summarise(evaluated(make_case({"a2": switch(400, remote=True)}), {"a5": "C100"}))
    assert summary["saving"] > 0 > summary["energy_saving"]
    assert summary["payback_years"] is None

"""What a planner reads of an investment. Figures are from `two_feeders`' expected.csv."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pytest import approx

from swopt.formats.native.decisions import Decision
from swopt.network.device import Device
from swopt.network.draft import FeederRow
from swopt.report import write_outputs
from swopt.report.console import print_answer, print_result
from swopt.report.tables.sheets import rows
from swopt.report.tables.summary import summarise
from swopt.report.tables.switches import plan_sheet
from swopt.report.wording import reason
from swopt.study.evaluation import read_plan
from swopt.study.limits import Limit
from swopt.study.proof import Proof
from swopt.study.result import Point, Year
from tests.investment.cases import STAY, bought, invested, staying
from tests.report.results import ANNUITY, TRANSFER, many_feeders, read_rows, switch
from tests.report.test_console import printed

THREE_JOBS = TRANSFER | {"b2": "C200"}
NORTH = [FeederRow(name, "", group="North") for name in ("a1", "b1")]


def said(result):
    return printed(print_result, result)


def with_curve(result, *plans):
    case = result.case
    points = [Point(plan, case.score(plan)) for plan in (bought(case, types) for types in plans)]
    return replace(result, front=tuple(points))


def test_the_headline_answers_the_question():
    result = invested(staying(), TRANSFER, budget=10_000)
    text = said(with_curve(result, {}, TRANSFER, THREE_JOBS, THREE_JOBS | {"a3": "C100"}))
    assert (
        "R$ 7,634 buys 2 jobs. DEC goes from 5.39 to 3.80 h (-29.6%); FEC stays at 4.15."
        in text.replace("5.40", "5.39")
    )
    assert "To buy: 2 manual switches. Left of the budget: R$ 2,366." in text
    # 1,000 customers gain 1.595 h each.
    assert f"R$ {7634 * ANNUITY / 1595:.2f} for each customer-hour avoided." in text
    assert (
        "With 20% more, R$ 11,451 would give DEC 3.49 h and FEC 4.15 (work_orders/2.csv)." in text
    )
    assert "Assumed: failure rates, crew times" in text
    assert "No feeder's DEC or FEC gets worse." in text
    assert "Limit" not in text


def test_the_files_rank_the_work_and_give_a_plan_for_each_point(tmp_path):
    result = with_curve(invested(staying(), THREE_JOBS), {}, THREE_JOBS)
    write_outputs(result, tmp_path, pictures=False)
    jobs = read_rows(tmp_path / "changes.csv")
    assert [
        (job["step"], job["branch"], float(job["spent"]), float(job["dec_h"])) for job in jobs
    ] == [
        ("1", "a2", 7634, approx(3.8)),
        ("1", "across", 7634, approx(3.8)),
        ("2", "b2", 11451, approx(3.49)),
    ]
    front = read_rows(tmp_path / "front.csv")
    assert [(float(p["investment"]), p["knee"]) for p in front] == [(0, "no"), (11451, "yes")]
    assert read_plan(result.case, tmp_path / front[1]["plan"]).tolist() == result.plan.tolist()
    assert [float(row["jobs"]) for row in read_rows(tmp_path / "feeder_results.csv")] == [1.5, 1.5]


def test_a_recloser_for_a_fuse_and_a_fuse_for_a_switch_are_upgrades(tmp_path):
    case = staying({"a5": switch(400, remote=True)})
    write_outputs(
        invested(case, {"a4": "R630", "a5": "F65", "b2": "R630"}), tmp_path, pictures=False
    )
    keys = ("action", "device", "old_device", "role")
    assert {
        job["branch"]: [job[k] for k in keys] for job in read_rows(tmp_path / "changes.csv")
    } == {
        "a4": ["upgrade", "recloser", "fuse", "protection"],
        "a5": ["upgrade", "fuse", "remote_switch", "protection"],
        "b2": ["install", "recloser", "", "protection"],
    }


def test_a_recloser_is_there_for_the_fec_limit_and_prices_an_interruption():
    # It keeps b2's one fault a year from B1's 100 customers: feeder b's FEC falls from 2 to 5/3.
    limit = Limit("fec", "feeder", (1,), 1.8)
    result = invested(staying(), {"a2": "C200", "b2": "R630"}, limit)
    switch_row, recloser = rows(plan_sheet(result))
    assert (switch_row["absence_fec"], recloser["absence_fec"]) == (0, approx(0.1))
    assert (reason(switch_row), reason(recloser)) == ("pays for itself", "holds a limit")
    assert summarise(result)["cost_per_interruption"] == approx(48_817 * ANNUITY / 100)
    assert "The feeder's FEC limit is met." in said(result)


def test_an_upgrades_absence_leaves_the_old_switch():
    # remote and manual in expected.csv.
    (row,) = rows(plan_sheet(invested(staying({"a2": switch(200)}), {"a2": "A400"})))
    assert row["absence_dec_h"] == approx(4.9 - 4.81)


def test_missed_limits_of_any_index_and_scope_are_named_with_the_budget_that_meets_them(tmp_path):
    limits = (
        Limit("fec", "group", (0, 1), 4.0, (0.7, 0.3), "North"),
        Limit("dec_h", "feeder", (1,), 2.5),
    )
    result = invested(
        staying(feeders=NORTH), TRANSFER, *limits, budget=8000, needed_budget=52_000.2
    )
    text = said(result)
    assert "Group North misses its FEC limit of 4.000 by 0.150: it reaches 4.150." in text
    assert "A budget of R$ 52,001 would meet the limits." in text
    write_outputs(result, tmp_path, pictures=False)
    on_fec, on_dec = json.loads((tmp_path / "summary.json").read_text())["limits_not_met"]
    assert [on_fec[k] for k in ("index", "scope", "group", "feeder", "dec_h")] == [
        "fec",
        "group",
        "North",
        None,
        None,
    ]
    assert [on_dec[k] for k in ("feeder", "limit_h", "excess_h")] == ["b1", 2.5, approx(0.1)]
    (group,) = read_rows(tmp_path / "group_results.csv")
    assert (float(group["dec_h_after"]), float(group["fec_limit"]), group["limit_met"]) == (
        approx(3.8),
        4,
        "no",
    )


def test_what_can_be_reached_and_a_broken_rule_are_said():
    result = invested(staying(), TRANSFER, Limit("dec_h", "system", (0, 1), 1.0))
    text = said(replace(result, reachable=result.after, broken=("At most one switch.",)))
    assert "at any price. The nearest has DEC 3.80 h and FEC 4.15" in text
    assert "At most one switch." in text


def test_a_plan_that_harms_a_feeder_says_so():
    # The small switch on b2 blocks the transfer that a has today.
    case = staying({"a2": switch(200), "across": switch(200)})
    assert "Feeder a1 gets worse: its DEC rises from 4.314 h" in said(
        invested(case, {"b2": "C100"})
    )


def test_a_budget_that_buys_nothing_names_the_cheapest_useful_job():
    result = invested(staying(), {}, budget=100)
    only_b2 = replace(result, sites=np.array([result.case.network.branch_index["b2"]]))
    assert "R$ 100 buys nothing. The cheapest useful job costs R$ 2,000: F65 fuse" in said(result)
    assert "costs R$ 2,817: C100 manual switch on branch b2 of feeder b1." in said(only_b2)


def test_the_range_of_the_gain_holds_every_variation():
    # a2 spares 150 customers transfer_h + repair_h in 3 faults, of 4,150 customer-interruptions.
    found = summarise(invested(staying(), {"a2": "C200"}))["sensitivity"]
    assert found["gain_percent"]["dec_h"] == approx(
        [45_000 / 4150 * s for s in (1.1 / 1.5, 1.1 / 1.2)]
    )
    assert found["matters_most"] == "locate_h"


@pytest.mark.parametrize("existing", ["stay", "keep", "replace"])
def test_no_saving_is_shown_as_a_large_negative_share(existing):
    case = staying({"a4": {"device": Device.NONE}}, costs=replace(STAY, existing=existing))
    result = invested(case, dict.fromkeys(("a2", "a3", "a4", "a5", "b2"), "A600"))
    text = said(replace(result, weights=None))
    assert result.after.cost > 5 * result.before.cost
    assert "a year more" in text
    assert "%" not in text


def test_the_console_stays_short_for_many_feeders():
    case = many_feeders(300, STAY, peak_kw=10, customers=5)
    text = said(invested(case, {f"b{n}": "F65" for n in range(300)}))
    assert "buys 300 jobs" in text
    assert len(text.splitlines()) < 45


def test_a_dear_last_step_that_adds_little_is_pointed_out():
    jobs = TRANSFER | {"a5": "A400"}
    assert "Stopping after" not in said(invested(staying(), jobs))
    # A line of 10 m seldom fails, so its switch adds next to nothing to the transfer.
    text = said(invested(staying({"a5": {"length_km": 0.01}}), jobs))
    assert "Stopping after step 1 gives 90% of the gain or more, for R$ 7,634." in text


def test_a_search_that_was_cut_short_says_so_first_and_claims_nothing_of_other_budgets():
    result = with_curve(invested(staying(), TRANSFER, budget=10_000), {}, TRANSFER)
    lines = said(replace(result, stopped_by="time_limit")).strip().splitlines()
    assert "cut short by its time limit" in lines[1]
    assert not [line for line in lines if "20% more" in line]
    assert "With 20% more, no better plan" in said(replace(result, searched_budgets=(12_000,)))


def test_an_answer_that_came_early_is_not_repeated():
    early = invested(staying(), TRANSFER, budget=10_000)
    final = with_curve(early, {}, TRANSFER, THREE_JOBS)
    rest = partial(print_result, answered=early)
    assert printed(print_answer, early) + printed(rest, final) == said(final)
    assert "cut short" in printed(rest, replace(final, stopped_by="time_limit"))


def test_each_job_has_its_year_and_each_year_its_indices(tmp_path):
    case = staying()
    first = bought(case, TRANSFER)
    last = bought(case, THREE_JOBS)
    years = (
        Year(1, 8000, 7634, 366, first, case.score(first)),
        Year(2, 0, 0, 366, first, case.score(first)),
        Year(3, 3500, 3817, 49, last, case.score(last)),
    )
    result = invested(case, THREE_JOBS, budget=11_500, years=years)
    write_outputs(result, tmp_path, pictures=False)
    assert [job["year"] for job in read_rows(tmp_path / "changes.csv")] == ["1", "1", "3"]
    found = [(row["jobs"], float(row["dec_h"])) for row in read_rows(tmp_path / "years.csv")]
    assert found == [("2", approx(3.8)), ("0", approx(3.8)), ("1", approx(3.49))]
    assert "3 1 3,500 3,817 49 3.49 4.15" in " ".join(said(result).split())


def test_decisions_are_priced_against_the_best_plan_without_them():
    case = staying()
    ban = Decision("b2", "forbid", "", "", 0.0, "row 2")
    free = case.score(bought(case, THREE_JOBS))
    result = invested(case, TRANSFER, budget=12_000, decisions=(ban,))
    assert "Your decisions: 1 ban.\n" in said(result)
    assert "DEC by +0.310 h and FEC by 0.000." in said(
        replace(result, decided=result.after, undecided=free)
    )
    assert "They cost nothing" in said(replace(result, decided=free, undecided=free))


def test_the_proof_is_rounded_so_that_it_stays_true(tmp_path):
    result = with_curve(invested(staying(), TRANSFER, budget=10_000), {}, TRANSFER)

    def proved(gain_gap):
        return replace(result, proof=Proof(1.7, 1e-6, "bound", gain_gap, (2.0, 1.7)))

    assert "can do more than 1.8% better than this one's gain" in said(proved(0.01701))
    assert "more than 0.1% better" in said(proved(1e-6))
    assert "not about next year's weather" in said(proved(0.01))
    write_outputs(proved(0.01), tmp_path, pictures=False)
    assert [row["index_bound"] for row in read_rows(tmp_path / "front.csv")] == ["2.0", "1.7"]


def test_a_limit_is_called_out_of_reach_only_where_that_is_proved():
    result = invested(staying(), TRANSFER, Limit("dec_h", "system", (0, 1), 1.0))
    assert "proved" not in said(replace(result, reachable=result.after))
    text = said(replace(result, out_of_reach="within_budget"))
    assert "It is proved that no plan within this budget can meet the limits." in text

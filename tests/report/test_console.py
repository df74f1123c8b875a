import io
from dataclasses import replace

import pytest
from rich.console import Console

from swopt.reliability.case import Case
from swopt.report.console import print_result
from swopt.report.understood.console import print_network
from swopt.report.wording import network_size
from swopt.settings import Costs
from swopt.study.result import Proof
from tests.report.results import (
    TRANSFER,
    awkward_result,
    evaluated,
    make_case,
    many_feeders,
    switch,
    with_everything,
)


def printed(show, subject, width=80):
    console = Console(file=io.StringIO(), width=width)
    show(subject, console)
    return console.file.getvalue()


def totals(text):
    return [line.split()[1:] for line in text.splitlines() if line.startswith("Total")]


def test_the_table_has_the_three_plans_with_their_totals():
    result = with_everything(make_case(), [{"a2": "C200"}, TRANSFER])
    (total,) = totals(printed(print_result, result, width=120))
    # no_switches, manual and transfer in expected.csv.
    assert " ".join(total[1:]) == "3,931 0 4.90 3,918 0% 1 0.2s 3.80 3,772 4% 2 1.8s"


@pytest.mark.parametrize("width", [20, 60, 80, 200])
def test_no_figure_is_cut_at_any_width(width):
    case = make_case(nodes={"A5": {"peak_kw": 1e9}})
    result = with_everything(case, [{}, {"b2": "C200"}])
    text = printed(print_result, result, width)
    figures = [cell for total in totals(text) for cell in total]
    assert figures.count(f"{result.before.cost:,.0f}") == 2
    assert f"{result.after.cost:,.0f}" in figures
    assert width < 60 or all(len(line) <= width for line in text.splitlines() if "Total" in line)


def test_the_plans_time_still_fits_in_80_columns_where_the_baselines_does_not():
    result = with_everything(make_case(nodes={"A5": {"peak_kw": 1e7}}), [{}, {"b2": "C200"}])
    (total,) = totals(printed(print_result, result, width=80))
    assert [cell for cell in total if cell.endswith("s")] == ["1.8s"]


@pytest.mark.parametrize(
    ("energy_price", "said"),
    [
        # The tie costs R$ 3,817 and saves 17.082 − 13.842 MWh a year, by expected.csv.
        (2400, "repaid in 6 months, before interest."),
        (200, "repaid in 5.9 years, before interest."),
        (2, "not repaid within 15 years."),
    ],
)
def test_a_payback_is_given_only_within_the_annuitys_years(energy_price, said):
    case = Case(make_case({"a2": switch(200)}).network, costs=Costs(energy_price=energy_price))
    assert said in printed(print_result, evaluated(case, TRANSFER))


def test_only_a_saving_on_switches_already_bought_is_called_not_cash():
    def text(existing):
        case = make_case({"a2": switch(400, remote=True)}, existing)
        return printed(print_result, evaluated(case, TRANSFER))

    assert "not cash" in text("replace")
    assert "not cash" not in text("keep") + printed(print_result, evaluated(make_case(), TRANSFER))


def test_a_plan_for_some_feeders_names_them():
    result = replace(evaluated(make_case(), TRANSFER), algorithm="exact", planned=(1,))
    text = printed(print_result, replace(result, evaluations=0, seconds=2))
    assert "covers 1 of 2 feeders (b1)" in text
    assert "Solved in 2.0 s." in text


def test_a_cap_that_stopped_the_search_is_named_and_is_no_interruption():
    result = replace(evaluated(make_case(), TRANSFER), algorithm="ga")
    assert "cut short" not in printed(print_result, result)
    for reason, key in (("max_scored", "(max_scored)"), ("time_limit", "(time_limit_s)")):
        text = printed(print_result, replace(result, stopped_by=reason))
        assert key in text.splitlines()[0]
        assert "Interrupted" not in text


def test_a_missed_limit_is_named_with_how_near_it_came():
    # Feeder b waits 1.3 h for each of its two faults, and the network has 3.8 h.
    text = printed(print_result, evaluated(make_case(), TRANSFER, dec_max=2.5))
    assert "Feeder b1 misses its DEC limit of 2.500 h by 0.100 h: it reaches 2.600 h." in text
    result = evaluated(make_case(), TRANSFER, dec_max=3.79998, dec_scope="system")
    assert "network misses its DEC limit of 3.79998 h by 0.00002 h" in printed(print_result, result)


def test_optimal_is_said_only_of_a_zero_gap():
    result = evaluated(make_case(), TRANSFER)
    assert "optimal" in printed(print_result, replace(result, proof=Proof(3772.0, 0.0)))
    text = printed(print_result, replace(result, proof=Proof(3771.0, 1e-7)))
    assert "optimal" not in text
    assert "R$ 3,771 a year. The gap is 1e-05%." in text


def test_users_text_is_not_markup():
    result = replace(awkward_result(), notes=("[/oops] \x1b[2J",))
    text = printed(print_network, result.case) + printed(print_result, result)
    for part in (
        "[bold]$x^{$[/]<br>",
        "[/oops]",
        "Made up",
        "A switch that stays costs nothing",
    ):
        assert part in text
    assert "\x1b" not in text


def test_many_feeders_show_the_planned_ones_and_the_whole_total():
    result = replace(evaluated(many_feeders(300, peak_kw=1000)), planned=(299,))
    text = printed(print_result, result)
    assert "F299" in text
    assert "240 more feeders" in text
    # 300 feeders × 1.6 faults × 1.3 h × 2 MW × 0.6 × R$ 200.
    assert totals(text) == [["0.00", "149,760", "0"]]


def test_fixed_switches_are_counted_and_named():
    case = make_case(dict.fromkeys(("a2", "b2"), switch(200) | {"fixed": True}))
    text = printed(print_result, evaluated(case, {"across": "C200"}))
    assert "2 switches in place (2 fixed)" in network_size(case.network)
    assert "cost: a2, b2." in text
    assert "without switches" not in text


def test_a_limit_that_held_only_on_average_names_the_feeders_above_their_own():
    # With a2 and the tie, the network has 3.8 h of today's 5.395, but feeder b gains nothing.
    result = evaluated(make_case(), TRANSFER, dec_ratio=0.8, dec_scope="system")
    assert "as a whole; 1 feeder is above its own: b1." in printed(print_result, result)

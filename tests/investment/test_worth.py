"""Money, worked by hand from `two_feeders`' expected.csv: 1,000 customers, and DEC 5.395 today."""

from dataclasses import replace

from pytest import approx

from swopt.report.tables.summary import summarise
from swopt.tracking.content import figures
from tests.investment.cases import STAY, invested, staying
from tests.report.results import ANNUITY, TRANSFER
from tests.report.test_investment import THREE_JOBS, said


def priced(types, **prices):
    return invested(staying(costs=replace(STAY, **prices)), types)


def test_the_net_present_value_is_the_discounted_cash_of_each_year():
    result = priced(TRANSFER, energy_price=0, customer_hour_price=2, upkeep=0.05)
    worth = summarise(result)["worth"]
    # The two switches cost 7,634, and DEC falls to 3.8.
    assert worth["yearly_benefit"] == approx(2 * 1595)
    assert worth["yearly_cost"] == approx(7634 * (ANNUITY + 0.05))
    cash = sum((2 * 1595 - 0.05 * 7634) / 1.1**year for year in range(1, 16))
    assert worth["net_present_value"] == approx(cash - 7634)
    assert figures(result)["worth/net_present_value"] == approx(cash - 7634)
    assert "The plan pays: it returns R$ 3,190 a year, and costs R$ 1,385." in said(result)


def test_a_step_is_judged_by_its_own_benefit_and_cost():
    # Step 1 saves 1,595 h for 1,004 a year, and step 2 saves 310 h for 502 a year.
    def last(price):
        result = priced(THREE_JOBS, energy_price=0, customer_hour_price=price)
        return summarise(result)["worth"]["last_step_that_pays"]

    assert [last(price) for price in (0.6, 0.7, 1.6, 1.7)] == [None, 1, 1, 2]


def test_a_plan_that_loses_money_says_at_what_price_it_would_not():
    result = priced(TRANSFER, energy_price=20, upkeep=0.02)
    price = summarise(result)["worth"]["break_even_hour_price"]
    again = priced(TRANSFER, energy_price=20, upkeep=0.02, customer_hour_price=price)
    assert summarise(again)["worth"]["net_present_value"] == approx(0, abs=1e-6)
    text = " ".join(said(result).split())
    assert "The plan does not pay in cash" in text
    assert "rests on assumed failure rates" in text
    assert "Set by you: R$ 20.00 a MWh. Assumed prices: R$ 0 a customer-hour; upkeep of 2%" in text


def test_no_price_is_named_for_a_plan_that_saves_no_hours():
    # A tie with no switch to isolate a fault restores nobody.
    result = priced({"across": "C200"})
    assert summarise(result)["worth"]["break_even_hour_price"] is None
    assert "It would pay" not in said(result)

"""The page's single figures: the cards that open it, and the parameters that close it."""

import math
from collections.abc import Iterator

from swopt.language import figure, joined, say, say_count
from swopt.report import wording
from swopt.report.page.document import Card
from swopt.report.tables.limits import invests, system_limit
from swopt.report.tables.sheets import difference, percent
from swopt.report.tables.summary import summarise
from swopt.study.result import Result


def cards(result: Result) -> list[Card]:
    """Return the headline figures, first those that the problem weighs."""
    names = ["dec_h", "fec", "maifi", "end_mwh"]
    if not result.after.maifi > 0:
        names.remove("maifi")
    if not invests(result):
        names = ["cost", *names, "switches"]
    found = [_index(result, name) for name in names if math.isfinite(getattr(result.after, name))]
    if wording.only_today(result):
        return [Card(card.title, card.figure, card.unit, limit=card.limit) for card in found]
    summary = summarise(result)
    outlay = Card(say("Outlay"), wording.number(summary["investment"]), summary["currency"])
    if not invests(result):
        return [*found, outlay._replace(beside=wording.payback(summary))]
    jobs = say_count("{n:,} job", "{n:,} jobs", sum(summary["changes"].values()))
    if result.budget is not None:
        outlay = outlay._replace(limit=say("budget {most:,.0f}", most=result.budget))
    return [outlay._replace(beside=jobs), *found]


def worth_cards(summary: wording.Summary) -> list[Card]:
    """Return what the work brings in and costs in a year, and what it is worth over its life."""
    worth = summary["worth"]
    currency = summary["currency"]
    yearly = say("{currency} a year", currency=currency)
    life = say("over {years:g} years", years=summary["costs"]["years"])
    return [
        Card(say("Benefit"), wording.number(worth["yearly_benefit"]), yearly),
        Card(say("Cost"), wording.number(worth["yearly_cost"]), yearly),
        Card(say("Net present value"), wording.number(worth["net_present_value"]), currency, life),
    ]


def _index(result: Result, name: str) -> Card:
    title, unit, decimals = {
        "cost": (say("Cost"), say("{currency} a year", currency=result.case.costs.currency), 0),
        "dec_h": ("DEC (SAIDI)", say("hours a year"), 2),
        "fec": ("FEC (SAIFI)", say("a year"), 2),
        "maifi": (say("MAIFI (momentary)"), say("a year"), 2),
        "end_mwh": (say("Unserved energy (END)"), say("MWh a year"), wording.end_decimals(result)),
        "switches": (say("Switches"), "", 0),
    }[name]
    before = getattr(result.before, name)
    after = getattr(result.after, name)
    change = float(percent(difference(after, before), before))
    most = system_limit(result, name)
    # Today's cost may be little but unserved energy, so a rise as a share of it says nothing.
    telling = abs(change) >= 0.05 and not (name == "cost" and change > 0)
    tone = "good" if after < before else "bad"
    return Card(
        title,
        wording.number(after, decimals),
        unit,
        say("{figure} today", figure=wording.number(before, decimals)),
        wording.share(change, 1, "+") if telling else "",
        "" if name in ("switches", "maifi") else tone,
        say("limit {most:,.2f}", most=most) if math.isfinite(most) else "",
    )


def parameters(result: Result) -> list[tuple[str, str]]:
    """Return the settings that bear on the result, each with its value in words."""
    return [*_prices(result), *_model(result), *_protection(result)]


def _prices(result: Result) -> Iterator[tuple[str, str]]:
    costs = result.case.costs
    energy_price = wording.money(costs.energy_price, costs.currency)
    yield say("Unserved energy"), say("{price} a MWh", price=energy_price)
    if costs.customer_hour_price:
        yield say("A customer-hour"), wording.money(costs.customer_hour_price, costs.currency)
    rate = 100 * costs.interest_rate
    yield say("Interest"), say("{rate:g}% over {years:g} years", rate=rate, years=costs.years)
    if costs.upkeep:
        yield say("Upkeep"), say("{share:g}% of the outlay a year", share=100 * costs.upkeep)
    if costs.existing == "keep":
        yield say("Moving a switch (assumed)"), wording.money(costs.move_cost, costs.currency)


def _model(result: Result) -> Iterator[tuple[str, str]]:
    model = result.case.model
    crew_h = (model.locate_h, model.transfer_h, model.repair_h)
    yield say("Permanent faults"), _plain(say("a km a year"), model.failure_rate_per_km)
    yield say("Temporary faults for each permanent one"), _plain("", model.temporary_ratio)
    yield say("Locate; transfer; repair"), _plain("h", *crew_h)
    yield say("Remote switching"), _plain("h", model.remote_h)
    yield say("Momentary if shorter than"), _plain("h", model.momentary_h)
    yield (
        say("Share of outages that no switch can change"),
        wording.share(100 * model.other_share, 0),
    )
    yield say("Load factor; power factor"), _plain("", model.load_factor, model.power_factor)
    least_voltage: str = say("not checked")
    if model.min_voltage_pu is not None and result.case.electrical.checked:
        least_voltage = _plain("pu", model.min_voltage_pu)
    yield say("Least voltage in a transfer"), least_voltage


def _protection(result: Result) -> Iterator[tuple[str, str]]:
    case = result.case
    rules = case.protection
    if case.kinds.offers_protection:
        yield say("Most reclosers; fuses in series"), _plain("", *result.coordination)
    if not summarise(result)["protection"]:
        return
    if case.fault_currents.assumed_source.any():
        yield say("Fault level of a source (assumed)"), _plain("kA", rules.source_ka)
    yield say("Resistance of the least fault"), _plain("Ω", round(rules.fault_ohm, 2))
    up_to = say("the least fault") if rules.selectivity == "ground" else say("the greatest fault")
    yield say("Links are selective up to"), up_to
    yield say("Least ratio of a link or a pickup to the load"), _plain("", rules.load_margin)
    yield say("Least ratio of a fault to the link"), _plain("", rules.reach)
    if rules.rules == "graded":
        yield say("Least line beyond a new fuse"), _plain("km", rules.fuse_min_km)
        yield say("Least line between reclosers in series"), _plain("km", rules.recloser_min_km)


def _plain(unit: str, *values: float) -> str:
    return wording.sentences(joined("; ", (figure(value, ",g") for value in values)), unit)

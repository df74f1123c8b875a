"""The page's single figures: the cards that open it, and the parameters that close it."""

import math

from swopt.language import figure, joined, say, say_count
from swopt.report import wording
from swopt.report.page.document import Card
from swopt.report.tables.limits import invests, system_limit
from swopt.report.tables.sheets import difference, percent
from swopt.report.tables.summary import summarise
from swopt.study.result import Result


def cards(result: Result) -> list[Card]:
    """Return the headline figures, first those that the problem weighs."""
    names = ["dec_h", "fec", *["maifi"] * bool(result.after.maifi > 0), "end_mwh"]
    names = names if invests(result) else ["cost", *names, "switches"]
    found = [_index(result, name) for name in names if math.isfinite(getattr(result.after, name))]
    if wording.only_today(result):
        return [Card(*card[:3], limit=card.limit) for card in found]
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
    before, after = getattr(result.before, name), getattr(result.after, name)
    change, most = float(percent(difference(after, before), before)), system_limit(result, name)
    # Today's cost may be little but unserved energy, so a rise as a share of it says nothing.
    telling = abs(change) >= 0.05 and not (name == "cost" and change > 0)
    return Card(
        title,
        wording.number(after, decimals),
        unit,
        say("{figure} today", figure=wording.number(before, decimals)),
        wording.share(change, 1, "+") if telling else "",
        "" if name in ("switches", "maifi") else "good" if after < before else "bad",
        say("limit {most:,.2f}", most=most) if math.isfinite(most) else "",
    )


def parameters(result: Result) -> list[tuple[str, str]]:
    """Return the settings that bear on the result, each with its value in words."""
    model, costs = result.case.model, result.case.costs

    def plain(unit: str, *values: float) -> str:
        return wording.sentences(joined("; ", (figure(value, ",g") for value in values)), unit)

    price, rate = wording.money(costs.energy_price, costs.currency), 100 * costs.interest_rate
    times, least = (model.locate_h, model.transfer_h, model.repair_h), model.min_voltage_pu
    listed = {
        say("Unserved energy"): say("{price} a MWh", price=price),
        say("Interest"): say("{rate:g}% over {years:g} years", rate=rate, years=costs.years),
        say("Moving a switch (assumed)"): costs.existing == "keep"
        and wording.money(costs.move_cost, costs.currency),
        say("Permanent faults"): plain(say("a km a year"), model.failure_rate_per_km),
        say("Temporary faults for each permanent one"): plain("", model.temporary_ratio),
        say("Locate; transfer; repair"): plain("h", *times),
        say("Remote switching"): plain("h", model.remote_h),
        say("Momentary if shorter than"): plain("h", model.momentary_h),
        say("Share of history beyond switches"): wording.share(100 * model.other_share, 0),
        say("Load factor; power factor"): plain("", model.load_factor, model.power_factor),
        say("Least voltage in a transfer"): plain("pu", least)
        if least is not None and result.case.electrical.checked
        else say("not checked"),
        say("Most reclosers; fuses in series"): result.case.kinds.offers_protection
        and plain("", *result.coordination),
    }
    return [(name, value) for name, value in listed.items() if isinstance(value, str)]

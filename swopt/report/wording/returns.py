"""Whether a plan pays in cash, and at what prices."""

import math

from swopt.language import Text, joined, say, say_count
from swopt.report.wording.figures import Summary, money, sentences
from swopt.report.wording.trust import SOURCES


def pays(summary: Summary) -> Text:
    """Say whether the work pays in cash, and if not, when it would; blank if it costs nothing."""
    figures = summary["worth"]
    currency = summary["currency"]
    if not summary["investment"]:
        return sentences()
    amounts = {
        "benefit": money(figures["yearly_benefit"], currency),
        "cost": money(figures["yearly_cost"], currency),
    }
    if figures["net_present_value"] >= 0:
        return say("The plan pays: it returns {benefit} a year, and costs {cost}.", **amounts)
    loses = say(
        "The plan does not pay in cash: it returns {benefit} a year, and costs {cost}.", **amounts
    )
    if figures["break_even_hour_price"] is None:
        return loses
    # Rounded up, so that the plan does pay at the price that is shown.
    decimals = 2 if figures["break_even_hour_price"] < 100 else 0
    price = math.ceil(figures["break_even_hour_price"] * 10**decimals) / 10**decimals
    would = say(
        "It would pay if a customer-hour without supply were worth {price}.",
        price=money(price, currency),
    )
    return sentences(loses, would)


def worth(summary: Summary) -> Text:
    """Say whether the work pays, its net present value, and which of its steps pay."""
    if not summary["investment"]:
        return sentences()
    value = say(
        "Its net present value is {value}.",
        value=money(summary["worth"]["net_present_value"], summary["currency"]),
    )
    doubt = ""
    if summary["inputs"]["failure_rate"] in ("assumed", "mixed"):
        doubt = say(
            "The return rests on assumed failure rates; give the feeders' history to fit them."
        )
    return sentences(pays(summary), value, _paying_steps(summary), doubt)


def prices(summary: Summary) -> Text:
    """Say which prices the worth rests on, and which were assumed; blank if nothing is bought."""
    if not summary["investment"]:
        return sentences()
    costs = summary["costs"]
    currency = summary["currency"]
    words = {
        "energy_price": say("{price} a MWh", price=money(costs["energy_price"], currency)),
        "customer_hour_price": say(
            "{price} a customer-hour", price=money(costs["customer_hour_price"], currency)
        ),
        "upkeep": say("upkeep of {share:g}% a year", share=100 * costs["upkeep"]),
        "interest_rate": say("interest of {share:g}%", share=100 * costs["interest_rate"]),
        "years": say("a life of {years:g} years", years=costs["years"]),
    }
    headings = {"user": SOURCES["user"], "assumed": say("Assumed prices")}
    said = []
    for source, heading in headings.items():
        names = [name for name in words if summary["worth"]["prices"][name] == source]
        if names:
            inputs = joined("; ", (words[name] for name in names))
            said.append(say("{source}: {inputs}.", source=heading, inputs=inputs))
    return sentences(*said)


def _paying_steps(summary: Summary) -> str:
    steps = summary["steps"]
    last = summary["worth"]["last_step_that_pays"]
    paying = summary["worth"]["steps_that_pay"]
    if not steps or steps == 1:
        return ""
    if not paying:
        return say("No step pays for itself.")
    if paying == steps:
        return say("Every step pays for itself.")
    if paying == last:
        return say_count(
            "Only the first step pays for itself.",
            "Only the first {n:,} steps pay for themselves.",
            paying,
        )
    return say_count(
        "Only step {last:,} pays for itself.",
        "{n:,} steps pay for themselves, and the last of them is step {last:,}.",
        paying,
        last=last,
    )

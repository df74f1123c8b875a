"""The paper's study in words: the yearly cost, the saving and the payback."""

import math

from swopt.language import Text, joined, say, say_count
from swopt.reliability.score import Score
from swopt.report.tables import changes
from swopt.report.wording.figures import Summary, listed, money, number, sentences
from swopt.report.wording.returns import worth
from swopt.report.wording.run import only_today
from swopt.report.wording.work import WORDS, devices
from swopt.settings import Costs
from swopt.study.result import Result


def headline(score: Score, costs: Costs) -> Text:
    """Return a plan's main figures in one line."""
    dec = say("DEC {dec:,.2f} h", dec=score.dec_h)
    if costs.existing == "stay":
        outlay = money(score.outlay, costs.currency) if score.outlay else ""
        return joined(" · ", filter(None, (outlay, dec, sentences("FEC", number(score.fec, 2)))))
    switches = say_count("{n:,} switch", "{n:,} switches", score.switches)
    cost = say("{cost} a year", cost=money(score.cost, costs.currency))
    return joined(" · ", (switches, cost, dec))


def costing(costs: Costs) -> Text:
    """Say how the devices in place are priced."""
    if costs.existing == "stay":
        return say("The devices in place stay where they are, and cost nothing.")
    if costs.existing == "keep":
        return say(
            "A switch that stays costs nothing, a move is assumed to cost {move}, and a new switch "
            "its catalogue price.",
            move=money(costs.move_cost, costs.currency),
        )
    return say("Today's switches and the plan's are all priced as if bought new.")


def cost_parts(result: Result) -> Text:
    """Split the yearly cost into unserved energy and switches."""

    def parts(score: Score) -> Text:
        energy, switches = (
            money(part, result.case.costs.currency)
            for part in (score.cost - score.switch_cost, score.switch_cost)
        )
        if result.case.costs.customer_hour_price:
            return say(
                "{outages} of unserved energy and customer-hours, and {switches} for switches",
                outages=energy,
                switches=switches,
            )
        if score.switch_cost <= 0:
            return say("{energy} of unserved energy", energy=energy)
        return say(
            "{energy} of unserved energy and {switches} for switches",
            energy=energy,
            switches=switches,
        )

    today = say("Today's yearly cost is {parts}.", parts=parts(result.before))
    if only_today(result):
        return today
    return sentences(today, say("The plan's is {parts}.", parts=parts(result.after)))


def saving(summary: Summary) -> Text:
    """Say how the plan's yearly cost compares with today's. Only a saving has a percentage."""
    if not summary["saving"]:
        return say("The plan costs the same as today's switches.")
    amount = money(abs(summary["saving"]), summary["currency"])
    change = say("{amount} a year more", amount=amount)
    if summary["saving"] > 0:
        share = summary["saving_percent"]
        change = say("{amount} a year ({share:.1f}%) less", amount=amount, share=share)
    if summary["before"]["switches"] and summary["costing"] == "replace":
        return say("Bought new, the plan costs {change} than today's switches.", change=change)
    if summary["before"]["switches"] or summary["fixed_switches"]:
        return say("The plan costs {change} than today's switches.", change=change)
    return say("The plan costs {change} than the network without switches.", change=change)


def payback(summary: Summary) -> Text:
    """Say when the energy saved repays the investment, if it does within `costs.years`.

    Where customer-hours or upkeep have a price, give the net present value instead.
    """
    years = summary["payback_years"]
    if not summary["investment"]:
        return say("nothing to buy")
    if _prices_more_than_energy(summary):
        value = money(summary["worth"]["net_present_value"], summary["currency"])
        return say("net present value {value}", value=value)
    if not _is_repaid(summary):
        return say("not repaid within {years:g} years", years=summary["costs"]["years"])
    if years < 1:
        return say_count("repaid in {n} month", "repaid in {n} months", math.ceil(12 * years))
    return say("repaid in {years:,.1f} years", years=years)


def investment(summary: Summary) -> Text:
    """Say what the work order asks for, what it costs, and whether it is repaid."""
    counts = summary["changes"].items()
    jobs = listed(sentences(WORDS[action], number(n)) for action, n in counts if n)
    if not jobs:
        return say("Work: none; the switches stay as they are.")
    if not summary["investment"]:
        return say("Work: {jobs}, with nothing to buy.", jobs=jobs)
    cost, energy = (money(summary[k], summary["currency"]) for k in ("investment", "energy_saving"))
    if _prices_more_than_energy(summary):
        return sentences(
            say("Work: {jobs}. It costs {cost}.", jobs=jobs, cost=cost), worth(summary)
        )
    if summary["energy_saving"] <= 0:
        return say("Work: {jobs}. It costs {cost} and saves no energy.", jobs=jobs, cost=cost)
    repaid = payback(summary)
    return say(
        "Work: {jobs}. It costs {cost} and saves {energy} of energy a year: {payback}.",
        jobs=jobs,
        cost=cost,
        energy=energy,
        payback=say("{repaid}, before interest", repaid=repaid) if _is_repaid(summary) else repaid,
    )


def protection(result: Result) -> str:
    """Count the reclosers and fuses among a plan's switches; blank if there are none."""
    codes = changes.devices(result.case, result.plan[result.plan > 0])
    found = devices(code for code in codes if code in ("recloser", "fuse"))
    return found and say("The plan's switches include {devices}.", devices=found)


def not_cash(summary: Summary) -> str:
    """Warn of a saving that counts switches which are already paid for; otherwise blank."""
    priced = summary["costing"] == "replace" and summary["before"]["switches"]
    if not priced or summary["saving"] <= 0:
        return ""
    return say(
        "That saving is not cash, since today's switches are already paid for. "
        "To plan from them, keep them in place (costs.existing=keep)."
    )


def _prices_more_than_energy(summary: Summary) -> bool:
    return bool(summary["costs"]["customer_hour_price"] or summary["costs"]["upkeep"])


def _is_repaid(summary: Summary) -> bool:
    years = summary["payback_years"]
    return years is not None and years <= summary["costs"]["years"]

"""The answer to a planner's question: what the money buys, and what more would."""

import math

from swopt.investment.steps import Step
from swopt.language import Text, joined, say, say_count
from swopt.reliability.score import Score
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.investment import MORE
from swopt.report.tables.limits import invests
from swopt.report.tables.sheets import rows
from swopt.report.wording import work
from swopt.report.wording.figures import (
    INDEX_NAMES,
    Summary,
    end_decimals,
    index_value,
    money,
    number,
    sentences,
    share,
)
from swopt.report.wording.job_remarks import remarks
from swopt.report.wording.run import only_today, was_cut_short
from swopt.report.wording.yearly_cost import saving
from swopt.settings import Weights
from swopt.study.result import Result


def verdict(result: Result, summary: Summary) -> Text:
    """Return the first sentence of a report, for any problem."""
    if only_today(result) and not invests(result):
        cost = money(summary["before"]["cost"], summary["currency"])
        return say("As it is, the network costs {cost} a year.", cost=cost)
    opening = ""
    if not result.feasible:
        opening = (
            say("A limit is not met.") if summary["limits_not_met"] else say("A rule is broken.")
        )
    return sentences(opening, answer(result, summary) if invests(result) else saving(summary))


def answer(result: Result, summary: Summary) -> Text:
    """Say what is spent, on how many jobs, and what DEC and FEC become."""
    if only_today(result):
        return say("Today DEC is {dec} and FEC is {fec}.", **_indices(summary["before"]))
    jobs = sum(summary["changes"].values())
    if not jobs:
        return _nothing_bought(summary)
    return say_count(
        "{outlay} buys {n:,} job. {changes}.",
        "{outlay} buys {n:,} jobs. {changes}.",
        jobs,
        outlay=money(summary["investment"], summary["currency"]),
        changes=joined("; ", filter(None, (_change(summary, k) for k in ("dec_h", "fec")))),
    )


def purchases(result: Result, summary: Summary) -> Text:
    """Say which devices are bought, and how much of the budget is left."""
    sheet = work_sheet(result)
    jobs = zip(sheet["action"], sheet["device"], strict=True)
    bought = work.devices(device for action, device in jobs if action in ("install", "upgrade"))
    if not bought:
        return sentences()
    said = [say("To buy: {devices}.", devices=bought)]
    if upgrades := summary["changes"]["upgrade"]:
        said.append(
            say_count(
                "Of these, {n:,} replaces an older device.",
                "Of these, {n:,} replace older devices.",
                upgrades,
            )
        )
    if summary["budget"] is not None and summary["budget"] - summary["investment"] >= 0.005:
        left = money(summary["budget"] - summary["investment"], summary["currency"])
        said.append(say("Left of the budget: {left}.", left=left))
    return sentences(*said)


def remarked(result: Result) -> str:
    """Say how many jobs have a remark; blank if none has."""
    count = sum(bool(remarks(job)) for job in rows(work_sheet(result)))
    if not count:
        return ""
    return say_count(
        "{n:,} job has a remark in the work order.",
        "{n:,} jobs have a remark in the work order.",
        count,
    )


def unit_costs(summary: Summary) -> str:
    """Say what each customer-hour and each interruption avoided costs; blank if none is."""
    currency = summary["currency"]
    prices = []
    if hour := summary["cost_per_customer_hour"]:
        prices.append(say("{price} for each customer-hour avoided", price=money(hour, currency)))
    if interruption := summary["cost_per_interruption"]:
        price = money(interruption, currency)
        prices.append(say("{price} for each interruption avoided", price=price))
    if not prices:
        return ""
    either = prices[0]
    if len(prices) == 2:
        either = say("{one}, or {other}", one=prices[0], other=prices[1])
    return say(
        "Spread over {years:g} years at {rate:g}%, and without upkeep, the outlay is {prices}.",
        years=summary["costs"]["years"],
        rate=100 * summary["costs"]["interest_rate"],
        prices=either,
    )


def other_indices(result: Result, with_fec: bool = False) -> Text:
    """Give END, and MAIFI if there is any, before and after where they change."""

    def figures(index: str, decimals: int) -> Text:
        both = (number(getattr(score, index), decimals) for score in (result.before, result.after))
        return joined(" -> ", dict.fromkeys(both))

    parts = [say("END {end} MWh a year", end=figures("end_mwh", end_decimals(result)))]
    if with_fec:
        unknown = math.isnan(result.after.fec)
        parts.append(sentences("FEC", say("unknown") if unknown else figures("fec", 2)))
    if result.before.maifi > 0 or result.after.maifi > 0:
        parts.append(sentences("MAIFI", figures("maifi", 2)))
    return joined("", (joined("; ", parts), "."))


def most_of_the_gain(result: Result) -> str:
    """Say where 90% of the gain is had, if that is within half of the outlay."""
    today = result.before
    after = result.after
    weights = result.weights or Weights()
    worth = {"dec_h": weights.dec, "fec": weights.fec, "end_mwh": weights.end}

    def gain(then: Score | Step) -> float:
        known = (index for index in worth if getattr(today, index) > 0)
        return sum(worth[k] * (1 - getattr(then, k) / getattr(today, k)) for k in known)

    for place, step in enumerate(result.steps, 1):
        if gain(step) >= 0.9 * gain(after) > 0 and step.spent <= after.outlay / 2:
            return say(
                "Stopping after step {step:,} gives 90% of the gain or more, for {spent}.",
                step=place,
                spent=money(step.spent, result.case.costs.currency),
            )
    return ""


def more_money(summary: Summary) -> str:
    """Say what 20% more would buy, or that the plan is the curve's knee; blank with no curve."""
    if not summary["front"] or not sum(summary["changes"].values()):
        return ""
    currency = summary["currency"]
    more = summary["with_more_budget"]
    if summary["budget"] is None:
        last = summary["front"]["last"]
        chosen = say(
            "No budget was given (problem.budget), so the plan is at the knee of the curve in "
            "front.csv, after which money buys less."
        )
        if summary["limits"]:
            chosen = say(
                "No budget was given (problem.budget), so the outlay is that of the knee of the "
                "curve in front.csv, or what the limits need if that is more."
            )
        if last["chosen"]:
            return chosen
        end = say(
            "The curve ends at {outlay}, with DEC {dec} and FEC {fec}.",
            outlay=money(last["investment"], currency),
            **_indices(last),
        )
        return sentences(chosen, end)
    if not more:
        larger = MORE * summary["budget"]
        searched = any(math.isclose(larger, budget) for budget in summary["searched_budgets"])
        return say("With 20% more, no better plan was found.") if searched else ""
    return say(
        "With 20% more, {outlay} would give DEC {dec} and FEC {fec} ({plan}).",
        outlay=money(more["investment"], currency),
        plan=more["work_order"],
        **_indices(more),
    )


def _indices(figures: Summary) -> dict[str, str]:
    return {
        "dec": index_value("dec_h", figures["dec_h"]),
        "fec": index_value("fec", figures["fec"]),
    }


def _change(summary: Summary, index: str) -> str:
    name = INDEX_NAMES[index]
    before = summary["before"][index]
    after = summary["after"][index]
    if before is None or after is None:
        return ""
    if math.isclose(before, after, rel_tol=1e-9):
        return say("{index} stays at {value}", index=name, value=index_value(index, before))
    return say(
        "{index} goes from {before:,.2f} to {after} ({change})",
        index=name,
        before=before,
        after=index_value(index, after),
        change=share(100 * (after / before - 1) if before else None, 1, "+"),
    )


def _nothing_bought(summary: Summary) -> Text:
    cheapest = summary["cheapest_useful_job"]
    budget = summary["budget"]
    currency = summary["currency"]
    if was_cut_short(summary) and not cheapest:
        return say("No work had been chosen yet.")
    if not cheapest:
        return say("Nothing is bought: no single job lowers DEC or FEC.")
    opening = say("Nothing is bought.")
    if budget is not None:
        opening = say("A budget of {budget} buys nothing.", budget=money(budget, currency))
    job = say(
        "The cheapest useful job costs {cost}: {job} on branch {branch} of feeder {feeder}.",
        cost=money(cheapest["cost"], currency),
        job=work.job(cheapest),
        branch=cheapest["branch"],
        feeder=cheapest["feeder"],
    )
    return sentences(opening, job)

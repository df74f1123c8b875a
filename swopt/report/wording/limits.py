"""Which limits a plan keeps, which it misses, and what it would take to keep them."""

import math
from collections import defaultdict

import numpy as np

from swopt.language import Text, say, say_count
from swopt.report.tables.limits import asked_limits, invests
from swopt.report.wording.figures import INDEX_NAMES, Summary, index_value, money, named, sentences
from swopt.study.limits import Limit, tolerated
from swopt.study.result import Result


def limits_met(result: Result) -> Text:
    """Say which limits a feasible plan keeps, and over what each held."""
    kinds: dict[tuple[str, str], list[Limit]] = defaultdict(list)
    for limit in asked_limits(result):
        kinds[limit.measure, limit.scope].append(limit)
    said = [_kept(limits) for limits in kinds.values()]
    today = np.array([result.before.by_feeder.dec_h, result.before.by_feeder.fec])
    then = np.array([result.after.by_feeder.dec_h, result.after.by_feeder.fec])
    changed = invests(result) and (result.plan != result.case.in_place).any()
    if changed and not (then > tolerated(today)).any():
        said.append(say("No feeder's DEC or FEC gets worse."))
    return sentences(*said, _above_their_own(result)) or say("No DEC or FEC limit applies.")


def missed_limits(summary: Summary) -> list[str]:
    """Say, for each limit that is not met, how near the plan came; then each rule it breaks."""
    return [*map(_missed, summary["limits_not_met"]), *summary["broken"]]


def remedy(result: Result, summary: Summary) -> Text:
    """Say whether the limits are proved out of reach, and what was found that would meet them."""
    proved = {
        None: "",
        "within_budget": say("It is proved that no plan within this budget can meet the limits."),
        "at_any_price": say("It is proved that no plan can meet the limits, at any price."),
    }
    return sentences(proved[summary["out_of_reach"]], _found_remedy(result, summary))


def _found_remedy(result: Result, summary: Summary) -> str:
    """Say what would meet the limits, or that nothing found does; blank if neither is known."""
    if best := result.reachable:
        figures = {"dec": index_value("dec_h", best.dec_h), "fec": index_value("fec", best.fec)}
        if invests(result):
            nearest = say(
                "The nearest has DEC {dec} and FEC {fec}, and costs {outlay}.",
                outlay=money(best.outlay, summary["currency"]),
                **figures,
            )
        else:
            nearest = say(
                "The nearest has DEC {dec} and FEC {fec}; this is the cheapest within 1% of it.",
                **figures,
            )
        if summary["out_of_reach"] == "at_any_price":
            return nearest
        return sentences(say("No plan was found that meets every limit, at any price."), nearest)
    if summary["needed_budget"] is None:
        return ""
    needed = money(math.ceil(summary["needed_budget"]), summary["currency"])
    return say("A budget of {needed} would meet the limits.", needed=needed)


def _kept(limits: list[Limit]) -> Text:
    first = limits[0]
    index = INDEX_NAMES[first.measure]
    if first.scope == "system":
        most = index_value(first.measure, first.most, 3)
        return say("The network's {index} limit of {most} is met.", index=index, most=most)
    if first.scope == "group":
        return say_count(
            "The group's {index} limit is met.",
            "Each of {n:,} groups meets its {index} limit.",
            len(limits),
            index=index,
        )
    return say_count(
        "The feeder's {index} limit is met.",
        "Each of {n:,} feeders meets its {index} limit.",
        len(limits),
        index=index,
    )


def _above_their_own(result: Result) -> str:
    """Name the feeders above their own DEC limit, where only the mean of those limits held."""
    if (own := result.limits.pooled_dec_h) is None:
        return ""
    above = np.flatnonzero(result.after.by_feeder.dec_h > tolerated(own))
    if not len(above):
        return ""
    return say_count(
        "The DEC limit holds for the network as a whole; {n:,} feeder is above its own: {names}.",
        "The DEC limit holds for the network as a whole; {n:,} feeders are above their own: "
        "{names}.",
        len(above),
        names=named([result.case.network.feeders[index].name for index in above], 5),
    )


def _missed(missed: Summary) -> Text:
    # Enough decimals to tell the two figures apart.
    decimals = max(3, -math.floor(math.log10(missed["excess"])))
    value, limit, excess = (
        index_value(missed["index"], missed[key], decimals) for key in ("value", "limit", "excess")
    )
    who = {
        "system": say("The whole network"),
        "group": say("Group {name}", name=missed["group"]),
        "feeder": say("Feeder {name}", name=missed["feeder"]),
    }[missed["scope"]]
    index = INDEX_NAMES[missed["index"]]
    if missed["worse_than_today"]:
        return say(
            "{who} gets worse: its {index} rises from {today} to {value}.",
            who=who,
            index=index,
            today=limit,
            value=value,
        )
    said = say(
        "{who} misses its {index} limit of {limit} by {excess}: it reaches {value}.",
        who=who,
        index=index,
        limit=limit,
        excess=excess,
        value=value,
    )
    if not missed["reachable"] or missed["reachable"] >= missed["value"] - 10**-decimals:
        return said
    best = index_value(missed["index"], missed["reachable"], decimals)
    return sentences(said, say("At any price: {value}.", value=best))

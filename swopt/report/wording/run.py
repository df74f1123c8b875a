"""What was planned, by what, and what a reader must know of it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from swopt.language import Text, say, say_count
from swopt.network.device import SWITCHES
from swopt.network.network import Network
from swopt.report.wording.figures import Summary, listed, named, number, sentences
from swopt.study.result import Result

# An index, and the feeders' columns for the regulator's limit on it and for a plan's.
_LIMIT_COLUMNS = (("dec_h", "dec_limit", "dec_max"), ("fec", "fec_limit", "fec_max"))


def only_today(result: Result) -> bool:
    """Tell whether the result is an evaluation of the switches in place, and of nothing else."""
    return not result.algorithm and np.array_equal(result.plan, result.case.in_place)


def plan_name(result: Result) -> str:
    """Return the heading of the plan's figures."""
    return result.algorithm or say("plan")


def network_size(network: Network) -> Text:
    """Return the network's size in one line."""
    fed = ~network.source
    fixed = len(fixed_switches(network))
    length_km = np.nansum(network.length_km[: network.n_closed])
    switches = int(network.in_place.sum()) + fixed
    in_place = say_count("{n:,} switch in place", "{n:,} switches in place", switches)
    parts = [
        say_count("{n:,} feeder", "{n:,} feeders", len(network.feeders)),
        say_count("{n:,} node", "{n:,} nodes", len(network.node_ids)),
        say_count("{n:,} tie site", "{n:,} tie sites", network.n_branches - network.n_closed),
        say_count("{n:,} customer", "{n:,} customers", round(network.customers[fed].sum())),
        sentences(number(network.peak_kw[fed].sum() / 1000, 1), "MW"),
        sentences(number(length_km, 1), "km") if length_km else "",
        sentences(in_place, say_count("({n:,} fixed)", "({n:,} fixed)", fixed) if fixed else ""),
    ]
    return listed(parts)


def fixed_switches(network: Network) -> list[str]:
    """Return the branches whose switches no plan may touch."""
    fixed = np.flatnonzero(np.isin(network.device, SWITCHES) & ~network.in_place)
    return [network.branch_ids[branch] for branch in fixed]


def notes(result: Result) -> list[str]:
    """Return the run's warnings, with those on fixed switches and on limits that do not bind."""
    network = result.case.network
    found = list(result.notes)
    if not network.in_place.any() and (fixed := fixed_switches(network)):
        found.append(
            say(
                "Every switch in place is fixed, so it works as it does today and is in no "
                "plan's count or cost: {names}.",
                names=named(fixed),
            )
        )
    return [*found, *_over_unbinding_limits(result)]


def _over_unbinding_limits(result: Result) -> Iterator[Text]:
    """Name the planned feeders that end over the regulator's limit, if no plan was held to one.

    Whoever gave that column and none for the plan's limit may have taken the one for the other.
    """
    feeders = result.case.network.feeders
    for index, limit, binding in _LIMIT_COLUMNS:
        if not result.algorithm or not np.isnan([getattr(one, binding) for one in feeders]).all():
            continue
        reached = getattr(result.after.by_feeder, index)
        over = [
            feeders[at].name for at in result.planned if reached[at] > getattr(feeders[at], limit)
        ]
        if over:
            yield say_count(
                "Feeder {names} ends above its {limit}. That column does not bind a plan; to make "
                "it, give it as {binding} too.",
                "Feeders {names} end above their {limit}. That column does not bind a plan; to "
                "make it, give it as {binding} too.",
                len(over),
                names=named(over),
                limit=limit,
                binding=binding,
            )


def scope(result: Result) -> str:
    """Say which feeders were planned; blank if all were."""
    feeders = result.case.network.feeders
    planned = result.planned
    if not result.algorithm or len(planned) == len(feeders):
        return ""
    return say(
        "The plan covers {some:,} of {every:,} feeders ({names}); totals cover all.",
        some=len(planned),
        every=len(feeders),
        names=named([feeders[index].name for index in planned]),
    )


def effort(result: Result) -> str:
    """Say how much work the search did; blank for an evaluation."""
    if not result.algorithm:
        return ""
    work = say("Solved in {seconds:,.1f} s.", seconds=result.seconds)
    if result.evaluations:
        work = say_count(
            "{n:,} plan scored in {seconds:,.1f} s.",
            "{n:,} plans scored in {seconds:,.1f} s.",
            result.evaluations,
            seconds=result.seconds,
        )
    compiling = say("Compiling took {seconds:,.0f} s more.", seconds=result.compile_seconds)
    return sentences(work, compiling if result.compile_seconds >= 1 else "")


def was_cut_short(summary: Mapping[str, Any]) -> bool:
    """Tell whether the search ended before its own rule, or a proof, would have ended it."""
    # The first release's summaries have no `stopped_by`.
    capped = summary.get("stopped_by") in ("time_limit", "max_scored")
    return capped or bool(summary.get("interrupted"))


def cut_short(result: Result) -> str:
    """Warn that the search was cut short, and by what; blank if not, or the plan is optimal."""
    if result.interrupted:
        return say("Interrupted: this is the best plan so far.")
    if result.proof and result.proof.optimal:
        return ""
    if result.stopped_by == "max_scored":
        return say(
            "The search was cut short by its cap on plans scored (max_scored), so a better plan "
            "may exist."
        )
    if result.stopped_by == "time_limit":
        return say(
            "The search was cut short by its time limit (time_limit_s), so a better plan may exist."
        )
    return ""


def worse_off(summary: Summary) -> Text:
    """Say how many customers lose by the plan, and how many gain."""
    worse = summary["worse_off"]
    better = summary["better_off"]
    if not worse["nodes"]:
        return say("No customer ends up worse off.")
    return say_count(
        "Worse off: {n:,} customer, by up to {rise:,.2f} h a year. Better off: {better:,.0f}.",
        "Worse off: {n:,} customers, by up to {rise:,.2f} h a year. Better off: {better:,.0f}.",
        round(worse["customers"]),
        rise=max(worse["largest_rise_h"], 0.01),
        better=better["customers"],
    )

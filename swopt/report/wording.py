"""The sentences and number formats that the console, the pictures and the page share."""

import math
from typing import Any

import numpy as np

from swopt.network.network import Network
from swopt.reliability.score import Score
from swopt.settings import Costs
from swopt.study.result import Result

Summary = dict[str, Any]


def number(value: float | None, decimals: int = 0, sign: str = "") -> str:
    """Return a figure with thousands separators, or a dash if it is unknown."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:{sign if value else ''}z,.{decimals}f}"


def count(value: float) -> str:
    """Return a number of switches, in which a shared tie may be a half."""
    return number(value, 1).removesuffix(".0")


def counted(value: float, noun: str, plural: str = "") -> str:
    """Return a number with its noun, as in `1 switch` or `2 switches`."""
    return f"{number(value)} {noun if round(value) == 1 else plural or noun + 's'}"


def money(value: float, currency: str) -> str:
    """Return an amount, in whole units unless it is small."""
    return f"{currency} {number(value, 2 if 0 < abs(value) < 100 else 0)}".strip()


def plan_name(result: Result) -> str:
    """Return the heading of the plan's figures."""
    return result.algorithm or "plan"


def network_size(network: Network) -> str:
    """Return the network's size in one line."""
    fed = ~network.source
    length_km = np.nansum(network.length_km[: network.n_closed])
    parts = [
        counted(len(network.feeders), "feeder"),
        counted(len(network.node_ids), "node"),
        counted(network.n_branches - network.n_closed, "tie site"),
        counted(network.customers[fed].sum(), "customer"),
        f"{number(network.peak_kw[fed].sum() / 1000, 1)} MW",
        f"{number(length_km, 1)} km" if length_km else "",
        counted(network.in_place.sum(), "switch", "switches") + " in place",
    ]
    return ", ".join(filter(None, parts))


def headline(score: Score, costs: Costs) -> str:
    """Return a plan's main figures in one line."""
    switches, cost = (
        counted(score.switches, "switch", "switches"),
        money(score.cost, costs.currency),
    )
    return f"{switches} · {cost} a year · DEC {number(score.dec_h, 2)} h"


def costing(costs: Costs) -> str:
    """Say which of the two costings the figures use."""
    if costs.existing == "keep":
        return (
            "Costing: keep. A switch that stays is free, a move is assumed to cost "
            f"{money(costs.move_cost, costs.currency)}, and a new switch its catalogue price."
        )
    return "Costing: replace. Today's switches and the plan's are all priced as if bought new."


def only_today(result: Result) -> bool:
    """Tell whether the result is an evaluation of the switches in place, and of nothing else."""
    return not result.algorithm and np.array_equal(result.plan, result.case.in_place)


def today(summary: Summary) -> str:
    """Say what the network costs as it is."""
    cost = money(summary["before"]["cost"], summary["currency"])
    return f"As it is, the network costs {cost} a year in unserved energy and switches."


def saving(summary: Summary) -> str:
    """Say how the plan's yearly cost compares with today's."""
    amount, share = summary["saving"], summary["saving_percent"]
    if not amount:
        return "The plan costs the same as today's switches."
    figure = f"{money(abs(amount), summary['currency'])} a year"
    figure += "" if share is None else f" ({number(abs(share), 1)}%)"
    text = f"plan costs {figure} {'less' if amount > 0 else 'more'} than"
    if not summary["before"]["switches"]:
        return f"The {text} the network without switches."
    opening = "Bought new, the" if summary["costing"] == "replace" else "The"
    return f"{opening} {text} today's switches."


def investment(summary: Summary) -> str:
    """Say what the work order asks for, what it costs, and whether it is ever repaid."""
    jobs = ", ".join(f"{action} {number(n)}" for action, n in summary["changes"].items() if n)
    if not jobs:
        return "Work: none; the switches stay as they are."
    currency, energy = summary["currency"], summary["energy_saving"]
    text = f"Work: {jobs}, for an investment of {money(summary['investment'], currency)}. "
    if energy > 0:
        text += f"Unserved energy falls by {money(energy, currency)} a year"
        years = summary["payback_years"]
        text += f", which repays it in {number(years, 1)} years, before interest." if years else "."
    else:
        change = f"rises by {money(-energy, currency)} a year" if energy else "stays the same"
        text += f"Unserved energy {change}"
        text += ", so it is never repaid." if summary["investment"] else "."
    if summary["costing"] == "replace" and summary["before"]["switches"]:
        text += (
            " The saving compares two networks bought new, and is not cash: to plan from the "
            "switches that you own, use costs.existing=keep."
        )
    return text


def missed_limits(summary: Summary) -> list[str]:
    """Say, for each limit that is not met, how near the plan came."""
    lines = []
    for missed in summary["limits_not_met"]:
        who = "The whole network" if missed["feeder"] is None else f"Feeder {missed['feeder']}"
        # Enough decimals to tell the two figures apart.
        decimals = max(3, -math.floor(math.log10(missed["excess_h"])))
        dec, limit, excess = (number(missed[k], decimals) for k in ("dec_h", "limit_h", "excess_h"))
        lines.append(f"{who} misses its DEC limit of {limit} h by {excess} h: it reaches {dec} h.")
    return lines


def limits_met(result: Result) -> str:
    """Say which limits a feasible plan keeps."""
    if math.isfinite(result.limits.system_dec_h):
        return f"The network's DEC limit of {number(result.limits.system_dec_h, 3)} h is met."
    limits = int(np.isfinite(result.limits.feeder_dec_h).sum())
    if limits < 2:
        return "The DEC limit is met." if limits else "No DEC limit applies."
    return f"All {number(limits)} DEC limits are met."


def proof(result: Result) -> str:
    """Say what the exact solver proved; blank for any other algorithm."""
    if not result.proof:
        return ""
    if result.proof.optimal:
        return "The plan is optimal: the gap to the proven lower bound is zero."
    bound, gap = result.proof.lower_bound, result.proof.gap
    if not (math.isfinite(bound) and math.isfinite(gap)):
        return "No lower bound on a plan within the limits was proven."
    figure = money(bound, result.case.costs.currency)
    figure = f"{number(bound, 3)} MWh" if result.problem == "budget" else figure
    return f"Proven lower bound: {figure} a year. The gap is {100 * gap:.3g}%."


def worse_off(summary: Summary) -> str:
    """Say how many customers lose by the plan."""
    worse = summary["worse_off"]
    if not worse["nodes"]:
        return "No customer ends up worse off."
    return (
        f"Worse off: {counted(worse['customers'], 'customer')}, by up to "
        f"{number(worse['largest_rise_h'], 2)} h a year."
    )

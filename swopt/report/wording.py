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


def end_decimals(result: Result) -> int:
    """Return the decimals that show END to about four figures."""
    return 1 + sum(result.before.end_mwh < size for size in (100, 10))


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


def verdict(result: Result, summary: Summary) -> str:
    """Return the first sentence of the page."""
    if only_today(result):
        cost = money(summary["before"]["cost"], summary["currency"])
        return f"As it is, the network costs {cost} a year."
    return ("" if result.feasible else "A DEC limit is not met. ") + saving(summary)


def cost_parts(result: Result) -> str:
    """Split the yearly cost into unserved energy and switches."""

    def parts(score: Score) -> str:
        energy, switches = (
            money(part, result.case.costs.currency)
            for part in (score.cost - score.switch_cost, score.switch_cost)
        )
        return f"{energy} of unserved energy" + f" and {switches} for switches" * (
            score.switch_cost > 0
        )

    today = f"Today's yearly cost is {parts(result.before)}."
    return today if only_today(result) else f"{today} The plan's is {parts(result.after)}."


def scope(result: Result) -> str:
    """Say which feeders were planned; blank if all were."""
    feeders, planned = result.case.network.feeders, result.planned
    if not result.algorithm or len(planned) == len(feeders):
        return ""
    names = f" ({', '.join(feeders[index].name for index in planned)})" * (len(planned) <= 10)
    return f"The plan covers {len(planned):,} of {len(feeders):,} feeders{names}; totals cover all."


def effort(result: Result) -> str:
    """Say how much work the search did; blank for an evaluation."""
    if not result.algorithm:
        return ""
    work = f"{counted(result.evaluations, 'plan')} scored" if result.evaluations else "Solved"
    return f"{work} in {number(result.seconds, 1)} s."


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


def _is_repaid(summary: Summary) -> bool:
    years = summary["payback_years"]
    return years is not None and years <= summary["costs"]["years"]


def payback(summary: Summary) -> str:
    """Say when the energy saved repays the investment. Only `costs.years` count."""
    years, life = summary["payback_years"], summary["costs"]["years"]
    if not summary["investment"]:
        return "nothing to buy"
    if not _is_repaid(summary):
        return f"not repaid within {life:g} years"
    if years < 1:
        return f"repaid in {counted(math.ceil(12 * years), 'month')}"
    return f"repaid in {number(years, 1)} years"


def investment(summary: Summary) -> str:
    """Say what the work order asks for, what it costs, and whether it is repaid."""
    jobs = ", ".join(f"{action} {number(n)}" for action, n in summary["changes"].items() if n)
    if not jobs:
        return "Work: none; the switches stay as they are."
    if not summary["investment"]:
        return f"Work: {jobs}, with nothing to buy."
    currency, energy = summary["currency"], summary["energy_saving"]
    text = f"Work: {jobs}. It costs {money(summary['investment'], currency)} and "
    if energy <= 0:
        return text + "saves no energy."
    text += f"saves {money(energy, currency)} of energy a year: {payback(summary)}"
    return text + (", before interest." if _is_repaid(summary) else ".")


def not_cash(summary: Summary) -> str:
    """Warn of a saving that counts switches which are already paid for; otherwise blank."""
    if summary["costing"] == "keep" or not summary["before"]["switches"] or summary["saving"] <= 0:
        return ""
    return (
        "That saving is not cash, since today's switches are already paid for. "
        "To plan from them, use costs.existing=keep."
    )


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
    few = ("No DEC limit applies.", "The DEC limit is met.", "Both DEC limits are met.")
    return few[limits] if limits < len(few) else f"All {number(limits)} DEC limits are met."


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
    """Say how many customers lose by the plan, and how many gain."""
    worse, better = summary["worse_off"], summary["better_off"]
    if not worse["nodes"]:
        return "No customer ends up worse off."
    return (
        f"Worse off: {counted(worse['customers'], 'customer')}, by up to "
        f"{number(worse['largest_rise_h'], 2)} h a year. Better off: {number(better['customers'])}."
    )

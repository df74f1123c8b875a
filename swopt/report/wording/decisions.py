"""What the planner decided, and what that costs."""

import math

from swopt.language import Text, say, say_count
from swopt.report.wording.figures import Summary, both, money, number, sentences


def decisions(summary: Summary) -> Text:
    """Say what the planner's decisions cost in DEC and FEC; blank if there are none."""
    figures = summary["decisions"]
    if not figures:
        return sentences()
    required = say_count("{n:,} required job", "{n:,} required jobs", figures["required"])
    bans = say_count("{n:,} ban", "{n:,} bans", figures["bans"])
    counts = [text for text, key in ((required, "required"), (bans, "bans")) if figures[key]]
    given = say("Your decisions: {counts}.", counts=both(*counts))
    return sentences(given, _their_cost(summary))


def _their_cost(summary: Summary) -> str:
    free = summary["decisions"]["without"]
    if not free:
        return ""
    added = summary["decisions"]["added"]
    if not any(added.values()):
        return say("They cost nothing: no better plan was found without them.")
    in_indices = say(
        "Against the best plan found without them, they change DEC by {dec} h and FEC by {fec}.",
        dec=number(added["dec_h"], _decimals(added["dec_h"]), "+"),
        fec=number(added["fec"], _decimals(added["fec"]), "+"),
    )
    if summary["budget"] is not None or added["cost"] <= 0:
        return in_indices
    extra = money(added["cost"], summary["currency"])
    return sentences(in_indices, say("They add {amount} to the yearly cost.", amount=extra))


def _decimals(change: float | None) -> int:
    """Return three decimals, or as many more as keep a small change from reading as none."""
    return min(max(3, -math.floor(math.log10(abs(change)))), 6) if change else 3

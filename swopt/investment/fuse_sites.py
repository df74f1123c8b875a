"""Why not here? The rule that bars a new fuse from each branch, as the network stands."""

from collections.abc import Mapping

import numpy as np

from swopt.arrays import BoolArray, IntArray
from swopt.language import Text, say
from swopt.protection.reasons import RULE_NAMES, bar_in_words
from swopt.reliability.case import Case
from swopt.reliability.grid import ABOVE_RECLOSING, FUSE

# What can bar a fuse, in the order in which they are tried, each with words that suit any branch.
BARS: Mapping[str, Text] = {
    "tie": say("it is a tie"),
    "taken": say("it is fixed, or has a protective device"),
    "loop": say("a transfer over a tie could pass through it (loop rule)"),
    "size": say("too little line, or no customer, lies beyond it (size rule)"),
    "recloser_below": say("a recloser or a breaker lies beyond it"),
    "too_many": say("it would make too many fuses in series"),
    "load": say("no link that fits the cutout carries its load (load rule)"),
    "inrush": say("the transformers' inrush would melt the link (inrush rule)"),
    "reach": say("the link would not clear the least fault beyond it (reach rule)"),
    "selectivity": say("no link is selective with the fuses in place (selectivity rule)"),
}
NO_BAR = -1


def offers_fuses(case: Case) -> bool:
    """Tell whether the catalogue has a fuse, so that there is a question to answer."""
    return bool((case.kinds.role == FUSE).any())


def fuse_bars(case: Case, max_fuses: int = 2) -> IntArray:
    """Return, by branch, the place in `BARS` of the first thing that bars a fuse, or `NO_BAR`.

    The fuse is the largest in the catalogue, which must offer one.
    """
    network = case.network
    kinds = case.kinds
    n = network.n_closed
    closed = case.grid.branches[:n]
    fuses = np.flatnonzero(kinds.role == FUSE)
    largest = int(fuses[kinds.rating_a[fuses].argmax()])

    is_barred: dict[str, BoolArray] = {
        "taken": ~network.is_site[:n],
        "recloser_below": closed["traits"] & ABOVE_RECLOSING != 0,
        "too_many": closed["fuses_above"] + 1 + closed["fuses_below"] > max_fuses,
        "load": ~kinds.carries(np.arange(n), largest),
    }
    if kinds.grading is not None:
        for rule, breaks in kinds.grading.fuse_breaks(kinds.rating_a[largest]).items():
            is_barred[rule] = breaks | is_barred.get(rule, False)

    bars = np.full(network.n_branches, NO_BAR, np.int8)
    bars[n:] = list(BARS).index("tie")
    for place, name in reversed(list(enumerate(BARS))):
        if name in is_barred:
            bars[:n][is_barred[name]] = place
    return bars


def why_no_fuse(case: Case, branch: int, max_fuses: int = 2) -> Text | None:
    """Say whether a new fuse may stand on a branch, and if not why; None if none is on offer."""
    if not offers_fuses(case):
        return None
    name = case.network.branch_ids[branch]
    bar = int(fuse_bars(case, max_fuses)[branch])
    if bar == NO_BAR:
        return say("No rule bars a new fuse on branch {branch}.", branch=name)

    cause = list(BARS)[bar]
    rule = next((rule for rule in RULE_NAMES if rule == cause), None)
    if rule is None or case.kinds.grading is None:
        reason = BARS[cause]
        return say("No new fuse may go on branch {branch}: {reason}.", branch=name, reason=reason)
    return say(
        "The {rule} rule bars a new fuse on branch {branch}: {reason}.",
        rule=RULE_NAMES[rule],
        branch=name,
        reason=bar_in_words(case.kinds.grading, branch, rule),
    )

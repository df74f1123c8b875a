"""Doubt a regulator's rated current that was worked out from a transformer's kVA."""

from collections.abc import Set
from math import nan, sqrt

from swopt.formats.importing.graph import fed_nodes
from swopt.formats.importing.journal import record, warn
from swopt.formats.importing.loads import load_below
from swopt.formats.tables.table import some_of
from swopt.language import say
from swopt.network.draft import Draft
from swopt.network.phases import ALL_PHASES

# No regulator in service carries this many times its rating at every peak.
_MOST_OVERLOAD = 1.5


def blank_impossible_ratings(draft: Draft, regulators: Set[str]) -> None:
    """Take the rating from each regulator that today's peak load would far exceed.

    Models often give a regulator the kVA on its nameplate, which is a tenth of what passes through.
    """
    if not regulators:
        return
    nodes = {node.id: node for node in draft.nodes}
    fed = fed_nodes(draft)
    kva_below = load_below(nodes, fed)
    doubted = []
    for name, (_, _, via) in fed.items():
        if via is None or via.id not in regulators:
            continue
        kva_per_a = (via.phases or ALL_PHASES).bit_count() * nodes[name].kv / sqrt(3)
        if abs(kva_below[name]) > _MOST_OVERLOAD * via.capacity_a * kva_per_a:
            via.capacity_a = nan
            doubted.append(via.id)
    reason = say("its kVA is far under its load, so no rating binds")
    if record(draft, "suspected", "branch", doubted, reason):
        text = say(
            "The kVA of {regulators} is far under the load that passes through, and may be that "
            "of the series winding alone. No rating binds there; give the rated current as "
            "capacity_a with network.edits.",
            regulators=some_of(doubted, 5),
        )
        warn(draft, text)

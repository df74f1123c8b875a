"""Catch wrong units, and protection that a file only hints at."""

import re
from collections import defaultdict
from collections.abc import Mapping, Set
from itertools import takewhile
from math import sqrt

from swopt.errors import InputError
from swopt.formats.importing.graph import fed_nodes, first_branches, other_end
from swopt.formats.importing.journal import record, warn
from swopt.language import joined, say, say_count
from swopt.network.device import PROTECTIVE, Device
from swopt.network.draft import Draft

# The longest rural feeders reach about 300 km, and the largest breakers carry 4 kA.
MAX_REACH_KM = 600.0
MAX_FEEDER_A = 10_000.0

_HINTS = {
    "recloser": re.compile(r"reclos|religad|(?<![a-z])(?:recl?|rcl|relig|rl)(?![a-z])", re.I),
    "fuse": re.compile(
        r"(?<!re|on|if)(?<!in)fuse|fus[ií]ve|cutout|sicherung|(?<![a-z])(?:(?:ch)?fus?|cf)(?![a-z])",
        re.I,
    ),
}
_MOST_NAMED = 3


def check_size(draft: Draft) -> None:
    """Refuse a radial draft if most of its feeders are absurd, which wrong units cause."""
    nodes = {node.id: node for node in draft.nodes}
    fed = fed_nodes(draft)
    feeder = first_branches(fed)
    reach: dict[str, float] = defaultdict(float)
    farthest: dict[str, float] = defaultdict(float)
    amperes: dict[str, float] = defaultdict(float)
    for name, (source, _, via) in fed.items():
        if via:
            head, parent = feeder[name], other_end(via, name)
            reach[name] = reach[parent] + (via.length_km if via.length_km > 0 else 0)
            farthest[head] = max(farthest[head], reach[name])
            if nodes[source].kv > 0:
                amperes[head] += nodes[name].peak_kw / sqrt(3) / nodes[source].kv
    absurd = {
        head: say(
            "feeder {feeder} reaches {km:,.0f} km from its source; check the unit of its lengths "
            "(for OpenDSS, network.length_unit)",
            feeder=head,
            km=km,
        )
        for head, km in farthest.items()
        if km > MAX_REACH_KM
    } | {
        head: say(
            "feeder {feeder} carries {amperes:,.0f} A; check the units of its loads and voltage",
            feeder=head,
            amperes=current,
        )
        for head, current in amperes.items()
        if current > MAX_FEEDER_A
    }
    if not absurd:
        return
    found = joined("; ", list(absurd.values())[:_MOST_NAMED])
    name = draft.provenance.name
    if 2 * len(absurd) >= len(farthest):
        raise InputError(
            say("The network {name} is absurdly large: {found}.", name=name, found=found)
        )
    warn(draft, say("Part of the network is absurdly large: {found}.", found=found))


def hint_at_protection(draft: Draft, comments: Mapping[str, str], certain: Set[str]) -> None:
    """Name the branches whose id or comment speaks of protection that they do not have."""
    sources = {node.id for node in draft.nodes if node.source}
    hinted = defaultdict(list)
    for branch in draft.branches:
        if branch.device in PROTECTIVE or branch.from_node in sources or branch.to_node in sources:
            continue
        if branch.id in certain:
            continue
        words = f"{branch.id} {comments.get(branch.id, '')}"
        if branch.device != Device.NONE:
            words += f" {branch.from_node} {branch.to_node}"
        if device := next((d for d, hint in _HINTS.items() if hint.search(words)), None):
            hinted[device].append(branch.id)
    for device, ids in hinted.items():
        reason = say("its name or comment suggests the device {device}", device=device)
        record(draft, "suspected", "branch", ids, reason)
        rows = [f"{pattern},{device}" for pattern in _patterns(ids, draft)]
        warn(
            draft,
            say_count(
                "The name or comment of {n:,} branch suggests protection that the file does not "
                "define. To mark it, give network.edits= a folder whose branches.csv has the "
                "header branch,device and the row {rows}",
                "The names or comments of {n:,} branches suggest protection that the file does "
                "not define; import_records.csv lists them. To mark them, give network.edits= a "
                "folder whose branches.csv has the header branch,device and the rows {rows}",
                len(ids),
                rows=" ".join(rows[:_MOST_NAMED] + ["..."] * (len(rows) > _MOST_NAMED)),
            ),
            until_edited=ids,
        )


def _patterns(ids: list[str], draft: Draft) -> list[str]:
    """Return one pattern that matches just `ids`, if there is one, or else the ids."""
    columns = zip(min(ids), max(ids), strict=False)
    prefix = "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], columns))
    matches = sum(branch.id.startswith(prefix) for branch in draft.branches)
    return [f"{prefix}*"] if prefix and matches == len(ids) > 1 else ids

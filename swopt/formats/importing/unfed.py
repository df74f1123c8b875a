"""Account for what no source feeds."""

from collections.abc import Set
from math import isfinite, nan

from swopt.errors import InputError
from swopt.formats.importing.graph import Step, other_end, touching, walk
from swopt.formats.importing.journal import customers_in_words, km, note, record, record_each, warn
from swopt.language import say, say_count
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft
from swopt.network.network import ImportRecord
from swopt.network.phases import ALL_PHASES

MAX_LOST_SHARE = 0.2
# Real files lose less than this as a matter of course.
_ROUTINE_SHARE = 0.01


def refuse_great_loss(draft: Draft, fed: dict[str, Step], judged: Set[str] | None) -> None:
    """Refuse to lose over `MAX_LOST_SHARE` of the load or customers of the `judged` nodes."""
    name = draft.provenance.name
    if not fed:
        raise InputError(
            say(
                "The network {name} has no source with a medium-voltage line leaving it.", name=name
            )
        )
    nodes = [n for n in draft.nodes if not n.source and (judged is None or n.id in judged)]
    lost = [node for node in nodes if node.id not in fed]
    kw, all_kw = (sum(node.peak_kw for node in group) for group in (lost, nodes))
    customers, all_customers = (sum(node.customers for node in group) for group in (lost, nodes))
    if kw > MAX_LOST_SHARE * all_kw or customers > MAX_LOST_SHARE * all_customers:
        largest = sorted(lost, key=lambda node: (-node.peak_kw, -node.customers))[:5]
        raise InputError(
            say(
                "The network {name} would lose {kw:,.1f} of its {all_kw:,.1f} kW and "
                "{customers:,.0f} of its {all_customers:,.0f} customers, which no closed path "
                "joins to a source; the limit is {limit:.0%}. Look for an open switch or a missing "
                "branch upstream of {nodes}.",
                name=name,
                kw=kw,
                all_kw=all_kw,
                customers=customers,
                all_customers=all_customers,
                limit=MAX_LOST_SHARE,
                nodes=", ".join(node.id for node in largest),
            )
        )


def join_open_ends(draft: Draft, fed: dict[str, Step]) -> None:
    """Make one tie of each dead, unloaded stretch that is open to the network at both ends."""
    dead = touching(b for b in draft.branches if b.from_node not in fed and b.to_node not in fed)
    ends = [b for b in draft.branches if (b.from_node in fed) != (b.to_node in fed)]
    doors = touching(ends)
    loaded = {node.id for node in draft.nodes if node.peak_kw or node.customers}
    seen: set[str] = set()
    records = []
    for first in ends:
        start = first.to_node if first.from_node in fed else first.from_node
        if start in seen:
            continue
        seen.update(stretch := walk([start], dead))
        others = [(node, b) for node in stretch for b in doors[node] if b is not first]
        if len(others) != 1 or not loaded.isdisjoint(stretch):
            continue
        ((node, last),) = others
        live, path = (other_end(first, start), other_end(last, node)), [first, last]
        while via := stretch[node].via:
            path.append(via)
            node = other_end(via, node)
        if live[0] != live[1]:
            tie = _in_series(path)
            tie.from_node, tie.to_node = live
            reason = say("in series with {branch}, as one tie", branch=tie.id)
            records += [
                ImportRecord("merged", "branch", b.id, reason) for b in path if b is not tie
            ]
    merged = {entry.id for entry in records}
    draft.branches = [branch for branch in draft.branches if branch.id not in merged]
    if record_each(draft, records):
        note(
            draft,
            say(
                "A stretch with no load that is open at both ends is one tie, remote only if all "
                "its open devices are."
            ),
        )


def _in_series(path: list[BranchRow]) -> BranchRow:
    """Return the open branch that is hardest to close, changed to stand for the whole path."""
    remote = (Device.REMOTE_SWITCH, Device.RECLOSER, Device.BREAKER)
    opened = [branch for branch in path if branch.open]
    tie = min(opened, key=lambda b: (b.device in remote and not b.crew_only, b.device))
    for column in ("length_km", "r_ohm", "x_ohm", "r0_ohm", "x0_ohm", "charging_kvar"):
        known = [value for b in path if isfinite(value := getattr(b, column))]
        setattr(tie, column, sum(known) if known else nan)
    others = [b.rating_a for b in path if b is not tie]
    tie.capacity_a = min(filter(isfinite, others + [b.capacity_a for b in path]), default=nan)
    for branch in path:
        tie.phases = (tie.phases or ALL_PHASES) & (branch.phases or ALL_PHASES) or tie.phases
        tie.fixed |= branch.open and branch.fixed
    return tie


def drop_unfed(draft: Draft, fed: dict[str, Step]) -> None:
    """Drop every node and branch that `fed` does not hold, and say how much that is."""
    nodes = [node for node in draft.nodes if node.id not in fed]
    cut = [b for b in draft.branches if b.from_node not in fed or b.to_node not in fed]
    closed, ties = [b for b in cut if not b.open], [b for b in cut if b.open]
    draft.nodes = [node for node in draft.nodes if node.id in fed]
    draft.branches = [b for b in draft.branches if b.from_node in fed and b.to_node in fed]

    reasons = [
        say(
            "no path to a source; {kw:,.1f} kW, {customers}",
            kw=node.peak_kw,
            customers=customers_in_words(node.customers),
        )
        for node in nodes
    ]
    pairs = zip(nodes, reasons, strict=True)
    record_each(draft, [ImportRecord("dropped", "node", n.id, reason) for n, reason in pairs])
    record(draft, "dropped", "branch", (b.id for b in closed), say("no path to a source"))
    one_sided = say("one end has no supply in this network")
    record(draft, "dropped", "tie", (b.id for b in ties), one_sided)
    kw, customers = sum(n.peak_kw for n in nodes), sum(n.customers for n in nodes)
    kept = [node for node in draft.nodes if not node.source]
    much = kw > _ROUTINE_SHARE * sum(node.peak_kw for node in kept)
    much |= customers > _ROUTINE_SHARE * sum(node.customers for node in kept)
    if closed or kw or customers:
        (warn if much else note)(
            draft,
            say_count(
                "Dropped what no source feeds: {n:,} branch, {km:,.3f} km, {kw:,.1f} kW and "
                "{customers}.",
                "Dropped what no source feeds: {n:,} branches, {km:,.3f} km, {kw:,.1f} kW and "
                "{customers}.",
                len(closed),
                km=km(closed),
                kw=kw,
                customers=customers_in_words(customers),
            ),
        )
    if ties:
        note(
            draft,
            say_count(
                "Dropped {n:,} open point with no supply on one side ({km:,.3f} km).",
                "Dropped {n:,} open points with no supply on one side ({km:,.3f} km).",
                len(ties),
                km=km(ties),
            ),
        )

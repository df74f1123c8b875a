"""Cut the medium-voltage feeders out of a circuit that holds every voltage level."""

from collections.abc import Set

from swopt.errors import InputError
from swopt.formats.importing.graph import fed_nodes, other_end, touching, walk
from swopt.formats.importing.journal import count, note, record, record_each
from swopt.network.device import PROTECTIVE
from swopt.network.draft import BranchRow, Draft
from swopt.network.network import ImportRecord

LOW_UP_TO_KV = 1.0
HIGH_ABOVE_KV = 50.0
# Models draw the connections inside a substation as lines of a metre or so.
_JUMPER_KM = 0.005


def keep_medium_voltage(draft: Draft, links: Set[str]) -> None:
    """Fold low voltage into its transformers, and make each substation busbar a source.

    Parameters
    ----------
    links
        The branches that are part of the supply when they touch it: transformers, regulators,
        series reactors and busbar couplers.
    """
    _fold_low_voltage(draft)
    _start_at_busbars(draft, links)


def _fold_low_voltage(draft: Draft) -> None:
    nodes = {node.id: node for node in draft.nodes}
    low = {node.id for node in draft.nodes if node.kv <= LOW_UP_TO_KV}
    if not low:
        return
    sources = [node.id for node in draft.nodes if node.source]
    if sources and low.issuperset(sources):
        raise InputError(
            f"The network {draft.provenance.name} is supplied at {LOW_UP_TO_KV:g} kV or less; "
            "only medium-voltage feeders can be planned."
        )
    below = [b for b in draft.branches if b.from_node in low or b.to_node in low]
    draft.branches = [b for b in draft.branches if b.from_node not in low and b.to_node not in low]
    at_node = touching(branch for branch in below if not branch.open)
    fed = fed_nodes(draft)
    # Where two transformers share a secondary network, one that has supply takes the load.
    steps = walk([n for n in nodes if n not in low and n not in fed], at_node) | walk(fed, at_node)
    folded = [node for node in draft.nodes if node.id in low and node.id in steps]
    for node in folded:
        nodes[steps[node.id].start].peak_kw += node.peak_kw
        nodes[steps[node.id].start].customers += node.customers
    # Loads that reach no transformer stay, so that the repair counts them as lost.
    draft.nodes = [
        node
        for node in draft.nodes
        if node.id not in low or (node.id not in steps and (node.peak_kw or node.customers))
    ]
    if folded:
        note(
            draft,
            f"Low voltage ({count(len(folded), 'bus')}, {sum(n.peak_kw for n in folded):,.1f} kW) "
            "was folded into the medium-voltage side of its transformers.",
        )


def _start_at_busbars(draft: Draft, links: Set[str]) -> None:
    kv = {node.id: node.kv for node in draft.nodes}
    closed = [branch for branch in draft.branches if not branch.open]
    high = {b.id for b in closed if min(kv[b.from_node], kv[b.to_node]) > HIGH_ABOVE_KV}
    if all(branch.id in high or branch.id in links for branch in closed):
        high = set()  # Nothing lies below, so these lines are the feeders, whatever their kV.
    supply = walk(
        [node.id for node in draft.nodes if node.source],
        touching(branch for branch in closed if branch.id in links or branch.id in high),
    )
    stepped_down = [name for name, step in supply.items() if kv[name] < 0.9 * kv[step.start]]
    busbars = set(supply) | _lumped_load_buses(draft, stepped_down, closed, set(supply))

    inside = {
        b.id
        for b in draft.branches
        if b.from_node in busbars and b.to_node in busbars
        if b.id in links or kv[b.from_node] > HIGH_ABOVE_KV or not b.length_km > _JUMPER_KM
    }
    dropped = [branch.id for branch in draft.branches if branch.id in inside]
    if record(draft, "dropped", "branch", dropped, "part of the supply, above the feeders"):
        note(
            draft,
            "Feeders start at the substation busbars; the supply above them "
            f"({count(len(dropped), 'branch')}) is taken never to fail.",
        )
    draft.branches = [branch for branch in draft.branches if branch.id not in inside]

    loaded = [n for n in draft.nodes if n.id in busbars and (n.peak_kw or n.customers)]
    reasons = [(n.id, f"its {n.peak_kw:,.1f} kW are on a busbar, in no feeder") for n in loaded]
    if record_each(draft, [ImportRecord("set aside", "node", *pair) for pair in reasons]):
        note(
            draft,
            f"{sum(node.peak_kw for node in loaded):,.1f} kW lie directly on substation busbars "
            "and count in no feeder.",
        )
    used = touching(draft.branches)
    draft.nodes = [node for node in draft.nodes if node.id not in busbars or node.id in used]
    for node in draft.nodes:
        node.source = node.id in busbars


def _lumped_load_buses(
    draft: Draft, busbars: list[str], closed: list[BranchRow], supply: set[str]
) -> set[str]:
    """Return the loaded buses that only jumpers part from a busbar, and the buses between.

    Such loads stand for the substation's other feeders.
    """
    jumpers = [branch for branch in closed if branch.length_km <= _JUMPER_KM]
    near = walk(busbars, touching(jumpers))
    line_ends = touching(branch for branch in closed if not branch.length_km <= _JUMPER_KM)
    found: set[str] = set()
    for node in draft.nodes:
        if node.id not in near or not node.peak_kw:
            continue
        path, name, protected = [], node.id, False
        while name not in supply and name not in found and (via := near[name].via):
            path.append(name)
            protected |= via.device in PROTECTIVE
            name = other_end(via, name)
        # A load between a feeder's breaker and its first line does belong to that feeder.
        if not (protected and any(name in line_ends for name in path)):
            found.update(path)
    return found

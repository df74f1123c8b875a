"""Cut the medium-voltage feeders out of a circuit that holds every voltage level."""

from collections import defaultdict
from collections.abc import Mapping, Set
from math import hypot

from swopt.errors import InputError
from swopt.formats.importing.busbars import start_at_busbars
from swopt.formats.importing.graph import (
    Joined,
    Step,
    fed_nodes,
    first_branches,
    other_end,
    touching,
    walk,
)
from swopt.formats.importing.journal import note, warn
from swopt.formats.importing.levels import HIGH_ABOVE_KV, LOW_UP_TO_KV
from swopt.formats.importing.loads import absorb, add_load, kva_of
from swopt.formats.importing.unfed import MAX_LOST_SHARE
from swopt.language import say
from swopt.network.draft import BranchRow, Draft, NodeRow

# Up to here, radial lines with nothing below them are feeders.
_SUBTRANSMISSION_KV = 75.0
_HIGHEST_KV = 1200.0

# The transformers' primaries of one low-voltage network, and its kW.
_Shared = tuple[list[str], float]


def keep_medium_voltage(
    draft: Draft, links: Set[str], at_fault: Mapping[str, BranchRow]
) -> dict[str, float]:
    """Fold low voltage into its transformers, and make each substation busbar a source.

    Parameters
    ----------
    links
        The branches that are part of the supply when they touch it: transformers, regulators,
        series reactors and busbar couplers. `regulate` must have turned them downstream.
    at_fault
        By id, copies of the transformers whose ratio or impedance is another in a fault study.

    Returns
    -------
    dict
        The kvar that the transformers on each node take, which its `peak_kvar` now includes.

    Raises
    ------
    InputError
        For a low-voltage network, a transmission grid, or a secondary network of several feeders.
    """
    generating = _low_voltage_supply(draft)
    shared, lost_kvar = _fold_low_voltage(draft, generating)
    kv = {node.id: node.kv for node in draft.nodes}
    closed = [branch for branch in draft.branches if not branch.open]
    above = {b.id for b in closed if {b.from_node, b.to_node} <= generating}
    high = {b.id for b in closed if min(kv[b.from_node], kv[b.to_node]) > HIGH_ABOVE_KV}
    if all(b.id in high or b.id in links or b.id in above for b in closed):
        _refuse_transmission(draft, [b.from_node for b in closed if b.id in high - links], kv)
    else:
        above |= high
    start_at_busbars(draft, links, above, at_fault)
    _check_secondary_networks(draft, shared)
    return lost_kvar


def _low_voltage_supply(draft: Draft) -> set[str]:
    """Return the low-voltage nodes between a source and its step-up transformer."""
    low = {node.id for node in draft.nodes if node.kv <= LOW_UP_TO_KV}
    sources = [node.id for node in draft.nodes if node.source and node.id in low]
    if not sources:
        return set()
    if low.issuperset(fed_nodes(draft)):
        raise InputError(
            say(
                "The network {name} is supplied at {kv:g} kV or less; only medium-voltage feeders "
                "can be planned.",
                name=draft.provenance.name,
                kv=LOW_UP_TO_KV,
            )
        )
    within = (b for b in draft.branches if not b.open and {b.from_node, b.to_node} <= low)
    return set(walk(sources, touching(within)))


def _fold_low_voltage(draft: Draft, generating: set[str]) -> tuple[list[_Shared], dict[str, float]]:
    """Fold, and return the networks that several transformers feed, and the reactive losses."""
    nodes = {node.id: node for node in draft.nodes}
    low = {node.id for node in draft.nodes if node.kv <= LOW_UP_TO_KV} - generating
    if not low:
        return [], {}
    below = [b for b in draft.branches if (b.from_node in low or b.to_node in low) and not b.open]
    draft.branches = [b for b in draft.branches if b.from_node not in low and b.to_node not in low]
    at_node = touching(below)
    fed = fed_nodes(draft)
    # Where two transformers share a secondary network, one that has supply takes the load.
    steps = walk([n for n in nodes if n not in low and n not in fed], at_node) | walk(fed, at_node)
    folded = [node for node in draft.nodes if node.id in low and node.id in steps]
    lost = _add_reactive_losses(nodes, {name: step for name, step in steps.items() if name in low})
    kw: dict[str, float] = defaultdict(float)
    for node in folded:
        absorb(nodes[steps[node.id].start], node)
        kw[steps[node.id].start] += node.peak_kw
    # Loads that reach no transformer stay, so that the repair counts them as lost.
    draft.nodes = [
        node
        for node in draft.nodes
        if node.id not in low or (node.id not in steps and (node.peak_kw or node.customers))
    ]
    if folded:
        note(
            draft,
            say(
                "Low voltage ({kw:,.1f} kW) was folded into the medium-voltage side of its "
                "transformers.",
                kw=sum(kw.values()),
            ),
        )
    joined = Joined()
    primaries: dict[str, set[str]] = defaultdict(set)
    ends = [(steps[b.from_node].start, steps[b.to_node].start) for b in below if b.to_node in steps]
    for first, second in (ends := [pair for pair in ends if pair[0] != pair[1]]):
        joined.join(first, second)
    for pair in ends:
        primaries[joined.root(pair[0])].update(pair)
    return [(sorted(ends), sum(kw[node] for node in ends)) for ends in primaries.values()], lost


def _add_reactive_losses(nodes: dict[str, NodeRow], steps: dict[str, Step]) -> dict[str, float]:
    """Add to each node the kvar that the branch above it takes, and return them by primary."""
    by_primary: dict[str, float] = defaultdict(float)
    below: dict[str, complex] = defaultdict(complex)
    for name in sorted(steps, key=lambda name: -steps[name].depth):
        node = nodes[name]
        via = steps[name].via
        kva = below[name] + kva_of(node)
        if via and via.x_ohm > 0 and node.kv > 0:
            current = hypot(kva.real, kva.imag) / node.kv
            lost = via.x_ohm * current * current / 1000
            add_load(node, 0.0, lost)
            by_primary[steps[name].start] += lost
            kva += 1j * lost
        if via:
            below[other_end(via, name)] += kva
    return by_primary


def _refuse_transmission(draft: Draft, line_starts: list[str], kv: dict[str, float]) -> None:
    """Refuse high-voltage lines with nothing below them, unless they can pass for feeders."""
    highest = max((kv[node] for node in line_starts), default=0)
    if highest > _HIGHEST_KV:
        raise InputError(
            say(
                "The network {name} has lines of {kv:,.0f} kV; give its voltages in kV, not in "
                "volts.",
                name=draft.provenance.name,
                kv=highest,
            )
        )
    if highest > _SUBTRANSMISSION_KV:
        raise InputError(
            say(
                "The network {name} is a transmission grid, with lines of {kv:g} kV and none of "
                "medium voltage; only medium-voltage feeders can be planned.",
                name=draft.provenance.name,
                kv=highest,
            )
        )


def _check_secondary_networks(draft: Draft, shared: list[_Shared]) -> None:
    """Load that several feeders feed at once does not go dark with any one of them."""
    if not shared:
        return
    feeder = first_branches(fed_nodes(draft))
    meshed = [(ends, kw) for ends, kw in shared if len({feeder.get(e) for e in ends} - {None}) > 1]
    if not meshed:
        return
    found = say(
        "{kw:,.1f} kW of low voltage are fed from several feeders at once, as through {nodes}",
        kw=(kw := sum(kw for _, kw in meshed)),
        nodes=", ".join(meshed[0][0][:5]),
    )
    if kw > MAX_LOST_SHARE * sum(node.peak_kw for node in draft.nodes if not node.source):
        raise InputError(
            say(
                "The network {name} has a meshed secondary network: {found}. Only radial feeders "
                "can be planned; open the low-voltage lines between them.",
                name=draft.provenance.name,
                found=found,
            )
        )
    warn(draft, say("{found}. Each load counts under its nearest transformer.", found=found))

"""Make radial medium-voltage feeders of a whole circuit, each at its own peak."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import nan
from typing import NamedTuple

from swopt.formats.importing.connections import connect_loads
from swopt.formats.importing.coordinates import detect_geographic
from swopt.formats.importing.graph import fed_nodes, first_branches, other_end, touching, walk
from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.loads import add_shunt
from swopt.formats.importing.ratings import blank_impossible_ratings
from swopt.formats.importing.repair import repair
from swopt.formats.importing.taps import find_shared_windings, regulate
from swopt.formats.importing.voltage_levels import keep_medium_voltage
from swopt.formats.opendss.assumptions import explain
from swopt.formats.opendss.whole import WholeCircuit
from swopt.network.draft import Draft, FeederRow, NodeRow


class _Primary(NamedTuple):
    """A medium-voltage node, and the phases of each transformer of a bank on it."""

    node: str
    bank: list[int]


def cut_feeders(circuit: WholeCircuit) -> Draft:
    """Return the circuit's draft, repaired."""
    draft = circuit.draft
    # Which node is in which feeder depends on where the load is, so all peak together at first.
    _add_load(circuit, {node.id: node for node in draft.nodes}, {})
    # A fault study takes each tap changer where the script leaves it.
    at_fault = {changer.branch.id: replace(changer.branch) for changer in circuit.tap_changers}
    regulate(draft, circuit.tap_changers, circuit.unused)
    find_shared_windings(draft, circuit.three_winding.values(), circuit.unused)
    circuit.unused.report(draft)
    primaries = _primaries(draft)
    connections = _connections(circuit, primaries)
    lost_kvar = keep_medium_voltage(draft, circuit.links, at_fault)
    repair(
        draft,
        doubtful=circuit.doubtful,
        regulators=circuit.regulators,
        comments=circuit.comments,
        transformers=circuit.links,
        exact_phases=True,
    )
    if circuit.demand.shape.any():
        _peak_by_feeder(circuit, primaries, lost_kvar)
    blank_impossible_ratings(draft, circuit.regulators)
    connect_loads(draft, connections)
    detect_geographic(draft)
    explain(circuit)
    return draft


def _add_load(
    circuit: WholeCircuit, nodes: Mapping[str, NodeRow], feeders: Mapping[str, str]
) -> dict[str, float]:
    for name, kvar in circuit.shunts:
        if name in nodes:
            add_shunt(nodes[name], kvar)
    return circuit.demand.add_peaks([nodes.get(name) for name in circuit.load_nodes], feeders)


def _primaries(draft: Draft) -> dict[str, _Primary]:
    """Return, for each low-voltage node with supply, where it is folded into medium voltage."""
    low = {node.id for node in draft.nodes if node.kv <= LOW_UP_TO_KV}
    below = [b for b in draft.branches if (b.from_node in low or b.to_node in low) and not b.open]
    at_node = touching(below)
    starts = [node for node in fed_nodes(draft) if node in at_node and node not in low]
    found: dict[str, _Primary] = {}
    for node, step in walk(starts, at_node).items():
        if node in low and step.via:
            bank = [b.phases for b in at_node[node] if other_end(b, node) == step.start]
            found[node] = found.get(other_end(step.via, node)) or _Primary(step.start, bank)
    return found


def _connections(
    circuit: WholeCircuit, primaries: dict[str, _Primary]
) -> dict[tuple[str, int], float]:
    """Return the kW on each connection of each medium-voltage node."""
    demand = circuit.demand
    sizes = (demand.kw * demand.p.max(axis=1)[demand.shape]).tolist()
    loads: dict[tuple[str, int], float] = defaultdict(float)
    for name, own, kw in zip(circuit.load_nodes, circuit.load_phases, sizes, strict=True):
        node, bank = primaries.get(name) or (name, [own])
        for phases in bank:
            loads[node, phases] += kw / len(bank)
    return loads


def _peak_by_feeder(
    circuit: WholeCircuit, primaries: dict[str, _Primary], lost_kvar: dict[str, float]
) -> None:
    draft = circuit.draft
    nodes = {node.id: node for node in draft.nodes if not node.source}
    for node in nodes.values():
        node.peak_kw = 0.0
        node.peak_kvar = lost_kvar.get(node.id, nan)
        node.shunt_kvar = nan
    nodes |= {low: nodes[high] for low, (high, _) in primaries.items() if high in nodes}
    factors = _add_load(circuit, nodes, first_branches(fed_nodes(draft)))
    draft.feeders = [FeederRow(head, load_factor=factor) for head, factor in factors.items()]

"""Make radial medium-voltage feeders of a whole circuit, each at its own peak."""

from collections.abc import Mapping
from math import nan

from swopt.formats.importing.coordinates import detect_geographic
from swopt.formats.importing.graph import fed_nodes, first_branches, touching, walk
from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.repair import repair
from swopt.formats.importing.voltage_levels import keep_medium_voltage
from swopt.formats.opendss.assumptions import explain
from swopt.formats.opendss.demand import add_kvar
from swopt.formats.opendss.whole import WholeCircuit
from swopt.network.draft import Draft, FeederRow, NodeRow


def cut_feeders(circuit: WholeCircuit) -> Draft:
    """Return the circuit's draft, repaired."""
    draft = circuit.draft
    # Which node is in which feeder depends on where the load is, so all peak together at first.
    _add_load(circuit, {node.id: node for node in draft.nodes}, {})
    primaries = _primaries(draft) if circuit.demand.shape.any() else None
    keep_medium_voltage(draft, circuit.links)
    repair(
        draft, doubtful=circuit.doubtful, regulators=circuit.regulators, comments=circuit.comments
    )
    if primaries is not None:
        _peak_by_feeder(circuit, primaries)
    detect_geographic(draft)
    explain(circuit)
    return draft


def _add_load(
    circuit: WholeCircuit, nodes: Mapping[str, NodeRow], feeders: Mapping[str, str]
) -> dict[str, float]:
    for name, kvar in circuit.shunts:
        if name in nodes:
            add_kvar(nodes[name], kvar)
    return circuit.demand.add_peaks([nodes.get(name) for name in circuit.load_nodes], feeders)


def _primaries(draft: Draft) -> dict[str, str]:
    """Return, for each low-voltage node with supply, the node that it is folded into."""
    low = {node.id for node in draft.nodes if node.kv <= LOW_UP_TO_KV}
    below = [b for b in draft.branches if (b.from_node in low or b.to_node in low) and not b.open]
    at_node = touching(below)
    starts = [node for node in fed_nodes(draft) if node in at_node and node not in low]
    return {node: step.start for node, step in walk(starts, at_node).items() if node in low}


def _peak_by_feeder(circuit: WholeCircuit, primaries: dict[str, str]) -> None:
    draft = circuit.draft
    nodes = {node.id: node for node in draft.nodes if not node.source}
    for node in nodes.values():
        node.peak_kw, node.peak_kvar = 0.0, nan
    nodes |= {low: nodes[high] for low, high in primaries.items() if high in nodes}
    factors = _add_load(circuit, nodes, first_branches(fed_nodes(draft)))
    draft.feeders = [FeederRow(head, load_factor=factor) for head, factor in factors.items()]

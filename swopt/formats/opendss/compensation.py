"""Line-drop compensation, as the set point that it gives a regulator at peak load."""

from collections import defaultdict
from collections.abc import Mapping
from math import sqrt

from swopt.formats.importing.graph import fed_nodes, other_end
from swopt.formats.importing.loads import kvar_of
from swopt.network.draft import Draft

_MOST_RISE = 0.1


def compensate(draft: Draft, rise_per_a: Mapping[str, complex]) -> None:
    """Raise these branches' set points by the share that each ampere of active current adds.

    The imaginary part is the share for reactive current. A transfer changes the current, and
    the set point does not follow it; that understates a donor's voltage.
    """
    if not rise_per_a:
        return
    fed, nodes = fed_nodes(draft), {node.id: node for node in draft.nodes}
    kva: dict[str, complex] = defaultdict(complex)
    for name in sorted(fed, key=lambda name: -fed[name].depth):
        node = nodes[name]
        kva[name] += complex(node.peak_kw, kvar_of(node.peak_kw, node.peak_kvar))
        if via := fed[name].via:
            kva[other_end(via, name)] += kva[name]
    banks = defaultdict(list)
    for row in draft.branches:
        if not row.open and row.from_node in fed:
            banks[max(row.from_node, row.to_node, key=lambda end: fed[end].depth)].append(row)
    for below, bank in banks.items():
        for row in (row for row in bank if row.id in rise_per_a):
            phases = sum(any(unit.phases & bit for unit in bank) for bit in (1, 2, 4))
            amperes = kva[below].conjugate() * sqrt(3) / phases / nodes[below].kv
            rise = (rise_per_a[row.id] * amperes).real
            row.regulator_pu *= 1 + min(max(rise, -_MOST_RISE), _MOST_RISE)

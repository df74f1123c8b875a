"""Say why a draft's closed branches are not trees with one source each."""

from collections.abc import Iterator, Sequence

from swopt.arrays import IntArray
from swopt.language import joined, say
from swopt.network.columns import Columns, Rows

# Tracing a loop can take a search of the whole network, so only the first few are traced.
_MOST_TRACED = 20
_MOST_NAMED = 12
# One more node joins all the sources, which makes a path between two of them a loop too.
_SUPPLY = -1


def check_topology(
    draft: Columns, node_rows: Sequence[int], ends: IntArray, closed: IntArray
) -> Iterator[str]:
    """Yield each loop, each path between sources and each unfed fragment.

    Parameters
    ----------
    node_rows
        The first row of each node id.
    ends
        The two node rows of each branch.
    closed
        The rows of the closed branches that join two different, known nodes.
    """
    import networkx as nx  # Slow to import, and a sound network does not need it.

    nodes = draft.nodes
    sources = [row for row in node_rows if nodes["source"][row]]
    if draft.branches["open"].all():
        yield say("there is no closed branch, so no feeder; list the branches that carry load.")
        return
    forest = nx.Graph()
    forest.add_nodes_from([_SUPPLY, *node_rows])
    forest.add_edges_from((_SUPPLY, source) for source in sources)
    sets = nx.utils.UnionFind()
    sets.union(_SUPPLY, *sources)
    n_loops = 0
    for row, (a, b) in zip(closed.tolist(), ends[closed].tolist(), strict=True):
        if sets[a] != sets[b]:
            sets.union(a, b)
            forest.add_edge(a, b)
            continue
        n_loops += 1
        traced = n_loops <= _MOST_TRACED
        yield say(
            "{row}: {cause}; open one of its branches, making it a tie.",
            row=draft.branches.label(row),
            cause=_loop(nodes, nx.shortest_path(forest, a, b)) if traced else say("closes a loop"),
        )

    if not sources:
        yield say(
            "no node is a source, so all are unfed; write yes under source for each substation."
        )
        return
    for fragment in nx.connected_components(forest):
        if _SUPPLY not in fragment:
            first, *others = sorted(fragment)
            yield say(
                "{row}: is unfed: no closed path leads from a source to it{also}; "
                "connect it or remove it.",
                row=nodes.label(first),
                also=say(", nor to {nodes}", nodes=_name(nodes, others, ", ")) if others else "",
            )


def _loop(nodes: Rows, path: list[int]) -> str:
    if _SUPPLY not in path:
        return say("closes the loop {nodes}", nodes=_name(nodes, [*path, path[0]], "-"))
    cut = path.index(_SUPPLY)
    path = path[cut + 1 :] + path[:cut]
    return say(
        "joins the sources {first} and {last} in the loop {nodes}",
        first=nodes.ids[path[0]],
        last=nodes.ids[path[-1]],
        nodes=_name(nodes, path, "-"),
    )


def _name(nodes: Rows, rows: list[int], joint: str) -> str:
    ids = [nodes.ids[row] for row in rows]
    if len(ids) > _MOST_NAMED + 1:
        half = _MOST_NAMED // 2
        ids = [*ids[:half], say("({n} more)", n=len(ids) - _MOST_NAMED), *ids[-half:]]
    return joined(joint, ids)

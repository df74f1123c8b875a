"""Say why a draft's closed branches are not trees with one source each."""

from collections.abc import Iterator, Mapping, Sequence

import networkx as nx

from swopt.network.check_rows import label
from swopt.network.draft import Draft

# Tracing a loop can take a search of the whole network, so only the first few are traced.
_MOST_TRACED = 20
_MOST_NAMED = 12
# One more node joins all the sources, which makes a path between two of them a loop too.
_SUPPLY = -1


def check_topology(
    draft: Draft,
    node_index: Mapping[str, int],
    ends: Sequence[tuple[int, int]],
    closed: Sequence[int],
) -> Iterator[str]:
    """Yield each loop, each path between sources and each unfed fragment.

    Parameters
    ----------
    node_index
        The first row of each node id.
    ends
        The two node rows of each branch.
    closed
        The rows of the closed branches that join two different, known nodes.
    """
    sources = [index for index in node_index.values() if draft.nodes[index].source]
    if all(branch.open for branch in draft.branches):
        yield "there is no closed branch, so no feeder; list the branches that carry load."
        return
    forest = nx.Graph()
    forest.add_nodes_from([_SUPPLY, *node_index.values()])
    forest.add_edges_from((_SUPPLY, source) for source in sources)
    joined = nx.utils.UnionFind()
    joined.union(_SUPPLY, *sources)
    n_loops = 0
    for row in closed:
        a, b = ends[row]
        if joined[a] != joined[b]:
            joined.union(a, b)
            forest.add_edge(a, b)
            continue
        n_loops += 1
        traced = n_loops <= _MOST_TRACED
        cause = _describe_loop(draft, nx.shortest_path(forest, a, b)) if traced else "closes a loop"
        yield f"{label(draft.branches[row])}: {cause}; open one of its branches, making it a tie."

    if not sources:
        yield "no node is a source, so all are unfed; write yes under source for each substation."
        return
    for fragment in nx.connected_components(forest):
        if _SUPPLY not in fragment:
            first, *others = sorted(fragment)
            also = f", nor to {_name(draft, others, ', ')}" if others else ""
            yield (
                f"{label(draft.nodes[first])}: is unfed: no closed path leads from a source to "
                f"it{also}; connect it or remove it."
            )


def _describe_loop(draft: Draft, path: list[int]) -> str:
    if _SUPPLY not in path:
        return f"closes the loop {_name(draft, [*path, path[0]], '-')}"
    cut = path.index(_SUPPLY)
    path = path[cut + 1 :] + path[:cut]
    first, last = draft.nodes[path[0]].id, draft.nodes[path[-1]].id
    return f"joins the sources {first} and {last} in the loop {_name(draft, path, '-')}"


def _name(draft: Draft, nodes: list[int], joint: str) -> str:
    ids = [draft.nodes[node].id for node in nodes]
    if len(ids) > _MOST_NAMED + 1:
        half = _MOST_NAMED // 2
        ids = [*ids[:half], f"({len(ids) - _MOST_NAMED} more)", *ids[-half:]]
    return joint.join(ids)

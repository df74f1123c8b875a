"""Make an imported network radial and fully fed, and account for what that took."""

from collections import defaultdict
from collections.abc import Iterable, Set
from math import isfinite, nan

from networkx.utils import UnionFind

from swopt.errors import InputError
from swopt.formats.importing.graph import Step, fed_nodes
from swopt.formats.importing.journal import count, note, record, record_each
from swopt.network.device import SWITCHES, Device
from swopt.network.draft import BranchRow, Draft
from swopt.network.network import ImportRecord

MAX_LOST_SHARE = 0.2
# A network is meshed by design, not by error, if it passes both of these.
MAX_LOOPS = 10
MAX_LOOP_SHARE = 0.05


def repair(
    draft: Draft, *, doubtful: Set[str] = frozenset(), judged: Set[str] | None = None
) -> Draft:
    """Drop unfed fragments, merge parallel branches and open loops, in place; return `draft`.

    Totals go to the provenance's notes, and every id to its records.

    Parameters
    ----------
    doubtful
        Closed branches that may really be open. A loop is opened at one of these if it has one.
    judged
        The nodes whose lost load can refuse the import. All, by default.

    Raises
    ------
    InputError
        If over `MAX_LOST_SHARE` of the load or customers has no supply, or the network is meshed.
    """
    fed = fed_nodes(draft)
    _refuse_great_loss(draft, fed, judged)
    _drop_unfed(draft, fed)
    _merge_parallel(draft)
    _open_loops(draft, fed, doubtful)
    return draft


def _km(branches: Iterable[BranchRow]) -> str:
    return f"{sum(b.length_km for b in branches if isfinite(b.length_km)):,.3f} km"


def _refuse_great_loss(draft: Draft, fed: dict[str, Step], judged: Set[str] | None) -> None:
    subject = f"The network {draft.provenance.name}"
    if not fed:
        raise InputError(f"{subject} has no source with a medium-voltage line leaving it.")
    nodes = [n for n in draft.nodes if not n.source and (judged is None or n.id in judged)]
    lost = [node for node in nodes if node.id not in fed]
    kw, all_kw = (sum(node.peak_kw for node in group) for group in (lost, nodes))
    customers, all_customers = (sum(node.customers for node in group) for group in (lost, nodes))
    if kw > MAX_LOST_SHARE * all_kw or customers > MAX_LOST_SHARE * all_customers:
        largest = sorted(lost, key=lambda node: (-node.peak_kw, -node.customers))[:5]
        raise InputError(
            f"{subject} would lose {kw:,.1f} of its {all_kw:,.1f} kW and {customers:,.0f} of its "
            f"{all_customers:,.0f} customers, which no closed path joins to a source; the limit "
            f"is {MAX_LOST_SHARE:.0%}. Look for an open switch or a missing branch upstream of "
            f"{', '.join(node.id for node in largest)}."
        )


def _drop_unfed(draft: Draft, fed: dict[str, Step]) -> None:
    nodes = [node for node in draft.nodes if node.id not in fed]
    cut = [b for b in draft.branches if b.from_node not in fed or b.to_node not in fed]
    closed, ties = [b for b in cut if not b.open], [b for b in cut if b.open]
    draft.nodes = [node for node in draft.nodes if node.id in fed]
    draft.branches = [b for b in draft.branches if b.from_node in fed and b.to_node in fed]

    reasons = [
        (n.id, f"no path to a source; {n.peak_kw:,.1f} kW, {count(n.customers, 'customer')}")
        for n in nodes
    ]
    record_each(draft, [ImportRecord("dropped", "node", *pair) for pair in reasons])
    record(draft, "dropped", "branch", (b.id for b in closed), "no path to a source")
    record(draft, "dropped", "tie", (b.id for b in ties), "one end has no supply in this network")
    kw, customers = sum(n.peak_kw for n in nodes), sum(n.customers for n in nodes)
    if closed or kw or customers:
        note(
            draft,
            f"Dropped what no source feeds: {count(len(closed), 'branch')}, {_km(closed)}, "
            f"{kw:,.1f} kW and {count(customers, 'customer')}.",
        )
    if ties:
        length = f" ({_km(ties)})" if any(tie.length_km > 0 for tie in ties) else ""
        note(
            draft,
            f"Dropped {count(len(ties), 'open point')} with no supply on one side{length}.",
        )


def _merge_parallel(draft: Draft) -> None:
    groups: dict[frozenset[str], list[BranchRow]] = defaultdict(list)
    for branch in draft.branches:
        groups[frozenset((branch.from_node, branch.to_node))].append(branch)
    kept, dropped, records = [], [], []
    for ends, group in groups.items():
        if len(ends) == 1:
            dropped += group
            records += [ImportRecord("dropped", "branch", b.id, "joins a node to itself")
                        for b in group]  # fmt: skip
            continue
        # Closed before open, then the line that can fail, which takes the group's best device.
        best = min(group, key=lambda b: (b.open, -b.length_km if b.length_km > 0 else 0, -b.device))
        kept.append(best)
        for branch in group:
            if branch is best:
                continue
            if branch.open == best.open and branch.device > best.device:
                best.device, best.rating_a = branch.device, branch.rating_a
                best.fixed = branch.fixed
            if not branch.open and isfinite(best.failure_rate + branch.failure_rate):
                best.failure_rate += branch.failure_rate
            dropped.append(branch)
            records.append(ImportRecord("merged", "branch", branch.id, f"parallel to {best.id}"))
    draft.branches = kept
    if record_each(draft, records):
        note(
            draft,
            f"Dropped {count(len(dropped), 'branch')} ({_km(dropped)}) parallel to another or "
            "with both ends on one node; no load was lost.",
        )


def _open_loops(draft: Draft, fed: dict[str, Step], doubtful: Set[str]) -> None:
    closed = [branch for branch in draft.branches if not branch.open]
    sources = [node.id for node in draft.nodes if node.source]
    n_loops = len(closed) - (len(draft.nodes) - len(sources))
    if not n_loops:
        return

    def readiness_to_open(branch: BranchRow) -> tuple[bool, bool, int]:
        depths = fed[branch.from_node].depth, fed[branch.to_node].depth
        return branch.id in doubtful, branch.device in SWITCHES and min(depths) > 0, sum(depths)

    # Kruskal's algorithm leaves out the last branch of each loop in this order.
    joined = UnionFind()
    joined.union(*sources)
    opened = []
    for branch in sorted(closed, key=readiness_to_open):
        if joined[branch.from_node] == joined[branch.to_node]:
            opened.append(branch)
        joined.union(branch.from_node, branch.to_node)
    if n_loops > max(MAX_LOOPS, MAX_LOOP_SHARE * len(closed)):
        raise InputError(
            f"The network {draft.provenance.name} is meshed: its {len(closed):,} closed branches "
            f"form {n_loops:,} loops, for instance at {', '.join(b.id for b in opened[:5])}. "
            "Only radial feeders can be planned; open the switches that are normally open."
        )
    for branch in opened:
        branch.open, branch.failure_rate = True, nan
    record(draft, "opened", "branch", (b.id for b in opened), "closed a loop; now a tie")
    bare = sum(branch.device == Device.NONE for branch in opened)
    note(
        draft,
        f"Opened {count(n_loops, 'loop')} ({_km(opened)}; no load was lost): {n_loops - bare} at "
        f"a device and {bare} on a bare line. Each is now a tie; check where they really are open.",
    )

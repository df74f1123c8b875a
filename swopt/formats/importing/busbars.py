"""Tell a substation from its feeders, which start at its busbars."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Set
from math import isfinite, isnan, nan

from swopt.formats.importing.graph import Joined, Step, other_end, touching, walk
from swopt.formats.importing.journal import note, record, record_each, warn
from swopt.formats.importing.loads import absorb
from swopt.formats.importing.supply import reduce_supply
from swopt.formats.importing.unfed import MAX_LOST_SHARE
from swopt.language import say, say_count
from swopt.network.device import PROTECTIVE, Device
from swopt.network.draft import BranchRow, Draft
from swopt.network.network import ImportRecord

# Models draw the connections inside a substation as lines of a metre or so.
JUMPER_KM = 0.005
# A longer line still lies within the fence, if it carries no load of its own.
_YARD_KM = 0.03
# And so does a transformer's cable, which ends at nothing but the feeders' breakers.
_CABLE_KM = 0.1
_OF_SOURCES = ("voltage_pu", "source_r_ohm", "source_x_ohm", "held_r_ohm", "held_x_ohm")


def start_at_busbars(
    draft: Draft, links: Set[str], above: Set[str], at_fault: Mapping[str, BranchRow]
) -> None:
    """Replace all that lies above the feeders with one source for each busbar.

    Parameters
    ----------
    links
        Transformers and the like, which are supply wherever they touch it.
    above
        Lines at the supply's own voltage.
    at_fault
        By id, copies of the transformers whose ratio or impedance is another in a fault study.
    """
    above = above | _cables(draft)
    supply = _Yard(draft, links, above).supply()
    inside = {
        b.id: b
        for b in draft.branches
        if b.from_node in supply and b.to_node in supply
        if b.id in links or b.id in above or b.length_km <= _YARD_KM
    }
    reason = say("part of the supply, above the feeders")
    if dropped := record(draft, "dropped", "branch", inside, reason):
        note(
            draft,
            say_count(
                "Feeders start at the substation busbars; the supply above them ({n:,} branch) is "
                "taken never to fail.",
                "Feeders start at the substation busbars; the supply above them ({n:,} branches) "
                "is taken never to fail.",
                dropped,
            ),
        )
    draft.branches = [branch for branch in draft.branches if branch.id not in inside]
    _note_busbar_load(draft, supply)
    closed = [branch for branch in inside.values() if not branch.open]
    busbar = _join_busbars(draft, supply, closed, links, above)
    faulted = [at_fault.get(branch.id, branch) for branch in closed]
    for branch in (*draft.branches, *closed, *faulted):
        branch.from_node = busbar.get(branch.from_node, branch.from_node)
        branch.to_node = busbar.get(branch.to_node, branch.to_node)
    reduce_supply(draft, set(busbar.values()), closed, faulted)
    used = touching(draft.branches)
    draft.nodes = [node for node in draft.nodes if node.id not in supply or node.id in used]
    for node in draft.nodes:
        node.source = node.id in supply
        if node.source:
            node.kva = nan
        else:
            for column in _OF_SOURCES:
                setattr(node, column, nan)


def _cables(draft: Draft) -> set[str]:
    """Return the short, bare lines that end at several breakers and nothing else."""
    at_node = touching(branch for branch in draft.branches if not branch.open)
    cables = set()
    for node in draft.nodes:
        if len(branches := at_node[node.id]) > 2 and not (node.peak_kw or node.source):
            others = [branch for branch in branches if branch.device != Device.BREAKER]
            if len(others) == 1 and _YARD_KM < others[0].length_km <= _CABLE_KM:
                cables.add(others[0].id)
    return cables


class _Yard:
    """All that links and short lines join to the sources, as a tree of nearest paths."""

    def __init__(self, draft: Draft, links: Set[str], above: Set[str]) -> None:
        self._nodes = {node.id: node for node in draft.nodes}
        self._links = links
        self._above = above
        self._all_kw = sum(node.peak_kw for node in draft.nodes)
        closed = [branch for branch in draft.branches if not branch.open]
        self._at_node = touching(closed)
        self._sources = [node.id for node in draft.nodes if node.source]
        near = touching(filter(self._may_be_inside, closed))
        self._steps: dict[str, Step] = walk(self._sources, near)
        self._inner = {b.id: b for node in self._steps for b in near[node]}.values()

        # By node, for all below it: lines that leave the yard, those of them with a breaker or
        # recloser on the way, whether there is a transformer, and whether there is that, a
        # regulator or a lumped load before any protection.
        self._exits: Counter[str] = Counter()
        self._guarded: Counter[str] = Counter()
        self._stepping: set[str] = set()
        self._equipped: set[str] = set()
        for node in reversed(self._steps):
            self._sum_up(node)

    def _may_be_inside(self, branch: BranchRow) -> bool:
        return branch.id in self._links or branch.id in self._above or branch.length_km <= _YARD_KM

    def _steps_voltage(self, branch: BranchRow) -> bool:
        a = self._nodes[branch.from_node].kv
        b = self._nodes[branch.to_node].kv
        return abs(a - b) > 0.1 * a

    def _transforms(self, branch: BranchRow) -> bool:
        tapped = isfinite(branch.regulator_pu) or isfinite(branch.tap_ratio)
        return tapped or self._steps_voltage(branch)

    def _sum_up(self, node: str) -> None:
        lines = [b for b in self._at_node[node] if not self._may_be_inside(b)]
        # Parallel lines are one way out, and a fused tap is no feeder.
        ways = {other_end(b, node): b.device for b in lines if b.device != Device.FUSE}
        self._exits[node] += len(ways)
        self._guarded[node] += sum(device in PROTECTIVE for device in ways.values())
        via = self._steps[node].via
        if via is None or via.device == Device.FUSE:
            return
        parent = other_end(via, node)
        self._exits[parent] += self._exits[node]
        self._guarded[parent] += (self._exits if via.device in PROTECTIVE else self._guarded)[node]
        if node in self._stepping or self._steps_voltage(via):
            self._stepping.add(parent)
        lumped = self._nodes[node].peak_kw and self._stepped_down(node)
        if self._transforms(via) or (
            via.device not in PROTECTIVE
            and (node in self._equipped or (lumped and via.length_km <= JUMPER_KM))
        ):
            self._equipped.add(parent)

    def supply(self) -> set[str]:
        """Return the nodes that lie above every feeder."""
        supply = set(self._sources)
        for node, (_, _, via) in self._steps.items():
            if via and other_end(via, node) in supply and self._is_supply(node, via):
                supply.add(node)
        return supply

    def _is_supply(self, node: str, via: BranchRow) -> bool:
        if via.id in self._above or self._transforms(via):
            return True
        exits = self._exits[node]
        guarded = self._guarded[node]
        leads_out = exits or any(not self._may_be_inside(b) for b in self._at_node[node])
        if via.device in PROTECTIVE and leads_out:
            # It is a feeder's own, unless it feeds other breakers, or a busbar with another way in.
            return guarded > 1 or node in self._stepping or self._has_other_way(node, via)
        if via.id in self._links:
            return True
        if self._nodes[node].peak_kw:
            # Such a load stands for the substation's other feeders.
            if via.length_km <= JUMPER_KM and (exits != 1 or self._stepped_down(node)):
                return True
            return self._is_lump(node)
        if not leads_out:
            return via.length_km <= JUMPER_KM
        if exits > 1 or guarded > 0 or node in self._equipped:
            return True
        several = self._exits[self._steps[node].start] > 1
        return several and via.device == Device.NONE and len(self._at_node[node]) == 2

    def _is_lump(self, node: str) -> bool:
        """Whether a node in the yard has many times the load of all the others."""
        rest_kw = self._all_kw - self._nodes[node].peak_kw
        return 0 < 3 * rest_kw < self._nodes[node].peak_kw

    def _has_other_way(self, node: str, via: BranchRow) -> bool:
        ends = {via.from_node, via.to_node}
        others = touching(b for b in self._inner if {b.from_node, b.to_node} != ends)
        return node in walk(self._sources, others)

    def _stepped_down(self, node: str) -> bool:
        return self._nodes[node].kv < 0.9 * self._nodes[self._steps[node].start].kv


def _note_busbar_load(draft: Draft, supply: set[str]) -> None:
    loaded = [n for n in draft.nodes if n.id in supply and (n.peak_kw or n.customers)]
    records = [
        ImportRecord(
            "set aside",
            "node",
            node.id,
            say("its {kw:,.1f} kW are on a busbar, in no feeder", kw=node.peak_kw),
        )
        for node in loaded
    ]
    kw = sum(node.peak_kw for node in loaded)
    much = kw > MAX_LOST_SHARE * sum(node.peak_kw for node in draft.nodes)
    if record_each(draft, records):
        (warn if much else note)(
            draft,
            say(
                "{kw:,.1f} kW lie directly on substation busbars and count in no feeder.",
                kw=kw,
            ),
        )


def _join_busbars(
    draft: Draft, supply: set[str], closed: list[BranchRow], links: Set[str], above: Set[str]
) -> dict[str, str]:
    """Make one node of those that share a voltage, and return its id by each of theirs."""
    nodes = {node.id: node for node in draft.nodes if node.id in supply}
    joined = Joined()
    for b in closed:
        drops = (b.id in links or b.id in above) and (abs(b.r_ohm) > 0 or abs(b.x_ohm) > 0)
        plain = isnan(b.regulator_pu) and isnan(b.tap_ratio) and not drops
        if plain and not abs(nodes[b.from_node].kv - nodes[b.to_node].kv) > 0:
            joined.join(b.from_node, b.to_node)
    groups = defaultdict(list)
    for name, node in nodes.items():
        groups[joined.root(name)].append(node)
    at_node = touching(draft.branches)
    busbar: dict[str, str] = {}
    for group in groups.values():
        kept = max(group, key=lambda node: len(at_node[node.id]))
        busbar |= {node.id: kept.id for node in group}
        held = max(group, key=lambda node: (node.source, isfinite(node.voltage_pu)))
        for column in ("source", *_OF_SOURCES):
            setattr(kept, column, getattr(held, column))
        for node in group:
            if node is not kept:
                absorb(kept, node)
    return busbar

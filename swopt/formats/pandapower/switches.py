"""pandapower's switches, which sit at one end of a line or a transformer, as devices."""

from collections import defaultdict
from collections.abc import Callable
from math import isnan, nan
from typing import NamedTuple

from swopt.formats.importing.busbars import JUMPER_KM
from swopt.formats.importing.fuses import FuseLinks
from swopt.formats.importing.graph import fed_nodes
from swopt.formats.importing.journal import note, record
from swopt.formats.pandapower.impedances import amperes
from swopt.formats.pandapower.tables import Row, Tables
from swopt.language import say, say_count
from swopt.network.device import PROTECTIVE, Device
from swopt.network.draft import BranchRow, Draft, NodeRow


class Switch(NamedTuple):
    """One row of the switch table, at the node `at`."""

    name: str
    at: str
    closed: bool
    device: Device
    rating_a: float
    place: str
    link: str = ""

    def fit(self, branch: BranchRow) -> None:
        """Make it the device of `branch`."""
        branch.device = self.device
        branch.rating_a = self.rating_a
        branch.link = self.link


def read_switches(
    tables: Tables, name: Callable[[Row], str], bus: Callable[[Row], NodeRow], links: FuseLinks
) -> dict[str, Switch]:
    """Return each switch by its index. A relay or fuse in `net.protection` decides its device."""
    guards = [row.held() for row in tables["protection"] if row.in_service]
    protected = {
        guard.key("switch_index"): Device.FUSE if guard.text("class") == "Fuse" else Device.BREAKER
        for guard in guards
        if guard.in_service
    }
    link_at = {
        guard.key("switch_index"): links.of(
            guard.place, guard.text("fuse_type"), guard.number("rated_i_a", nan)
        )
        for guard in guards
        if guard.in_service and guard.text("class") == "Fuse"
    }
    return {
        row.index: Switch(
            name(row),
            bus(row).id,
            bool(row.number("closed")),
            protected.get(row.index) or _device(row.text("type").upper()),
            amperes(row, "in_ka"),
            row.place,
            link_at.get(row.index, ""),
        )
        for row in tables["switch"]
    }


def _device(kind: str) -> Device:
    if kind == "CB" or kind.startswith(("CB_", "CB-", "CB ")) or kind.endswith("BREAKER"):
        return Device.BREAKER
    return {"FUSE": Device.FUSE, "RECLOSER": Device.RECLOSER}.get(kind, Device.SWITCH)


class Placer:
    """Gives branches their switches. A device sits upstream, so some need a branch of their own."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._nodes = {node.id: node for node in draft.nodes}
        self._closed: list[tuple[BranchRow, list[Switch]]] = []
        self._far: dict[str, Switch] = {}
        self._spare: list[Switch] = []
        self._n_live = 0

    def add(self, branch: BranchRow, switches: list[Switch], dead_ends: set[str]) -> None:
        """Open `branch` where its switches or its buses out of service do."""
        opened = [switch for switch in switches if not switch.closed]
        cut = dead_ends | {switch.at for switch in opened}
        if not (cut or branch.open):
            self._closed.append((branch, switches))
            return
        if len(cut) == 1 and not branch.open and branch.length_km > 0:
            (end,) = cut
            near = [switch for switch in switches if switch.at != end]
            self._closed.append((self._split_off_live_part(branch, end), near))
            switches = [switch for switch in switches if switch.at == end]
        branch.open = True
        if switches:
            # The tie closes only when all its open devices do, so the slowest of them decides.
            slowest = min(opened or switches, key=lambda switch: switch.device)
            slowest.fit(branch)
            ratings = [s.rating_a for s in switches if not isnan(s.rating_a)]
            branch.rating_a = min(ratings, default=nan)
            self._spare += [switch for switch in switches if switch is not slowest]

    def _split_off_live_part(self, line: BranchRow, open_end: str) -> BranchRow:
        """Leave `line` as only its open point, and return the rest, which can fail."""
        start = line.to_node if line.from_node == open_end else line.from_node
        end = self._node_at(open_end, f"{line.id} end")
        live = BranchRow(
            f"{line.id} live", start, end, capacity_a=line.capacity_a, place=line.place
        )
        for column, rest in (
            ("length_km", 0.0),
            ("r_ohm", nan),
            ("x_ohm", nan),
            ("r0_ohm", nan),
            ("x0_ohm", nan),
            ("charging_kvar", nan),
        ):
            setattr(live, column, getattr(line, column))
            setattr(line, column, rest)
        line.from_node = end
        line.to_node = open_end
        self._draft.branches.append(live)
        self._n_live += 1
        return live

    def _node_at(self, bus: str, name: str) -> str:
        at = self._nodes[bus]
        self._draft.nodes.append(NodeRow(name, kv=at.kv, x=at.x, y=at.y, place=at.place))
        return name

    def fit_upstream_ends(self) -> None:
        """Give each closed branch the strongest switch at its upstream end."""
        fed = fed_nodes(self._draft)
        for branch, switches in self._closed:
            ends = (branch.from_node, branch.to_node)
            upstream = min(ends, key=lambda end: fed[end].depth if end in fed else 0)
            if upstream != branch.from_node and isnan(branch.tap_ratio):
                branch.to_node, branch.from_node = ends
            switches = sorted(switches, key=lambda switch: -switch.device)
            near = [switch for switch in switches if switch.at == upstream]
            far = [switch for switch in switches if switch.at != upstream]
            # On a jumper it does not matter at which end protection stands.
            if far and far[0].device in PROTECTIVE and 0 < branch.length_km <= JUMPER_KM:
                near = switches
                far = []
            self._spare += near[1:] + far[1:]
            if near:
                near[0].fit(branch)
            if far:
                self._far[branch.id] = far[0]

    def fit_downstream_ends(self) -> None:
        """Give the other switches branches of no length, once only the feeders are left."""
        draft = self._draft
        self._nodes = {node.id: node for node in draft.nodes}
        parallel = defaultdict(list)
        for branch in draft.branches:
            if not branch.open:
                parallel[branch.from_node, branch.to_node].append(branch)
        added = 0
        for (_, bus), group in parallel.items():
            if switches := [self._far[branch.id] for branch in group if branch.id in self._far]:
                end = self._node_at(bus, f"{group[0].id} end")
                for branch in group:
                    branch.to_node = end
                for switch in switches:
                    draft.branches.append(BranchRow(switch.name, end, bus, 0.0, place=switch.place))
                    switch.fit(draft.branches[-1])
                added += len(switches)
        self._explain(added)

    def _explain(self, added: int) -> None:
        draft = self._draft
        if added:
            note(
                draft,
                say(
                    "Each switch at the downstream end of a line ({n:,} in all) is a branch of its "
                    "own, of no length.",
                    n=added,
                ),
            )
        if self._n_live:
            note(
                draft,
                say(
                    "A line that is open at one end only ({n:,} in all) is live, and can fail. Its "
                    'id with "live" added is the line, and its id alone the open point.',
                    n=self._n_live,
                ),
            )
        reason = say("an open line keeps one switch, and so does each end of a closed line")
        if n := record(draft, "dropped", "switch", (s.name for s in self._spare), reason):
            note(
                draft,
                say_count(
                    "Left out {n:,} switch: {reason}.",
                    "Left out {n:,} switches: {reason}.",
                    n,
                    reason=reason,
                ),
            )

"""BDGD's medium-voltage layers as nodes and branches."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from dataclasses import replace
from math import nan

import numpy as np

from swopt.formats.bdgd import codes
from swopt.formats.bdgd.database import Database, Filter, Table
from swopt.formats.bdgd.geometry import Span, in_degrees, locate_nodes
from swopt.formats.importing.graph import touching
from swopt.formats.importing.journal import count, note, record
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow

_ELEMENT = ("COD_ID", "CTMT", "PAC_1", "PAC_2")
_SWITCH = ("TIP_UNID", "P_N_OPE", "SIT_ATIV", "TLCD", "COR_NOM", "CAP_ELO")
# What can happen to an element: the action, and the reason that its record and the note give.
_FATES = {
    "bypass": ("dropped", "open regulator bypass or capacitor stub (TIP_UNID 57)"),
    "retired": ("dropped", "open and deactivated"),
    "jumper": ("changed", "closed but deactivated, so read as a plain connection"),
    "blade": ("changed", "fuse holder with a solid blade, so read as a switch"),
    "type": ("assumed", "unknown TIP_UNID, read as a switch"),
    "state": ("assumed", "unknown P_N_OPE, read as closed"),
    "length": ("assumed", "no valid COMP, read as 0 m"),
    "renamed": ("renamed", "its COD_ID is also another element's"),
}


class Grid:
    """Fills a draft with the branches of some feeders, or of all.

    Attributes
    ----------
    owners
        The feeders whose closed elements touch each node.
    doubtful
        Closed branches that the file gives cause to think open.
    transformers
        The feeder and the medium-voltage PAC of each, by COD_ID.
    """

    def __init__(self, database: Database, draft: Draft, heads: Table, only: Set[str] | None):
        self._database, self._draft = database, draft
        self._filter: Filter | None = None if only is None else {"CTMT": only}
        self._starts = heads.lookup("COD_ID", "PAC_INI")
        self._start_uses = Counter(self._starts.values())
        self._taken = set(self._starts)
        self._fates: dict[str, list[str]] = defaultdict(list)
        self._breakers: dict[str, list[BranchRow]] = defaultdict(list)
        self.nodes: dict[str, NodeRow] = {}
        self.spans: dict[str, Span] = {}
        self.owners: dict[str, set[str]] = defaultdict(set)
        self.doubtful: set[str] = set()
        self.transformers: dict[str, tuple[str, str]] = {}

        self._add_switches()
        list(self._branches("UNREMT", self._read("UNREMT")))  # A regulator is a bare branch.
        self._add_segments()
        self._locate()
        self._add_transformers()
        self._add_heads(heads, only)
        self.doubtful.update(
            branch.id
            for branch in draft.branches
            if branch.id in self.spans
            if len(self.owners[branch.from_node]) > 1 or len(self.owners[branch.to_node]) > 1
        )
        for fate, ids in self._fates.items():
            action, reason = _FATES[fate]
            record(draft, action, "branch", ids, reason)
            note(draft, f"{count(len(ids), 'element')} {action}: {reason}.")

    def node(self, pac: str, feeder: str) -> NodeRow:
        """Return a feeder's node. Feeders that start at one busbar each get their own copy."""
        if self._start_uses[pac] > 1 and self._starts.get(feeder) == pac:
            pac = f"{pac} ({feeder})"
        if pac not in self.nodes:
            self.nodes[pac] = NodeRow(pac)
            self._draft.nodes.append(self.nodes[pac])
        return self.nodes[pac]

    def _read(self, layer: str, *optional: str, required: tuple[str, ...] = ()) -> Table:
        columns = (*_ELEMENT, *required)
        return self._database.read(layer, columns, optional, any_of=self._filter, geometry=True)

    def _branches(self, layer: str, table: Table) -> Iterator[tuple[BranchRow, str]]:
        """Add a bare branch for each row, and yield it with its feeder, to be described."""
        rows = zip(table.rows(*_ELEMENT), table.fids.tolist(), table.ends.tolist(), strict=True)
        for (code, feeder, *pacs), fid, (first, last) in rows:
            name = code
            if not code or code in self._taken:
                name = f"{layer} {code}"
                name = f"{name} row {fid}" if not code or name in self._taken else name
                self._fates["renamed"].append(name)
            self._taken.add(name)
            a, b = (self.node(pac or f"{name} end {i}", feeder).id for i, pac in enumerate(pacs, 1))
            branch = BranchRow(name, a, b, length_km=0.0, place=f"{layer} {code}")
            self.spans[name] = Span(a, b, tuple(first), tuple(last))
            self._draft.branches.append(branch)
            yield branch, feeder
            if not branch.open:
                self.owners[a].add(feeder)
                self.owners[b].add(feeder)
        if self._filter is not None and layer != "SSDMT":
            # Ids must not depend on which feeders are read, or a plan would not carry over.
            self._taken.update(self._database.read(layer, ["COD_ID"]).text("COD_ID"))

    def _add_switches(self) -> None:
        table = self._read("UNSEMT", *_SWITCH[2:], required=_SWITCH[:2])
        rows = zip(self._branches("UNSEMT", table), table.rows(*_SWITCH), strict=True)
        for (branch, feeder), values in rows:
            kind, state, activity, remote, amperes, link = (value.upper() for value in values)
            branch.open = state == codes.OPEN
            if branch.open and (kind == codes.BYPASS or activity == codes.DEACTIVATED):
                self._fates["bypass" if kind == codes.BYPASS else "retired"].append(branch.id)
                self._draft.branches.pop()
                continue
            if activity == codes.DEACTIVATED:
                self._fates["jumper"].append(branch.id)
                self.doubtful.add(branch.id)
                continue
            if state not in (codes.OPEN, codes.CLOSED):
                self._fates["state"].append(branch.id)
                self.doubtful.add(branch.id)
            if kind not in codes.DEVICES:
                self._fates["type"].append(branch.id)
            branch.device = codes.DEVICES.get(kind, Device.SWITCH)
            if branch.device == Device.FUSE and link == codes.SOLID_BLADE:
                self._fates["blade"].append(branch.id)
                branch.device = Device.SWITCH
            if branch.device == Device.SWITCH and remote == "1":
                branch.device = Device.REMOTE_SWITCH
            # An automatic sectionalizer opens with no crew, and is set to work with its recloser.
            branch.fixed = kind in codes.SECTIONALIZERS
            if branch.device != Device.NONE:
                branch.rating_a = codes.AMPERES.get(amperes, nan)
            if branch.device == Device.BREAKER and not branch.open:
                self._breakers[feeder].append(branch)

    def _add_segments(self) -> None:
        table = self._read("SSDMT", "TIP_CND", required=("COMP",))
        conductors = self._database.read("SEGCON", ["COD_ID"], ["CNOM", "CMAX"])
        nominal, most = conductors.numbers("CNOM"), conductors.numbers("CMAX")
        amperes = np.where(nominal > 0, nominal, np.where(most > 0, most, nan))
        ampacity = dict(zip(conductors.text("COD_ID"), amperes.tolist(), strict=True))
        for (branch, _), metres, conductor in zip(
            self._branches("SSDMT", table),
            table.numbers("COMP").tolist(),
            table.text("TIP_CND"),
            strict=True,
        ):
            branch.capacity_a = ampacity.get(conductor, nan)
            if metres >= 0:
                branch.length_km = metres / 1000
            else:
                self._fates["length"].append(branch.id)

    def _locate(self) -> None:
        draft = self._draft
        used = touching(draft.branches)
        self.nodes = {name: node for name, node in self.nodes.items() if name in used}
        draft.nodes = list(self.nodes.values())
        points = locate_nodes([self.spans[branch.id] for branch in draft.branches])
        for name, point in points.items():
            self.nodes[name].x, self.nodes[name].y = point
        geographic = in_degrees(np.array(list(points.values())).reshape(-1, 2))
        draft.provenance = replace(draft.provenance, geographic=geographic)

    def _add_transformers(self) -> None:
        """Find each one's primary, and join the two sides of those between medium voltages."""
        optional = ("PAC_2", "TIP_UNID", "TEN_LIN_SE")
        table = self._database.read("UNTRMT", _ELEMENT[:3], optional, any_of=self._filter)
        rows = zip(table.rows(*_ELEMENT, "TIP_UNID"), table.numbers("TEN_LIN_SE"), strict=True)
        for (code, feeder, primary, secondary, kind), kv in rows:
            if primary not in self.nodes and secondary in self.nodes:
                primary, secondary = secondary, primary
            self.transformers[code] = feeder, primary
            if kind == codes.STEP_TRANSFORMER and secondary in self.nodes:
                name = f"UNTRMT {code}"
                self._draft.branches.append(BranchRow(name, primary, secondary, 0.0, place=name))
                self.nodes[secondary].kv = float(kv) if kv > 0 else nan

    def _add_heads(self, heads: Table, only: Set[str] | None) -> None:
        """Give each feeder a source and one first branch, however many lines leave its start."""
        draft = self._draft
        at_node = touching(branch for branch in draft.branches if not branch.open)
        started, guessed, lost, no_kv = [], [], [], []
        voltages = heads.lookup("COD_ID", "TEN_NOM")
        for feeder, pac in self._starts.items():
            if only is not None and feeder not in only:
                continue
            pac = f"{pac} ({feeder})" if self._start_uses[pac] > 1 else pac
            if not at_node[pac]:
                ends = [end for b in self._breakers[feeder] for end in (b.from_node, b.to_node)]
                if len(ends) != 2:
                    lost.append(feeder)
                    continue
                pac = min(ends, key=lambda end: len(at_node[end]))
                guessed.append(feeder)
            if voltages[feeder] not in codes.KV:
                no_kv.append(feeder)
            start, kv = self.nodes[pac], codes.KV.get(voltages[feeder], nan)
            source = NodeRow(f"{feeder} source", source=True, kv=kv, x=start.x, y=start.y)
            draft.nodes.append(source)
            started.append(BranchRow(feeder, source.id, pac, 0.0, Device.BREAKER))
            draft.feeders.append(FeederRow(feeder, feeder, place=f"CTMT {feeder}"))
        draft.branches[:0] = started
        for action, ids, reason in (
            ("changed", guessed, "PAC_INI is on no closed element, so it starts at its breaker"),
            ("dropped", lost, "PAC_INI is on no closed element"),
            ("assumed", no_kv, "unknown TEN_NOM, so no rating binds"),
        ):
            if record(draft, action, "feeder", ids, reason):
                note(draft, f"{count(len(ids), 'feeder')} {action}: {reason}.")

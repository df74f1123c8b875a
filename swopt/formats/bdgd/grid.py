"""BDGD's medium-voltage layers as nodes and branches."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import isnan, nan

import numpy as np

from swopt.arrays import FloatArray
from swopt.errors import InputError
from swopt.formats.bdgd import codes
from swopt.formats.bdgd.database import Database, Table
from swopt.formats.bdgd.fates import Fates
from swopt.formats.bdgd.geometry import Span, in_degrees, locate_nodes
from swopt.formats.bdgd.poles import SegmentPoles
from swopt.formats.bdgd.regulators import RegulatorUnits
from swopt.formats.bdgd.selection import Selection
from swopt.formats.bdgd.starts import Starts
from swopt.formats.bdgd.switches import SWITCH_COLUMNS, describe_switch
from swopt.formats.importing.graph import touching
from swopt.formats.importing.journal import warn
from swopt.formats.importing.loads import add_transformer
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.phases import INHERITED

_ELEMENT = ("COD_ID", "CTMT", "PAC_1", "PAC_2")
_POLES = ("PN_CON_1", "PN_CON_2")


class Grid:
    """Fills a draft with the branches of some feeders, or of all.

    Attributes
    ----------
    doubtful
        Closed branches that the file gives cause to think open.
    transformers
        The medium-voltage PAC of each, by COD_ID.
    capacitors, reactors
        The kvar of the shunt banks at each node.
    connections
        A weight for what is connected to each set of phases of each node.
    groups
        The CONJ of a segment at each node.
    poles
        Those of each segment that names any, by its id.
    """

    def __init__(self, database: Database, draft: Draft, starts: Starts, part: Selection | None):
        self._database = database
        self._draft = draft
        self._starts = starts
        self._part = part
        self._taken = set(starts.nodes)
        self._labels: dict[str, set[str]] = defaultdict(set)
        self._breakers: dict[str, list[BranchRow]] = defaultdict(list)
        self.fates = Fates()
        self.nodes: dict[str, NodeRow] = {}
        self.spans: dict[str, Span] = {}
        self.doubtful: set[str] = set()
        self.transformers: dict[str, str] = {}
        self.capacitors: dict[str, float] = defaultdict(float)
        self.reactors: dict[str, float] = defaultdict(float)
        self.connections: dict[tuple[str, int], float] = defaultdict(float)
        self.groups: dict[str, str] = {}
        self.poles: dict[str, SegmentPoles] = {}

        self._add_switches()
        self._add_regulators()
        self._add_segments()
        self._locate()
        self._add_banks()
        self._add_transformers()
        starts.add_heads(draft, self._breakers, self.fates, part.skipped if part else set())
        # Where the labels of two feeders meet.
        self.doubtful.update(
            branch.id
            for branch in draft.branches
            if branch.id in self.spans
            if len(self._labels[branch.from_node]) > 1 or len(self._labels[branch.to_node]) > 1
        )

    def node(self, name: str) -> NodeRow:
        """Return a node, which is added if it is new."""
        if name not in self.nodes:
            self.nodes[name] = NodeRow(name)
            self._draft.nodes.append(self.nodes[name])
        return self.nodes[name]

    def _read(
        self, layer: str, required: tuple[str, ...], *optional: str, geometry: bool = True
    ) -> Table:
        fids = self._part.fids[layer] if self._part else None
        return self._database.read(layer, required, optional, fids=fids, geometry=geometry)

    def _branches(
        self, layer: str, required: tuple[str, ...], *optional: str
    ) -> tuple[Table, Iterator[tuple[int, BranchRow]]]:
        """Read a layer. The iterator adds a bare branch for each row, to be described."""
        table = self._read(layer, (*_ELEMENT, *required), "FAS_CON", "POS", *optional)
        return table, self._add_each(layer, table)

    def _add_each(self, layer: str, table: Table) -> Iterator[tuple[int, BranchRow]]:
        fids = table.fids.tolist()
        points = table.ends.tolist()
        seen = set()
        rows = table.rows(*_ELEMENT, "FAS_CON", "POS")
        for row, (code, label, pac_1, pac_2, connection, owner) in enumerate(rows):
            if code and (identity := (code, frozenset((pac_1, pac_2)), connection)) in seen:
                self.fates.add("repeated", code)
                continue
            seen.add(code and identity)
            name = self._free_name(layer, code, fids[row])
            a = self.node(self._starts.node(pac_1, label) or f"{name} end 1").id
            b = self.node(self._starts.node(pac_2, label) or f"{name} end 2").id
            branch = BranchRow(name, a, b, 0.0, place=f"{layer} {code}")
            if (phases := codes.phases(connection)) is None:
                self.fates.add("phases", name)
            branch.phases = phases or INHERITED
            if owner.upper() not in codes.OWN:
                branch.fixed = True
                self.fates.add("others", name)
            self.spans[name] = Span(a, b, tuple(points[row][0]), tuple(points[row][1]))
            self._draft.branches.append(branch)
            yield row, branch
            if not branch.open:
                self._labels[a].add(label)
                self._labels[b].add(label)
        if self._part and layer != "SSDMT":
            # Ids must not depend on which feeders are read, or a plan would not carry over.
            self._taken.update(self._database.read(layer, ["COD_ID"]).text("COD_ID"))

    def _free_name(self, layer: str, code: str, fid: int) -> str:
        name = code
        if not code or code in self._taken:
            name = f"{layer} {code}"
            name = f"{name} row {fid}" if not code or name in self._taken else name
            self.fates.add("renamed", name)
        self._taken.add(name)
        return name

    def _add_switches(self) -> None:
        table, branches = self._branches("UNSEMT", SWITCH_COLUMNS[:2], *SWITCH_COLUMNS[2:])
        values = list(table.rows(*SWITCH_COLUMNS))
        labels = table.text("CTMT")
        for row, branch in branches:
            if not describe_switch(branch, values[row], self.fates):
                self._draft.branches.pop()
            elif branch.device == Device.BREAKER and not branch.open:
                self._breakers[labels[row]].append(branch)
        for fate in ("jumper", "state"):
            self.doubtful.update(self.fates.ids.get(fate, ()))

    def _add_regulators(self) -> None:
        table, branches = self._branches("UNREMT", (), "SIT_ATIV")
        units = RegulatorUnits(self._database)
        rows = list(table.rows("COD_ID", "PAC_1", "PAC_2", "SIT_ATIV"))
        for row, branch in branches:
            code, pac_1, pac_2, activity = rows[row]
            # An open-delta bank names two phases, and passes all three.
            branch.phases = INHERITED
            branch.fixed = True
            if activity.upper() != codes.DEACTIVATED:
                units.apply(branch, code, (pac_1, pac_2), self.fates)

    def _add_segments(self) -> None:
        kinds = self._database.read("SEGCON", ["COD_ID"], ["CNOM", "CMAX", "R1", "X1"])
        nominal = kinds.numbers("CNOM")
        most = kinds.numbers("CMAX")
        amperes = np.where(nominal > 0, nominal, np.where(most > 0, most, nan))
        data = np.column_stack([amperes, kinds.numbers("R1"), kinds.numbers("X1")])
        conductors = dict(zip(kinds.text("COD_ID"), data.tolist(), strict=True))
        table, branches = self._branches("SSDMT", ("COMP",), "TIP_CND", "CONJ", *_POLES)
        metres = table.numbers("COMP").tolist()
        kind = table.text("TIP_CND")
        groups = table.text("CONJ")
        poles_1, poles_2 = (
            ["" if pole in codes.UNSTATED else pole for pole in table.text(end)] for end in _POLES
        )
        for row, branch in branches:
            if poles_1[row] or poles_2[row]:
                ends = (branch.from_node, branch.to_node)
                self.poles[branch.id] = SegmentPoles(*ends, poles_1[row], poles_2[row])
            if groups[row]:
                self.groups[branch.from_node] = groups[row]
            branch.capacity_a, r_per_km, x_per_km = conductors.get(kind[row], (nan, nan, nan))
            if 0 <= metres[row] < np.inf:
                branch.length_km = metres[row] / 1000
            else:
                self.fates.add("length", branch.id)
            branch.r_ohm = r_per_km * branch.length_km
            branch.x_ohm = x_per_km * branch.length_km
            if isnan(r_per_km) and isnan(x_per_km):
                self.fates.add("impedance", branch.id)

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

    def _link(self, name: str, a: str, b: str, fate: str) -> None:
        link = BranchRow(name, a, b, 0.0, fixed=True, phases=INHERITED, place=name)
        self._draft.branches.append(link)
        self.fates.add(fate, name)

    def _add_banks(self) -> None:
        """Add capacitors and reactors. One with both its nodes on the network also joins them."""
        columns = (*_ELEMENT, "TIP_UNID", "POT_NOM", "SIT_ATIV")
        table = self._read("UNCRMT", (), *columns, geometry=False)
        for code, label, *pacs, kind, size, activity in dict.fromkeys(table.rows(*columns)):
            name = f"UNCRMT {code}"
            ends = [self._starts.node(pac, label) for pac in pacs]
            wired = [end for end in dict.fromkeys(ends) if self._labels.get(end)]
            in_series = len(wired) == 2 or (kind in codes.SERIES_CAPACITORS and len(wired) == 1)
            if in_series and ends[0] != ends[1] and not {"", "0"}.intersection(ends):
                self._link(name, self.node(ends[0]).id, self.node(ends[1]).id, "series")
                if kind not in (*codes.SHUNT_CAPACITORS, codes.REACTOR):
                    continue
            if activity.upper() == codes.DEACTIVATED:
                continue
            series_only = kind in codes.SERIES_CAPACITORS and kind not in codes.SHUNT_CAPACITORS
            if not wired or size not in codes.KVAR or series_only:
                self.fates.add("kvar", name)
                continue
            if kind not in (*codes.SHUNT_CAPACITORS, codes.REACTOR):
                self.fates.add("bank", name)
            banks = self.reactors if kind == codes.REACTOR else self.capacitors
            banks[wired[0]] += codes.KVAR[size]

    def _add_transformers(self) -> None:
        """Find each one's primary, and join the two sides of those between medium voltages."""
        texts = (*_ELEMENT, "TIP_UNID", "FAS_CON_P", "SIT_ATIV")
        table = self._read("UNTRMT", texts[:3], *texts[3:], "TEN_LIN_SE", "POT_NOM", geometry=False)
        secondary_kv = table.numbers("TEN_LIN_SE").tolist()
        rated_kva = self._rated_kva(table).tolist()
        for row, (code, label, *pacs, kind, connection, activity) in enumerate(table.rows(*texts)):
            primary, secondary = (self._starts.node(pac, label) for pac in pacs)
            if primary not in self.nodes and secondary in self.nodes:
                primary, secondary = secondary, primary
            repeated = self.transformers.get(code) == primary
            if primary in self.nodes or code not in self.transformers:
                self.transformers[code] = primary
            self.connections[primary, codes.phases(connection) or INHERITED] += 1
            if repeated or primary not in self.nodes:
                continue
            is_step = kind == codes.STEP_TRANSFORMER and secondary in self.nodes
            if is_step:
                self._link(f"UNTRMT {code}", primary, secondary, "step")
                self.nodes[secondary].kv = secondary_kv[row] if secondary_kv[row] > 0 else nan
            if activity.upper() != codes.DEACTIVATED:
                add_transformer(self.nodes[secondary if is_step else primary], rated_kva[row])
                if not rated_kva[row] > 0:
                    self.fates.add("no kva", f"UNTRMT {code}")

    def _rated_kva(self, transformers: Table) -> FloatArray:
        """Return POT_NOM. A plan can do without it, so a column that is unreadable is left out."""
        try:
            return transformers.numbers("POT_NOM")
        except InputError as error:
            warn(self._draft, error.args[0])
            return np.full(len(transformers), nan)

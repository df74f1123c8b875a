"""Turn pandapower's tables into a network."""

import json
import warnings
from collections import Counter, defaultdict
from math import nan, sqrt
from os import PathLike
from pathlib import Path
from typing import Any

from swopt.formats.extras import require
from swopt.formats.importing.coordinates import detect_geographic
from swopt.formats.importing.fuses import FuseLinks
from swopt.formats.importing.journal import note, record, warn
from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.loads import add_transformer
from swopt.formats.importing.ratings import blank_impossible_ratings
from swopt.formats.importing.repair import repair
from swopt.formats.importing.taps import find_shared_windings, regulate
from swopt.formats.importing.unused import Unused
from swopt.formats.importing.voltage_levels import keep_medium_voltage
from swopt.formats.pandapower import impedances
from swopt.formats.pandapower.columns import find_unused
from swopt.formats.pandapower.loads import add_loads
from swopt.formats.pandapower.switches import Placer, read_switches
from swopt.formats.pandapower.tables import Row, Tables, tables_of_file, tables_of_net
from swopt.formats.pandapower.transformers import Transformers, rated_mva
from swopt.language import say, say_count
from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Network, Provenance

_SWITCHED_TABLE = {"l": "line", "t": "trafo", "t3": "trafo3w"}
# This many lines of one length are no coincidence.
_MANY_LINES = 10
_ENDS = {
    "line": ("from_bus", "to_bus"),
    "impedance": ("from_bus", "to_bus"),
    "tcsc": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
}


def oberrhein() -> Network:
    """Return `mv_oberrhein`, the 20 kV network that pandapower installs."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About the power flow that pandapower runs on loading.
        return read_pandapower(require("pandapower.networks", "pandapower").mv_oberrhein())


def read_pandapower(source: Any) -> Network:
    """Read a `.json` file or a net object."""
    if isinstance(source, str | PathLike):
        path = Path(source)
        tables = tables_of_file(path)
        provenance = Provenance(path.stem, files=(path,))
    else:
        provenance = Provenance(str(getattr(source, "name", "") or "pandapower net"))
        tables = tables_of_net(source, provenance.name)
    return _Reader(tables, Draft(provenance)).network()


class _Reader:
    def __init__(self, tables: Tables, draft: Draft) -> None:
        self.tables = tables
        self.draft = draft
        self.buses: dict[str, NodeRow] = {}
        self.dead_buses: set[str] = set()
        self.links: set[str] = set()
        self.regulators: set[str] = set()
        self.comments: dict[str, str] = {}
        self.name_uses = Counter(
            row.text("name") for table in (*_ENDS, "switch") for row in tables[table]
        )
        self.hertz = tables["net"][0].number("f_hz", 50)
        self.unused = Unused()
        self.transformers = Transformers(tables, self.unused)
        self.three_winding: dict[str, list[BranchRow]] = defaultdict(list)

    def network(self) -> Network:
        self._add_buses()
        add_loads(self.draft, self.tables, self._live, self.unused)
        placer = Placer(self.draft)
        self._add_branches(placer)
        self._check_lengths()
        placer.fit_upstream_ends()
        regulate(self.draft, self.transformers.tap_changers, self.unused)
        find_shared_windings(self.draft, self.three_winding.values(), self.unused)
        find_unused(self.tables, self.unused)
        self.unused.report(self.draft)
        keep_medium_voltage(self.draft, self.links, self.transformers.at_fault)
        placer.fit_downstream_ends()
        detect_geographic(self.draft)
        note(self.draft, say("pandapower has no failure data: rates and times are the model's."))
        repair(
            self.draft, regulators=self.regulators, comments=self.comments, transformers=self.links
        )
        blank_impossible_ratings(self.draft, self.regulators)
        return build_network(self.draft)

    def _check_lengths(self) -> None:
        lines = self.tables["line"]
        lengths = {line.number("length_km") for line in lines}
        if lengths == {0}:
            raise lines[0].error(say("no line has a length; give each its length_km"))
        if lengths == {1} and len(lines) >= _MANY_LINES:
            text = say(
                "Every line is exactly 1 km long, as in test cases that give no lengths. Faults "
                "are spread by length, so give the real ones."
            )
            warn(self.draft, text)

    def _name(self, row: Row) -> str:
        name = row.text("name")
        return name if name and self.name_uses[name] == 1 else row.place

    def _bus(self, row: Row, column: str = "bus") -> NodeRow:
        if (key := row.key(column)) not in self.buses:
            raise row.error(
                say("{column} is {key}, which is not in the bus table", column=column, key=key)
            )
        return self.buses[key]

    def _live(self, table: str) -> list[tuple[Row, NodeRow]]:
        pairs = [(row, self._bus(row)) for row in self.tables[table] if row.in_service]
        return [(row, node) for row, node in pairs if node.id not in self.dead_buses]

    def _add_buses(self) -> None:
        rows = self.tables["bus"]
        names = [row.text("name") for row in rows]
        if not all(names) or len(set(names)) < len(names):
            names = [row.index for row in rows]
        points = {
            row.index: (row.number("x", nan), row.number("y", nan))
            for row in self.tables["bus_geodata"]
        }
        for row, name in zip(rows, names, strict=True):
            x, y = points.get(row.index) or _point(row)
            kv = impedances.positive(row, "vn_kv")
            self.buses[row.index] = NodeRow(name, kv=kv, x=x, y=y, place=row.place)
            if not row.in_service:
                self.dead_buses.add(name)
        self.draft.nodes = list(self.buses.values())
        slack = [(row, node) for row, node in self._live("gen") if row.number("slack", 0)]
        for row, node in slack + self._live("ext_grid"):
            node.source = True
            node.voltage_pu = row.number("vm_pu", nan)
        grids = self._live("ext_grid")
        unrated = [row.place for row, node in grids if not impedances.add_grid(node, row)]
        reason = say("it has no s_sc_max_mva, so adds no impedance to a fault")
        if n := record(self.draft, "assumed", "element", unrated, reason):
            text = say_count(
                "{n:,} ext_grid has no s_sc_max_mva, so it adds no impedance to a fault.",
                "{n:,} ext_grids have no s_sc_max_mva, so they add no impedance to a fault.",
                n,
            )
            note(self.draft, text)

    def _add_branches(self, placer: Placer) -> None:
        fuse_links = FuseLinks()
        switches = read_switches(self.tables, self._name, self._bus, fuse_links)
        fuse_links.explain(self.draft)
        on_element = defaultdict(list)
        for row in self.tables["switch"]:
            switch = switches[row.index]
            self.comments[switch.name] = f"{row.text('name')} {row.text('type')}"
            if row.text("et") == "b":
                branch = self._add(row, switch.name, "bus", "element")
                branch.open = not switch.closed or bool(self._dead_ends(branch))
                switch.fit(branch)
                impedances.describe_switch(branch, row)
            else:
                on_element[_SWITCHED_TABLE.get(row.text("et")), row.key("element")].append(switch)
        for table, (first, *others) in _ENDS.items():
            for row in self.tables[table]:
                for other in others:
                    name = self._name(row) + (f" {other}" if len(others) > 1 else "")
                    branch = self._add(row, name, first, other)
                    branch.open = not row.in_service
                    self._describe(branch, row, first, other)
                    ends = (branch.from_node, branch.to_node)
                    own = [s for s in on_element[table, row.index] if s.at in ends]
                    self.comments[name] = " ".join(
                        self.comments[s.name] for s in own if s.at == branch.from_node
                    )
                    placer.add(branch, own, self._dead_ends(branch))
        if dead := sum(bool(self._dead_ends(branch)) for branch in self.draft.branches):
            note(
                self.draft,
                say_count(
                    "{n:,} branch at a bus out of service counts as open.",
                    "{n:,} branches at buses out of service count as open.",
                    dead,
                ),
            )

    def _dead_ends(self, branch: BranchRow) -> set[str]:
        return {branch.from_node, branch.to_node} & self.dead_buses

    def _add(self, row: Row, name: str, from_column: str, to_column: str) -> BranchRow:
        ends = self._bus(row, from_column).id, self._bus(row, to_column).id
        self.draft.branches.append(branch := BranchRow(name, *ends, 0.0, place=row.place))
        if row.table != "line":
            self.links.add(name)
        return branch

    def _describe(self, branch: BranchRow, row: Row, first: str, other: str) -> None:
        kv = self._bus(row, first).kv, self._bus(row, other).kv
        if row.table == "line":
            impedances.describe_line(branch, row, kv[0], self.hertz)
        elif row.table == "impedance":
            impedances.describe_impedance(branch, row, min(kv))
        elif row.table != "tcsc":
            self.transformers.describe(branch, row, other.removesuffix("_bus"), kv)
            if row.table == "trafo3w" and min(kv) > LOW_UP_TO_KV:
                self.three_winding[row.index].append(branch)
            self._rate_transformer(branch, row, first, other)

    def _rate_transformer(self, branch: BranchRow, row: Row, first: str, other: str) -> None:
        """Give a regulator its rated current, and any other transformer's kVA to a node."""
        high = self._bus(row, first)
        low = self._bus(row, other)
        kva = 1000 * rated_mva(row, other.removesuffix("_bus"))
        if high.kv == low.kv:
            self.regulators.add(branch.id)
            branch.capacity_a = round(kva / sqrt(3) / high.kv, 3)
        elif not branch.open:
            add_transformer(high if low.kv <= LOW_UP_TO_KV else low, kva)


def _point(bus: Row) -> tuple[float, float]:
    geo: Any = bus.values.get("geo")
    try:
        x, y, *_ = (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"]
        return float(x), float(y)
    except (TypeError, ValueError, KeyError, RecursionError):
        return nan, nan

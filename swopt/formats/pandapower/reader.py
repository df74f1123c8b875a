"""Turn pandapower's tables into a network."""

import json
import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from math import inf, nan
from os import PathLike
from pathlib import Path
from typing import Any

from swopt.formats.extras import require
from swopt.formats.importing.coordinates import detect_geographic
from swopt.formats.importing.graph import fed_nodes
from swopt.formats.importing.journal import count, note, record
from swopt.formats.importing.repair import repair
from swopt.formats.importing.voltage_levels import keep_medium_voltage
from swopt.formats.pandapower.tables import Row, Tables, tables_of_file, tables_of_net
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Network, Provenance

# Test cases write 99,999 kA for "no limit".
_PLACEHOLDER_KA = 50
_SWITCHED_TABLE = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_ENDS = {
    "line": ("from_bus", "to_bus"),
    "impedance": ("from_bus", "to_bus"),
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
        tables, provenance = tables_of_file(path), Provenance(path.stem, files=(path,))
    else:
        provenance = Provenance(str(getattr(source, "name", "") or "pandapower net"))
        tables = tables_of_net(source, provenance.name)
    return _Reader(tables, Draft(provenance)).network()


class _Reader:
    def __init__(self, tables: Tables, draft: Draft) -> None:
        self.tables, self.draft = tables, draft
        self.buses: dict[str, NodeRow] = {}
        self.dead_buses: set[str] = set()
        self.links: set[str] = set()
        self.line_switches: dict[str, list[Row]] = {}
        self.name_uses = Counter(
            row.text("name") for table in (*_ENDS, "switch") for row in tables[table]
        )

    def network(self) -> Network:
        self._add_buses()
        self._add_loads()
        self._add_branches()
        keep_medium_voltage(self.draft, self.links)
        self._place_line_switches()
        detect_geographic(self.draft)
        note(self.draft, "pandapower has no failure data: rates and times are the model's.")
        return build_network(repair(self.draft))

    def _name(self, row: Row) -> str:
        name = row.text("name")
        return name if name and self.name_uses[name] == 1 else row.place

    def _bus(self, row: Row, column: str = "bus") -> NodeRow:
        if (key := row.key(column)) not in self.buses:
            raise row.error(f"{column} is {key}, which is not in the bus table")
        return self.buses[key]

    def _live(self, table: str) -> list[Row]:
        return [
            row
            for row in self.tables[table]
            if row.in_service and self._bus(row).id not in self.dead_buses
        ]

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
            self.buses[row.index] = NodeRow(name, kv=row.number("vn_kv"), x=x, y=y, place=row.place)
            if not row.in_service:
                self.dead_buses.add(name)
        self.draft.nodes = list(self.buses.values())
        for row in self._live("ext_grid") + [r for r in self._live("gen") if r.number("slack", 0)]:
            self._bus(row).source = True

    def _add_loads(self) -> None:
        rows = [row for table in ("load", "asymmetric_load", "motor") for row in self._live(table)]
        counted = any(row.text("customers") for row in rows)
        exporting = []
        for row in rows:
            if (kw := _load_kw(row)) < 0:
                exporting.append(row)
                continue
            self._bus(row).peak_kw += kw
            self._bus(row).customers += row.number("customers", 1)
        text = "Each load's power × scaling is taken as its peak. "
        if counted:
            text += "Customers come from the loads' customers column, 1 where blank."
        else:
            text += (
                "pandapower has no customer counts, so each load counts as one customer; "
                "add a customers column to the load table to change that."
            )
        note(self.draft, text)
        others = ("sgen", "gen", "storage", "ward", "xward", "dcline")
        ignored = exporting + [r for t in others for r in self.tables[t] if r.in_service]
        reason = "generation, storage and equivalents are not modelled"
        if record(self.draft, "ignored", "element", (row.place for row in ignored), reason):
            note(self.draft, f"Ignored {count(len(ignored), 'element')}: {reason}.")

    def _add_branches(self) -> None:
        switches = defaultdict(list)
        for row in self.tables["switch"]:
            if row.text("et") == "b":
                branch = self._add(row, self._name(row), "bus", "element")
                branch.open |= not row.number("closed")
                _fit(branch, row)
            else:
                switches[_SWITCHED_TABLE.get(row.text("et")), row.key("element")].append(row)
        for table, (first, *others) in _ENDS.items():
            for row in self.tables[table]:
                for other in others:
                    name = self._name(row) + (f" {other}" if len(others) > 1 else "")
                    branch = self._add(row, name, first, other)
                    ends = (branch.from_node, branch.to_node)
                    own = [s for s in switches[table, row.index] if self._bus(s).id in ends]
                    branch.open |= not all(switch.number("closed") for switch in own)
                    if table == "line":
                        self._describe_line(branch, row, own)
        dead = [b.id for b in self.draft.branches if {b.from_node, b.to_node} & self.dead_buses]
        if dead:
            note(self.draft, f"{count(len(dead), 'branch')} at buses out of service count as open.")

    def _add(self, row: Row, name: str, from_column: str, to_column: str) -> BranchRow:
        ends = self._bus(row, from_column).id, self._bus(row, to_column).id
        is_open = not row.in_service or not self.dead_buses.isdisjoint(ends)
        branch = BranchRow(name, *ends, length_km=0.0, open=is_open, place=row.place)
        self.draft.branches.append(branch)
        if row.table != "line":
            self.links.add(name)
        return branch

    def _describe_line(self, branch: BranchRow, row: Row, switches: list[Row]) -> None:
        branch.length_km = row.number("length_km")
        if 0 < (ka := row.number("max_i_ka", inf)) < _PLACEHOLDER_KA:
            branch.capacity_a = 1000 * ka * row.number("df", 1) * row.number("parallel", 1)
        self.line_switches[branch.id] = switches

    def _place_line_switches(self) -> None:
        """A device sits upstream, so a switch at a line's far end needs a branch of its own."""
        fed = fed_nodes(self.draft)
        added, spare = 0, []
        for line in list(self.draft.branches):
            switches = self.line_switches.get(line.id, [])
            if line.open or line.from_node not in fed:
                switches = sorted(switches, key=lambda row: row.number("closed"))
                near, far = switches, []
            else:
                if fed[line.from_node].depth > fed[line.to_node].depth:
                    line.from_node, line.to_node = line.to_node, line.from_node
                switches = sorted(switches, key=lambda row: -_device(row))
                near = [row for row in switches if self._bus(row).id == line.from_node]
                far = [row for row in switches if self._bus(row).id != line.from_node]
            spare += near[1:] + far[1:]
            if near:
                _fit(line, near[0])
            if far:
                bus, row = self._bus(far[0]), far[0]
                end = replace(bus, id=f"{line.id} end", source=False, peak_kw=0.0, customers=0.0)
                branch = BranchRow(self._name(row), end.id, bus.id, 0.0, place=row.place)
                _fit(branch, row)
                line.to_node = end.id
                self.draft.nodes.append(end)
                self.draft.branches.append(branch)
                added += 1
        if added:
            note(
                self.draft,
                f"Each switch at the downstream end of a line ({added:,} in all) is a branch of "
                "its own, of no length.",
            )
        reason = "an open line keeps one switch, and so does each end of a closed line"
        if record(self.draft, "dropped", "switch", map(self._name, spare), reason):
            note(self.draft, f"Left out {count(len(spare), 'switch')}: {reason}.")


def _device(switch: Row) -> Device:
    return Device.BREAKER if switch.text("type").upper() == "CB" else Device.SWITCH


def _fit(branch: BranchRow, switch: Row) -> None:
    branch.device = _device(switch)
    if 0 < (ka := switch.number("in_ka", inf)) < _PLACEHOLDER_KA:
        branch.rating_a = 1000 * ka


def _load_kw(row: Row) -> float:
    if row.table == "motor":
        share = row.number("loading_percent", 100) / (row.number("efficiency_percent", 100) or 100)
        mw = row.number("pn_mech_mw") * share
    elif row.table == "asymmetric_load":
        mw = sum(row.number(f"p_{phase}_mw", 0) for phase in "abc")
    else:
        mw = row.number("p_mw")
    return 1000 * mw * row.number("scaling", 1)


def _point(bus: Row) -> tuple[float, float]:
    geo: Any = bus.values.get("geo")
    try:
        x, y, *_ = (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"]
        return float(x), float(y)
    except (TypeError, ValueError, KeyError, RecursionError):
        return nan, nan

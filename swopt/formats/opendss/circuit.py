"""Turn the circuit in the OpenDSS engine into rows."""

from collections.abc import Callable
from math import isnan, nan, sqrt
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.extras import require
from swopt.formats.importing.coordinates import detect_geographic
from swopt.formats.importing.graph import other_end, touching, walk
from swopt.formats.importing.journal import count, note, record
from swopt.formats.importing.voltage_levels import LOW_UP_TO_KV, keep_medium_voltage
from swopt.formats.opendss.lines import Lines, bus_names, each, is_opened
from swopt.formats.opendss.script import Script
from swopt.network.device import PROTECTIVE, Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance

# Weakest first, so that a line with two keeps the stronger.
_CONTROLS = {
    "swtcontrol": Device.SWITCH,
    "fuse": Device.FUSE,
    "recloser": Device.RECLOSER,
    "relay": Device.BREAKER,
}
_DUMMY_SUFFIX = "_open"


def read_draft(
    path: Path, keep_defaults: bool = False, announce: Callable[[str], None] = lambda place: None
) -> Draft:
    """Run a script in this process and return its rows, not yet repaired.

    `announce` hears the file and line of each command, and then an empty string.
    """
    dss = require("opendssdirect", "opendss")
    dss.Basic.AllowChangeDir(False)
    script = Script(dss.NewContext(), announce)
    script.run(path)
    announce("")
    if not script.engine.Basic.NumCircuits():
        raise InputError(f"{path} defines no circuit; give the script that has New Circuit.")
    try:
        return _Reader(script, path, keep_defaults).draft()
    except dss.DSSException as error:
        raise InputError(f"{path}: OpenDSS says: {error.args[-1]}") from error


class _Reader:
    def __init__(self, script: Script, path: Path, keep_defaults: bool) -> None:
        self.script, self.engine = script, script.engine
        self.rows = Draft(Provenance(path.stem, files=tuple(script.files)))
        self.lines = Lines(script, keep_defaults)
        self.branches = {f"line.{row.id}": row for row in self.lines.rows}
        self.nodes: dict[str, NodeRow] = {}
        # The rated line-to-line kV of each transformer, by branch id and bus.
        self.winding_kv: dict[str, dict[str, float]] = {}
        self.low_loads: dict[str, float] = {}

    def draft(self) -> Draft:
        draft = self.rows
        self._add_sources()
        self._add_links()
        self._add_controls()
        self._add_loads()
        draft.branches = list(self.branches.values())
        self._join_dummy_buses()
        for branch in draft.branches:
            self._node(branch.from_node)
            self._node(branch.to_node)
        draft.nodes = list(self.nodes.values())
        self._spread_voltages()
        links = {row.id for name, row in self.branches.items() if not name.startswith("line.")}
        keep_medium_voltage(draft, links)
        detect_geographic(draft)
        self._explain()
        return draft

    def _node(self, bus: str) -> NodeRow:
        if bus not in self.nodes:
            x, y = self.script.points.get(bus, (nan, nan))
            self.nodes[bus] = NodeRow(bus, x=x, y=y)
        return self.nodes[bus]

    def _add_sources(self) -> None:
        value = self.engine.Properties.Value
        for _ in each(self.engine, "vsource"):
            if self.engine.CktElement.Enabled():
                node = self._node(bus_names(self.engine)[0])
                node.source = True
                node.kv = float(value("basekv")) * (sqrt(3) if value("phases") == "1" else 1)

    def _add_links(self) -> None:
        engine = self.engine
        for kind in ("transformer", "autotrans", "reactor", "capacitor"):
            for name in each(engine, kind):
                if not engine.CktElement.Enabled():
                    continue
                element, buses = f"{kind}.{name}", bus_names(engine)
                # Shunt elements have one bus, and a centre-tapped secondary repeats its own.
                others = [bus for bus in dict.fromkeys(buses) if bus != buses[0]]
                for bus in others:
                    key = element if bus == others[0] else f"{element}.{bus}"
                    row = BranchRow(key, buses[0], bus, 0.0, open=is_opened(engine))
                    row.place = self.script.places.get(element, "")
                    rate = engine.PDElements.FaultRate() * engine.PDElements.PctPermanent() / 100
                    if rate and kind == "transformer":
                        row.failure_rate = rate
                        row.repair_h = engine.PDElements.RepairTime() or nan
                    self.branches[key] = row
                    if kind in ("transformer", "autotrans"):
                        self.winding_kv[key] = dict(zip(buses, self._rated_kv(), strict=False))

    def _rated_kv(self) -> list[float]:
        """A one-phase winding is rated across itself: line to neutral unless on two phases."""
        element = self.engine.CktElement
        kvs = self.engine.Properties.Value("kvs").strip("[] ").replace(",", " ").split()
        rated = []
        for bus, kv in zip(element.BusNames(), kvs, strict=False):
            phases = set(bus.split(".")[1:]) & {"1", "2", "3"}
            to_neutral = element.NumPhases() == 1 and len(phases) < 2 and float(kv) > LOW_UP_TO_KV
            rated.append(float(kv) * (sqrt(3) if to_neutral else 1))
        return rated

    def _add_controls(self) -> None:
        value = self.engine.Properties.Value
        for kind, device in _CONTROLS.items():
            for _ in each(self.engine, kind):
                row = self.branches.get(value("switchedobj").lower())
                if row is not None and self.engine.CktElement.Enabled():
                    row.device = device
                    state = value("normal").lower() or value("state").lower()
                    row.open |= "open" in state and "close" not in state

    def _add_loads(self) -> None:
        loads = self.engine.Loads
        counted, exporting = False, []
        for name in each(self.engine, "load"):
            loads.Name(name)
            if not self.engine.CktElement.Enabled():
                continue
            if loads.kW() < 0:
                exporting.append(f"load.{name}")
                continue
            node = self._node(bus_names(self.engine)[0])
            node.peak_kw += loads.kW()
            node.customers += loads.NumCust()
            node.place = self.script.places.get(f"load.{name}", "")
            counted |= loads.NumCust() != 1
            if 0 < loads.kV() <= LOW_UP_TO_KV:
                self.low_loads[node.id] = loads.kV()
        customers = (
            "Customers are the loads' NumCust."
            if counted
            else "No load gives a customer count (NumCust), so each counts as one customer, "
            "street lights included."
        )
        note(self.rows, f"Each load's nominal kW is taken as its peak. {customers}")
        ignored = self.script.generators + exporting
        if record(self.rows, "ignored", "element", ignored, "generation is not modelled"):
            note(self.rows, f"Ignored {count(len(ignored), 'generating element')}.")

    def _join_dummy_buses(self) -> None:
        """Some models draw an open switch to bus X as a closed one to a dead end, X_OPEN."""
        at_node = touching(self.rows.branches)
        ties = []
        for bus, (row, *others) in at_node.items():
            real = bus.removesuffix(_DUMMY_SUFFIX)
            if real != bus and real in at_node and not others and bus not in self.nodes:
                row.from_node, row.to_node, row.open = other_end(row, bus), real, True
                row.device = row.device or Device.SWITCH
                ties.append(row.id)
        if record(self.rows, "inferred", "tie", ties, "ends at a dummy bus named X_OPEN"):
            note(self.rows, f"Inferred {count(len(ties), 'tie')} from dummy buses named X_OPEN.")

    def _spread_voltages(self) -> None:
        """Carry each source's kV outwards. The engine's own bases are wrong where unfed."""
        sources = [node.id for node in self.nodes.values() if node.source]
        for bus, step in walk(sources, touching(self.rows.branches)).items():
            if step.via is not None:
                upstream = other_end(step.via, bus)
                kv = self.nodes[upstream].kv
                rated = self.winding_kv.get(step.via.id)
                # A regulator keeps the voltage that it is given.
                if rated and abs(rated[bus] - rated[upstream]) > 0.05 * rated[upstream]:
                    kv = rated[bus]
                self.nodes[bus].kv = kv
        # What no source reaches is low voltage if a winding or a load on it says so.
        hints = {bus: kv for rated in self.winding_kv.values() for bus, kv in rated.items()}
        hints |= self.low_loads
        low = [bus for bus, kv in hints.items() if kv <= LOW_UP_TO_KV and isnan(self.nodes[bus].kv)]
        for bus, step in walk(low, touching(self.lines.rows)).items():
            self.nodes[bus].kv = hints[step.start]

    def _explain(self) -> None:
        draft = self.rows
        kept = {branch.id for branch in draft.branches}
        lines = [row for row in self.lines.rows if row.id in kept and row.length_km > 0]
        if defaults := sum(isnan(row.failure_rate) for row in lines):
            note(
                draft,
                f"{defaults:,} of {count(len(lines), 'line')} have only OpenDSS's default failure "
                "data, and take the model's instead.",
            )
        if any(not isnan(row.repair_h) for row in lines):
            note(
                draft,
                "A line's Repair is its repair_h; model.locate_h and model.transfer_h add to it.",
            )
        if codes := self.lines.codes_with_rates:
            note(
                draft,
                f"The fault rates of {count(len(codes), 'line code')} are not used, as in OpenDSS; "
                "set FaultRate on the lines.",
            )
        unitless = [name for name in self.lines.unitless if name in kept]
        if record(draft, "assumed", "branch", unitless, "its length has no unit; read as km"):
            note(draft, f"Read as km the length of {count(len(unitless), 'line')} with no unit.")
        if not any(branch.device in PROTECTIVE for branch in draft.branches):
            note(
                draft,
                "No fuse, recloser or relay is defined on the feeders, so every fault trips a "
                "breaker assumed at the source.",
            )
        for what, place in dict(self.script.skipped).items():
            note(draft, f"Did not apply {what} ({place}).")

"""Turn the circuit in the OpenDSS engine into rows."""

from collections import Counter
from dataclasses import replace
from math import isfinite, nan
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.importing.journal import note, record, warn
from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.loads import add_transformer
from swopt.formats.opendss.controls import DEVICE_KM, Controls
from swopt.formats.opendss.engine import started_engine
from swopt.formats.opendss.equipment import Equipment, Link
from swopt.formats.opendss.lines import Lines
from swopt.formats.opendss.loads import Loads
from swopt.formats.opendss.places import error_at
from swopt.formats.opendss.properties import find_unused
from swopt.formats.opendss.script import Script
from swopt.formats.opendss.whole import WholeCircuit
from swopt.formats.opendss.zones import Zones
from swopt.language import say, say_count
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.network.places import in_words

_DUMMY_SUFFIX = "_open"


def read_circuit(
    path: Path, keep_defaults: bool = False, length_unit: str | None = None
) -> WholeCircuit:
    """Run a script, and return what it defines."""
    with started_engine(path) as engine:
        script = Script(engine)
        try:
            script.run(path)
        except InputError:
            engine.wait()  # It may have refused an earlier line.
            raise
        if not engine.ask("has_circuit"):
            raise InputError(
                say("{path} defines no circuit; give the script that has New Circuit.", path=path)
            )
        script.finish()
        return _Reader(script, path, keep_defaults, length_unit).read()


class _Reader:
    def __init__(self, script: Script, path: Path, keep_defaults: bool, unit: str | None) -> None:
        self._script = script
        self._definitions = script.definitions
        self._controls = Controls(script.definitions)
        held_open = self._controls.open_terminals()
        self._loads = Loads(script, held_open)
        self._equipment = Equipment(script, held_open)
        self._lines = Lines(script, self._equipment.boosters, keep_defaults, unit)
        self._draft = Draft(
            Provenance(path.stem, files=tuple(script.files), missing=tuple(script.missing))
        )
        self._circuit = WholeCircuit(
            self._draft, self._loads.demand, script.unused, length_unit=unit
        )
        self._nodes: dict[str, NodeRow] = {}
        # The medium- and high-voltage branches, by element.
        self._rows: dict[str, BranchRow] = {}
        # The transformers whose kVA is on a node.
        self._rated: set[str] = set()

        self._partly_open = self._equipment.partly_open
        self._open_at, self._is_open = self._open_terminals()
        self._dummies = self._join_dummy_buses()
        pairs = list(zip(self._lines.ends, self._is_open, strict=True))
        self._zones = Zones(
            (ends for ends, is_open in pairs if not is_open),
            (ends for ends, is_open in pairs if is_open),
            self._equipment,
            dict(zip(self._loads.buses, self._loads.rated_kv, strict=True)),
            script.options.voltage_bases,
        )

    def read(self) -> WholeCircuit:
        circuit = self._circuit
        draft = self._draft
        for source in self._equipment.sources:
            source.x, source.y = self._script.points.get(source.id, (nan, nan))
            if (base_kv := self._zones.kv(source.id)) > 0:
                source.voltage_pu *= source.kv / base_kv
                source.kv = base_kv
            self._nodes.setdefault(source.id, source)
        nodes = [self._node(bus) for bus in self._loads.buses]
        self._loads.add_customers(nodes)
        circuit.load_nodes = [node.id for node in nodes]
        circuit.load_phases = self._loads.phases
        for link in self._equipment.links:
            self._add_link(link)
        folded = self._add_lines()
        self._refuse_no_lengths()
        for shunt in self._equipment.shunts:
            node = self._node(shunt.bus)
            circuit.shunts.append((node.id, shunt.kvar_at_1_kv * node.kv * node.kv))
        draft.nodes = list(self._nodes.values())
        self._controls.place(draft, self._rows, self._open_at)
        circuit.unitless = self._lines.unitless
        circuit.lengthless = self._lines.lengthless

        self._loads.explain(draft)
        self._lines.explain(draft, folded)
        self._controls.explain(draft, self._rows)
        self._explain_equipment()
        find_unused(self._script, self._equipment, self._zones, self._rows)
        self._explain_script()
        return circuit

    def _open_terminals(self) -> tuple[dict[str, set[int]], list[bool]]:
        """Return the terminals that are normally open, by element, and which lines are open."""
        open_at = self._equipment.open_at
        lines = self._lines.elements
        is_open = [not enabled for enabled in self._lines.enabled]
        for line, name in enumerate(lines.names):
            element = f"line.{name}"
            if element in self._definitions.opened and lines.open_terminals(line, any):
                if not (ends := lines.open_terminals(line)):
                    self._partly_open.append(element)
                elif self._controls.is_normally_closed(element):
                    self._circuit.doubtful.add(name)
                else:
                    open_at.setdefault(element, set()).update(ends)
            if element in self._controls.left_open:
                self._circuit.doubtful.add(name)
            if element in open_at:
                open_at[element] |= {0, 1} if is_open[line] else set()
                is_open[line] = True
        return open_at, is_open

    def _join_dummy_buses(self) -> list[str]:
        """Some models draw an open switch to bus X as a closed one to a dead end, X_OPEN."""
        all_ends = self._lines.ends
        ties = []
        suspects = [
            (line, terminal, bus)
            for line, ends in enumerate(all_ends)
            if ends[0].endswith(_DUMMY_SUFFIX) or ends[1].endswith(_DUMMY_SUFFIX)
            for terminal, bus in enumerate(ends)
            if bus.endswith(_DUMMY_SUFFIX)
        ]
        if not suspects:
            return []
        uses = Counter(bus for ends in all_ends for bus in ends)
        uses.update(bus for k in self._equipment.links for bus in (k.row.from_node, k.row.to_node))
        uses.update([*self._loads.buses, *(source.id for source in self._equipment.sources)])
        for line, terminal, bus in suspects:
            if uses[bus] == 1 and (real := bus.removesuffix(_DUMMY_SUFFIX)) in uses:
                first, second = all_ends[line]
                all_ends[line] = (first, real) if terminal else (real, second)
                ties.append(name := self._lines.elements.names[line])
                ends = {0, 1} if not self._lines.enabled[line] else {terminal}
                self._open_at.setdefault(f"line.{name}", set()).update(ends)
                self._is_open[line] = True
        return ties

    def _node(self, bus: str) -> NodeRow:
        name = self._zones.node(bus)
        if name not in self._nodes:
            x, y = self._script.points.get(name, (nan, nan))
            self._nodes[name] = NodeRow(name, kv=self._zones.kv(name), x=x, y=y)
        return self._nodes[name]

    def _add(self, element: str, row: BranchRow) -> tuple[NodeRow, NodeRow]:
        first = self._node(row.from_node)
        second = self._node(row.to_node)
        self._draft.branches.append(row)
        if not (first.kv <= LOW_UP_TO_KV or second.kv <= LOW_UP_TO_KV):
            self._rows.setdefault(element, row)
            if comment := self._definitions.comments(element):
                self._circuit.comments[row.id] = comment
        return first, second

    def _add_lines(self) -> list[int]:
        """Add the lines that matter, and return those of low voltage."""
        zones = self._zones
        folded = []
        neutrals = []
        for line, (first, second) in enumerate(self._lines.ends):
            kv = zones.kv(first)
            if kv <= LOW_UP_TO_KV:
                folded.append(line)
            if zones.is_merged(first) or (self._is_open[line] and zones.is_merged(second)):
                continue
            if row := self._lines.row(line, kv):
                row.open = self._is_open[line]
                self._add(f"line.{row.id}", row)
                self._add_hints(line, row)
            else:
                neutrals.append(self._lines.elements.names[line])
        record(self._draft, "dropped", "branch", neutrals, say("a neutral, with no phase"))
        return folded

    def _refuse_no_lengths(self) -> None:
        lines = {row.id: row for element, row in self._rows.items() if element.startswith("line.")}
        lengthless = [lines[name] for name in self._lines.lengthless if name in lines]
        if lengthless and not any(row.length_km > 0 for row in lines.values()):
            cause = say(
                "no line has a length, and faults are spread by length; give each medium-voltage "
                "line its Length and Units, and its impedance for that unit"
            )
            raise error_at(lengthless[0].place, cause)

    def _add_hints(self, line: int, row: BranchRow) -> None:
        comments = self._circuit.comments
        remarks = self._script.remarks
        hints = [remarks.left_out.get(row.id)]
        if row.length_km <= DEVICE_KM:
            hints += [self._lines.code_name(line), remarks.above.get(row.id)]
        if any(hints):
            comments[row.id] = " ".join(filter(None, (comments.get(row.id), *hints)))

    def _add_link(self, link: Link) -> None:
        row = link.row
        row.open = not self._open_at.get(link.element, set()).isdisjoint((0, link.winding))
        first, second = self._add(link.element, row)
        self._circuit.links.add(row.id)
        if link.transformer and first.kv == second.kv:
            self._circuit.regulators.add(row.id)
            row.capacity_a = link.transformer.rated_a
        high, low = (first, second) if first.kv > second.kv else (second, first)
        # The node that has the transformer's rating.
        rated = high if low.kv <= LOW_UP_TO_KV else low
        if not (low.kv <= LOW_UP_TO_KV < high.kv) or low.source:
            self._set_taps(link, first.kv, second.kv)
        elif isfinite(row.failure_rate) and not row.open:
            # A distribution transformer that fails stays as a branch, with its load at its end.
            end = self._nodes[row.id] = NodeRow(row.id, kv=high.kv, x=high.x, y=high.y)
            self._circuit.links.remove(row.id)
            self._circuit.links.add(f"{row.id}.low")
            self._draft.branches.append(
                replace(row, id=f"{row.id}.low", from_node=end.id, to_node=low.id)
            )
            row.from_node = high.id
            row.to_node = end.id
            row.r_ohm = nan
            row.x_ohm = nan
            self._rows.setdefault(link.element, row)
            rated = end
        if high.kv > max(low.kv, LOW_UP_TO_KV) and not row.open:
            self._add_rating(link, rated)

    def _add_rating(self, link: Link, node: NodeRow) -> None:
        """Count a transformer's kVA once, however many windings it has."""
        unit = link.transformer
        if unit and unit.is_rated and unit.element not in self._rated:
            self._rated.add(unit.element)
            add_transformer(node, unit.kva)

    def _set_taps(self, link: Link, from_kv: float, to_kv: float) -> None:
        """Give a transformer's row its ratio and its ohms, on the nominal kV of its ends."""
        unit = link.transformer
        if not (unit and from_kv > 0 and to_kv > 0):
            return
        row = link.row
        ohms = unit.ohms(link.winding, side=link.winding) * (min(from_kv, to_kv) / to_kv) ** 2
        row.r_ohm = ohms.real
        row.x_ohm = ohms.imag
        row.tap_ratio = round(link.gain * from_kv / to_kv, 12)
        if len(unit.terminals) > 2:
            self._circuit.three_winding.setdefault(link.element, []).append(row)
        if changer := unit.tap_changer(row, link.winding, [from_kv, to_kv]):
            self._circuit.tap_changers.append(changer)

    def _explain_equipment(self) -> None:
        draft = self._draft
        equipment = self._equipment
        if n := record(draft, "ignored", "element", equipment.idle, say("it is disabled or open")):
            text = say_count(
                "Ignored {name}, which is disabled or open.",
                "Ignored {n:,} sources, transformers, capacitors or the like that are disabled or "
                "open, such as {name}.",
                n,
                name=equipment.idle[0],
            )
            note(draft, text)

    def _explain_script(self) -> None:
        draft = self._draft
        redefined = self._definitions.redefined
        reason = say("ends at a dummy bus named X_OPEN")
        if n := record(draft, "inferred", "tie", self._dummies, reason):
            text = say_count(
                "Inferred {n:,} tie from dummy buses named X_OPEN.",
                "Inferred {n:,} ties from dummy buses named X_OPEN.",
                n,
            )
            note(draft, text)
        reason = say("defined twice; the later values hold")
        if n := record(draft, "merged", "element", redefined, reason):
            text = say_count(
                "{name} is defined twice, and the later values hold, as in OpenDSS. To keep both, "
                "write Set AllowDuplicates=yes.",
                "{n:,} elements, such as {name}, are defined twice, and the later values hold, as "
                "in OpenDSS. To keep both, write Set AllowDuplicates=yes.",
                n,
                name=redefined[0],
            )
            warn(draft, text)
        script = self._script
        changes = [*script.skipped.values(), *script.options.unapplied.values()]
        changes += self._definitions.kept_back.items()
        for what, place in [
            *changes,
            *script.lost_points.values(),
            *self._definitions.newer.items(),
        ]:
            text = say("Did not apply {what} ({place}).", what=what, place=in_words(place))
            (warn if (what, place) in changes else note)(draft, text)
        reason = say("only some of its phases are open; taken as closed")
        if n := record(draft, "assumed", "element", self._partly_open, reason):
            text = say_count(
                "{name} has only some of its phases open, and is taken as closed.",
                "{n:,} elements, such as {name}, have only some of their phases open, and are "
                "taken as closed.",
                n,
                name=self._partly_open[0],
            )
            warn(draft, text)

"""Sources, transformers, regulators, reactors and capacitors."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from math import isfinite, nan, pi, sqrt
from operator import or_
from typing import NamedTuple

from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.opendss.buses import bus_of, conductor_phases, phases_of
from swopt.formats.opendss.elements import Elements
from swopt.formats.opendss.script import Script
from swopt.network.draft import BranchRow, NodeRow
from swopt.network.phases import ALL_PHASES, INHERITED

_DELTA = 1
# No regulator can hold a set point outside these.
_SET_POINTS_PU = (0.85, 1.15)


@dataclass
class Link:
    """A branch that is no line.

    Attributes
    ----------
    element
        Its "class.name". A transformer with a third bus has a second link.
    terminals
        The element's terminals at the row's two ends, from 0.
    rated_kv, tapped_kv
        A transformer's line-to-line kV at the row's two ends, without and with its taps.
    held_kv, sensed
        The line-to-line kV that a regulator holds, and on which phase if it moves several.
    rise_per_a
        The share that its line-drop compensator adds to that for each ampere.
    """

    element: str
    row: BranchRow
    terminals: tuple[int, int] = (0, 1)
    rated_kv: tuple[float, float] | None = None
    tapped_kv: tuple[float, float] = (nan, nan)
    held_kv: float = nan
    sensed: int = INHERITED
    rise_per_a: complex = 0j

    def set_voltages(self, from_kv: float, to_kv: float) -> bool:
        """Give the row its ratio and set point in per unit. Return whether they make sense."""
        if not (self.rated_kv and from_kv > 0 and to_kv > 0 and self.tapped_kv[0] > 0):
            return True
        ratio = self.tapped_kv[1] / self.tapped_kv[0] * from_kv / to_kv
        # Either end may be the regulated one, where a transformer is written backwards.
        held = [self.held_kv / kv for kv in (to_kv, from_kv)]
        held = [pu for pu in held if _SET_POINTS_PU[0] <= pu <= _SET_POINTS_PU[1]]
        if held:
            self.row.regulator_pu, self.row.regulator_phase = held[0], self.sensed
        elif 0.5 <= ratio <= 2 and abs(ratio - 1) > 1e-9:
            self.row.tap_ratio = ratio
        return bool(held) or not isfinite(self.held_kv)


class _Control(NamedTuple):
    """A RegControl. Its winding and the conductor that it senses count from 0."""

    winding: int = -1
    volts: float = nan
    conductor: int = -1
    rise_per_a: complex = 0j


class Shunt(NamedTuple):
    """A capacitor (negative) or a reactor, by the kvar that it takes at 1 kV between lines."""

    bus: str
    kvar_at_1_kv: float


@dataclass
class Equipment:
    """All of it that is enabled.

    Attributes
    ----------
    open_at
        The terminals that a control or an `Open` command left open, by element.
    idle
        Elements that are disabled, or open and no branch.
    compensated
        The regulators that add to their set point with the load.
    """

    sources: list[NodeRow] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    shunts: list[Shunt] = field(default_factory=list)
    open_at: dict[str, set[int]] = field(default_factory=dict)
    idle: list[str] = field(default_factory=list)
    compensated: list[str] = field(default_factory=list)


def read_equipment(script: Script, held_open: dict[str, set[int]]) -> Equipment:
    """Return the equipment of a script that has run, given what its controls hold open."""
    reader = _Reader(script)
    reader.found.open_at = held_open.copy()
    reader.add_sources()
    held_volts = reader.regulators()
    for kind in ("transformer", "autotrans"):
        reader.add_transformers(Elements(script.engine, kind), held_volts)
    reader.add_reactors()
    reader.add_capacitors()
    return reader.found


class _Reader:
    def __init__(self, script: Script) -> None:
        self._engine, self._definitions = script.engine, script.definitions
        self.found = Equipment()

    def _enabled(self, elements: Elements) -> Iterator[tuple[int, str]]:
        for index, enabled in enumerate(elements.integers("enabled")):
            element = f"{elements.kind}.{elements.names[index]}"
            if element in self._definitions.opened and (ends := elements.open_terminals(index)):
                self.found.open_at[element] = ends | self.found.open_at.get(element, set())
            if enabled:
                yield index, element
            else:
                self.found.idle.append(element)

    def _is_idle(self, element: str) -> bool:
        if element in self.found.open_at:
            self.found.idle.append(element)
        return element in self.found.open_at

    def _link(self, element: str, name: str, first: str, second: str, phases: int) -> Link:
        row = BranchRow(name, bus_of(first), bus_of(second), 0.0, phases=phases or ALL_PHASES)
        row.place = self._definitions.place(element)
        self.found.links.append(link := Link(element, row))
        return link

    def add_sources(self) -> None:
        sources = Elements(self._engine, "vsource")
        kv, pu, r1, x1 = map(sources.floats, ("basekv", "pu", "r1", "x1"))
        phases = sources.integers("phases")
        for i, element in self._enabled(sources):
            if not self._is_idle(element):
                node = NodeRow(bus_of(sources.buses[i][0]), source=True, voltage_pu=pu[i])
                node.kv = kv[i] * (sqrt(3) if phases[i] == 1 else 1)
                node.source_r_ohm, node.source_x_ohm = r1[i], x1[i]
                self.found.sources.append(node)

    def regulators(self) -> dict[str, _Control]:
        """Return the control of each transformer whose taps may move."""
        controls = Elements(self._engine, "regcontrol")
        transformers, windings = controls.texts("transformer"), controls.integers("winding")
        volts, ratio, r, x = map(controls.floats, ("vreg", "ptratio", "r", "x"))
        steps, held = controls.integers("maxtapchange"), {}
        conductors, amperes = controls.integers("ptphase"), controls.floats("ctprim")
        for i, element in self._enabled(controls):
            if steps[i]:
                rise = complex(r[i], x[i]) / rated if (rated := volts[i] * amperes[i]) else 0j
                held[transformers[i]] = _Control(
                    windings[i] - 1, volts[i] * ratio[i], conductors[i] - 1, rise
                )
                if rise:
                    self.found.compensated.append(element)
        return held

    def add_transformers(self, units: Elements, held: dict[str, _Control]) -> None:
        n_phases = units.integers("phases")
        reactances = units.floats("xhl" if units.kind == "transformer" else "xhx")
        tertiaries = units.floats("xht")
        failures = list(zip(*map(units.floats, ("faultrate", "pctperm", "repair")), strict=True))
        enabled = dict(self._enabled(units))
        arrays = units.arrays(enabled, "kvs", "kvas", "taps", "%rs")
        for (i, element), (kvs, kvas, taps, percents) in zip(enabled.items(), arrays, strict=True):
            terminals, n = units.buses[i], n_phases[i]
            # A one-phase winding is rated across itself: line to neutral unless on two phases.
            masks = [phases_of(t, 2 if n == 1 and t.count(".") > 1 else n) for t in terminals]
            rated = [
                kv * (sqrt(3) if n == 1 and mask.bit_count() < 2 and kv > LOW_UP_TO_KV else 1)
                for kv, mask in zip(kvs, masks, strict=True)
            ]
            # A centre-tapped secondary repeats its bus.
            windings = {bus_of(t): w for w, t in reversed(list(enumerate(terminals)))}
            for w in sorted(windings.values())[1:]:
                name = element if w == 1 else f"{element}.{bus_of(terminals[w])}"
                phases = {masks[end] for end in (0, w) if rated[end] > LOW_UP_TO_KV}
                link = self._link(element, name, terminals[0], terminals[w], reduce(or_, phases, 0))
                link.terminals, link.rated_kv = (0, w), (rated[0], rated[w])
                link.tapped_kv = rated[0] * taps[0], rated[w] * taps[w]
                low = 0 if rated[0] < rated[w] else w
                if kvas[0] > 0:
                    # A winding across two phases has half of its ohms on each.
                    conductors = masks[low].bit_count() or 1 if n == 1 else 1
                    ohms_per_percent = 10 * kvs[low] * kvs[low] / kvas[0] / conductors
                    link.row.r_ohm = (percents[0] + percents[w]) * ohms_per_percent
                    link.row.x_ohm = (reactances if w == 1 else tertiaries)[i] * ohms_per_percent
                winding, volts, conductor, link.rise_per_a = held.get(units.names[i], _Control())
                if winding in (0, w) and kvs[winding] > 0:
                    wye = n > 1 and units.codes(i, "conns")[winding] != _DELTA
                    link.held_kv = volts / 1e3 * (sqrt(3) if wye else rated[winding] / kvs[winding])
                    if n > 1 and 0 <= conductor < n:
                        link.sensed = conductor_phases(terminals[winding], n)[conductor]
                _add_failures(link.row, *failures[i])

    def add_reactors(self) -> None:
        reactors = Elements(self._engine, "reactor")
        n_phases, conns = reactors.integers("phases"), reactors.integers("conn")
        r, x = reactors.floats("r"), reactors.floats("x")
        for i, element in self._enabled(reactors):
            ohms, n = complex(r[i], x[i]), n_phases[i]
            given = max(("kvar", "x", "z", "z1", "xmatrix"), key=lambda k: reactors.rank(i, k))
            if given == "z1":
                ohms = complex(*reactors.array(i, "z1")[:2])
            elif given == "xmatrix":
                parts = [reactors.array(i, key) or [0.0] for key in ("rmatrix", "xmatrix")]
                ohms = complex(*(p[0] - (p[1] if len(p) > 1 else 0) for p in parts))
            if link := self._series(reactors, i, element, n):
                link.row.r_ohm, link.row.x_ohm = ohms.real, ohms.imag
            elif ohms:
                self._add_shunt(reactors, i, element, n, -(1 / ohms).imag, conns[i])

    def add_capacitors(self) -> None:
        banks = Elements(self._engine, "capacitor")
        n_phases, conns = banks.integers("phases"), banks.integers("conn")
        hertz = banks.floats("basefreq")
        for i, element in self._enabled(banks):
            n = n_phases[i]
            siemens = 2 * pi * hertz[i] * 1e-6 * sum(banks.array(i, "cuf"))
            if link := self._series(banks, i, element, n):
                link.row.r_ohm, link.row.x_ohm = 0.0, -1 / siemens if siemens else 0.0
            else:
                self._add_shunt(banks, i, element, n, -siemens, conns[i])

    def _series(self, elements: Elements, i: int, element: str, n_phases: int) -> Link | None:
        first, *others = elements.buses[i]
        if not others or bus_of(first) == bus_of(others[0]) or not phases_of(others[0], n_phases):
            return None
        link = self._link(element, element, first, others[0], phases_of(first, n_phases))
        if elements.rank(i, "faultrate"):
            failures = (elements.floats(key)[i] for key in ("faultrate", "pctperm", "repair"))
            _add_failures(link.row, *failures)
        return link

    def _add_shunt(
        self, elements: Elements, i: int, element: str, n_phases: int, siemens: float, conn: int
    ) -> None:
        terminal = elements.buses[i][0]
        # One on a neutral only earths it.
        if (n := phases_of(terminal, n_phases).bit_count()) and not self._is_idle(element):
            kvar = 1e3 * siemens * n / (1 if conn == _DELTA else 3)
            self.found.shunts.append(Shunt(bus_of(terminal), kvar))


def _add_failures(row: BranchRow, rate: float, percent: float, repair_h: float) -> None:
    if rate * percent:
        row.failure_rate, row.repair_h = rate * percent / 100, repair_h or nan

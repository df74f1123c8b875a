"""A transformer's voltages and impedance at any tap, and the RegControl that moves its taps."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, nan, sqrt
from typing import NamedTuple

from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.taps import TapChanger
from swopt.formats.opendss.boosters import Booster, Boosters
from swopt.formats.opendss.buses import bus_of, conductor_phases, phases_of
from swopt.formats.opendss.elements import Elements
from swopt.formats.opendss.script import Script
from swopt.network.draft import BranchRow
from swopt.network.phases import INHERITED

_DELTA = 1
_DEFAULT_KVA = 1000


class Control(NamedTuple):
    """A RegControl at work. Windings count from 0, and kV are between lines.

    Attributes
    ----------
    held, tapped
        The winding at whose terminal it holds `set_kv`, and the one whose taps it moves.
    unused
        Its properties that cannot be followed.
    """

    element: str
    place: str
    held: int
    tapped: int
    tap_range: list[float]
    n_steps: int
    set_kv: float
    band_kv: float
    limit_kv: float
    sensed_phase: int
    rise_per_a: complex
    rise_per_total_a: float
    unused: list[str]


@dataclass
class Transformer:
    """One Transformer or AutoTrans. Each list has an item for each winding.

    Attributes
    ----------
    winding_kv, rated_kv
        As written, and between lines.
    percent_z
        From the first winding to each, on the first one's `kva`.
    is_rated
        Whether the script states that `kva`, for which the engine would make one up.
    """

    element: str
    n_phases: int
    terminals: list[str]
    phases: list[int]
    winding_kv: list[float]
    rated_kv: list[float]
    taps: list[float]
    kva: float
    percent_z: list[complex]
    booster: Booster | None = None
    control: Control | None = None
    has_neutral_ohms: bool = False
    is_rated: bool = True

    @property
    def rated_a(self) -> float:
        """The line current at which a regulator is fully loaded; NaN if that is unknown."""
        # A booster's rating is that of its series winding, which carries the line's current.
        kv = min(self.winding_kv) if self.booster else self.winding_kv[0]
        if not (self.is_rated and self.kva > 0 and kv > 0):
            return nan
        kva_per_a = kv * sqrt(3) * self.n_phases / 3 if self.n_phases > 1 else kv
        return round(self.kva / kva_per_a, 3)

    def gain(self, winding: int, taps: list[float] | None = None) -> float:
        """Return the kV at a winding's terminal over that at the first one's, with no load."""
        taps = taps or self.taps
        kv = [rated * tap for rated, tap in zip(self.rated_kv, taps, strict=True)]
        if self.booster:
            common = self.booster.common
            series = 1 - common
            turns = self.winding_kv[series] / self.winding_kv[common] * taps[series]
            kv[series] = kv[common] + self.booster.polarity * turns * self.rated_kv[common]
        elif self.element.startswith("autotrans."):
            kv[0] = kv[1] + (self.rated_kv[0] - self.rated_kv[1]) * taps[0]
        return kv[winding] / kv[0] if kv[0] > 0 else nan

    def ohms(self, winding: int, side: int) -> complex:
        """Return the impedance from the first winding to another, as one of the two sees it."""
        kv = min(self.winding_kv) if self.booster else self.winding_kv[side] * self.taps[side]
        # A winding across two phases has half of its ohms on each.
        conductors = max(self.phases[side].bit_count(), 1) if self.n_phases == 1 else 1
        if not self.kva > 0:
            return complex(nan, nan)
        return self.percent_z[winding] * 10 * kv * kv / self.kva / conductors

    def tap_changer(self, row: BranchRow, winding: int, kv: list[float]) -> TapChanger | None:
        """Return the control of the branch to a winding, given the nominal kV of its two ends."""
        control = self.control
        # The first winding's taps move all the others, but hold only one of them.
        if control is None or control.held not in (0, winding):
            return None

        def ratio_at(tap: float) -> float:
            taps = self.taps.copy()
            taps[control.tapped] = tap
            return self.gain(winding, taps) * kv[0] / kv[1]

        held_kv = kv[1] if control.held else kv[0]
        ends = [ratio_at(tap) for tap in control.tap_range]
        is_series = self.booster and control.tapped != self.booster.common
        return TapChanger(
            row,
            control.element,
            held_node=row.to_node if control.held else row.from_node,
            tapped_node=row.to_node if control.tapped else row.from_node,
            set_pu=control.set_kv / held_kv,
            neutral_ratio=ratio_at(0.0 if is_series else 1.0),
            end_ratios=ends,
            place=control.place,
            band_pu=max(control.band_kv / held_kv, abs(ends[1] - ends[0]) / control.n_steps),
            sensed_phase=control.sensed_phase,
            rise_per_a=control.rise_per_a,
            rise_per_total_a=control.rise_per_total_a,
            limit_pu=control.limit_kv / held_kv,
        )


def read_transformers(
    script: Script, units: Elements, wanted: list[int], boosters: Boosters
) -> Iterator[tuple[int, Transformer]]:
    """Yield some elements of one class, each with its index."""
    controls = _Controls(script)
    n_phases = units.integers("phases")
    base_hertz = units.floats("basefreq")
    arrays = units.arrays(wanted, "kvs", "kvas", "taps", "%rs", "xscarray")
    for index, (kvs, kvas, taps, percent_r, percent_x) in zip(wanted, arrays, strict=True):
        name = units.names[index]
        n = n_phases[index]
        terminals = units.buses[index]
        # A one-phase winding is rated across itself: line to neutral unless on two phases.
        phases = [phases_of(t, 2 if n == 1 and t.count(".") > 1 else n) for t in terminals]
        rated_kv = [
            kv * sqrt(3) if n == 1 and mask.bit_count() < 2 and kv > LOW_UP_TO_KV else kv
            for kv, mask in zip(kvs, phases, strict=True)
        ]
        if booster := boosters.units.get(name):
            terminals = booster.terminals
            phases = [phases_of(terminal, 1) for terminal in terminals]
            rated_kv = [rated_kv[booster.common]] * 2
        percent_z = [0j] + [
            complex(percent_r[0] + r, x * script.hertz / base_hertz[index])
            for r, x in zip(percent_r[1:], percent_x, strict=False)
        ]
        element = f"{units.kind}.{name}"
        unit = Transformer(
            element, n, terminals, phases, kvs, rated_kv, taps, kvas[0], percent_z, booster
        )
        unit.is_rated = kvas[0] != _DEFAULT_KVA or _states_kva(script, element)
        if sum(kv > LOW_UP_TO_KV for kv in rated_kv) > 1:
            unit.has_neutral_ohms = any(
                units.of_winding(index, w, "rneut") > 0 or units.of_winding(index, w, "xneut") > 0
                for w in range(len(kvs) if units.kind == "transformer" else 0)
            )
        unit.control = controls.of(unit, units, index, boosters)
        yield index, unit


def _states_kva(script: Script, element: str) -> bool:
    stated = script.definitions.stated(element)
    return not stated.keys().isdisjoint(("kva", "kvas", "xfmrcode"))


class _Controls:
    """The RegControls that move taps."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._controls = controls = Elements(script.engine, "regcontrol")
        self._by_transformer: dict[str, list[int]] = {}
        for i, name in enumerate(controls.texts("transformer")):
            moves = controls.integers("enabled")[i] and controls.integers("maxtapchange")[i]
            if moves and script.options.controls_act:
                self._by_transformer.setdefault(name, []).append(i)

    def of(
        self, unit: Transformer, units: Elements, index: int, boosters: Boosters
    ) -> Control | None:
        """Return the control of `unit`, which is one of `units`."""
        controls = self._controls
        if units.names[index] not in self._by_transformer:
            return None
        *others, i = self._by_transformer[units.names[index]]
        element = f"regcontrol.{controls.names[i]}"
        unused = [f"regcontrol.{controls.names[other]}" for other in others]
        held = controls.integers("winding")[i] - 1
        tapped = controls.integers("tapwinding")[i] - 1
        if not (0 <= held < len(unit.taps) and 0 <= tapped < len(unit.taps)):
            return None

        pt_ratio = controls.floats("ptratio")[i]
        sensing_ratio = pt_ratio
        if sensed_bus := controls.texts("bus")[i]:
            sensing_ratio = controls.floats("remoteptratio")[i]
            own_buses = [bus_of(terminal) for terminal in unit.terminals]
            if (bus := bus_of(*boosters.moved([sensed_bus]))) in own_buses:
                held = own_buses.index(bus)
            else:
                unused.append("regcontrol.bus")
        if unit.n_phases == 1:
            across = unit.booster.common if unit.booster else held
            kv_per_volt = unit.rated_kv[across] / unit.winding_kv[across] / 1e3
        else:
            kv_per_volt = (1 if units.codes(index, "conns")[held] == _DELTA else sqrt(3)) / 1e3

        conductor = controls.integers("ptphase")[i] - 1
        sensed_phase = INHERITED
        if unit.n_phases > 1 and 0 <= conductor < unit.n_phases:
            sensed_phase = conductor_phases(unit.terminals[held], unit.n_phases)[conductor]
        elif unit.n_phases > 1:
            unused.append("regcontrol.ptphase")

        volts = controls.floats("vreg")[i]
        full_scale = volts * controls.floats("ctprim")[i]
        # A control that senses a bus does not compensate, and `ldc_z` overrides `r` and `x`.
        per_a = 1 / full_scale if full_scale and not sensed_bus else 0.0
        ldc_z = controls.floats("ldc_z")[i]
        ldc_rx = 0j if ldc_z else complex(controls.floats("r")[i], controls.floats("x")[i])
        return Control(
            element,
            self._script.definitions.place(element),
            held,
            tapped,
            tap_range=[units.of_winding(index, tapped, end) for end in ("mintap", "maxtap")],
            n_steps=max(round(units.of_winding(index, tapped, "numtaps")), 1),
            set_kv=volts * sensing_ratio * kv_per_volt,
            band_kv=controls.floats("band")[i] * sensing_ratio * kv_per_volt,
            limit_kv=controls.floats("vlimit")[i] * pt_ratio * kv_per_volt or inf,
            sensed_phase=sensed_phase,
            rise_per_a=ldc_rx * per_a,
            rise_per_total_a=ldc_z * per_a,
            unused=unused,
        )

"""OpenDSS lines as branches: their length, ampacity and failure data."""

import json
from collections.abc import Iterator
from math import isclose, nan
from typing import Any

from swopt.formats.opendss.script import Script
from swopt.network.device import Device
from swopt.network.draft import BranchRow

# In the order of the engine's codes, from 1.
_KM_PER_UNIT = {
    "mi": 1.609344, "kft": 0.3048, "km": 1.0, "m": 1e-3, "ft": 0.3048e-3, "in": 2.54e-5,
    "cm": 1e-5, "mm": 1e-6,
}  # fmt: skip
_UNITS = ("none", *_KM_PER_UNIT)
_DEFAULT_FAILURES = (0.1, 20.0, 3.0)
_DEFAULT_AMPS = 400.0
_SWITCH_LENGTH = 0.001


def bus_names(engine: Any) -> list[str]:
    """Return the active element's buses, without their phases."""
    return [bus.partition(".")[0].lower() for bus in engine.CktElement.BusNames()]


def is_opened(engine: Any) -> bool:
    """Whether some terminal of the active element has all its phases open."""
    element = engine.CktElement
    return any(
        all(element.IsOpen(terminal + 1, phase + 1) for phase in range(element.NumPhases()))
        for terminal in range(element.NumTerminals())
    )


def each(engine: Any, kind: str) -> Iterator[str]:
    """Make each element of a class active in turn, disabled ones too, and yield its name."""
    engine.Circuit.SetActiveClass(kind)
    for name in engine.ActiveClass.AllNames() if engine.ActiveClass.Count() else []:
        engine.ActiveClass.Name(name)
        yield name.lower()


class Lines:
    """Every line of a circuit, and what had to be assumed.

    Attributes
    ----------
    unitless
        Lines whose length has no unit, and was read as km.
    codes_with_rates
        Line codes that give a fault rate, which OpenDSS does not pass on to their lines.
    """

    def __init__(self, script: Script, keep_defaults: bool) -> None:
        self._script, self._engine, self._keep_defaults = script, script.engine, keep_defaults
        self._codes = {name: self._stated() for name in each(self._engine, "linecode")}
        self.codes_with_rates = [
            name
            for name, stated in self._codes.items()
            if not isclose(stated.get("faultrate", 0.1), _DEFAULT_FAILURES[0])
        ]
        self.unitless: list[str] = []
        self.rows = [self._row(name) for name in each(self._engine, "line")]

    def _stated(self) -> dict[str, Any]:
        """Return the active element's properties that the script itself set."""
        try:
            return {k.lower(): v for k, v in json.loads(self._engine.Element.ToJSON()).items()}
        except ValueError:
            return {}

    def _row(self, name: str) -> BranchRow:
        engine, lines = self._engine, self._engine.Lines
        lines.Name(name)
        from_bus, to_bus = bus_names(engine)
        row = BranchRow(name, from_bus, to_bus, place=self._script.places.get(f"line.{name}", ""))
        opened, is_switch, length = is_opened(engine), lines.IsSwitch(), lines.Length()
        row.open = opened or not engine.CktElement.Enabled()
        if is_switch or opened:
            row.device = Device.SWITCH

        code = self._codes.get(lines.LineCode().lower(), {})
        units = [_UNITS[lines.Units()], self._script.line_units.get(name), code.get("units")]
        unit = next((unit for unit in units if unit in _KM_PER_UNIT), None)
        if is_switch and (unit is None or length <= _SWITCH_LENGTH):
            row.length_km = 0.0
        else:
            row.length_km = length * _KM_PER_UNIT[unit or "km"]
            if unit is None:
                self.unitless.append(name)

        amps = lines.NormAmps()
        if amps > 0 and (amps != _DEFAULT_AMPS or "normamps" in code):
            row.capacity_a = amps
            row.rating_a = amps if is_switch else nan
        self._add_failures(row, length)
        return row

    def _add_failures(self, row: BranchRow, length: float) -> None:
        element = self._engine.PDElements
        values = rate, percent, repair_h = (
            element.FaultRate(), element.PctPermanent(), element.RepairTime(),
        )  # fmt: skip
        own = [not isclose(a, b) for a, b in zip(values, _DEFAULT_FAILURES, strict=True)]
        if not (any(own) or self._keep_defaults):
            return
        # Beside a value of its own, a line that spells out a default means it.
        stated = self._stated()
        if self._keep_defaults or own[0] or own[1] or "faultrate" in stated:
            row.failure_rate = rate * percent / 100 * length
        if self._keep_defaults or own[2] or "repair" in stated:
            row.repair_h = repair_h

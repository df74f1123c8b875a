"""pandapower's transformers at any tap, and the controllers that move their taps."""

from cmath import rect
from dataclasses import replace
from math import isnan, nan, radians, sqrt

from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.taps import TapChanger
from swopt.formats.importing.unused import Unused
from swopt.formats.pandapower.impedances import VOLTAGE_FACTOR, positive
from swopt.formats.pandapower.tables import Row, Tables
from swopt.language import say
from swopt.network.draft import BranchRow

# How far a controller with `check_tap_bounds=False` is followed from the neutral tap.
_UNBOUNDED_PERCENT = 25


class Transformers:
    """Those of one net.

    Attributes
    ----------
    tap_changers
        The controls of the branches that have been described.
    at_fault
        By id, a copy of each of those branches as `calc_sc` takes it.
    """

    def __init__(self, tables: Tables, unused: Unused) -> None:
        self._unused = unused
        self.tap_changers: list[TapChanger] = []
        self.at_fault: dict[str, BranchRow] = {}
        self._steps = {
            (step.key("id_characteristic"), step.number("step")): step
            for step in tables["trafo_characteristic_table"]
        }
        self._controls: dict[tuple[str, str], Row] = {}
        for row in tables["controller"]:
            if row.in_service:
                self._add_controller(row.held())

    def _add_controller(self, controller: Row) -> None:
        table = controller.text("element") or controller.text("trafotable") or "trafo"
        indices = controller.values.get("element_index", controller.values.get("tid"))
        indices = indices if isinstance(indices, list) else [indices]
        # One controller may have several transformers, and a value for each.
        for position, index in enumerate(indices):
            values = {
                name: value[position % len(value)] if isinstance(value, list) and value else value
                for name, value in controller.values.items()
            }
            control = replace(controller, values=values | {"element_index": index})
            if table.startswith("trafo") and control.text("side") and _band(control)[0] > 0:
                self._controls[table, control.key("element_index")] = control
            elif not table.endswith(("gen", "storage")):
                self._unused.add(controller.text("class"), controller.place)

    def describe(self, branch: BranchRow, row: Row, side: str, bus_kv: tuple[float, float]) -> None:
        """Give the branch from the hv winding to the `side` one its ohms and its ratio."""
        position = row.number("tap_pos", nan)
        pair = "" if row.table == "trafo" else "_hv" if side == "mv" else "_lv"
        mva = rated_mva(row, side)
        given = self._step(row, position) or row
        z = given.number(f"vk{pair}_percent", nan) / 100
        r = given.number(f"vkr{pair}_percent", nan) / 100
        base_ohm = (self._kv(row, side, position) / bus_kv[1] * min(bus_kv)) ** 2 / mva
        x = sqrt(z * z - r * r) if z >= r >= 0 else nan
        branch.r_ohm = r * base_ohm
        branch.x_ohm = x * base_ohm
        if min(bus_kv) > LOW_UP_TO_KV:
            self.at_fault[branch.id] = _at_fault(branch, row, side, bus_kv, complex(r, x))

        def ratio_at(tap: float) -> float:
            return self._kv(row, side, tap) / self._kv(row, "hv", tap) * bus_kv[0] / bus_kv[1]

        branch.tap_ratio = ratio_at(position)
        neutral = row.number("tap_neutral", nan)
        is_off_neutral = abs(position - row.number("tap_neutral", 0)) > 0
        if is_off_neutral and not self._step(row, position) and _is_ignored(row):
            self._unused.add(f"{row.table}.tap_pos", row.place)

        control = self._controls.get((row.table, row.index))
        if control is None:
            return
        if control.text("side") not in ("hv", side):
            if row.text("tap_side") == "hv" and bus_kv[1] > LOW_UP_TO_KV:
                self._unused.add(say("the taps that three windings share"), control.place)
            return
        ends = [row.number("tap_min", nan), row.number("tap_max", nan)]
        if not control.number("check_tap_bounds", 1):
            steps = _UNBOUNDED_PERCENT / (row.number("tap_step_percent", 0) or nan)
            ends = [neutral - steps, neutral + steps]
        lower_pu, upper_pu = _band(control)
        changer = TapChanger(
            branch,
            control.place,
            held_node=branch.to_node if control.text("side") == side else branch.from_node,
            tapped_node=branch.to_node if row.text("tap_side") == side else branch.from_node,
            set_pu=(lower_pu + upper_pu) / 2,
            neutral_ratio=ratio_at(position if isnan(neutral) else neutral),
            end_ratios=[nan if isnan(end) else ratio_at(end) for end in ends],
            band_pu=upper_pu - lower_pu,
        )
        self.tap_changers.append(changer)

    def _step(self, row: Row, position: float) -> Row | None:
        """Return a tap's row of the characteristic table, if the transformer follows one."""
        if not row.number("tap_dependency_table", 0):
            return None
        return self._steps.get((row.key("id_characteristic_table"), position))

    def _kv(self, row: Row, side: str, position: float) -> float:
        """Return a winding's kV with the first tap changer at a position."""
        kv = positive(row, f"vn_{side}_kv", nan)
        kv *= _stepped(row, "tap2", side, row.number("tap2_pos", nan))
        if not row.number("tap_dependency_table", 0):
            return kv * _stepped(row, "tap", side, position)
        step = self._step(row, position)
        if step and row.text("tap_side") == side:
            return kv * positive(step, "voltage_ratio")
        return kv


def rated_mva(row: Row, side: str) -> float:
    """Return the rating from the hv winding to the `side` one; NaN if it is unknown."""
    if row.table == "trafo":
        return positive(row, "sn_mva", nan) * positive(row, "parallel", 1)
    return min(positive(row, f"sn_{winding}_mva", nan) for winding in ("hv", side))


def _at_fault(
    branch: BranchRow, row: Row, side: str, bus_kv: tuple[float, float], per_unit: complex
) -> BranchRow:
    """Return a copy at the rated ratio, with the correction K_T of IEC 60909 on its impedance."""
    high_pu = positive(row, "vn_hv_kv", nan) / bus_kv[0]
    low_pu = positive(row, f"vn_{side}_kv", nan) / bus_kv[1]
    correction = 0.95 * VOLTAGE_FACTOR / (1 + 0.6 * per_unit.imag)
    ohms = correction * per_unit * (low_pu * min(bus_kv)) ** 2 / rated_mva(row, side)
    return replace(branch, r_ohm=ohms.real, x_ohm=ohms.imag, tap_ratio=low_pu / high_pu)


def _band(control: Row) -> tuple[float, float]:
    """Return the lowest and the highest voltage at which a controller rests; NaN if it has none."""
    set_pu = control.number("vm_set_pu", nan)
    if isnan(set_pu):
        return control.number("vm_lower_pu", nan), control.number("vm_upper_pu", nan)
    return set_pu, set_pu


def _changes_ratio(row: Row, tap: str) -> bool:
    if row.number("tap_at_star_point", 0) and not row.text("tap_step_degree"):
        return False
    if f"{tap}_changer_type" in row.values:
        return row.text(f"{tap}_changer_type") in ("Ratio", "Symmetrical")
    return not row.number(f"{tap}_phase_shifter", 0)


def _is_ignored(row: Row) -> bool:
    """Whether the first tap changer lacks something without which pandapower passes over it."""
    needed = ["tap_neutral", "tap_side", "tap_step_percent"]
    needed += ["tap_changer_type"] if "tap_changer_type" in row.values else []
    needed += ["tap_step_degree"] if row.number("tap_at_star_point", 0) else []
    return row.text("tap_changer_type") != "Ideal" and not all(map(row.text, needed))


def _stepped(row: Row, tap: str, side: str, position: float) -> float:
    """Return what even steps multiply a winding's voltage by."""
    steps = position - row.number(f"{tap}_neutral", nan)
    if isnan(steps) or row.text(f"{tap}_side") != side or not _changes_ratio(row, tap):
        return 1.0
    change = steps * row.number(f"{tap}_step_percent", 0) / 100
    return abs(1 + rect(change, radians(row.number(f"{tap}_step_degree", 0)))) or nan

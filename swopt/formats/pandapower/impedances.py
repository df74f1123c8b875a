"""The electrical data of pandapower's branches, by the equations of its manual."""

from math import inf, nan, pi, sqrt

from swopt.formats.pandapower.tables import Row
from swopt.language import say
from swopt.network.draft import BranchRow, NodeRow

# Test cases write 99,999 kA for "no limit".
_PLACEHOLDER_KA = 50
# `runpp`'s default `switch_rx_ratio`.
_SWITCH_R_PER_X = 2
# IEC 60909, as `calc_sc` follows it: c for the greatest fault, and the R/X of a grid.
VOLTAGE_FACTOR = 1.1
_USUAL_R_PER_X = 0.1


def amperes(row: Row, column: str) -> float:
    """Return a current given in kA, or NaN if it is unknown."""
    return 1000 * ka if 0 < (ka := row.number(column, inf)) < _PLACEHOLDER_KA else nan


def describe_line(branch: BranchRow, row: Row, kv: float, hertz: float) -> None:
    """Give a line its length, ampacity, impedance and charging."""
    length = row.number("length_km")
    parallel = positive(row, "parallel", 1)
    branch.length_km = length
    branch.capacity_a = amperes(row, "max_i_ka") * row.number("df", 1) * parallel
    branch.r_ohm = row.number("r_ohm_per_km", nan) * length / parallel
    branch.x_ohm = row.number("x_ohm_per_km", nan) * length / parallel
    # No line has a zero sequence of 0, so that is a column left unfilled.
    branch.r0_ohm = (row.number("r0_ohm_per_km", 0) or nan) * length / parallel
    branch.x0_ohm = (row.number("x0_ohm_per_km", 0) or nan) * length / parallel
    siemens = 2 * pi * hertz * row.number("c_nf_per_km", 0) * 1e-9 * length * parallel
    branch.charging_kvar = 1000 * siemens * kv**2 if siemens > 0 else nan


def describe_switch(branch: BranchRow, row: Row) -> None:
    """Give a switch between two buses its impedance."""
    if (ohm := row.number("z_ohm", 0)) > 0:
        branch.x_ohm = ohm / sqrt(1 + _SWITCH_R_PER_X**2)
        branch.r_ohm = branch.x_ohm * _SWITCH_R_PER_X


def describe_impedance(branch: BranchRow, row: Row, kv: float) -> None:
    """Give an `impedance` element its ohms."""
    base_ohm = kv**2 / positive(row, "sn_mva", nan)
    branch.r_ohm = row.number("rft_pu", nan) * base_ohm
    branch.x_ohm = row.number("xft_pu", nan) * base_ohm


def add_grid(node: NodeRow, row: Row) -> bool:
    """Give a bus the impedance of an `ext_grid`; return whether that states a fault level.

    pandapower's load flow holds the bus's voltage whatever the load, so all of it is held.
    """
    fault_mva = row.number("s_sc_max_mva", inf)
    if fault_mva in (0, inf):
        return False
    size_ohm = VOLTAGE_FACTOR * node.kv**2 / positive(row, "s_sc_max_mva")
    r_per_x = row.number("rx_max", _USUAL_R_PER_X)
    ohms = size_ohm * complex(r_per_x, 1) / sqrt(1 + r_per_x**2)
    if node.source_x_ohm > 0:
        ohms = 1 / (1 / ohms + 1 / complex(node.source_r_ohm, node.source_x_ohm))
    node.source_r_ohm = node.held_r_ohm = ohms.real
    node.source_x_ohm = node.held_x_ohm = ohms.imag
    return True


def positive(row: Row, column: str, default: float | None = None) -> float:
    """Return a number that is above 0, as a divisor must be."""
    if (value := row.number(column, default)) <= 0:
        raise row.error(say("{column} is {value:g}; give more than 0", column=column, value=value))
    return value

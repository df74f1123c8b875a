"""A network as a reader found it: rows in any order, not yet checked.

NaN stands for a blank number. `place` says where a row came from, for error messages.
"""

from dataclasses import dataclass, field
from math import nan

from swopt.network.device import UNCHANGED, Device
from swopt.network.network import Provenance
from swopt.network.phases import ALL_PHASES, INHERITED


@dataclass(slots=True)
class NodeRow:
    """One row of the native `nodes` table."""

    id: str
    source: bool = False
    kv: float = nan
    peak_kw: float = 0.0
    customers: float = 0.0
    x: float = nan
    y: float = nan
    peak_kvar: float = nan
    voltage_pu: float = nan
    source_r_ohm: float = nan
    source_x_ohm: float = nan
    load_phases: int = INHERITED
    source_min_pu: float = nan
    source_max_pu: float = nan
    source_phase: int = INHERITED
    shunt_kvar: float = nan
    place: str = ""
    kva: float = nan
    priority: float = nan
    rural: bool = False
    mv_peak_kw: float = nan
    dic_hist: float = nan
    fic_hist: float = nan
    held_r_ohm: float = nan
    held_x_ohm: float = nan


@dataclass(slots=True)
class BranchRow:
    """One row of the native `branches` table. Its ends may come in either order."""

    id: str
    from_node: str
    to_node: str
    length_km: float = nan
    device: Device = Device.NONE
    rating_a: float = nan
    open: bool = False
    fixed: bool = False
    capacity_a: float = nan
    site_cost: float = 0.0
    failure_rate: float = nan
    locate_h: float = nan
    transfer_h: float = nan
    repair_h: float = nan
    r_ohm: float = nan
    x_ohm: float = nan
    phases: int = ALL_PHASES
    regulator_pu: float = nan
    charging_kvar: float = nan
    tap_ratio: float = nan
    crew_only: bool = False
    r0_ohm: float = nan
    x0_ohm: float = nan
    regulator_phase: int = INHERITED
    regulator_min_ratio: float = nan
    regulator_max_ratio: float = nan
    place: str = ""
    link: str = ""
    pole: str = ""
    recorded_device: int = UNCHANGED
    recorded_rating_a: float = nan
    recorded_link: str = ""
    recorded_crew_only: bool = False


@dataclass(slots=True)
class FeederRow:
    """One row of the native `feeders` table. `id` is the id of the feeder's first branch."""

    id: str
    name: str = ""
    dec_hist: float = nan
    fec_hist: float = nan
    dec_max: float = nan
    load_factor: float = nan
    rates_unknown: bool = False
    group: str = ""
    fec_max: float = nan
    dec_other: float = nan
    fec_other: float = nan
    substation: str = ""
    place: str = ""
    dec_limit: float = nan
    fec_limit: float = nan


@dataclass
class Draft:
    """All the rows of one network."""

    provenance: Provenance
    nodes: list[NodeRow] = field(default_factory=list)
    branches: list[BranchRow] = field(default_factory=list)
    feeders: list[FeederRow] = field(default_factory=list)

"""The checked, immutable network."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import nan
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from swopt.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from swopt.network.device import PROTECTIVE, SWITCHES
from swopt.network.phases import ALL_PHASES, INHERITED


@dataclass(frozen=True)
class ImportRecord:
    """One element that an import dropped, changed or inferred."""

    action: str
    element: str
    id: str
    reason: str


class EssentialCustomer(NamedTuple):
    """A hospital or a water works, known by its code in Brazil's list of activities (CNAE)."""

    node: str
    kind: str
    cnae: str


@dataclass(frozen=True)
class Provenance:
    """Where a network came from, and what its reader assumed.

    `files` are all the files that were read. `caveat` must stand wherever the network's figures
    do. `geographic` says that x and y are longitude and latitude. `warnings` are those of the
    `notes` that a planner should check before trusting a plan; the others are routine. `aliases`
    pairs the code of a group or a substation with the name that the feeders know it by. `missing`
    are the files that the reader looked for, and went on without. `doubts` pairs some
    warnings with branches: each lapses once an edit has set the device of all of them.
    `essential` are the customers that may deserve a priority.
    """

    name: str
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    records: tuple[ImportRecord, ...] = ()
    geographic: bool = False
    caveat: str = ""
    warnings: tuple[str, ...] = ()
    aliases: tuple[tuple[str, str], ...] = ()
    missing: tuple[Path, ...] = ()
    doubts: tuple[tuple[str, tuple[str, ...]], ...] = ()
    essential: tuple[EssentialCustomer, ...] = ()

    def with_warnings(self, warnings: Sequence[str]) -> Self:
        """Return a copy with more warnings, which are among its notes too."""
        return replace(self, notes=(*self.notes, *warnings), warnings=(*self.warnings, *warnings))


@dataclass(frozen=True)
class Feeder:
    """The closed branches `start` to `stop` − 1. `id` is the first one's; `name` is unique.

    A `load_factor` overrides the model's. With `rates_unknown`, only the products of failure
    rates and times mean anything, so FEC is unknown. `dec_other` and `fec_other` are the parts of
    its history that no switch can change. `dec_max` and `fec_max` are limits that a plan must
    keep, and `dec_limit` and `fec_limit` the regulator's yearly limits for the feeder's group.
    """

    id: str
    name: str
    start: int
    stop: int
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
    dec_limit: float = nan
    fec_limit: float = nan


def _blank(ids: str, blank: float | str = nan) -> dict[str, object]:
    """Describe a column that is given by name, or else is blank for each of some ids."""
    return {"ids": ids, "blank": blank}


_OMITTED: Any = None


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Radial feeders and their ties. NaN is unknown, or left to the model's defaults.

    Closed branches come first, in depth-first order, so the area of branch `e` is the slice
    `e:area_end[e]`. Ties follow. A closed branch runs downstream from `from_node` to `to_node`,
    and the first of each feeder carries a breaker.

    A source holds `voltage_pu` behind `source_r_ohm` and `source_x_ohm`. `charging_kvar` is what a
    cable gives at its nominal voltage, and `tap_ratio` a transformer's downstream voltage over its
    upstream one, in per unit at no load. A `crew_only` device opens on a fault as its kind does,
    but cannot be operated from afar. `r0_ohm` and `x0_ohm` are the zero sequence of a branch;
    without them no phase induces a drop in another. A node's load is on the one phase of
    `load_phases`, or between its two, or else shared by all that reach it. A regulator moves all
    its phases together to hold `regulator_phase`, or else holds each. Its taps multiply
    `tap_ratio` by `regulator_min_ratio` to `regulator_max_ratio`.

    A source with a `source_max_pu` has a tap changer. It holds `voltage_pu` at the busbar itself,
    as far as no-load voltages of `source_min_pu` to `source_max_pu` allow. Its impedance is that
    of the highest tap, and `source_phase` is its `regulator_phase`. `held_r_ohm` and
    `held_x_ohm` are the part of a source's impedance whose drop the grid above makes up: it limits
    fault currents, and lowers no voltage.

    `shunt_kvar` is the part of `peak_kvar` that capacitors (negative) and reactors take at nominal
    voltage. It goes with the square of the voltage, and all the node's phases share it.

    `kva` is the rating of a node's transformers, and `mv_peak_kw` the part of `peak_kw` that is
    sold at medium voltage. `priority` weighs its customers, and blank counts as 1. `dic_hist` and
    `fic_hist` are the recorded hours and interruptions a year of its mean customer. `link` names
    a fuse's link, as `15K`, and `pole` is the utility's id for the pole at a branch's upstream
    end. Both are "" where unknown. A regulator's rated current is its branch's `capacity_a`.

    If devices were built after the history was recorded, `recorded` is the network without that
    work. It has the same nodes and branches in the same order, and calibration is done on it.
    """

    provenance: Provenance
    feeders: tuple[Feeder, ...]

    # Shape (n_nodes,)
    node_ids: tuple[str, ...]
    source: BoolArray
    kv: FloatArray
    peak_kw: FloatArray
    customers: FloatArray
    x: FloatArray
    y: FloatArray
    peak_kvar: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    shunt_kvar: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    voltage_pu: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    source_r_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    source_x_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    source_min_pu: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    source_max_pu: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    source_phase: IntArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("node_ids", INHERITED)
    )
    load_phases: IntArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("node_ids", INHERITED)
    )
    held_r_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    held_x_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    kva: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    priority: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    mv_peak_kw: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    dic_hist: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    fic_hist: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("node_ids"))
    rural: BoolArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("node_ids", blank=False)
    )

    # Shape (n_branches,)
    branch_ids: tuple[str, ...]
    from_node: IntArray
    to_node: IntArray
    length_km: FloatArray
    device: IntArray
    rating_a: FloatArray
    fixed: BoolArray
    capacity_a: FloatArray
    site_cost: FloatArray
    failure_rate: FloatArray
    locate_h: FloatArray
    transfer_h: FloatArray
    repair_h: FloatArray
    r_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    x_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    phases: IntArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("branch_ids", ALL_PHASES)
    )
    regulator_pu: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    charging_kvar: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    tap_ratio: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    crew_only: BoolArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("branch_ids", blank=False)
    )
    r0_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    x0_ohm: FloatArray = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids"))
    regulator_min_ratio: FloatArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("branch_ids")
    )
    regulator_max_ratio: FloatArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("branch_ids")
    )
    regulator_phase: IntArray = field(
        default=_OMITTED, kw_only=True, metadata=_blank("branch_ids", INHERITED)
    )
    link: tuple[str, ...] = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids", ""))
    pole: tuple[str, ...] = field(default=_OMITTED, kw_only=True, metadata=_blank("branch_ids", ""))

    # Shape (n_closed,). The parent of a feeder's first branch is −1.
    parent: IntArray
    area_end: IntArray

    recorded: "Network | None" = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for column in fields(self):
            value = getattr(self, column.name)
            if value is None and column.metadata:
                count = len(getattr(self, column.metadata["ids"]))
                blank = column.metadata["blank"]
                value = (blank,) * count if isinstance(blank, str) else np.full(count, blank)
                object.__setattr__(self, column.name, value)
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"Network({self.provenance.name!r}: {len(self.feeders)} feeders, "
            f"{len(self.node_ids)} nodes, {self.n_branches - self.n_closed} ties)"
        )

    @property
    def n_branches(self) -> int:
        """The number of branches, ties included."""
        return len(self.branch_ids)

    @property
    def n_closed(self) -> int:
        """The number of closed branches, which is also the index of the first tie."""
        return len(self.parent)

    @cached_property
    def branch_index(self) -> dict[str, int]:
        """Each branch's index, by id."""
        return {name: index for index, name in enumerate(self.branch_ids)}

    @cached_property
    def feeding_branch(self) -> IntArray:
        """The closed branch that feeds each node; −1 for a source. Shape (n_nodes,)."""
        branch = np.full(len(self.node_ids), -1)
        branch[self.to_node[: self.n_closed]] = np.arange(self.n_closed)
        return branch

    @cached_property
    def node_feeder(self) -> IntArray:
        """Each node's feeder; −1 for a source. Shape (n_nodes,)."""
        feeder = np.full(len(self.node_ids), -1)
        sizes = [f.stop - f.start for f in self.feeders]
        feeder[self.to_node[: self.n_closed]] = np.repeat(np.arange(len(sizes)), sizes)
        return feeder

    @cached_property
    def branch_feeders(self) -> IntArray:
        """The two feeders that share each branch's cost, shape (n_branches, 2).

        Both are the same except for a tie between feeders, and −1 for a tie between sources.
        """
        ends = self.node_feeder[np.column_stack([self.from_node, self.to_node])]
        return np.where(ends < 0, ends[:, ::-1], ends)

    @cached_property
    def is_site(self) -> BoolArray:
        """Whether a plan may give each branch a switch. Shape (n_branches,)."""
        return ~np.isin(self.device, PROTECTIVE) & ~self.fixed

    @cached_property
    def in_place(self) -> BoolArray:
        """Whether each branch is a site with a switch today. Shape (n_branches,)."""
        return np.isin(self.device, SWITCHES) & self.is_site

    @cached_property
    def source_fault_ohm(self) -> ComplexArray:
        """Each source's impedance to a fault, at its middle tap; else 0. Shape (n_nodes,)."""
        middle_pu = (self.source_min_pu + self.source_max_pu) / 2
        to_middle_tap = np.nan_to_num((middle_pu / self.source_max_pu) ** 2, nan=1.0)
        ohms = np.nan_to_num(self.source_r_ohm) + 1j * np.nan_to_num(self.source_x_ohm)
        return (ohms * to_middle_tap * self.source).astype(complex)

    def area_sum(self, by_branch: FloatArray) -> FloatArray:
        """Sum a value of each closed branch over every area. Shapes (n_closed,)."""
        sums = np.empty(self.n_closed)
        # Prefix sums restart at each feeder, so that rounding does not depend on the others.
        for feeder in self.feeders:
            span = slice(feeder.start, feeder.stop)
            prefix = np.concatenate([[0.0], np.cumsum(by_branch[span])])
            sums[span] = prefix[self.area_end[span] - feeder.start] - prefix[:-1]
        return sums

    @cached_property
    def load_kw(self) -> FloatArray:
        """The peak load in each closed branch's area. Shape (n_closed,)."""
        return self.area_sum(self.peak_kw[self.to_node[: self.n_closed]])

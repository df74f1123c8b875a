"""Turn transformers with tap changers into regulators, in the direction of supply."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from math import inf, isfinite, nan, sqrt

import numpy as np

from swopt.formats.importing.graph import Step, fed_nodes, touching
from swopt.formats.importing.journal import note, record
from swopt.formats.importing.levels import LOW_UP_TO_KV
from swopt.formats.importing.loads import load_below
from swopt.formats.importing.unused import Unused
from swopt.language import say, say_count
from swopt.network.draft import BranchRow, Draft
from swopt.network.phases import INHERITED

# A set point outside these is a mistake, such as a wrong ratio of the voltage transformer.
_SET_POINTS_PU = (0.85, 1.15)
# No tap changer reaches further, though a file may give it no bounds.
_WIDEST_RANGE = (0.7, 1.3)
_MOST_RISE = 0.1
# The usual dead bands are narrower. Within one the voltage can rest anywhere.
_WIDEST_BAND_PU = 0.0401
# One-phase units whose settings differ by more than this are not well described by one branch.
_MOST_SPREAD_PU = 0.015


@dataclass
class TapChanger:
    """The control of a branch whose `tap_ratio` and ohms are those of its present tap.

    Attributes
    ----------
    element, place
        How the file names the control, and where.
    held_node, tapped_node
        The end whose voltage it holds, and the end whose winding has the taps.
    neutral_ratio, end_ratios
        The branch's `tap_ratio` at the neutral tap, and at the two last ones.
    rise_per_a
        The share that line-drop compensation adds to `set_pu` for each ampere of active current.
        The imaginary part is for reactive current.
    rise_per_total_a
        The same for a compensator that measures only the size of the current.
    limit_pu
        The most that compensation may ask for.
    """

    branch: BranchRow
    element: str
    held_node: str
    tapped_node: str
    set_pu: float
    neutral_ratio: float
    end_ratios: Sequence[float]
    place: str = ""
    band_pu: float = 0.0
    sensed_phase: int = INHERITED
    rise_per_a: complex = 0j
    rise_per_total_a: float = 0.0
    limit_pu: float = inf


def regulate(draft: Draft, changers: Sequence[TapChanger], unused: Unused) -> None:
    """Give the branches their set points and ranges. The draft must have its peak loads.

    A control that cannot work stays at its present tap. Those of low voltage are passed over.
    """
    is_tapped = changers or any(isfinite(row.tap_ratio) for row in draft.branches)
    fed = fed_nodes(draft) if is_tapped else {}
    kv = {node.id: node.kv for node in draft.nodes}
    source_pu = max((node.voltage_pu for node in draft.nodes if node.voltage_pu > 0), default=1)
    working = []
    for changer in changers:
        branch = changer.branch
        if branch.open or branch.from_node not in fed or kv[changer.held_node] <= LOW_UP_TO_KV:
            continue
        ratios = np.array([changer.neutral_ratio, *changer.end_ratios])
        if _turn_downstream(branch, fed):
            ratios = 1 / ratios
        if fault := _fault(changer, ratios):
            unused.add(fault, changer.element, changer.place)
            continue
        if changer.band_pu > _WIDEST_BAND_PU:
            unused.add(say("a dead band or steps of over 4%"), changer.element, changer.place)
        _set_range(changer, ratios, source_pu)
        working.append(changer)
    _compensate(draft, working, fed)
    _level_banks(draft, fed, unused)


def find_shared_windings(draft: Draft, units: Collection[list[BranchRow]], unused: Unused) -> None:
    """Name the transformers whose secondaries, each read as a branch, drop each other's voltage."""
    at_node = touching(draft.branches if units else ())
    active = {n.id for n in draft.nodes if n.source or n.peak_kw or abs(n.peak_kvar) > 0}
    for rows in units:
        ends = {end for row in rows for end in (row.from_node, row.to_node)}
        busy = [end for end in ends if end in active or any(b not in rows for b in at_node[end])]
        if len(busy) > 2:
            unused.add(say("the drop that three windings share"), rows[0].id, rows[0].place)


def _turn_downstream(branch: BranchRow, fed: Mapping[str, Step]) -> bool:
    """Make a transformer run from its upstream end, and return whether it had to be turned."""
    if branch.open or branch.from_node not in fed:
        return False
    if fed[branch.from_node].depth <= fed[branch.to_node].depth:
        return False
    upstream = branch.to_node
    branch.to_node = branch.from_node
    branch.from_node = upstream
    if isfinite(branch.tap_ratio):
        branch.tap_ratio = 1 / branch.tap_ratio
        _scale_ohms(branch, branch.tap_ratio**2)
    return True


def _scale_ohms(branch: BranchRow, factor: float) -> None:
    branch.r_ohm *= factor
    branch.x_ohm *= factor


def _fault(changer: TapChanger, ratios: np.ndarray) -> str | None:
    """Say what keeps a control from working, if anything does."""
    if changer.held_node != changer.branch.to_node:
        return say("the control of a voltage on the supply's side")
    if not _SET_POINTS_PU[0] <= changer.set_pu <= _SET_POINTS_PU[1]:
        return say("a set point far from the nominal voltage")
    if not (np.isfinite(ratios) & (ratios > 0)).all():
        return say("the control of taps that have no range")
    return None


def _set_range(changer: TapChanger, ratios: np.ndarray, source_pu: float) -> None:
    branch = changer.branch
    neutral = float(ratios[0])
    least, most = np.clip(np.sort(ratios[1:]) / neutral, *_WIDEST_RANGE).tolist()
    # The load flow refers a regulator's ohms through its taps, as if they were downstream.
    if changer.tapped_node == branch.to_node:
        present = branch.tap_ratio if isfinite(branch.tap_ratio) else 1.0
        _scale_ohms(branch, (neutral / present) ** 2)
    else:
        # Upstream taps change no ohms, so make them exact at the end that can be reached.
        reached = least if changer.set_pu < source_pu * neutral * least else most
        _scale_ohms(branch, 1 / reached**2)
    branch.tap_ratio = neutral
    branch.regulator_pu = min(changer.set_pu, changer.limit_pu)
    branch.regulator_phase = changer.sensed_phase
    branch.regulator_min_ratio = least
    branch.regulator_max_ratio = most


def _compensate(draft: Draft, changers: list[TapChanger], fed: Mapping[str, Step]) -> None:
    """Raise set points by what line-drop compensation adds at the usual peak load.

    A transfer changes the current, and the set point does not follow it. That understates a
    donor's voltage.
    """
    compensated = [one for one in changers if one.rise_per_a or one.rise_per_total_a]
    if not compensated:
        return
    nodes = {node.id: node for node in draft.nodes}
    kva_below = load_below(nodes, fed)
    bank_phases: dict[frozenset[str], list[int]] = defaultdict(list)
    for row in draft.branches:
        if not row.open:
            bank_phases[frozenset((row.from_node, row.to_node))].append(row.phases)
    for changer in compensated:
        row = changer.branch
        bank = bank_phases[frozenset((row.from_node, row.to_node))]
        n_ways = int(np.bitwise_or.reduce(bank)).bit_count() * bank.count(row.phases)
        amperes = kva_below[row.to_node].conjugate() * sqrt(3) / n_ways / nodes[row.to_node].kv
        rise = (changer.rise_per_a * amperes).real + changer.rise_per_total_a * abs(amperes)
        rise = min(max(rise, -_MOST_RISE), _MOST_RISE)
        row.regulator_pu = min(changer.set_pu * (1 + rise), changer.limit_pu)
    reason = say("its line-drop compensation is taken at the usual peak load")
    text = say_count(
        "{n:,} regulator has line-drop compensation, and is taken to hold the voltage "
        "that this gives at the usual peak load.",
        "{n:,} regulators have line-drop compensation, and are taken to hold the voltages "
        "that this gives at the usual peak load.",
        record(draft, "assumed", "element", (one.element for one in compensated), reason),
    )
    note(draft, text)


def _level_banks(draft: Draft, fed: Mapping[str, Step], unused: Unused) -> None:
    """Give the one-phase units of a bank, which become one branch, the lowest of their settings."""
    banks = defaultdict(list)
    tapped = [row for row in draft.branches if isfinite(row.tap_ratio) and not row.open]
    for row in tapped:
        _turn_downstream(row, fed)
        banks[row.from_node, row.to_node].append(row)
    for bank in banks.values():
        if len({row.phases for row in bank}) == 1:
            continue
        regulated = [row for row in bank if isfinite(row.regulator_pu)]
        is_uneven = 0 < len(regulated) < len(bank)
        for column in ("tap_ratio", "regulator_pu", "regulator_max_ratio"):
            units = bank if column == "tap_ratio" else regulated
            values = [getattr(row, column) for row in units]
            for row in units:
                is_uneven |= getattr(row, column) - min(values) > _MOST_SPREAD_PU
                setattr(row, column, min(values))
        if is_uneven:
            unused.add(say("different settings on the phases of a bank"), bank[0].id, bank[0].place)
    for row in tapped:
        if row.tap_ratio == 1:
            row.tap_ratio = nan

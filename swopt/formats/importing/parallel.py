"""Make one branch of those that join the same two nodes."""

from collections import defaultdict
from math import isfinite, isnan, nan

from swopt.formats.importing.busbars import JUMPER_KM
from swopt.formats.importing.journal import km, note_repair, record_each
from swopt.language import say, say_count
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft
from swopt.network.fuse_link import smallest_link
from swopt.network.network import ImportRecord
from swopt.network.phases import ALL_PHASES


def merge_parallel(draft: Draft) -> None:
    """Merge parallel branches, and drop those that join a node to itself."""
    groups: dict[frozenset[str], list[BranchRow]] = defaultdict(list)
    for branch in draft.branches:
        groups[frozenset((branch.from_node, branch.to_node))].append(branch)
    kept = []
    dropped = []
    records = []
    # Lines beside which another is dropped, and its faults with it.
    doubled = []
    for ends, group in groups.items():
        if len(ends) == 1:
            dropped += group
            reason = say("joins a node to itself")
            records += [ImportRecord("dropped", "branch", b.id, reason) for b in group]
            continue
        kept.append(best := group[0] if len(group) == 1 else _merged(group))
        if others := [branch for branch in group if branch is not best]:
            dropped += others
            doubled += [best.id] if km(others) > JUMPER_KM else []
            reason = say("parallel to {branch}", branch=best.id)
            records += [ImportRecord("merged", "branch", b.id, reason) for b in others]
    draft.branches = kept
    if record_each(draft, records):
        note_repair(
            draft,
            say_count(
                "Dropped {n:,} branch ({km:,.3f} km) parallel to another or with both ends on one "
                "node; no load was lost.",
                "Dropped {n:,} branches ({km:,.3f} km) parallel to another or with both ends on "
                "one node; no load was lost.",
                len(dropped),
                km=km(dropped),
            ),
            doubled,
        )


def _merged(group: list[BranchRow]) -> BranchRow:
    # Closed before open, then the line that can fail, which takes the group's best device.
    best = min(group, key=lambda b: (b.open, -b.length_km if b.length_km > 0 else 0, -b.device))
    alike = [branch for branch in group if branch.open == best.open]
    # A device beside a line is its own, drawn apart; it is no second way for the current.
    ways = [b for b in alike if (b.length_km > 0) == (best.length_km > 0)]
    ways = [b for b in ways if (b.phases or ALL_PHASES) & (best.phases or ALL_PHASES)]
    strongest = max(alike, key=lambda branch: (branch.device, branch is best))
    rating_a = strongest.rating_a
    bank_a = _bank_rating(alike)
    if len(ways) > 1 and not best.open:
        shares = _shares(ways)
        if all(branch.device != Device.NONE for branch in ways):
            rating_a = _together([branch.rating_a for branch in ways], shares)
        best.capacity_a = _together([branch.capacity_a for branch in ways], shares)
        if all(impedances := [_impedance(branch) for branch in ways]):
            admittance = sum(1 / z for z in impedances)
            joint = 1 / admittance if admittance else 0j
            share = abs(joint / _impedance(best))
            best.r0_ohm = best.r0_ohm * share
            best.x0_ohm = best.x0_ohm * share
            best.r_ohm = joint.real
            best.x_ohm = joint.imag
        if charging := [b.charging_kvar for b in ways if isfinite(b.charging_kvar)]:
            best.charging_kvar = sum(charging)
    if isfinite(bank_a):
        best.capacity_a = bank_a
    best.device = strongest.device
    best.rating_a = rating_a
    best.link = smallest_link(branch.link for branch in alike)
    best.fixed = strongest.fixed
    best.crew_only = strongest.crew_only
    for branch in alike:
        if branch is best:
            continue
        best.phases = best.phases and branch.phases and best.phases | branch.phases
        if isnan(best.regulator_pu):
            _copy_taps(branch, best)
        if not branch.open and isfinite(best.failure_rate + branch.failure_rate):
            best.failure_rate += branch.failure_rate
    return best


def _bank_rating(group: list[BranchRow]) -> float:
    """Return the amperes of a bank's smallest regulator; NaN if these are no such bank.

    Units on different phases do not share a current, though those of a delta have one in common.
    """
    if len({branch.phases for branch in group}) == 1:
        return nan
    units = [b for b in group if isfinite(b.regulator_pu) or isfinite(b.tap_ratio)]
    return min((unit.capacity_a for unit in units if unit.capacity_a > 0), default=nan)


def _copy_taps(unit: BranchRow, best: BranchRow) -> None:
    """Let a bank that is known by a jumper, or by a unit with no control, still regulate."""
    best.regulator_pu = unit.regulator_pu
    best.regulator_phase = unit.regulator_phase
    best.regulator_min_ratio = unit.regulator_min_ratio
    best.regulator_max_ratio = unit.regulator_max_ratio
    if isnan(best.tap_ratio):
        best.tap_ratio = unit.tap_ratio


def _impedance(branch: BranchRow) -> complex:
    return complex(*(0 if isnan(ohm) else ohm for ohm in (branch.r_ohm, branch.x_ohm)))


def _shares(ways: list[BranchRow]) -> list[float] | None:
    """Return each way's share of the current, or None where an impedance is unknown."""
    if not all(impedances := [_impedance(branch) for branch in ways]):
        return None
    total = abs(sum(1 / z for z in impedances))
    return [1 / abs(z) / total for z in impedances] if total else None


def _together(amperes: list[float], shares: list[float] | None) -> float:
    """Return the current at which the first of some parallel ways is full."""
    if shares is None:
        return sum(amperes)
    limits = [a / share for a, share in zip(amperes, shares, strict=True) if isfinite(a)]
    return round(min(limits, default=nan), 6)

"""Keep the jumpers, isolators and bypass of a regulator or a recloser out of the plan."""

from collections.abc import Set
from math import isfinite, nan

from swopt.formats.importing.graph import other_end, touching, walk
from swopt.formats.importing.journal import km, note, record
from swopt.language import say, say_count
from swopt.network.device import PROTECTIVE, Device
from swopt.network.draft import BranchRow, Draft

# A regulator's bank stands on neighbouring poles.
_BANK_KM = 0.02
_LOOP_KM = 0.06


def absorb_into_equipment(draft: Draft, regulators: Set[str]) -> set[str]:
    """Drop each one's open bypass, and make its other switches plain, fixed connections.

    Return the ids of those connections.
    """
    banks = [b for b in draft.branches if b.id in regulators or isfinite(b.regulator_pu)]
    banks = [bank for bank in banks if not bank.open]
    reclosers = [b for b in draft.branches if b.device > Device.FUSE and not b.open]
    short = touching(b for b in draft.branches if not b.length_km > _BANK_KM)
    closed = touching(b for b in draft.branches if not b.open)
    loaded = {n.id for n in draft.nodes if n.peak_kw or n.customers or n.source}
    parts: dict[str, BranchRow] = {}
    for bank in banks:
        around = _around(bank, short) or _in_series(bank, closed, loaded)
        parts |= {branch.id: branch for branch in (bank, *around)}
    near_tie = walk((b.from_node for b in draft.branches if b.open), short)
    for recloser in (branch for branch in reclosers if branch.from_node in near_tie):
        around = _around(recloser, short)
        if any(b.open for b in around) and sum(b.device in PROTECTIVE for b in around) == 1:
            parts |= {branch.id: branch for branch in around}
    bypasses = {name for name, branch in parts.items() if branch.open}
    switches = [b for b in parts.values() if not b.open and b.device not in PROTECTIVE]
    absorbed = [branch.id for branch in switches if branch.device != Device.NONE]
    for branch in switches:
        branch.device, branch.rating_a = Device.NONE, nan
        branch.fixed, branch.crew_only = True, False
    draft.branches = [branch for branch in draft.branches if branch.id not in bypasses]
    record(
        draft,
        "dropped",
        "branch",
        sorted(bypasses),
        say("the open bypass of a regulator or recloser"),
    )
    record(
        draft,
        "changed",
        "branch",
        absorbed,
        say("an isolator or jumper of a regulator or recloser"),
    )
    if n := len(bypasses) + len(absorbed):
        note(
            draft,
            say_count(
                "{n:,} isolator, jumper or bypass belongs to a regulator or recloser, and is no "
                "switch or tie.",
                "{n:,} isolators, jumpers or bypasses belong to regulators or reclosers, and are "
                "no switches or ties.",
                n,
            ),
        )
    return {branch.id for branch in switches}


def _around(bank: BranchRow, short: dict[str, list[BranchRow]]) -> list[BranchRow]:
    """Return the short branches that lie on a loop with `bank`: those left once tips are cut."""
    near = {b.id: b for node in walk([bank.from_node], short) for b in short[node]}
    left = touching(near.values())
    tips = [node for node, branches in left.items() if len(branches) == 1]
    for tip in tips:
        for branch in left.pop(tip):
            del near[branch.id]
            left[end := other_end(branch, tip)].remove(branch)
            tips += [end] * (len(left[end]) == 1)
    return list(near.values()) if bank.id in near and km(near.values()) <= _LOOP_KM else []


def _in_series(
    bank: BranchRow, closed: dict[str, list[BranchRow]], loaded: set[str]
) -> list[BranchRow]:
    """Return what leads to the nearest manual switch on each side, if both sides have one."""
    sides = []
    for node in (bank.from_node, bank.to_node):
        path = [bank]
        while len(path) == 1 or path[-1].device == Device.NONE:
            onward = [branch for branch in closed[node] if branch is not path[-1]]
            if node in loaded or len(onward) != 1 or onward[0] is bank:
                return []
            path += onward
            if sum(branch.length_km for branch in path) > _BANK_KM:
                return []
            node = other_end(onward[0], node)
        if path[-1].device != Device.SWITCH:
            return []
        sides += path[1:]
    return sides

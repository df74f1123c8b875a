"""Translate between a plan's array and the ids by which people know its switches."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress, repeat
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.language import Text, joined, say
from swopt.network.network import Network
from swopt.network.spelling import Spellings, appearance
from swopt.reliability import placing
from swopt.reliability.grid import FUSE, RECLOSER
from swopt.reliability.kinds import IN_PLACE, Kinds
from swopt.settings import Costs

NEW = "(new)"
_NO_BRANCH = {"": placing.UNSTATED, NEW: placing.BOUGHT}


class PlanEntry(NamedTuple):
    """One switch of a plan: a branch's id and a catalogue id.

    `origin` is the branch where the switch stands today, `NEW`, or blank to have it inferred.
    """

    branch: str
    type: str
    origin: str = ""
    place: str = ""


def _place(entry: PlanEntry) -> Text:
    branch = say("branch {name}", name=str(entry.branch))
    return joined(": ", [entry.place, branch]) if entry.place else branch


def plan_entries(network: Network, kinds: Kinds, costs: Costs, plan: IntArray) -> list[PlanEntry]:
    """Return the plan's switches in order of branch. `resolve_plan` gives the plan back."""
    sites = np.flatnonzero(plan)
    ids = network.branch_ids
    bought = "" if costs.existing == "replace" else NEW
    origins = find_origins(network, kinds, plan)[sites]
    return [
        PlanEntry(ids[site], name, ids[at] if at >= 0 else bought)
        for site, name, at in zip(sites, kinds.type_ids(sites, plan[sites]), origins, strict=True)
    ]


def find_origins(network: Network, kinds: Kinds, plan: IntArray) -> IntArray:
    """Return, by branch, where the plan's switch stands today; −1 for a new one or none.

    A moved switch comes from an emptied site rather than a replaced one, then from the nearest.
    """
    home = kinds.in_place
    origins = np.where((plan == home) & (plan > 0), np.arange(len(plan)), -1)
    position = network.x[network.from_node] + 1j * network.y[network.from_node]
    spare = (home > 0) & (plan != home)
    for site in np.flatnonzero((plan > kinds.n_catalogue) & (plan != home)):
        offers = np.flatnonzero(spare & (home == plan[site]))
        distance = np.nan_to_num(np.abs(position[offers] - position[site]))
        origins[site] = offers[np.lexsort((distance, plan[offers] > 0))[0]]
        spare[origins[site]] = False
    return origins


def resolve_plan(
    network: Network,
    kinds: Kinds,
    costs: Costs,
    entries: Sequence[PlanEntry] | Mapping[str, str],
    subject: str,
) -> IntArray:
    """Return the plan that the entries describe, or raise `InputError` with all that is wrong.

    A mapping gives types by branch. With costs.existing=stay, a switch in place that they leave
    out stays.
    """
    rows = _numbered(network, kinds, entries)
    plan, faults = placing.place(kinds, costs, rows)
    if faults is not None:
        refuse(subject, _problems(network, kinds, as_entries(entries), rows, faults, plan))
    return plan


def as_entries(entries: Sequence[PlanEntry] | Mapping[str, str]) -> Sequence[PlanEntry]:
    """Return types by branch as entries, and entries as they are."""
    if isinstance(entries, Mapping):
        return [PlanEntry(str(branch), str(kind)) for branch, kind in entries.items()]
    return entries


def _numbered(
    network: Network, kinds: Kinds, entries: Sequence[PlanEntry] | Mapping[str, str]
) -> IntArray:
    """Return the entries' sites, kinds and origins, shape (3, n_entries)."""
    index, n = network.branch_index, len(entries)
    branches: Iterable[str]
    types: Iterable[str]
    origins: Iterable[int | None]
    if isinstance(entries, (dict, Mapping)):
        branches, types, origins = entries, entries.values(), repeat(placing.UNSTATED, n)
    else:
        branches, types, stated, _ = zip(*entries, strict=True) if n else [()] * 4
        origins = map(_NO_BRANCH.get, stated, map(index.get, stated))
    try:
        numbers = chain(map(index.get, branches), map(kinds.numbers.get, types), origins)
        return np.fromiter(numbers, np.int64, 3 * n).reshape(3, n)
    except TypeError:  # Some id is not known as it is spelt.
        spellings = Spellings(index)
        rows = [
            _numbered_loosely(network, kinds, spellings, entry) for entry in as_entries(entries)
        ]
        return np.array(rows, np.int64).T.copy()


def _numbered_loosely(
    network: Network, kinds: Kinds, spellings: Spellings, entry: PlanEntry
) -> tuple[int, int, int]:
    index, origin = network.branch_index, entry.origin or ""
    return (
        index.get(spellings.match(str(entry.branch)), placing.UNKNOWN),
        _find_type(kinds.numbers, str(entry.type)),
        _NO_BRANCH.get(origin.casefold()) or index.get(spellings.match(origin), placing.UNKNOWN),
    )


def _find_type(numbers: Mapping[str, int], name: str) -> int:
    """Return the number of the one type with this id, in any letter case."""
    if name in numbers:
        return numbers[name]
    wanted = appearance(name).casefold()
    alike = [number for text, number in numbers.items() if appearance(text).casefold() == wanted]
    if len(alike) == 1:
        return alike[0]
    return placing.AS_IT_IS if name == IN_PLACE else placing.UNKNOWN


def _problems(
    network: Network,
    kinds: Kinds,
    entries: Sequence[PlanEntry],
    rows: IntArray,
    faults: IntArray,
    plan: IntArray,
) -> list[str]:
    """Put the faults into words: those of single rows, of their origins, and of ratings."""
    sites, _, origins = rows.tolist()
    placed = dict(compress(zip(sites, entries, strict=True), faults & placing.UNPLACED == 0))
    spellings = Spellings(network.branch_index)
    of_rows: list[str] = []
    of_origins: list[str] = []
    for row in np.flatnonzero(faults).tolist():
        entry, fault = entries[row], faults[row] & ~placing.MISFIT
        place = _place(entry)
        if fault == placing.NO_BRANCH:
            hint = spellings.hint(str(entry.branch))
            of_rows.append(say("{place} is not in the network{hint}.", place=place, hint=hint))
        elif fault == placing.DUPLICATE:
            first = _place(placed[sites[row]])
            of_rows.append(
                say("{place} is a duplicate of {first}; keep one row.", place=place, first=first)
            )
        elif fault == placing.NO_SITE:
            of_rows.append(
                say("{place} is fixed or has a protective device; leave it out.", place=place)
            )
        elif fault == placing.NO_TYPE:
            of_rows.append(
                say(
                    "{place} has type {type}; give one of {types}.",
                    place=place,
                    type=repr(entry.type),
                    types=", ".join(kinds.numbers),
                )
            )
        elif fault == placing.NO_ORIGIN:
            of_rows.append(
                say(
                    "{place} has origin {origin}, which has no switch today; give a branch "
                    "that has one, or {new}, or leave it blank.",
                    place=place,
                    origin=repr(entry.origin),
                    new=NEW,
                )
            )
        elif fault == placing.TAKEN:
            of_origins.append(
                say("{place} takes a switch that another row has taken.", place=place)
            )
        elif fault == placing.MOVED:
            of_origins.append(
                say(
                    "{place} moves the switch of branch {origin}, and with costs.existing=stay "
                    "nothing moves; give {new} as its origin, or use costs.existing=keep.",
                    place=place,
                    origin=network.branch_ids[origins[row]],
                    new=NEW,
                )
            )
    misfits = sorted(sites[row] for row in np.flatnonzero(faults & placing.MISFIT))
    return [*of_rows, *of_origins, *(_misfit(kinds, s, plan[s], placed[s]) for s in misfits)]


def _misfit(kinds: Kinds, site: int, kind: int, entry: PlanEntry) -> str:
    """Say why a device may not stand on its site."""
    place, role = _place(entry), kinds.role[kind]
    if kinds.fuse_sites[site] and role != RECLOSER:
        return say(
            "{place} has a fuse, which only a recloser can replace; give one, or leave it out.",
            place=place,
        )
    if role == FUSE and kinds.carries(site, kind):
        return say("{place} is a tie, where no fuse can go; give a switch.", place=place)
    return say(
        "{place} carries {load_a:.1f} A, more than its switch's {rating_a:g} A; give a "
        "larger type.",
        place=place,
        load_a=kinds.load_a[site],
        rating_a=kinds.rating_a[kind],
    )

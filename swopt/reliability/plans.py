"""Translate between a plan's array and the ids by which people know its switches."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, compress, islice, repeat
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import refuse, worded
from swopt.language import Text, joined, say
from swopt.network.network import Network
from swopt.network.plan_words import NEW, OTHERS_STAY, REMOVED
from swopt.network.spelling import Spellings, appearance
from swopt.reliability import placing
from swopt.reliability.grid import FUSE, RECLOSER
from swopt.reliability.kinds import IN_PLACE, Kinds
from swopt.settings import Costs

_NO_BRANCH = {"": placing.UNSTATED, NEW: placing.BOUGHT}
# A work order has at most two rows for a branch. With this many more, it is another network's.
_SPARE_ROWS = 1000
_EXAMPLES = 5


class PlanEntry(NamedTuple):
    """One switch of a plan: a branch's id and a catalogue id.

    `origin` is the branch where the switch stands today, `NEW`, or blank to have it inferred.
    `place` says where a file has it, or can be called to say so.
    """

    branch: str
    type: str
    origin: str = ""
    place: str | Callable[[], str] = ""


def _place(entry: PlanEntry) -> Text:
    branch = say("branch {name}", name=str(entry.branch))
    place = entry.place() if callable(entry.place) else entry.place
    return joined(": ", [place, branch]) if place else branch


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
    if isinstance(entries, list) and entries:
        if len(entries) > 2 * network.n_branches + _SPARE_ROWS:
            _refuse_surplus(network, entries, subject)
        if entries[0].branch == OTHERS_STAY:
            entries = _after_work(network, kinds, costs, entries[1:], subject)
    rows = _numbered(network, kinds, entries)
    plan, faults = placing.place(kinds, costs, rows)
    if faults is not None:
        refuse(subject, _problems(network, kinds, as_entries(entries), rows, faults, plan))
    return plan


def _refuse_surplus(network: Network, entries: Sequence[PlanEntry], subject: str) -> None:
    """Refuse far more rows than the network has room for, without matching each."""
    spellings = Spellings(network.branch_index)
    known = {OTHERS_STAY, *network.branch_ids}
    unknown = (entry for entry in entries if spellings.match(str(entry.branch)) not in known)
    surplus = say(
        "it has {rows:,} rows, and the network only {branches:,} branches.",
        rows=len(entries) - (entries[0].branch == OTHERS_STAY),
        branches=network.n_branches,
    )
    examples = [_not_in_network(entry, spellings) for entry in islice(unknown, _EXAMPLES)]
    refuse(subject, [surplus, *examples])


def _not_in_network(entry: PlanEntry, spellings: Spellings) -> str:
    hint = spellings.hint(str(entry.branch))
    return say("{place} is not in the network{hint}.", place=_place(entry), hint=hint)


def _after_work(
    network: Network, kinds: Kinds, costs: Costs, jobs: Sequence[PlanEntry], subject: str
) -> list[PlanEntry]:
    """Return every switch that there is once a work order is done."""
    spellings = Spellings(network.branch_index)
    today = {network.branch_ids[site]: site for site in kinds.homes.tolist()}
    removals = [job for job in jobs if job.type == REMOVED]
    problems = []
    for job in removals:
        if spellings.match(job.branch) not in today:
            problems.append(
                say("{place} has no switch to remove; correct the id.", place=_place(job))
            )
        elif costs.existing == "stay":
            problems.append(
                say(
                    "{place} loses its switch, and with costs.existing=stay none is removed; "
                    "give the costs.existing of the run that made this work order.",
                    place=_place(job),
                )
            )
    refuse(subject, problems)

    arrivals = [job for job in jobs if job.type != REMOVED]
    for job in jobs:
        today.pop(spellings.match(job.branch), None)
        today.pop(spellings.match(job.origin), None)
    return arrivals + [_left_alone(kinds, costs, branch, site) for branch, site in today.items()]


def _left_alone(kinds: Kinds, costs: Costs, branch: str, site: int) -> PlanEntry:
    """Return a switch that no job names. Under `replace` it stands for the type that it matches."""
    stock = kinds.in_place[site]
    kind = kinds.counts_as[site]
    matches = (
        kinds.rating_a[stock] >= kinds.rating_a[kind] and kinds.role[stock] == kinds.role[kind]
    )
    if costs.existing == "replace" and kind and matches and kinds.allowed[site, kind]:
        return PlanEntry(branch, kinds.catalogue[kind - 1].id)
    return PlanEntry(branch, IN_PLACE, branch)


def as_entries(entries: Sequence[PlanEntry] | Mapping[str, str]) -> Sequence[PlanEntry]:
    """Return types by branch as entries, and entries as they are."""
    if isinstance(entries, Mapping):
        return [PlanEntry(str(branch), str(kind)) for branch, kind in entries.items()]
    return entries


def _numbered(
    network: Network, kinds: Kinds, entries: Sequence[PlanEntry] | Mapping[str, str]
) -> IntArray:
    """Return the entries' sites, kinds and origins, shape (3, n_entries)."""
    index = network.branch_index
    n = len(entries)
    branches: Iterable[str]
    types: Iterable[str]
    origins: Iterable[int | None]
    if isinstance(entries, (dict, Mapping)):
        branches = entries
        types = entries.values()
        origins = repeat(placing.UNSTATED, n)
    else:
        branches, types, stated, _ = zip(*entries, strict=True) if n else [()] * 4
        origins = map(_NO_BRANCH.get, stated, map(index.get, stated))
    try:
        numbers = chain(map(index.get, branches), map(kinds.numbers.get, types), origins)
        return np.fromiter(numbers, np.int64, 3 * n).reshape(3, n)
    except TypeError:  # Some id is not known as it is spelt.
        return _numbered_loosely(network, kinds, as_entries(entries))


def _numbered_loosely(network: Network, kinds: Kinds, entries: Sequence[PlanEntry]) -> IntArray:
    index = network.branch_index
    spellings = Spellings(index)

    def site_of(name: str) -> int:
        return index.get(spellings.match(name), placing.UNKNOWN)

    types = [str(entry.type) for entry in entries]
    origins = [entry.origin or "" for entry in entries]
    kind_of = {name: _find_type(kinds.numbers, name) for name in set(types)}
    origin_of = {name: _NO_BRANCH.get(name.casefold()) or site_of(name) for name in set(origins)}
    rows = [
        [site_of(str(entry.branch)) for entry in entries],
        [kind_of[name] for name in types],
        [origin_of[name] for name in origins],
    ]
    return np.array(rows, np.int64)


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

    def word(row: int) -> str:
        entry = entries[row]
        fault = faults[row] & ~placing.MISFIT
        place = _place(entry)
        if fault == placing.NO_BRANCH:
            return _not_in_network(entry, spellings)
        if fault == placing.DUPLICATE:
            first = _place(placed[sites[row]])
            return say("{place} is a duplicate of {first}; keep one row.", place=place, first=first)
        if fault == placing.NO_SITE:
            return say("{place} is fixed or has a protective device; leave it out.", place=place)
        if fault == placing.NO_TYPE:
            return say(
                "{place} has type {type}; give one of {types}.",
                place=place,
                type=repr(entry.type),
                types=", ".join(kinds.numbers),
            )
        if fault == placing.NO_ORIGIN:
            return say(
                "{place} has origin {origin}, which has no switch today; give a branch "
                "that has one, or {new}, or leave it blank.",
                place=place,
                origin=repr(entry.origin),
                new=NEW,
            )
        if fault == placing.TAKEN:
            return say("{place} takes a switch that another row has taken.", place=place)
        return say(
            "{place} moves the switch of branch {origin}, and with costs.existing=stay "
            "nothing moves; give {new} as its origin, or use costs.existing=keep.",
            place=place,
            origin=network.branch_ids[origins[row]],
            new=NEW,
        )

    of_rows = np.flatnonzero(faults & (placing.UNPLACED | placing.NO_ORIGIN)).tolist()
    of_origins = np.flatnonzero(faults & (placing.TAKEN | placing.MOVED)).tolist()
    misfits = sorted(sites[row] for row in np.flatnonzero(faults & placing.MISFIT))
    return [
        *worded(of_rows + of_origins, word),
        *worded(misfits, lambda site: _misfit(kinds, site, plan[site], placed[site])),
    ]


def _misfit(kinds: Kinds, site: int, kind: int, entry: PlanEntry) -> str:
    """Say why a device may not stand on its site."""
    place = _place(entry)
    role = kinds.role[kind]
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

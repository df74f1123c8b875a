"""Translate between a plan's array and the ids by which people know its switches."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.language import Text, joined, say
from swopt.network.network import Network
from swopt.network.spelling import Spellings, appearance
from swopt.reliability.grid import FUSE, RECLOSER
from swopt.reliability.kinds import IN_PLACE, Kinds
from swopt.settings import Costs

NEW = "(new)"
_BOUGHT = -1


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
    network: Network, kinds: Kinds, costs: Costs, entries: Sequence[PlanEntry], subject: str
) -> IntArray:
    """Return the plan that the entries describe, or raise `InputError` with all that is wrong.

    With costs.existing=stay, a switch in place that they leave out stays.
    """
    plan = np.zeros(network.n_branches, dtype=np.int64)
    rows, origins, problems = _read_entries(network, kinds, entries, plan)
    unstated = [site for site in rows if site not in origins]
    taken: set[int] = set()
    for site, origin in origins.items():
        if origin in taken:
            place = _place(rows[site])
            problems.append(say("{place} takes a switch that another row has taken.", place=place))
        elif origin in (site, _BOUGHT) or costs.existing == "keep":
            if origin != _BOUGHT and _reuse(kinds, plan, site, origin):
                taken.add(origin)
        elif costs.existing == "stay":
            problems.append(
                say(
                    "{place} moves the switch of branch {origin}, and with costs.existing=stay "
                    "nothing moves; give {new} as its origin, or use costs.existing=keep.",
                    place=_place(rows[site]),
                    origin=network.branch_ids[origin],
                    new=NEW,
                )
            )
    if costs.existing == "keep":
        _infer_origins(kinds, costs, plan, unstated, taken)
    elif costs.existing == "stay":
        _let_stay(kinds, plan, unstated)
    refuse(subject, problems + _misfits(kinds, plan, rows))
    return plan


def _read_entries(
    network: Network, kinds: Kinds, entries: Sequence[PlanEntry], plan: IntArray
) -> tuple[dict[int, PlanEntry], dict[int, int], list[str]]:
    """Fill in the types. Return each site's entry and stated origin, and what is wrong."""
    index, branches = network.branch_index, Spellings(network.branch_index)
    exact = {kind.id: number for number, kind in enumerate(kinds.catalogue, 1)}
    rows: dict[int, PlanEntry] = {}
    origins: dict[int, int] = {}
    problems: list[str] = []
    for entry in entries:
        name = str(entry.branch)
        site = index.get(branches.match(name), -1)
        origin = index.get(branches.match(entry.origin), -1) if entry.origin else site
        kind = _find_type(exact, str(entry.type))
        if not kind and entry.type == IN_PLACE and origin >= 0:
            kind = kinds.in_place[origin]
        if site < 0:
            hint = branches.hint(name)
            problems.append(
                say("{place} is not in the network{hint}.", place=_place(entry), hint=hint)
            )
        elif site in rows:
            problems.append(
                say(
                    "{place} is a duplicate of {first}; keep one row.",
                    place=_place(entry),
                    first=_place(rows[site]),
                )
            )
        elif not kinds.sites[site]:
            problems.append(
                say(
                    "{place} is fixed or has a protective device; leave it out.",
                    place=_place(entry),
                )
            )
        elif not kind:
            problems.append(
                say(
                    "{place} has type {type}; give one of {types}.",
                    place=_place(entry),
                    type=repr(entry.type),
                    types=", ".join(exact),
                )
            )
        else:
            plan[site], rows[site] = kind, entry
            if not entry.origin:
                continue
            if origin >= 0 and kinds.in_place[origin]:
                origins[site] = origin
            elif entry.origin.casefold() == NEW:
                origins[site] = _BOUGHT
            else:
                problems.append(
                    say(
                        "{place} has origin {origin}, which has no switch today; give a branch "
                        "that has one, or {new}, or leave it blank.",
                        place=_place(entry),
                        origin=repr(entry.origin),
                        new=NEW,
                    )
                )
    return rows, origins, problems


def _misfits(kinds: Kinds, plan: IntArray, rows: Mapping[int, PlanEntry]) -> list[str]:
    """Say why each device that may not stand on its site may not."""
    sites = np.array(sorted(rows), dtype=np.int64)
    given = plan[sites]
    problems: list[str] = []
    for site in sites[~kinds.fits(sites, given) & (given != kinds.in_place[sites])]:
        place, role = _place(rows[site]), kinds.role[plan[site]]
        if kinds.fuse_sites[site] and role != RECLOSER:
            problem = say(
                "{place} has a fuse, which only a recloser can replace; give one, or leave it out.",
                place=place,
            )
        elif role == FUSE and kinds.carries(site, plan[site]):
            problem = say("{place} is a tie, where no fuse can go; give a switch.", place=place)
        else:
            problem = say(
                "{place} carries {load_a:.1f} A, more than its switch's {rating_a:g} A; give a "
                "larger type.",
                place=place,
                load_a=kinds.load_kw[site] / kinds.kw_per_a[site],
                rating_a=kinds.rating_a[plan[site]],
            )
        problems.append(problem)
    return problems


def _find_type(numbers: Mapping[str, int], name: str) -> int:
    """Return the number of the one type with this id, in any letter case; 0 if there is none."""
    if name in numbers:
        return numbers[name]
    wanted = appearance(name).casefold()
    alike = [number for text, number in numbers.items() if appearance(text).casefold() == wanted]
    return alike[0] if len(alike) == 1 else 0


def _reuse(kinds: Kinds, plan: IntArray, site: int, origin: int) -> bool:
    """Put the switch of `origin` on the site, if it counts there as the type that was asked."""
    stock = kinds.in_place[origin]
    counts_as = kinds.counts_as[site]
    if site != origin:
        if not kinds.carries(site, stock):
            return False
        counts_as = kinds.catalogue_kind(np.array([site]), np.array([stock]))[0]
    if plan[site] not in (stock, counts_as):
        return False
    plan[site] = stock
    return True


def _let_stay(kinds: Kinds, plan: IntArray, unstated: list[int]) -> None:
    """Keep the switches in place that the plan leaves out, or names by the type they count as.

    A plan that leaves some out is a list of work: there a higher rating is an upgrade.
    """
    home = kinds.in_place
    left_out = (plan == 0) & (home > 0)
    lists_work = left_out.any()
    for site in unstated:
        larger = kinds.rating_a[plan[site]] > kinds.rating_a[home[site]]
        if home[site] and not (lists_work and larger):
            _reuse(kinds, plan, site, site)
    plan[left_out] = home[left_out]


def _infer_origins(
    kinds: Kinds, costs: Costs, plan: IntArray, sites: list[int], taken: set[int]
) -> None:
    """Let a switch of the asked type stay, or else move one that the plan has no place for."""
    home = kinds.in_place
    for site in sites:
        if home[site] and site not in taken and _reuse(kinds, plan, site, site):
            taken.add(site)
    spares = defaultdict(list)
    for origin in np.flatnonzero(home).tolist():
        if origin not in taken:
            spares[bool(plan[origin]), home[origin]].append(origin)
    # The heaviest sites choose first, from emptied sites before replaced ones, smallest first.
    for site in sorted(sites, key=lambda site: -kinds.load_kw[site] / kinds.kw_per_a[site]):
        for (replaced, _), origins in sorted(spares.items()):
            pays = not replaced or costs.move_cost < kinds.price[plan[site]]
            if origins and pays and _reuse(kinds, plan, site, origins[-1]):
                origins.pop()
                break

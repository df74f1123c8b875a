"""Translate between a plan's array and the ids by which people know its switches."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import refuse
from swopt.network.network import Network
from swopt.network.spelling import Spellings, appearance
from swopt.reliability.kinds import Kinds
from swopt.settings import Costs

NEW = "(new)"


class PlanEntry(NamedTuple):
    """One switch of a plan: a branch's id and a catalogue id.

    `origin` is the branch where the switch stands today, `NEW`, or blank to have it inferred.
    """

    branch: str
    type: str
    origin: str = ""
    place: str = ""


def plan_entries(network: Network, kinds: Kinds, costs: Costs, plan: IntArray) -> list[PlanEntry]:
    """Return the plan's switches in order of branch. `resolve_plan` gives the plan back."""
    sites = np.flatnonzero(plan)
    ids = network.branch_ids
    bought = NEW if costs.existing == "keep" else ""
    origins = find_origins(network, kinds, plan)
    return [
        PlanEntry(ids[site], kinds.catalogue[kind - 1].id, ids[at] if at >= 0 else bought)
        for site, kind, at in zip(
            sites, kinds.catalogue_kind(sites, plan[sites]), origins[sites], strict=True
        )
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
    """Return the plan that the entries describe, or raise `InputError` with all that is wrong."""
    index, branches = network.branch_index, Spellings(network.branch_index)
    exact = {kind.id: number for number, kind in enumerate(kinds.catalogue, 1)}
    plan = np.zeros(network.n_branches, dtype=np.int64)
    places: dict[int, str] = {}
    stated: dict[int, int] = {}
    open_to_inference, problems = [], []
    for entry in entries:
        name = str(entry.branch)
        place = f"{entry.place}: " * bool(entry.place) + f"branch {name}"
        site = index.get(branches.match(name), -1)
        kind = _find_type(exact, str(entry.type))
        if site < 0:
            problems.append(f"{place} is not in the network{branches.hint(name)}.")
        elif site in places:
            problems.append(f"{place} is a duplicate of {places[site]}; keep one row.")
        elif not network.is_site[site]:
            problems.append(f"{place} is fixed or has a protective device; leave it out.")
        elif not kind:
            problems.append(f"{place} has type {entry.type!r}; give one of {', '.join(exact)}.")
        else:
            plan[site], places[site] = kind, place
            origin = index.get(branches.match(entry.origin), -1) if entry.origin else -1
            if not entry.origin:
                open_to_inference.append(site)
            elif origin >= 0 and kinds.in_place[origin]:
                stated[site] = origin
            elif entry.origin.casefold() != NEW:
                problems.append(
                    f"{place} has origin {entry.origin!r}, which has no switch today; give a "
                    f"branch that has one, or {NEW}, or leave it blank."
                )

    taken: set[int] = set()
    for site, origin in stated.items():
        if origin in taken:
            problems.append(f"{places[site]} takes a switch that another row has taken.")
        elif (site == origin or costs.existing == "keep") and _reuse(kinds, plan, site, origin):
            taken.add(origin)
    if costs.existing == "keep":
        _infer_origins(kinds, costs, plan, open_to_inference, taken)

    sites = np.flatnonzero((plan > 0) & (plan != kinds.in_place))
    for site in sites[~kinds.carries(sites, plan[sites])]:
        problems.append(
            f"{places[site]} carries {kinds.load_kw[site] / kinds.kw_per_a[site]:.1f} A, more "
            f"than its switch's {kinds.rating_a[plan[site]]:g} A; give a larger type."
        )
    refuse(subject, problems)
    return plan


def _find_type(numbers: Mapping[str, int], name: str) -> int:
    """Return the number of the one type with this id, in any letter case; 0 if there is none."""
    if name in numbers:
        return numbers[name]
    wanted = appearance(name).casefold()
    alike = [number for text, number in numbers.items() if appearance(text).casefold() == wanted]
    return alike[0] if len(alike) == 1 else 0


def _reuse(kinds: Kinds, plan: IntArray, site: int, origin: int) -> bool:
    """Put the switch of `origin` on the site, if it counts there as the type that was asked."""
    sites, stock = np.array([site]), kinds.in_place[[origin]]
    fits = kinds.catalogue_kind(sites, stock)[0] == plan[site]
    if fits and (site == origin or kinds.carries(sites, stock)[0]):
        plan[site] = stock[0]
        return True
    return False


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

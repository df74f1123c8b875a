"""Check each fuse and recloser of a scheme as a protection engineer would."""

from collections.abc import Mapping
from math import nan
from typing import NamedTuple

import numpy as np

from swopt.network.device import Device
from swopt.protection.grading import Rule
from swopt.protection.regrading import suggest_links
from swopt.protection.scheme import Scheme

# A relay should see at least this much of its pickup in the least fault between phases.
PICKUP_SENSITIVITY = 1.5


class DeviceAudit(NamedTuple):
    """One fuse or recloser, planned or in place. NaN and "" are unknown, or do not apply.

    Attributes
    ----------
    fault_max_a, fault_min_a
        The greatest and the least fault where it stands.
    load_a, carried_a
        Its peak current, and the most that it carries with transfers.
    inrush_a, zone_min_a
        The inrush of the transformers beyond it, and the least fault in its zone.
    pickup_min_a, pickup_max_a
        The window for a recloser's phase pickup. It is empty if the first is the larger.
    above
        The branch of the next protective device above it; −1 on a tie.
    broken
        The rules that it breaks. Two fuses that are not selective both break that rule.
    suggested_link
        For a fuse in place, another link that mends a rule of its own or of one in series.
    unknown_neighbour
        For a planned fuse, a fuse next to it in series whose link is unknown; or −1.
    """

    branch: int
    device: Device
    planned: bool
    fault_max_a: float
    fault_min_a: float
    carried_a: float
    link: str = ""
    load_a: float = nan
    inrush_a: float = nan
    zone_min_a: float = nan
    pickup_min_a: float = nan
    pickup_max_a: float = nan
    above: int = -1
    broken: tuple[Rule, ...] = ()
    suggested_link: str = ""
    unknown_neighbour: int = -1


def audit_scheme(scheme: Scheme) -> dict[int, DeviceAudit]:
    """Return the audit of each fuse and recloser, by branch and in that order."""
    broken = broken_rules(scheme)
    suggested = suggest_links(scheme, (branch for branch in broken if branch not in scheme.planned))
    neighbours = _unknown_neighbours(scheme)
    audits = {}
    for branch in np.flatnonzero(np.isin(scheme.devices, (Device.FUSE, Device.RECLOSER))).tolist():
        audits[branch] = _figures(scheme, branch)._replace(
            broken=broken.get(branch, ()),
            suggested_link=suggested[branch].name if branch in suggested else "",
            unknown_neighbour=neighbours.get(branch, -1),
        )
    return audits


def broken_rules(scheme: Scheme) -> dict[int, tuple[Rule, ...]]:
    """Return the rules that each device breaks, for those that break any."""
    grading = scheme.grading
    fuses = scheme.fuses.tolist()
    unselective = {branch for branch in fuses if scheme.is_unselective(branch)}
    unselective |= {int(scheme.above[branch]) for branch in unselective}

    site_breaks = grading.site_breaks()
    broken: dict[int, list[Rule]] = {}
    for branch in fuses:
        rules = _broken_at(site_breaks, branch) if branch in scheme.planned else []
        if link := scheme.links.get(branch):
            breaks = scheme.link_breaks(branch, link.rating_a, link.melt_a)
            rules += [rule for rule, is_broken in breaks.items() if is_broken]
        elif branch in scheme.planned and np.isfinite(grading.duties.load_a[branch]):
            rules.append("load")  # Its cutout is too small for every link of the table.
        if branch in unselective:
            rules.append("selectivity")
        broken[branch] = rules

    reclosers = {offer for offer in scheme.planned.values() if offer.device == "recloser"}
    by_type = {offer: grading.recloser_breaks(offer.interrupt_ka) for offer in reclosers}
    for branch, offer in scheme.planned.items():
        if offer in by_type and branch < grading.network.n_closed:
            broken[branch] = _broken_at(by_type[offer], branch)
    return {branch: tuple(rules) for branch, rules in sorted(broken.items()) if rules}


def _broken_at(breaks: Mapping[Rule, np.ndarray], branch: int) -> list[Rule]:
    return [rule for rule, is_broken in breaks.items() if is_broken[branch]]


def _figures(scheme: Scheme, branch: int) -> DeviceAudit:
    grading = scheme.grading
    duties = grading.duties
    node = grading.network.from_node[branch]
    audit = DeviceAudit(
        branch=branch,
        device=Device(scheme.devices[branch]),
        planned=branch in scheme.planned,
        fault_max_a=float(grading.faults.max_a[node]),
        fault_min_a=float(grading.faults.min_a[node]),
        carried_a=float(scheme.carried_a[branch]),
        link=scheme.links[branch].name if branch in scheme.links else "",
    )
    if branch >= grading.network.n_closed:
        return audit  # On a tie it is only a switch.

    audit = audit._replace(
        load_a=float(duties.load_a[branch]),
        zone_min_a=float(duties.zone_min_a[branch]),
        above=int(scheme.above[branch]),
    )
    if audit.device == Device.FUSE:
        return audit._replace(inrush_a=float(duties.inrush_a[branch]))
    return audit._replace(
        pickup_min_a=grading.protection.load_margin * audit.carried_a,
        pickup_max_a=float(duties.zone_between_phases_a[branch]) / PICKUP_SENSITIVITY,
    )


def _unknown_neighbours(scheme: Scheme) -> dict[int, int]:
    """Return, for a planned fuse, a fuse in place next to it that has no known link."""
    neighbours: dict[int, int] = {}
    for lower in scheme.fuses.tolist():
        upper = int(scheme.above[lower])
        if scheme.devices[upper] != Device.FUSE:
            continue
        for one, other in ((lower, upper), (upper, lower)):
            is_unknown = other not in scheme.planned and other not in scheme.links
            if one in scheme.planned and is_unknown:
                neighbours.setdefault(one, other)
    return neighbours

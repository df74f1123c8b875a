"""A plan's fuses and reclosers: their links, their settings, and the rules that they break."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swopt.arrays import IntArray
from swopt.language import Text
from swopt.protection.audit import DeviceAudit, audit_scheme, broken_rules
from swopt.protection.fault_currents import MOST_SOURCE_KA
from swopt.protection.grading import Grading, Rule
from swopt.protection.reasons import breach_in_words
from swopt.protection.scheme import Scheme
from swopt.reliability.case import Case
from swopt.reliability.grid import RECLOSER
from swopt.reliability.transfers import carried_a


class SourceVariation(NamedTuple):
    """What another assumed fault level would do to a plan's fuses.

    Attributes
    ----------
    fuses, links_changed
        How many planned fuses have a link, and how many would need another.
    newly_broken
        How many planned devices would break a rule that they keep now.
    """

    source_ka: float
    fuses: int
    links_changed: int
    newly_broken: int


def scheme_of(case: Case, plan: IntArray) -> Scheme:
    """Return the protection that the network has under a plan, with a link for each new fuse."""
    kinds = case.kinds
    sites = np.flatnonzero(kinds.role[plan] >= RECLOSER).tolist()
    planned = {site: kinds.catalogue[plan[site] - 1] for site in sites}
    return Scheme(case.grading, case.devices(plan), planned, carried_a(case, plan))


def audit(case: Case, plan: IntArray) -> dict[int, DeviceAudit]:
    """Return the audit of each fuse and recloser under a plan, planned or in place, by branch."""
    return audit_scheme(scheme_of(case, plan))


def breaches(case: Case, plan: IntArray) -> dict[int, tuple[Rule, ...]]:
    """Return the graded rules that each planned device breaks; none where they do not bind."""
    if not _has_graded_devices(case, plan):
        return {}
    return _of_planned(scheme_of(case, plan))


def breach_warnings(case: Case, plan: IntArray) -> dict[int, Text]:
    """Return a warning for each planned device that breaks a graded rule, by branch."""
    if not _has_graded_devices(case, plan):
        return {}
    scheme = scheme_of(case, plan)
    return {
        branch: breach_in_words(scheme, branch, rules)
        for branch, rules in _of_planned(scheme).items()
    }


def vary_source(case: Case, plan: IntArray) -> tuple[SourceVariation, ...]:
    """Halve and double the assumed fault level. Nothing varies if no planned device rests on it."""
    is_planned = case.kinds.role[plan] >= RECLOSER
    if not is_planned.any() or not case.fault_currents.assumed_source.any():
        return ()
    usual = scheme_of(case, plan)
    usually_broken = _of_planned(usual)
    fuses = [branch for branch in usual.planned if branch in usual.links]
    usual_ka = case.protection.source_ka

    variations = []
    for source_ka in (usual_ka / 2, max(usual_ka, min(2 * usual_ka, MOST_SOURCE_KA))):
        protection = replace(case.protection, source_ka=source_ka)
        grading = Grading(case.given, case.model.power_factor, protection)
        other = Scheme(grading, usual.devices, usual.planned, usual.carried_a)
        changed = sum(other.links.get(branch) != usual.links[branch] for branch in fuses)
        newly_broken = sum(
            not set(rules).issubset(usually_broken.get(branch, ()))
            for branch, rules in _of_planned(other).items()
        )
        variations.append(SourceVariation(source_ka, len(fuses), changed, newly_broken))
    return tuple(variations)


def _has_graded_devices(case: Case, plan: IntArray) -> bool:
    """Tell whether the graded rules bind, and the plan has a recloser or a fuse to keep them."""
    return case.kinds.grading is not None and bool((case.kinds.role[plan] >= RECLOSER).any())


def _of_planned(scheme: Scheme) -> dict[int, tuple[Rule, ...]]:
    broken = broken_rules(scheme)
    return {branch: rules for branch, rules in broken.items() if branch in scheme.planned}

"""The rules of protection in words: why a device breaks one, and why a site takes no fuse."""

from collections.abc import Iterable, Mapping

import numpy as np

from swopt.language import Text, joined, say
from swopt.network.device import Device
from swopt.protection.grading import Grading, Rule
from swopt.protection.scheme import Scheme

RULE_NAMES: Mapping[Rule, Text] = {
    "loop": say("loop"),
    "size": say("size"),
    "load": say("load"),
    "inrush": say("inrush"),
    "reach": say("reach"),
    "selectivity": say("selectivity"),
    "distance": say("distance"),
    "interrupt": say("interrupting rating"),
}


def breach_in_words(scheme: Scheme, branch: int, rules: Iterable[Rule]) -> Text:
    """Say how a fuse or a recloser breaks these rules, with the figures."""
    name = scheme.grading.network.branch_ids[branch]
    if scheme.devices[branch] == Device.RECLOSER:
        device = say("The recloser on branch {branch}", branch=name)
    elif branch not in scheme.planned and (link := scheme.links.get(branch)):
        # A planned fuse's link is left to the work order, since later jobs may change it.
        device = say("The {link} fuse on branch {branch}", link=link.name, branch=name)
    else:
        device = say("The fuse on branch {branch}", branch=name)
    return joined(
        " ",
        (
            say(
                "{device} breaks the {rule} rule: {reason}.",
                device=device,
                rule=RULE_NAMES[rule],
                reason=_reason(scheme, branch, rule),
            )
            for rule in rules
        ),
    )


def bar_in_words(grading: Grading, branch: int, rule: Rule) -> Text:
    """Say, with the figures, why a rule leaves no link for a new fuse on a closed branch."""
    duties = grading.duties
    protection = grading.protection
    if rule == "load":
        return say(
            "no link that fits the cutout is rated for {margin:g} times its {load_a:,.0f} A",
            margin=protection.load_margin,
            load_a=duties.load_a[branch],
        )
    if rule == "inrush":
        return say(
            "the transformers' inrush of {inrush_a:,.0f} A would melt any link that fits the "
            "cutout",
            inrush_a=duties.inrush_a[branch],
        )
    if rule == "reach":
        return say(
            "a link that carries the load and the inrush would be too large to clear the least "
            "fault beyond it, of {fault_a:,.0f} A",
            fault_a=duties.zone_min_a[branch],
        )
    if rule == "selectivity":
        return say("no link that suits the site is selective with the fuses in place next to it")
    return _site_reason(grading, branch, rule)


def _reason(scheme: Scheme, branch: int, rule: Rule) -> Text:
    duties = scheme.grading.duties
    protection = scheme.grading.protection
    if rule == "load":
        return say(
            "it carries {load_a:,.1f} A, which needs a link of at least {least_a:,.1f} A",
            load_a=duties.load_a[branch],
            least_a=protection.load_margin * duties.load_a[branch],
        )
    if rule == "inrush":
        return say(
            "the transformers' inrush of {inrush_a:,.0f} A would melt it",
            inrush_a=duties.inrush_a[branch],
        )
    if rule == "reach":
        return say(
            "the least fault beyond it, of {fault_a:,.0f} A, is under {reach:g} times its rating",
            fault_a=duties.zone_min_a[branch],
            reach=protection.reach,
        )
    if rule == "selectivity":
        return _unselective_pair(scheme, branch)
    return _site_reason(scheme.grading, branch, rule)


def _unselective_pair(scheme: Scheme, branch: int) -> Text:
    """Name a pair of fuses that is not selective, and of which this is one."""
    area = slice(branch, scheme.grading.network.area_end[branch])
    below = branch + np.flatnonzero(scheme.above[area] == branch)
    lower = next(fuse for fuse in (branch, *below.tolist()) if scheme.is_unselective(fuse))
    upper = int(scheme.above[lower])
    names = scheme.grading.network.branch_ids
    return say(
        "at a fault of {fault_a:,.0f} A, the {upper_link} on branch {upper} may blow before the "
        "{lower_link} on branch {lower} below it",
        fault_a=scheme.grading.selective_to_a[lower],
        upper_link=scheme.links[upper].name,
        upper=names[upper],
        lower_link=scheme.links[lower].name,
        lower=names[lower],
    )


def _site_reason(grading: Grading, branch: int, rule: Rule) -> Text:
    """Word the rules that no choice of link can mend."""
    duties = grading.duties
    protection = grading.protection
    if rule == "loop":
        return say("a transfer over a tie could pass through it")
    if rule == "distance":
        return say(
            "it is {km:,.2f} km from a recloser or a breaker in series, and the least is "
            "{least_km:g} km",
            km=duties.reclosing_km[branch],
            least_km=protection.recloser_min_km,
        )
    if rule == "interrupt":
        return say(
            "the greatest fault there, of {fault_a:,.0f} A, is more than its type can break",
            fault_a=duties.fault_max_a[branch],
        )
    if not duties.has_customers[branch]:
        return say("it has no customer beyond it")
    return say(
        "it guards {metres:,.0f} m of line, and the least is {least:,.0f} m",
        metres=1000 * duties.area_km[branch],
        least=1000 * protection.fuse_min_km,
    )

"""The plan's protection, and the audit of what is in place, in words."""

from swopt.language import Text, say, say_count
from swopt.protection.reasons import RULE_NAMES
from swopt.report.wording.figures import Row, Summary, listed, sentences


def planned_protection(summary: Summary) -> Text:
    """Say whether the new fuses and reclosers keep the rules, and what is left to an engineer."""
    if not summary["protection"]:
        return sentences()
    planned = summary["protection"]["planned"]
    said: list[str] = []
    if planned["breaking"]:
        said.append(
            say_count(
                "{n:,} new device breaks a rule of protection ({rules}); its job says how.",
                "{n:,} new devices break a rule of protection ({rules}); their jobs say how.",
                planned["breaking"],
                rules=_by_rule(planned),
            )
        )
    elif planned["fuses"] and not _any_unchecked(planned):
        said.append(
            say(
                "Each new fuse has a link that carries its load and inrush, clears the least fault "
                "in its zone, and is selective with the fuses next to it."
            )
        )
    said.append(_unchecked(planned))
    if summary["protection"]["no_lengths"]:
        said.append(
            say(
                "Where the network has no lengths, it is unchecked whether a fuse guards enough "
                "line, and whether a recloser is far enough from the next."
            )
        )
    if planned["reclosers"]:
        said.append(say("A protection engineer must set each new recloser's pickup and curves."))
    return sentences(*said)


def audit(summary: Summary) -> Text:
    """Say how many fuses in place break a rule; blank if there are no such fuses."""
    in_place = summary["protection"]["in_place"] if summary["protection"] else None
    if not in_place or not in_place["fuses"]:
        return sentences()
    known = in_place["fuses"] - in_place["no_link"]
    if not known:
        return say("No fuse in place has a known link, so none is checked.")
    if in_place["breaking"]:
        verdict = say_count(
            "Of {known:,} fuses in place with a known link, {n:,} breaks a rule ({rules}).",
            "Of {known:,} fuses in place with a known link, {n:,} break a rule ({rules}).",
            in_place["breaking"],
            known=known,
            rules=_by_rule(in_place),
        )
    elif in_place["no_voltage"]:
        verdict = say("The links in place are unchecked where the network has no voltage.")
    elif in_place["no_fault_current"]:
        verdict = say(
            "The links in place carry their load and inrush. Their reach and selectivity are "
            "unchecked where the network has no impedances."
        )
    else:
        verdict = say("No fuse in place with a known link breaks a rule.")
    suggested = say_count(
        "protection.csv suggests another link for {n:,} fuse.",
        "protection.csv suggests other links for {n:,} fuses.",
        in_place["suggested_links"],
    )
    unknown = say_count(
        "{n:,} more has no known link, and is not checked.",
        "{n:,} more have no known link, and are not checked.",
        in_place["no_link"],
    )
    return sentences(
        verdict,
        suggested if in_place["suggested_links"] else "",
        unknown if in_place["no_link"] else "",
    )


def fault_level(summary: Summary) -> Text:
    """Say that the source's fault level is assumed, and what half or twice of it would change."""
    figures = summary["protection"]
    if not figures or figures["assumed_source_ka"] is None:
        return sentences()
    assumed = say(
        "The fault level at the source is assumed to be {ka:g} kA (protection.source_ka).",
        ka=figures["assumed_source_ka"],
    )
    variations = figures["source_variations"]
    if not variations:
        return assumed
    if not any(one["links_changed"] or one["newly_broken"] for one in variations):
        lower, higher = (one["source_ka"] for one in variations)
        unchanged = say(
            "At {lower:g} or {higher:g} kA, no link would change.", lower=lower, higher=higher
        )
        return sentences(assumed, unchanged if variations[0]["fuses"] else "")
    return sentences(assumed, *map(_at_another_level, variations))


def broken_rules(row: Row) -> Text:
    """Name the rules that a row of `protection.csv` or of the work order breaks."""
    return listed(RULE_NAMES[rule] for rule in row["broken"].split("; ") if rule)


def _by_rule(counts: Summary) -> Text:
    return listed(
        say("{rule}: {count:,}", rule=RULE_NAMES[rule], count=count)
        for rule, count in counts["by_rule"].items()
    )


def _any_unchecked(planned: Summary) -> bool:
    return any(planned[key] for key in ("no_link", "no_fault_current", "unchecked_neighbours"))


def _unchecked(planned: Summary) -> str:
    """Say, once for the whole plan, what could not be checked for want of data."""
    if planned["no_link"] and planned["no_fault_current"]:
        return say_count(
            "No link is chosen for {n:,} new fuse, because its voltage is unknown.",
            "No link is chosen for {n:,} new fuses, because their voltage is unknown.",
            planned["no_link"],
        )
    if planned["no_fault_current"]:
        return say(
            "The links are unchecked for reach and selectivity where the network has no "
            "impedances. They are sized for load and inrush alone."
        )
    if planned["unchecked_neighbours"]:
        return say_count(
            "Selectivity is unchecked for {n:,} new fuse, which is next to a fuse whose link is "
            "unknown.",
            "Selectivity is unchecked for {n:,} new fuses, which are next to a fuse whose link is "
            "unknown.",
            planned["unchecked_neighbours"],
        )
    return ""


def _at_another_level(variation: Summary) -> Text:
    changed = say(
        "At {ka:g} kA, {changed:,} of the new links would change.",
        ka=variation["source_ka"],
        changed=variation["links_changed"],
    )
    if not variation["links_changed"]:
        changed = say("At {ka:g} kA, no link would change.", ka=variation["source_ka"])
    broken = say_count(
        "{n:,} device would then break a rule.",
        "{n:,} devices would then break a rule.",
        variation["newly_broken"],
    )
    return sentences(changed, broken if variation["newly_broken"] else "")


def on_protection(summary: Summary) -> list[Text]:
    """Return all that is said of protection: the new devices, those in place, and the source."""
    return [planned_protection(summary), audit(summary), fault_level(summary)]

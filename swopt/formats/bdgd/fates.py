"""What the import can do to an element, and how it says so."""

from collections import defaultdict

from swopt.formats.importing.journal import note, record, warn
from swopt.language import say, say_count
from swopt.network.draft import Draft

# The action, the kind of element, and the reason that its record and the note give.
_FATES = {
    "bypass": ("dropped", "branch", say("open regulator bypass or capacitor stub, left out")),
    "retired": ("dropped", "branch", say("open and deactivated, left out")),
    "repeated": ("dropped", "branch", say("a row that repeats another, left out")),
    "yard tie": ("dropped", "branch", say("open disconnector inside a substation, left out")),
    "yard": ("changed", "branch", say("substation disconnector, read as a fixed connection")),
    "bay": ("fixed", "branch", say("lies before its feeder's breaker, so no site")),
    "jumper": ("changed", "branch", say("closed but deactivated, read as a plain connection")),
    "blade": ("changed", "branch", say("fuse holder with a solid link, read as a switch")),
    "series": ("changed", "branch", say("capacitor or reactor in series, given no impedance")),
    "others": ("fixed", "branch", say("not the distributor's (POS), so no plan touches it")),
    "private": ("fixed", "branch", say("serves one customer behind its own switch, so no site")),
    "crew": (
        "assumed",
        "branch",
        say("trips by itself, but has TLCD=0, so only a crew can operate it"),
    ),
    "type": ("assumed", "branch", say("unknown TIP_UNID, read as a switch")),
    "state": ("assumed", "branch", say("unknown P_N_OPE, read as closed")),
    "length": ("assumed", "branch", say("no valid COMP, read as 0 m")),
    "phases": ("assumed", "branch", say("unknown FAS_CON, given the phases that reach it")),
    "impedance": ("assumed", "branch", say("no R1 and X1 in SEGCON, so no voltage drop")),
    "step": ("assumed", "branch", say("transformer between medium voltages, given no impedance")),
    "set point": ("assumed", "branch", say("regulator with no valid TEN_REG, set to 1 pu")),
    "odd set point": ("assumed", "branch", say("TEN_REG is no per-unit voltage, so it is ignored")),
    "no link": ("assumed", "branch", say("fuse with no CAP_ELO, so its link is unknown")),
    "odd link": ("assumed", "branch", say("fuse whose CAP_ELO names no link, so it is unknown")),
    "unrated": ("assumed", "branch", say("regulator with no valid COR_NOM, so no rating binds")),
    "no kva": ("assumed", "element", say("transformer with no valid POT_NOM, so of unknown size")),
    "renamed": ("renamed", "branch", say("renamed, since its COD_ID is also another element's")),
    "kvar": ("ignored", "element", say("capacitor or reactor of unknown size or node, left out")),
    "bank": ("assumed", "element", say("compensator of another TIP_UNID, read as a capacitor")),
    "start guessed": (
        "changed",
        "feeder",
        say("PAC_INI is on no closed element, so it starts at its breaker"),
    ),
    "no start": ("dropped", "feeder", say("PAC_INI is on no closed element, so it is left out")),
    "no kv": ("assumed", "feeder", say("unknown TEN_NOM, so no rating binds")),
    "no voltage": ("assumed", "feeder", say("no valid TEN_OPE, so its source holds 1 pu")),
}
_WORRYING = ("no start", "no kv", "odd set point")


class Fates:
    """The ids that met each fate."""

    def __init__(self) -> None:
        self.ids: dict[str, list[str]] = defaultdict(list)

    def add(self, fate: str, name: str) -> None:
        """Remember one element."""
        self.ids[fate].append(name)

    def tell(self, draft: Draft) -> None:
        """Write the records, and a note for each fate."""
        for fate, ids in self.ids.items():
            action, element, reason = _FATES[fate]
            n = record(draft, action, element, ids, reason)
            if element == "feeder":
                subject = say_count("{n:,} feeder", "{n:,} feeders", n)
            else:
                subject = say_count("{n:,} element", "{n:,} elements", n)
            text = say("{subject}: {reason}.", subject=subject, reason=reason)
            (warn if fate in _WORRYING else note)(draft, text)

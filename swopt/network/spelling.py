"""Match an id that one file spells a little differently from another."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from swopt.language import joined, say

_MONTHS = "jan|fe[bv]|mar|a[pb]r|ma[yi]|jun|jul|aug|ago|se[pt]|o[cu]t|nov|de[cz]"
# What a spreadsheet makes of the ids 100000 and 1-2.
MANGLED = (
    rf"\d(?:[.,]\d+)?E[+-]\d\d+|\d\d?[-/](?i:{_MONTHS})\.?(?:[-/]\d{{2,4}})?"
    rf"|(?i:{_MONTHS})\.?[-/]\d\d|\d\d?/\d\d?/\d{{4}}"
)
TOTAL = re.compile(
    r"(grand |sub[- ]?)?(totals?|totais|sum|soma|somat[oó]rio|average|m[eé]dia)(\W.*)?", re.I
)
_NUMERIC = re.compile(r"(\d{1,30})(?:[.,](\d{1,30}))?", re.ASCII)


def appearance(text: str) -> str:
    """Return one spelling for all texts that differ only in the codes of accents and spaces."""
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def mangled_hint(name: str) -> str:
    """Return a remark in brackets if an id looks rewritten by a spreadsheet, or else nothing."""
    if not re.fullmatch(MANGLED, name):
        return ""
    return say(
        " (a spreadsheet seems to have turned this id into a number or a date; "
        "format the column as text and type it again)"
    )


class Spellings:
    """Some ids, in a set or a dict if they are to be matched. Nothing is indexed until needed."""

    def __init__(self, ids: Collection[str]) -> None:
        self._ids = ids

    def match(self, name: str) -> str:
        """Return the one id that nobody could tell from `name` by eye, or else `name`."""
        if name in self._ids:
            return name
        alike = self._by_appearance.get(appearance(name), [])
        return alike[0] if len(alike) == 1 else name

    def match_all(self, names: list[str]) -> list[str]:
        """Return `match` of each name."""
        return names if all(map(self._ids.__contains__, names)) else list(map(self.match, names))

    def hint(self, name: str) -> str:
        """Return a remark in brackets on why `name` is not among the ids, or else nothing."""
        if TOTAL.fullmatch(name):
            return say(" (if this is a row of totals, remove it)")
        return mangled_hint(name) or self.near(name)

    def near(self, name: str) -> str:
        """Return " (did you mean 007?)" for 7, and likewise for letter case; else nothing."""
        near = {other for key in _readings(name) for other in self._by_reading.get(key, [])}
        if not near:
            return ""
        return say(" (did you mean {ids}?)", ids=joined(say(" or "), sorted(near)[:3]))

    @cached_property
    def _by_appearance(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self._ids:
            found[appearance(name)].append(name)
        return found

    @cached_property
    def _by_reading(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = defaultdict(list)
        for name in self._ids:
            for key in _readings(name):
                if len(found[key]) < 3:
                    found[key].append(name)
        return found


def _readings(name: str) -> set[str]:
    """Return what a spreadsheet or a typist may make of an id: 1.250 is 1.25 or 1250."""
    number = _NUMERIC.fullmatch(name)
    if not number:
        return {appearance(name).casefold()}
    whole, decimals = number.groups("")
    readings = {f"{int(whole)}.{decimals.rstrip('0')}"}
    return readings | {f"{int(whole + decimals)}."} if len(decimals) == 3 else readings

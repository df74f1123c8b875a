"""Match an id that one file spells a little differently from another."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

_NUMERIC = re.compile(r"(\d{1,30})(?:[.,](\d{1,30}))?", re.ASCII)


def appearance(text: str) -> str:
    """Return one spelling for all texts that differ only in the codes of accents and spaces."""
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


class Spellings:
    """Some ids, in a set or a dict. Nothing is indexed until a name is not among them."""

    def __init__(self, ids: Collection[str]) -> None:
        self._ids = ids

    def match(self, name: str) -> str:
        """Return the one id that nobody could tell from `name` by eye, or else `name`."""
        if name in self._ids:
            return name
        alike = self._by_appearance.get(appearance(name), [])
        return alike[0] if len(alike) == 1 else name

    def hint(self, name: str) -> str:
        """Return " (did you mean 007?)" for 7, and likewise for letter case; else nothing."""
        near = {other for key in _readings(name) for other in self._by_reading.get(key, [])}
        return f" (did you mean {' or '.join(sorted(near)[:3])}?)" if near else ""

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

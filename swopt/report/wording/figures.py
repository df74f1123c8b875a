"""Numbers, amounts and lists, as texts that take each language's separators."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from swopt.language import Text, figure, joined, say
from swopt.study.result import Result

Summary = dict[str, Any]
Row = Mapping[str, Any]

INDEX_NAMES = {"dec_h": "DEC", "fec": "FEC", "maifi": "MAIFI", "end_mwh": "END"}


def number(value: float | None, decimals: int = 0, sign: str = "") -> str:
    """Return a figure with thousands separators, or a dash if it is unknown."""
    if value is None or not math.isfinite(value):
        return "-"
    return figure(value, f"{sign if value else ''}z,.{decimals}f")


def count(value: float) -> str:
    """Return a number of switches, in which a shared tie may be a half."""
    return number(value, 1 if value % 1 else 0)


def money(value: float, currency: str) -> str:
    """Return an amount, in whole units unless it is small."""
    amount = sentences(currency, number(abs(value), 2 if 0 < abs(value) < 100 else 0))
    return joined("", ("-", amount)) if value <= -0.005 else amount


def share(percent: float | None, decimals: int = 1, sign: str = "") -> str:
    """Return a percentage, or a dash if it is unknown."""
    text = number(percent, decimals, sign)
    return text if text == "-" else joined("", (text, "%"))


def saved(percent: float | None, decimals: int = 0) -> str:
    """Return a saving in percent, or a dash where the cost rises.

    Today's cost may be little but unserved energy, so a rise as a share of it says nothing.
    """
    return share(None if percent is None or round(percent, decimals) < 0 else percent, decimals)


def index_value(index: str, value: float | None, decimals: int = 2) -> str:
    """Return a DEC with its unit, or an FEC, which has none."""
    return sentences(number(value, decimals), "h" if index == "dec_h" else "")


def end_decimals(result: Result) -> int:
    """Return the decimals that show END to about four figures."""
    return 1 + sum(result.before.end_mwh < size for size in (100, 10))


def sentences(*parts: str) -> Text:
    """Return the texts that are not blank, with a space between each two."""
    return joined(" ", filter(None, parts))


def listed(parts: Iterable[str]) -> Text:
    """Return the texts that are not blank, with commas between them."""
    return joined(", ", filter(None, parts))


def both(one: str, other: str = "") -> str:
    """Return two texts as a pair, or the first if the second is blank."""
    return say("{one} and {other}", one=one, other=other) if other else one


def named(names: Sequence[str], most: int = 10) -> Text:
    """Return the first few names, and how many more there are."""
    if len(names) <= most:
        return listed(names)
    return say("{names} and {more:,} more", names=listed(names[:most]), more=len(names) - most)

"""Parse numbers written with a decimal point or a decimal comma."""

import re
from contextlib import suppress
from math import nan
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray

AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_MAX_CHARACTERS = 400
_CURRENCY = re.compile(r"^(R\$|US\$|[$€£]|BRL|USD|EUR) *| *(R\$|US\$|[$€£]|BRL|USD|EUR)$", re.I)
_THOUSANDS_OF = {"R$": ".", "BRL": ".", "US$": ",", "USD": ",", "$": ",", "£": ","}
_PLAIN = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\u2212": "-"})
_NOT_BARE = {mark: re.compile(rf"[^0-9{mark}eE+-]") for mark in ".,"}
_SPELLINGS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
        rf"|[1-9]\d{{0,2}}([{thousands} '])\d{{3}}(?:\1\d{{3}})*(?:[{decimal}]\d*)?)",
        re.ASCII,
    )
    for decimal, thousands in (".,", ",.")
}


class Reading(NamedTuple):
    """A text's value if the decimal mark is a point, and if it is a comma; None if it has none."""

    point: float | None
    comma: float | None


def parse_number(text: str, unit: str = "") -> Reading:
    """Read `text` both ways. It may end in `unit`; the unit `$` allows any currency sign."""
    if len(text) > _MAX_CHARACTERS:
        return Reading(None, None)
    text = text.translate(_PLAIN)
    if unit == "$" and (sign := _CURRENCY.search(text)):
        text = _CURRENCY.sub("", text, count=1)
        thousands = _THOUSANDS_OF.get(sign[0].strip().upper())
        if thousands and thousands in text and AMBIGUOUS.fullmatch(text):
            text = text.replace(thousands, "")
    elif unit and text.lower().endswith(unit):
        text = text[: -len(unit)].rstrip()
    return Reading(_value(text, "."), _value(text, ","))


def parse_numbers(texts: list[str], unit: str = "") -> tuple[FloatArray, FloatArray]:
    """Return both readings of each text, as `parse_number` gives them, with NaN for None."""
    whole = "".join(texts)
    mark = "," if "," in whole else "."
    # Most columns hold bare numbers with one kind of mark, which `float` reads many times faster.
    if not _NOT_BARE[mark].search(whole):
        with suppress(ValueError):
            bare = [text.replace(",", ".") for text in texts] if mark == "," else texts
            own = np.array([float(text) if text else nan for text in bare], dtype=float)
            other = own.copy()
            if mark in whole:
                other[[mark in text for text in texts]] = nan
                rows = [row for row, text in enumerate(texts) if text[-4:-3] == mark]
                rows = [row for row in rows if AMBIGUOUS.fullmatch(texts[row])]
                other[rows] = np.round(own[rows] * 1000)
            return (own, other) if mark == "." else (other, own)
    readings = {text: parse_number(text, unit) for text in set(texts)}
    point, comma = np.array([readings[text] for text in texts], dtype=float).T
    return point, comma


def _value(text: str, decimal: str) -> float | None:
    match = _SPELLINGS[decimal].fullmatch(text)
    if not match:
        return None
    return float((text.replace(match[1], "") if match[1] else text).replace(",", "."))

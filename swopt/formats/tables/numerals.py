"""Parse one number written with a decimal point or a decimal comma."""

import re
from typing import NamedTuple

AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_MAX_CHARACTERS = 400
_CURRENCY = re.compile(r"^(R\$|US\$|[$€£]|BRL|USD|EUR) *| *(R\$|US\$|[$€£]|BRL|USD|EUR)$", re.I)
_THOUSANDS_OF = {"R$": ".", "BRL": ".", "US$": ",", "USD": ",", "$": ",", "£": ","}
_PLAIN = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\u2212": "-"})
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

    @property
    def proves(self) -> str:
        """The decimal mark, if the text is a number with only one of them."""
        if (self.point is None) == (self.comma is None):
            return ""
        return "." if self.comma is None else ","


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


def _value(text: str, decimal: str) -> float | None:
    match = _SPELLINGS[decimal].fullmatch(text)
    if not match:
        return None
    return float((text.replace(match[1], "") if match[1] else text).replace(",", "."))

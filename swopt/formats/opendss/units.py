"""Units of length, as scripts spell them."""

from swopt.errors import InputError
from swopt.language import say

# In the order of the engine's codes, from 1.
KM_PER_UNIT = {
    "mi": 1.609344, "kft": 0.3048, "km": 1.0, "m": 1e-3, "ft": 0.3048e-3, "in": 2.54e-5,
    "cm": 1e-5, "mm": 1e-6,
}  # fmt: skip
UNITS = ("none", *KM_PER_UNIT)
# Each build of OpenDSS knows some of these words, and takes the others for no unit in silence.
_WORDS = {
    "none": "no", "mi": "mile miles", "kft": "kf kfeet", "ft": "foot feet", "in": "inch inches",
    "km": "kilometer kilometers kilometre kilometres", "m": "me meter meters metre metres",
}  # fmt: skip
_SPELLINGS = {word: unit for unit in UNITS for word in (unit, *_WORDS.get(unit, "").split())}


def unit_named(word: str) -> str | None:
    """Return the one of `UNITS` that a word means, or None."""
    return _SPELLINGS.get(word.strip().lower())


def check_length_unit(word: str | None) -> str | None:
    """Return the unit that `network.length_unit` names, if it is given."""
    unit = unit_named(str(word))
    if word is None or unit in KM_PER_UNIT:
        return None if word is None else unit
    raise InputError(
        say(
            "network.length_unit is {word!r}; give one of {units}.",
            word=str(word),
            units=", ".join(KM_PER_UNIT),
        )
    )

"""Catch the values that the OpenDSS engine would misread in silence, or choke on."""

import re
from collections.abc import Callable
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.opendss.places import error_at
from swopt.formats.opendss.syntax import number, parameters
from swopt.formats.opendss.units import UNITS, unit_named
from swopt.language import say

MAX_CONDUCTORS = 100
FROM_FILE = re.compile(r"\s*(\w*file)\s*=", re.IGNORECASE)

_SIZES = {"phases", "nphases", "windings", "nconds", "seasons"}
_UNITS = ("u", "un", "uni", "unit", "units")
# Later builds of OpenDSS have these. They refine capacitance and harmonics, and are left out.
_NEWER = ("epsrmedium", "heightoffset", "heightunit", "semiconlayer", "bhpoints", "bhcurrent",
          "bhflux")  # fmt: skip
# In these a comma cannot part two values.
_SINGLE = {"length", "kw", "kvar", "kva", "kv", "basekv", "pf", "faultrate", "pctperm", "repair",
           "normamps", "r1", "x1", "r0", "x0"}  # fmt: skip
# Finds every value that `checked` refuses or rewrites, and few others: parsing is slow.
_SUSPECT = re.compile(
    rf"""=(?: \s*[-+]?\d+,\d | (?<=length=)\s*-
    | \s*["'(\[{{] (?=[-+\d\s]*\d,\d) (?: (?<!s=.) | (?<=amps=.) | [-+\d,]*\s+[-+\d] )
    | (?<=[eimnrstux]=) (?:
        (?<=file=)
        | (?: (?<=ases=) | (?<=ings=) | (?<=onds=) | (?<=sons=) ) (?!\s*\d\d?(?![^\s,]))
        | (?: (?<=unit=) | (?<=units=) ) (?!\s*(?:{"|".join(UNITS)})(?![^\s,]))
        | {" | ".join(f"(?<=[ ,]{key}=)" for key in (*_UNITS[:3], *_NEWER))}
    ))""",
    re.VERBOSE,
)
_SPACED = re.compile(r"(?<!\s)\s+=")  # Tried once for a run of spaces, however long.
_DECIMALS = re.compile(r",\d+(\.\d+)?(?![^\s,!])(?!\s*=)")
_ITEM = re.compile(r"[-+]?\d+(,\d+)?")
_FRACTION = re.compile(rb"\d,\d+")


def checked(rest: str, place: str, skip: Callable[[str], object]) -> str:
    """Return a command's properties as the engine needs them. `skip` is told of those left out."""
    text = rest.lower()
    if not _SUSPECT.search(_SPACED.sub("=", text) if " =" in text or "\t=" in text else text):
        return rest
    pieces, start = [], 0
    for key, value, end in parameters(rest):
        piece, start = rest[start:end], end
        if key in _UNITS and value:
            piece = f" units={_unit(value, place)} "
        elif key in _NEWER:
            piece = " "
            skip(key)
        elif key in _SIZES and not (number(value) or 0) <= MAX_CONDUCTORS:
            raise too_large(key, value, MAX_CONDUCTORS, place)
        elif key == "length" and (number(value) or 0) < 0:
            raise error_at(place, say("length is {value}; give 0 or more", value=value))
        elif FROM_FILE.match(value):
            cause = say("{key} is read from a file; write its values in the script", key=key)
            raise error_at(place, cause)
        elif key and not key.startswith("bus"):
            decimals = _DECIMALS.match(rest, end)
            if decimals and re.search(r"=\s*[-+]?\d+$", piece):
                raise _two_values(key, value + decimals[0], place)
            check_commas(key, value, place)
        pieces.append(piece)
    return "".join(pieces) + rest[start:]


def check_commas(key: str, value: str, place: str) -> None:
    """Refuse decimal commas within quotes or brackets, as in `(13,8 0,22)`."""
    items = value.split() if "," in value and "." not in value else []
    if (len(items) > 1 or key in _SINGLE) and items and all(map(_ITEM.fullmatch, items)):
        raise _two_values(key, next(item for item in items if "," in item), place)


def check_column(path: str, place: str) -> None:
    """Refuse a file of one number a line that has decimal commas."""
    with Path(path).open("rb") as file:
        lines = file.read(400).split()[:-1]
    fractions = [line for line in lines if _FRACTION.fullmatch(line)]
    if fractions and len(fractions) + sum(len(line) == 1 for line in lines) == len(lines):
        raise _two_values("mult", fractions[0].decode(), place)


def too_large(key: str, value: str, limit: int, place: str) -> InputError:
    """Return the error for a size that the engine would try to allocate."""
    cause = say("{key} is {value}; the limit is {limit:,}", key=key, value=value, limit=limit)
    return error_at(place, cause)


def _unit(word: str, place: str) -> str:
    if (unit := unit_named(word)) is None:
        cause = say(
            "{word!r} is not a unit of length; write one of {units}",
            word=word,
            units=", ".join(UNITS[1:]),
        )
        raise error_at(place, cause)
    return unit


def _two_values(key: str, written: str, place: str) -> InputError:
    cause = say(
        "OpenDSS reads {key}={written} as two values; write {number}",
        key=key,
        written=written,
        number=written.replace(",", "" if "." in written else "."),
    )
    return error_at(place, cause)

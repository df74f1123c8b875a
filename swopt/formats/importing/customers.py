"""Tell which loads are customers: not street lights, and not the second half of another."""

import re
from collections import defaultdict
from collections.abc import Sequence
from math import isclose

# Iluminação pública (IP) and its points (PIP), as a word of a load's or a shape's name.
_LIGHT = re.compile(
    r"(?<![a-z])(?:p?ip(?![a-z])|ilum|lumin[aá]r|lighting|(?:street|public)[_ -]?(?:light|lamp)"
    r"|alumbrado)"
)
_HALF = re.compile(r".*(?:(?:[-_]|[-_\d]m)[123]|\d[abc])")


def names_a_light(name: str) -> bool:
    """Whether the name of a load or a shape is that of street lighting."""
    return ("ip" in name or "lum" in name or "light" in name or "lamp" in name) and bool(
        _LIGHT.search(name)
    )


def halves(
    names: Sequence[str], terminals: Sequence[str], kw: Sequence[float], models: Sequence[int]
) -> list[tuple[int, int]]:
    """Return the pairs of loads that are one customer.

    Converters write a customer as two loads on one bus, `X-1` and `X-2` or `X_M1` and `X_M2`:
    equal halves with two voltage models, or one on each leg of a centre-tapped service.
    """
    if not any(name.endswith(("2", "b")) for name in names):
        return []
    stems = {name[:-1] for name in names if name.endswith(("2", "b"))}
    families: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for load, name in enumerate(names):
        if name[:-1] in stems and _HALF.fullmatch(name):
            families[name[:-1], terminals[load].partition(".")[0]][name[-1]] = load
    pairs = []
    for (stem, _), family in families.items():
        if family.keys() not in ({"1", "2"}, {"a", "b"}):
            continue
        first, second = (load for _, load in sorted(family.items()))
        legs = [terminals[load].split(".")[1:2] for load in (first, second)] == [["1"], ["2"]]
        equal = stem.endswith("-") and isclose(kw[first], kw[second])
        split = stem.endswith("m") or models[first] != models[second] or equal
        if (split and "1" in family) or legs:
            pairs.append((first, second))
    return pairs

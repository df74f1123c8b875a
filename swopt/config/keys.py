"""Name keys in full, and find misspelt ones."""

import difflib
from collections.abc import Collection, Iterable, Mapping

from swopt.language import say


def suggestion(name: str, known: Collection[str]) -> str:
    """Return the end of a sentence that points from a wrong name to the right ones."""
    if close := difflib.get_close_matches(name, known, 1):
        return say("did you mean {name}?", name=close[0])
    if known:
        return say("choose from {names}.", names=", ".join(sorted(known)))
    return say("there are none here.")


def unknown_keys(prefix: str, given: Iterable[object], known: Collection[str]) -> list[str]:
    """Return a problem for each given key that is not known. `prefix` ends in a dot."""
    return [
        say("{key} is not a key; {hint}", key=f"{prefix}{key}", hint=suggestion(str(key), known))
        for key in given
        if key not in known
    ]


def wrong_value(key: str, value: object, wanted: str) -> str:
    """Return the problem of a key whose value is not what is wanted."""
    return say("{key} is {value}; give {wanted}.", key=key, value=repr(value), wanted=wanted)


def flatten(values: Mapping[str, object], prefix: str = "") -> dict[str, str]:
    """Return nested values as text, by their dotted keys."""
    flat: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = "null" if value is None else str(value)
    return flat

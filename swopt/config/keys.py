"""Name keys in full, and find misspelt ones."""

import difflib
from collections.abc import Collection, Iterable, Mapping


def suggestion(name: str, known: Collection[str]) -> str:
    """Return the end of a sentence that points from a wrong name to the right ones."""
    if close := difflib.get_close_matches(name, known, 1):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(sorted(known))}." if known else "there are none here."


def unknown_keys(prefix: str, given: Iterable[object], known: Collection[str]) -> list[str]:
    """Return a problem for each given key that is not known. `prefix` ends in a dot."""
    return [
        f"{prefix}{key} is not a key; {suggestion(str(key), known)}"
        for key in given
        if key not in known
    ]


def flatten(values: Mapping[str, object], prefix: str = "") -> dict[str, str]:
    """Return nested values as text, by their dotted keys."""
    flat: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = "null" if value is None else str(value)
    return flat

"""Names in the few characters that MLflow allows."""

import re
import unicodedata
from collections.abc import Iterable


def metric_names(names: Iterable[str]) -> list[str]:
    """Return distinct names, each fit to be one part of a metric's."""
    plain = (unicodedata.normalize("NFKD", name).encode("ascii", "ignore") for name in names)
    return _distinct(re.sub(r"[^\w-]+", "_", name.decode())[:100] for name in plain)


def param_names(keys: Iterable[str]) -> list[str]:
    """Return distinct names for a config's keys. MLflow also refuses one that is an odd path."""
    return _distinct(re.sub(r"[^\w ./-]|/(?!\w)", "_", key[:240]) for key in keys)


def _distinct(names: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in (name or "_" for name in names):
        while name in taken:
            name += f"_{len(taken) + 1}"
        taken[name] = None
    return list(taken)

"""Parse KEY=VALUE arguments. Paths and names stay text, whatever Hydra's grammar makes of them."""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override as HydraOverride
from hydra.errors import HydraException

from swopt.config.sources import is_group
from swopt.errors import InputError

_TEXT_KEYS = (
    "network.path", "network.feeders", "plan", "output_dir", "cluster", "costs.catalogue",
    "costs.currency", "tracking.uri", "tracking.experiment", "tracking.run_name",
)  # fmt: skip
_ARGUMENT = re.compile(r"\+{0,2}([\w.@/-]+)=(.*)", re.DOTALL)
_ITEM = re.compile(r"""\s*("[^"]*"|'[^']*'|\[[^\]]*\]|[^,]*?)\s*(?:,|\Z)""")


@dataclass(frozen=True)
class Override:
    """A key's new value. `source` is the value in Hydra's grammar, where Hydra must apply it."""

    key: str
    value: object
    source: str | None = None


def from_mapping(values: Mapping[str, object]) -> list[Override]:
    """Return the overrides that give these keys these Python values."""
    return [
        _choice(key.lstrip("+"), "none" if value is None else str(value))
        if is_group(key.lstrip("+"))
        else Override(key.lstrip("+"), os.fspath(v) if isinstance(v := value, os.PathLike) else v)
        for key, value in values.items()
    ]


def parse(arguments: Sequence[str], *, sweep: bool = False) -> list[list[Override]]:
    """Return the overrides of each run: one run, or in a sweep every combination."""
    by_key: dict[str, list[Override]] = {}
    for argument in arguments:
        if not (match := _ARGUMENT.fullmatch(argument)):
            raise InputError(
                f"{argument!r} is not KEY=VALUE. Give a network as network.path=PATH, and put "
                "quotes around an argument that has spaces."
            )
        key, text = match.groups()
        inline_catalogue = key == "costs.catalogue" and re.match(r"\[\s*[{\]]", text)
        if key in _TEXT_KEYS and not inline_catalogue:
            by_key[key] = _texts(key, text, sweep)
        else:
            by_key[key] = _values(key, text, sweep)
    return [list(run) for run in itertools.product(*by_key.values())]


def split_items(text: str) -> list[str]:
    """Split at the commas that stand outside quotes and brackets."""
    return [_unquoted(item) for item in _ITEM.findall(text) if item]


def _texts(key: str, text: str, sweep: bool) -> list[Override]:
    whole = not sweep or key == "tracking.uri" or os.path.exists(text)  # noqa: PTH110
    values: list[object] = []
    for item in [_unquoted(text)] if whole else split_items(text) or [""]:
        if key == "network.feeders" and item.startswith("[") and item.endswith("]"):
            values.append(split_items(item[1:-1]))
        else:
            values.append(None if item == "null" else item)
    return [Override(key, value) for value in values]


def _values(key: str, text: str, sweep: bool) -> list[Override]:
    parsed = _parsed(key, text)
    if not parsed.is_sweep_override():
        sources = [text]
    elif not sweep:
        raise InputError(
            f"{key}={text} gives several values. Add -m to run them all; decimals take a point."
        )
    elif parsed.is_discrete_sweep() and not parsed.is_hydra_override():
        try:
            sources = list(parsed.sweep_string_iterator())
        except (HydraException, ValueError):
            sources = []
    else:
        sources = []
    if not sources:
        raise InputError(f"{key}={text} cannot be swept; list the values, or give a range(a,b).")
    if is_group(key):
        return [_choice(key, "none" if name == "null" else _unquoted(name)) for name in sources]
    return [Override(key, _parsed(key, source).value(), source) for source in sources]


def _parsed(key: str, text: str) -> HydraOverride:
    try:
        return OverridesParser.create().parse_override(f"{key}={text}")
    except HydraException as error:
        raise InputError(
            f"{key}={text} cannot be read. Give a number, a word, a [list] or 'text in quotes'."
        ) from error


def _choice(group: str, name: str) -> Override:
    return Override(group, name, f"'{name}'")


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text

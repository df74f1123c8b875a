"""Parse KEY=VALUE arguments. Paths and names stay text, whatever Hydra's grammar makes of them."""

import itertools
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override as HydraOverride
from hydra.errors import HydraException

from swopt.config.money import check_argument
from swopt.config.sources import GROUPS, defaults, is_group
from swopt.errors import InputError
from swopt.language import say

FILE_EXPERIMENT = "invest"
_TEXT_KEYS = (
    "network.path",
    "network.feeders",
    "plan",
    "output_dir",
    "cluster",
    "costs.catalogue",
    "costs.currency",
    "tracking.uri",
    "tracking.experiment",
    "tracking.run_name",
    "fault",
    "language",
    "network.edits",
    "network.length_unit",
    "problem.sites",
    "problem.decisions",
    "network.built",
    "protection.links",
    "runs",
)
# Those of them that also take a [list] of texts.
_LIST_KEYS = ("network.feeders", "network.built", "runs")
_NAME_KEYS = ("tracking.experiment", "tracking.run_name")
_ARGUMENT = re.compile(r"\+{0,2}([\w.@/-]+)=(.*)", re.DOTALL)
_ITEM = re.compile(r"""\s*("[^"]*"|'[^']*'|\[[^\]]*\]|[^,]*?)\s*(?:,|\Z)""")


@dataclass(frozen=True)
class Override:
    """A key's new value. `source` is its text in Hydra's grammar; without one it is literal."""

    key: str
    value: object
    source: str | None = None


def from_mapping(values: Mapping[str, object]) -> list[Override]:
    """Return the overrides that give these keys these Python values."""
    overrides = []
    for written, value in values.items():
        key = written.lstrip("+")
        if is_group(key):
            overrides.append(Override(key, "none" if value is None else str(value)))
        else:
            overrides.append(Override(key, _paths_as_text(value)))
    return overrides


def _paths_as_text(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_paths_as_text(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def map_texts(value: Any, change: Callable[[str], str]) -> Any:
    """Return nested values as plain lists and dicts, with every text changed."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, list | tuple):
        return [map_texts(item, change) for item in value]
    if isinstance(value, dict):
        return {key: map_texts(item, change) for key, item in value.items()}
    # NumPy's arrays, and its scalars, which a notebook's loops produce.
    return map_texts(value.tolist(), change) if hasattr(value, "tolist") else value


def literal(value: Any) -> Any:
    """Return a value that OmegaConf takes as it is."""
    return map_texts(value, lambda text: re.sub(r"(\\*)\$\{", r"\1\1\\${", text))


def files_among(arguments: Sequence[str]) -> list[str]:
    """Return the arguments that are no KEY=VALUE. A file's name may hold `=`, after no key."""

    def is_file(argument: str) -> bool:
        if not (match := _ARGUMENT.fullmatch(argument)):
            return True
        is_key = re.split("[./]", match[1])[0] in (*defaults(), *GROUPS, "operators", "hydra")
        return not is_key and os.path.exists(argument)  # noqa: PTH110

    return list(filter(is_file, arguments))


def parse(arguments: Sequence[str], *, sweep: bool = False) -> list[list[Override]]:
    """Return the overrides of each run: one run, or in a sweep every combination.

    A file stands for `+experiment=invest network.path=FILE`.
    """
    by_key: dict[str, list[Override]] = {}
    files = files_among(arguments)
    keys = [_ARGUMENT.findall(argument)[0] for argument in arguments if argument not in files]
    if files:
        if (len(files) > 1 and not sweep) or "network.path" in dict(keys):
            raise InputError(
                say(
                    "{argument} is not KEY=VALUE, and the network is given already. Put quotes "
                    "around an argument that has spaces, or list several files after -m.",
                    argument=repr(files[-1]),
                )
            )
        by_key["FILE"] = [Override("experiment", FILE_EXPERIMENT)]
        paths = [path for file in files for path in _listed(file, sweep)]
        if lost := [path for path in paths if not os.path.exists(os.path.expanduser(path))]:  # noqa: PTH110, PTH111
            raise InputError(
                say(
                    "{argument} is not KEY=VALUE, and no file has that name.",
                    argument=repr(lost[0]),
                )
            )
        by_key["network.path"] = [Override("network.path", path) for path in paths]
    for key, text in keys:
        inline_catalogue = key == "costs.catalogue" and re.match(r"\[\s*[{\]]", text)
        if key in _TEXT_KEYS and not inline_catalogue:
            by_key[key] = _texts(key, text, sweep)
        elif key == "experiment":
            # Each is laid over those before it. A name may be a saved run's path.
            names = [text] if not text.startswith("[") else split_items(text.strip("[]"))
            by_key |= {f"{key}={name}": _texts(key, name, sweep) for name in names}
        else:
            by_key[key] = _values(key, text, sweep)
    return [list(run) for run in itertools.product(*by_key.values())]


def split_items(text: str) -> list[str]:
    """Split at the commas that stand outside quotes and brackets."""
    return [_unquoted(item) for item in _ITEM.findall(text) if item]


def _listed(file: str, sweep: bool) -> list[str]:
    return split_items(file) if sweep and not os.path.exists(file) else [file]  # noqa: PTH110


def _texts(key: str, text: str, sweep: bool) -> list[Override]:
    whole = not sweep or key == "tracking.uri" or os.path.exists(text)  # noqa: PTH110
    values: list[object] = []
    for item in [_unquoted(text)] if whole else split_items(text) or [""]:
        if key in _LIST_KEYS and item.startswith("[") and item.endswith("]"):
            values.append(split_items(item[1:-1]))
        else:
            values.append(None if item == "null" else item)
    return [Override(key, value, _interpolation(key, value)) for value in values]


def _interpolation(key: str, value: object) -> str | None:
    """Return a text that asks for interpolation. A path does so only by naming a resolver."""
    pattern = r"\$\{" if key in _NAME_KEYS else r"\$\{(hydra|now|oc\.env):"
    return value if isinstance(value, str) and re.search(pattern, value) else None


def _values(key: str, text: str, sweep: bool) -> list[Override]:
    check_argument(key, text)
    parsed = _parsed(key, text)
    if not parsed.is_sweep_override():
        sources = [text]
    elif not sweep:
        raise InputError(
            say(
                "{key}={text} gives several values. Add -m to run them all; decimals take a point.",
                key=key,
                text=text,
            )
        )
    elif parsed.is_discrete_sweep() and not parsed.is_hydra_override():
        try:
            sources = list(parsed.sweep_string_iterator())
        except (HydraException, ValueError):
            sources = []
    else:
        sources = []
    if not sources:
        raise InputError(
            say(
                "{argument} cannot be swept; list the values, or give a range(a,b).",
                argument=f"{key}={text}",
            )
        )
    if is_group(key):
        return [Override(key, "none" if name == "null" else _unquoted(name)) for name in sources]
    return [Override(key, _parsed(key, source).value(), source) for source in sources]


def _parsed(key: str, text: str) -> HydraOverride:
    try:
        return OverridesParser.create().parse_override(f"{key}={text}")
    except HydraException as error:
        raise InputError(
            say(
                "{argument} cannot be read. Give a number, a word, a [list] or 'text in quotes'.",
                argument=f"{key}={text}",
            )
        ) from error


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text

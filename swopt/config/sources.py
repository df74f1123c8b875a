"""Where config files are found: swopt's first, then the user's."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from swopt.language import say
from swopt.messages import warn

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the configs inside the package; a checkout has them beside it.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
_OUR_FOLDER = str(CONFIGS.parent)
_OUR_TOP = str(CONFIGS / "config.yaml")
_USERS_TOP = "configs/config.yaml"
GROUPS = (
    "experiment",
    "network",
    "model",
    "costs",
    "protection",
    "tracking",
    "problem",
    "algorithm",
)
OPERATORS = (
    "sampling",
    "crossover",
    "mutation",
    "repair",
    "local_search",
    "recombination",
    "settle",
)
ALL_GROUPS = (*GROUPS, *(f"operators/{name}" for name in OPERATORS))
# The groups whose keys are fixed, each with the file that has them all.
SECTIONS = {
    "network": "file",
    "model": "paper",
    "costs": "paper",
    "protection": "count",
    "tracking": "mlflow",
}
_EDITED = "swopt_config_as_edited"


class UserConfigs(FileConfigSource):
    """A user's `configs/`, where an unrelated folder such as `seed/` makes no group of a key."""

    @staticmethod
    def scheme() -> str:
        return "swopt-user"

    def is_group(self, config_path: str) -> bool:
        ours = config_path.split("/")[0] in ("", "hydra", "operators", *GROUPS)
        return ours and super().is_group(config_path)

    def is_config(self, config_path: str) -> bool:
        return config_path.startswith(_EDITED) or super().is_config(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        if not config_path.startswith(_EDITED):
            return super().load_config(config_path)
        # The copy may be of an earlier version, so it is laid over ours.
        result = super().load_config("config")
        ours = _read(CONFIGS / "config.yaml")
        theirs = _read(Path(self.path, "config.yaml"))
        listed = _by_group(ours["defaults"]) | _by_group(theirs["defaults"])
        entries = sorted(listed.values(), key=lambda entry: "override " in str(entry))
        return replace(result, config=OmegaConf.merge(ours, result.config, {"defaults": entries}))


SourcesRegistry.instance().register(UserConfigs)


@cache
def defaults() -> Mapping[str, Any]:
    """Return the default of every key that belongs to no class."""
    top = _read(CONFIGS / "config.yaml")
    del top["defaults"], top["hydra"]
    return top | {
        group: _read(CONFIGS / group / f"{name}.yaml") for group, name in SECTIONS.items()
    }


def primary_name(config_dir: Path) -> str:
    """Return the config to start from: ours, or the user's copy of it. Another program's is not."""
    file = config_dir / "config.yaml"
    if config_dir != CONFIGS and file.is_file() and b"operators/sampling:" in file.read_bytes():
        return _EDITED if isinstance(_read(file).get("defaults"), list) else "config"
    return "config"


def is_built_in(group: str, name: str) -> bool:
    """Tell whether a choice is one of swopt's, and no config of the user's could bear on it."""
    # `swopt.evaluate` asks this for every plan, so these are the cheapest calls that tell.
    return name in _own_options(group) and (
        not os.access(_USERS_TOP, os.F_OK)
        or os.getcwd() == _OUR_FOLDER  # noqa: PTH109
        or os.path.samefile(_USERS_TOP, _OUR_TOP)  # noqa: PTH121
    )


@cache
def _own_options(group: str) -> list[str]:
    return options(group, CONFIGS)


def _read(file: Path) -> dict[str, Any]:
    with file.open(encoding="utf-8") as text:
        return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def _by_group(entries: list[Any]) -> dict[str, Any]:
    return {next(iter(entry)) if isinstance(entry, dict) else entry: entry for entry in entries}


def is_group(key: str) -> bool:
    """Tell whether a key selects a file, and not a value."""
    return key in GROUPS or "/" in key


def options(group: str, config_dir: Path) -> list[str]:
    """Return the names of a group's files, swopt's and the user's."""
    folders = (CONFIGS / group, config_dir / group)
    files = (file.relative_to(folder) for folder in folders for file in folder.rglob("*.yaml"))
    return sorted({file.with_suffix("").as_posix() for file in files if file.parts[0] != "base"})


def config_files(config_dir: Path) -> list[Path]:
    """Return every YAML file of swopt's and of the user's."""
    files = {file for folder in (CONFIGS, config_dir) for file in folder.rglob("*.yaml")}
    return sorted(filter(Path.is_file, files))


def warn_of_hidden_files(choices: Mapping[str, str], config_dir: Path) -> None:
    """Warn where the user has edited a file of the same name as one of ours that is in use."""
    for group, name in choices.items():
        ours, theirs = (folder / group / f"{name}.yaml" for folder in (CONFIGS, config_dir))
        if ours.is_file() and theirs.is_file() and ours.read_bytes() != theirs.read_bytes():
            _warn_once(theirs)


@cache
def _warn_once(file: Path) -> None:
    warn(say("{file} is not used: swopt has a file of that name. Rename it to use it.", file=file))

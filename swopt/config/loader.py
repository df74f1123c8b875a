"""Choose and merge the config files with Hydra. A caller's own Hydra is left as it was."""

import hashlib
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from swopt.config.keys import suggestion
from swopt.config.overrides import Override
from swopt.config.sources import (
    ALL_GROUPS,
    CONFIGS,
    UserConfigs,
    config_files,
    is_group,
    options,
    primary_name,
)
from swopt.errors import InputError
from swopt.formats.extras import require
from swopt.language import joined, say

# Hydra's own folders, which `config.yaml` sets to these.
_UNUSED = {"run.dir": ".", "sweep.dir": ".", "sweep.subdir": ".", "job.chdir": False}
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Merged:
    """What the chosen files say, with interpolations unresolved.

    Attributes
    ----------
    choices
        The name of the file chosen in each group.
    multirun, swept
        Hydra's `mode`, and its `sweeper.params` as arguments.
    """

    values: dict[str, Any]
    choices: dict[str, str]
    multirun: bool
    swept: list[str]


def merge_files(overrides: Sequence[Override], config_dir: Path) -> Merged:
    """Return what the files say that these overrides choose. The result is shared: copy it."""
    return _merge(_lines(overrides, config_dir), config_dir, _digest(config_dir))


def hydra_config(overrides: Sequence[Override], config_dir: Path) -> DictConfig:
    """Return Hydra's own composition of the chosen files, for its launchers."""
    return _compose(_lines(overrides, config_dir), config_dir)


def hydra_loader(config_dir: Path) -> ConfigLoaderImpl:
    """Return a loader that looks in swopt's configs and then in the user's."""
    search_path = create_config_search_path(str(CONFIGS))
    search_path.append("user", f"{UserConfigs.scheme()}://{config_dir}", SearchPathQuery("main"))
    return ConfigLoaderImpl(search_path)


@contextmanager
def our_hydra_version() -> Iterator[None]:
    """Have Hydra behave as its version 1.3 does, for the length of a block."""
    base = version.VersionBase.instance()
    previous = base.version_base
    version.setbase("1.3")
    try:
        yield
    finally:
        base.version_base = previous


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn what Hydra, OmegaConf and YAML raise into a refusal."""
    try:
        yield
    except InputError:
        raise
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        causes = [str(error), str(error.__cause__ or "")]
        text = "\n".join(cause for cause in causes if cause).split("\nConfig search path")[0]
        raise InputError(say("The config cannot be read: {cause}", cause=text.strip())) from error


@lru_cache(maxsize=64)
def _merge(lines: tuple[str, ...], config_dir: Path, digest: str) -> Merged:
    """Compose the files. `digest` only keys the cache, so that an edited file is read again."""
    composed = _compose(lines, config_dir)
    values = cast(dict[str, Any], OmegaConf.to_container(composed, enum_to_str=True))
    hydra = values.pop("hydra")
    for key, unused in _UNUSED.items():
        section, name = key.split(".")
        if hydra[section][name] != unused:
            raise InputError(say("{key} is not used; give output_dir.", key=f"hydra.{key}"))
    chosen = hydra["runtime"]["choices"]
    if chosen["hydra/sweeper"] != "basic" or hydra["callbacks"]:
        raise InputError(
            say("Hydra's sweeper plug-ins and callbacks are not used; leave them out.")
        )
    choices = {key: chosen[key] for key in ALL_GROUPS if chosen.get(key)}
    swept = [f"{key}={text}" for key, text in (hydra["sweeper"]["params"] or {}).items()]
    return Merged(values, choices, hydra["mode"] == "MULTIRUN", swept)


def _compose(lines: Sequence[str], config_dir: Path) -> DictConfig:
    with _one_at_a_time, our_hydra_version(), plain_errors():
        loader = hydra_loader(config_dir)
        return loader.load_configuration(primary_name(config_dir), list(lines), RunMode.RUN)


def _lines(overrides: Sequence[Override], config_dir: Path) -> tuple[str, ...]:
    """Return the choices of files, and Hydra's own keys, in its grammar."""
    lines = []
    experiments = []
    for item in overrides:
        if is_group(item.key):
            _check_choice(item.key, str(item.value), config_dir)
        if item.key == "experiment":
            experiments.append(f"'{item.value}'")
        elif is_group(item.key):
            lines.append(f"{item.key}='{item.value}'")
        elif item.key.startswith("hydra."):
            lines.append(f"++{item.key}={item.source or item.value}")
    if experiments:
        lines.append(f"+experiment=[{','.join(experiments)}]")
    return tuple(lines)


def _digest(config_dir: Path) -> str:
    """Digest every config file, so that an edit is seen by a program that goes on running."""
    digest = hashlib.sha256()
    with plain_errors():
        for file in config_files(config_dir):
            digest.update(repr((file, file.read_bytes())).encode())
    return digest.hexdigest()


def _check_choice(group: str, name: str, config_dir: Path) -> None:
    if (group, name) == ("hydra/launcher", "joblib"):
        require("hydra_plugins.hydra_joblib_launcher", "joblib")
    if group.startswith("hydra/"):
        return
    if group not in ALL_GROUPS:
        hint = suggestion(group, ALL_GROUPS)
        raise InputError(say("{group} is not a config group; {hint}", group=group, hint=hint))
    if name not in (known := options(group, config_dir)):
        message = say(
            "There is no {group} {name}; choose from {known}.",
            group=group, name=repr(name), known=", ".join(known),
        )  # fmt: skip
        hints = [say("A file goes in network.path=.")] if group == "network" else []
        raise InputError(joined(" ", [message, *hints]))

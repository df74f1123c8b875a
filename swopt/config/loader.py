"""Compose the config files with Hydra. No global Hydra is set up, so a caller may have its own."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from swopt.config.keys import suggestion
from swopt.config.overrides import Override
from swopt.config.sources import CONFIGS, GROUPS, OPERATORS, UserConfigs, is_group, options
from swopt.errors import InputError
from swopt.formats.extras import require

_ALL_GROUPS = (*GROUPS, *(f"operators/{name}" for name in OPERATORS))


def hydra_loader(config_dir: Path) -> ConfigLoaderImpl:
    """Return a loader that looks in swopt's configs and then in the user's."""
    setup_globals()
    version.setbase("1.3")
    search_path = create_config_search_path(str(CONFIGS))
    search_path.append("user", f"{UserConfigs.scheme()}://{config_dir}", SearchPathQuery("main"))
    return ConfigLoaderImpl(search_path)


def compose(overrides: Sequence[Override], config_dir: Path) -> DictConfig:
    """Return the composed config, with Hydra's own part and its interpolations unresolved."""
    for override in overrides:
        if is_group(override.key):
            _check_choice(override.key, str(override.value), config_dir)
        elif override.key.startswith(("hydra.run.", "hydra.sweep.")):
            raise InputError(f"{override.key} is not used; give output_dir.")
    lines = [
        f"{_prefix(item.key)}{item.key}={item.source}"
        for item in overrides
        if item.source is not None
    ]
    with _plain_errors():
        composed = hydra_loader(config_dir).load_configuration("config", lines, RunMode.RUN)
        for item in overrides:
            if item.source is None:
                OmegaConf.update(composed, item.key, literal(item.value), force_add=True)
    return composed


def resolve(composed: DictConfig) -> tuple[dict[str, Any], dict[str, str]]:
    """Return a config's plain values, and the name of the file chosen in each group."""
    with _plain_errors():
        ours = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
        values = OmegaConf.to_container(ours, resolve=True)
    chosen = composed.hydra.runtime.choices
    return cast(dict[str, Any], values), {key: chosen[key] for key in _ALL_GROUPS if key in chosen}


def _prefix(key: str) -> str:
    """Let any key be set, with or without a plus: our own checks then find the misspelt ones."""
    if is_group(key):
        return "+" if key == "experiment" else ""
    return "" if key.startswith("hydra.") else "++"


def literal(value: object) -> object:
    """Return a value that OmegaConf takes as it is."""
    if isinstance(value, str):
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    if isinstance(value, list | tuple):
        return [literal(item) for item in value]
    if isinstance(value, dict):
        return {key: literal(item) for key, item in value.items()}
    # NumPy's scalars, which a notebook's loops produce.
    return value.item() if hasattr(value, "item") else value


def _check_choice(group: str, name: str, config_dir: Path) -> None:
    if (group, name) == ("hydra/launcher", "joblib"):
        require("hydra_plugins.hydra_joblib_launcher", "joblib")
    if group.startswith("hydra/"):
        return
    if group not in _ALL_GROUPS:
        raise InputError(f"{group} is not a config group; {suggestion(group, _ALL_GROUPS)}")
    if name not in (known := options(group, config_dir)):
        hint = " A file goes in network.path=." if group == "network" else ""
        raise InputError(f"There is no {group} {name!r}; choose from {', '.join(known)}.{hint}")


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        causes = [str(error), str(error.__cause__ or "")]
        text = "\n".join(cause for cause in causes if cause).split("\nConfig search path")[0]
        raise InputError(f"The config cannot be read: {text.strip()}") from error

"""A run's values, in layers: defaults, the chosen files, a saved run's config, and overrides."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from hydra.core.utils import setup_globals
from omegaconf import OmegaConf

from swopt.config.loader import Merged, merge_files, plain_errors
from swopt.config.money import check_files
from swopt.config.objects import Objects, place_objects
from swopt.config.overrides import Override, literal, map_texts
from swopt.config.saved import read_saved
from swopt.config.sources import SECTIONS, config_files, defaults, is_group

# Hydra's own resolver would need a global config. The same facts stand under `hydra` here.
_HYDRA_RESOLVER = re.compile(r"(?<!\\)\$\{hydra:\s*")


def resolve(overrides: Sequence[Override], config_dir: Path, objects: Objects) -> Merged:
    """Return the values of a run, with interpolations resolved."""
    with plain_errors():
        saved, overrides = read_saved(overrides, config_dir)
        merged = merge_files([*saved.choosing(config_dir), *overrides], config_dir)
        choices = merged.choices | saved.choices
        if names := [str(item.value) for item in overrides if item.key == "experiment"]:
            choices = {"experiment": "+".join(names)} | choices
        values = saved.laid_over(_rewritten(merged.values))
        for name in (*SECTIONS, "simulate"):
            if isinstance(values.get(name), dict):
                values[name] = defaults()[name] | values[name]
        place_objects(objects, values, choices)
        tree = OmegaConf.create(values | {"hydra": _facts(overrides, choices)})
        for item in overrides:
            if not is_group(item.key) and not item.key.startswith("hydra."):
                value = literal(item.value) if item.source is None else _rewritten(item.value)
                OmegaConf.update(tree, item.key, value, force_add=True)
        if not OmegaConf.has_resolver("now"):
            setup_globals()
        resolved = cast(dict[str, Any], OmegaConf.to_container(tree, resolve=True))
        del resolved["hydra"]
        check_files(config_files(config_dir), resolved)
    if _lacks_class(resolved, "settle") and choices.get("operators/settle") == "none":
        # No algorithm settles by default, so whoever gives this operator's keys wants it.
        chosen = [Override("operators/settle", "iterated")]
        own = merge_files(chosen, config_dir).values["operators"]["settle"]
        resolved["operators"]["settle"] = own | resolved["operators"]["settle"]
        choices["operators/settle"] = "iterated"
    return replace(merged, values=resolved, choices=choices)


def _lacks_class(values: Mapping[str, Any], operator: str) -> bool:
    node = values["operators"].get(operator) if isinstance(values.get("operators"), dict) else None
    return isinstance(node, dict) and "_target_" not in node


def _facts(overrides: Sequence[Override], choices: Mapping[str, str]) -> object:
    given = sorted(f"{item.key}={item.value}" for item in overrides if item.key != "tracking.uri")
    job = {"name": "swopt", "override_dirname": ",".join(given)}
    return literal({"runtime": {"cwd": str(Path.cwd()), "choices": choices}, "job": job})


def _rewritten(value: Any) -> Any:
    return map_texts(value, lambda text: _HYDRA_RESOLVER.sub("${hydra.", text))

"""Find a saved run's input files again, from whatever folder it is repeated in."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from swopt.config.home import expand_home
from swopt.language import say
from swopt.messages import warn

# The saved key for the folder that a run's relative paths start from.
WORKING_DIR = "working_dir"
_INPUT_KEYS = (
    "network.path",
    "network.edits",
    "network.built",
    "costs.catalogue",
    "protection.links",
    "problem.sites",
    "problem.decisions",
    "plan",
    "runs",
)


def has_relative_inputs(values: Mapping[str, Any]) -> bool:
    """Whether a config names an input file by a relative path."""
    return any(_relative_inputs(values))


def locate_inputs(content: dict[str, Any], file: Path) -> None:
    """Make a saved config's relative paths name the files that its run read, in place.

    A config that does not state its working folder is tried here, then in the folders above it.
    """
    stated = content.pop(WORKING_DIR, None)
    folders = [Path(str(stated))] if stated else []
    folders += [Path.cwd(), *file.absolute().parents[1:]]
    for section, name in _relative_inputs(content):
        typed = Path(section[name])
        found = next((folder / typed for folder in folders if (folder / typed).exists()), None)
        if found is None or (typed.exists() and typed.samefile(found)):
            continue
        section[name] = str(found)
        if typed.exists():
            warn(say("The saved run read {path}, and not the {name} here.", path=found, name=typed))


def _relative_inputs(values: Mapping[str, Any]) -> Iterator[tuple[Any, str | int]]:
    """Yield each section or list that holds a relative path, with the path's key or place."""
    for key in _INPUT_KEYS:
        group, _, name = key.rpartition(".")
        section = values.get(group) if group else values
        path = section.get(name) if isinstance(section, Mapping) else None
        if isinstance(path, list):
            yield from ((path, place) for place, item in enumerate(path) if _is_relative(item))
        elif _is_relative(path):
            yield section, name


def _is_relative(path: object) -> bool:
    return isinstance(path, str) and not expand_home(path).is_absolute()

"""Make a user's own modules importable, without hiding any of swopt's."""

import sys
from importlib import import_module
from pathlib import Path

from swopt.errors import InputError
from swopt.language import say

_ROOT = Path(__file__).resolve().parents[2]


def open_plugin_folder(folder: Path) -> None:
    """Put a folder last on the path. Its `problems/` and `operators/` join our packages."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    for name in ("problems", "operators"):
        sys.path.insert(0, str(_ROOT))
        try:
            paths = import_module(name).__path__
        finally:
            sys.path.remove(str(_ROOT))
        if _ROOT / name not in {Path(path).resolve() for path in paths}:
            raise InputError(
                say(
                    "Another package called '{name}' is already imported, and swopt needs its "
                    "own. Rename the other one.",
                    name=name,
                )
            )
        # A cluster's worker may have the plug-ins in another place, on its own path.
        theirs = (Path(place, name).absolute() for place in (str(folder), *sys.path))
        for place in map(str, filter(Path.is_dir, theirs)):
            if place not in paths:
                paths.append(place)  # type: ignore[attr-defined,unused-ignore]

"""Late import of optional libraries."""

from importlib import import_module
from types import ModuleType

from swopt.errors import InputError
from swopt.language import say

_LIBRARIES = {
    "bdgd": "pyogrio",
    "opendss": "OpenDSSDirect.py",
    "pandapower": "pandapower",
    "dask": "dask[distributed]",
    "joblib": "hydra-joblib-launcher",
}


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or raise `InputError` with the command that installs `extra`."""
    try:
        return import_module(module)
    except ImportError as error:
        library = _LIBRARIES.get(extra, module)
        raise InputError(
            say(
                "This needs {library}, which cannot be imported ({cause}). In swopt's folder, "
                'run:\n  pip install ".[{extra}]"\nor, from anywhere: pip install "{library}"',
                library=library, cause=error, extra=extra,
            )
        ) from error  # fmt: skip

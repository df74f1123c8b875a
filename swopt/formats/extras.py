"""Late import of optional libraries."""

from importlib import import_module
from types import ModuleType

from swopt.errors import InputError

_LIBRARIES = {
    "excel": "openpyxl",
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
            f"This needs {library}, which cannot be imported ({error}). In swopt's folder, run:\n"
            f'  pip install ".[{extra}]"\n'
            f'or, from anywhere: pip install "{library}"'
        ) from error

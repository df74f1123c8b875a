"""Read a script as a network."""

import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from swopt.errors import InputError
from swopt.formats.collector import collector_paused
from swopt.formats.extras import require
from swopt.formats.limits import check_size, damaged
from swopt.formats.opendss.circuit import read_circuit
from swopt.formats.opendss.feeders import cut_feeders
from swopt.formats.opendss.units import check_length_unit
from swopt.network.build import build_network
from swopt.network.network import Network


@collector_paused()
def read_opendss(
    path: str | os.PathLike[str], *, keep_defaults: bool = False, length_unit: str | None = None
) -> Network:
    """Read the circuit that a script defines. Nothing is solved, shown or written.

    Parameters
    ----------
    keep_defaults
        Keep OpenDSS's default failure data, as `RelCalc` does, instead of taking the model's.
    length_unit
        The unit of the lengths for which the script gives none; km by default.
    """
    path = Path(path).absolute()
    check_size(path)
    if not _installed():
        require("opendssdirect", "opendss")
    try:
        with np.errstate(all="ignore"):
            circuit = read_circuit(path, keep_defaults, check_length_unit(length_unit))
    except InputError:
        raise
    except (ArithmeticError, LookupError, MemoryError, RecursionError, ValueError) as error:
        raise damaged(path, error) from error  # The engine takes values that no circuit has.
    return build_network(cut_feeders(circuit))


def _installed() -> bool:
    with suppress(ImportError):
        return find_spec("opendssdirect") is not None
    return False

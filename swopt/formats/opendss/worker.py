"""The process in which the OpenDSS engine runs. It leaves a circuit, or the error that it met."""

import gc
import mmap
import os
import pickle
import sys
from collections.abc import Callable
from dataclasses import fields
from operator import attrgetter
from pathlib import Path
from typing import Any

from swopt.errors import InputError
from swopt.formats.opendss.circuit import read_circuit
from swopt.formats.opendss.reader import PLACE_BYTES, PLACE_FILE, RESULT_FILE
from swopt.formats.opendss.script import Script
from swopt.formats.opendss.whole import WholeCircuit
from swopt.network.draft import BranchRow, NodeRow


def main(path: Path, keep_defaults: bool, length_unit: str | None) -> None:
    """Read `path`, keeping the current line in a file, where it outlives a crash."""
    gc.disable()  # Nearly all that is made lives to the end.
    result: WholeCircuit | InputError
    with Path(PLACE_FILE).open("r+b") as file, mmap.mmap(file.fileno(), PLACE_BYTES) as places:

        def announce(place: str) -> None:
            written = os.fsencode(place) + b"\0"
            places[: len(written)] = written

        script = Script(announce)
        try:
            result = read_circuit(path, keep_defaults, length_unit, script)
        except InputError as error:
            result = error
    partial = Path(f"{RESULT_FILE}.partial")
    with partial.open("wb") as output:
        pickler = pickle.Pickler(output, pickle.HIGHEST_PROTOCOL)
        pickler.dispatch_table = {kind: _as_arguments(kind) for kind in (NodeRow, BranchRow)}
        pickler.dump(result)
    partial.replace(RESULT_FILE)
    os._exit(0)  # Taking a large circuit apart is slow.


def _as_arguments(kind: type) -> Callable[[Any], tuple[type, Any]]:
    """Return a way to pickle a dataclass that is faster than the usual one."""
    values = attrgetter(*(field.name for field in fields(kind)))
    return lambda row: (kind, values(row))


if __name__ == "__main__":
    main(Path(sys.argv[1]), bool(int(sys.argv[2])), sys.argv[3] or None)

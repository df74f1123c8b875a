"""The process in which the OpenDSS engine runs. It leaves a circuit, or the error that it met."""

import gc
import mmap
import os
import pickle
import sys
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.opendss.circuit import read_circuit
from swopt.formats.opendss.reader import PLACE_BYTES, PLACE_FILE, RESULT_FILE
from swopt.formats.opendss.script import Script
from swopt.formats.opendss.whole import WholeCircuit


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
    partial.write_bytes(pickle.dumps(result))
    partial.replace(RESULT_FILE)
    os._exit(0)  # Taking a large circuit apart is slow.


if __name__ == "__main__":
    main(Path(sys.argv[1]), bool(int(sys.argv[2])), sys.argv[3] or None)

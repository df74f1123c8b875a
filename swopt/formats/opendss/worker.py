"""The process in which the OpenDSS engine runs. It leaves a draft, or the error that it met."""

import os
import pickle
import sys
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.opendss.circuit import read_draft
from swopt.formats.opendss.reader import PLACE_FILE, RESULT_FILE
from swopt.network.draft import Draft


def main(path: Path, keep_defaults: bool) -> None:
    """Read `path`, keeping the current line on disk, where it outlives a crash."""
    result: Draft | InputError
    with Path(PLACE_FILE).open("wb", buffering=0) as places:

        def announce(place: str) -> None:
            places.seek(0)
            places.write(os.fsencode(place) + b"\0")

        try:
            result = read_draft(path, keep_defaults, announce)
        except InputError as error:
            result = error
    partial = Path(f"{RESULT_FILE}.partial")
    partial.write_bytes(pickle.dumps(result))
    partial.replace(RESULT_FILE)


if __name__ == "__main__":
    main(Path(sys.argv[1]), bool(int(sys.argv[2])))

"""Pack jobs for other machines. Their large arrays are compressed, once for all that share them.

Uncompressed, a whole utility's jobs take gigabytes in the scheduler and in each worker's queue.
"""

import hashlib
import pickle
import zlib
from typing import Any, NamedTuple

from swopt.formats.extras import require

_LARGE_BYTES = 1 << 20


class Parcel(NamedTuple):
    """A pickle, and the compressed buffers that it leaves out."""

    pickled: bytes
    buffers: list[bytes]

    def open(self) -> Any:
        """Return what was packed. Its arrays are its own, and can be written."""
        return pickle.loads(
            self.pickled, buffers=map(bytearray, map(zlib.decompress, self.buffers))
        )


class Packer:
    """Packs one thing after another, and remembers the last one's buffers by their content."""

    def __init__(self) -> None:
        self._last: dict[bytes, bytes] = {}

    def pack(self, thing: object) -> Parcel:
        """Return a parcel that may hold classes which only this process has defined."""
        known, buffers = self._last, list[bytes]()
        self._last = {}

        def stays_inside(buffer: pickle.PickleBuffer) -> bool:
            if (raw := buffer.raw()).nbytes < _LARGE_BYTES:
                return True
            digest = hashlib.sha256(raw).digest()
            self._last[digest] = known.get(digest) or zlib.compress(raw, 1)
            buffers.append(self._last[digest])
            return False

        return Parcel(require("cloudpickle", "dask").dumps(thing, 5, stays_inside), buffers)

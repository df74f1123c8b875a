"""Pack tasks for other machines, so that what many of them share travels once.

Every task holds its problem, and so the whole network. Packed plainly, a whole utility's tasks
would take gigabytes in the scheduler and in each worker's queue.
"""

import gzip
import hashlib
import io
import pickle
import threading
import uuid
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from swopt.formats.extras import require

_LARGE_BYTES = 1 << 20
# A study works on one case, and on a few formulations at a time.
_MOST_SHARED = 6

_opened: dict[str, Any] = {}
_opening = threading.RLock()


class Parcel(NamedTuple):
    """A pickle, and what it leaves out.

    Attributes
    ----------
    buffers
        Its large arrays, compressed.
    shared
        The keys of the objects in it whose class has `sent_once`. They travel apart.
    """

    pickled: bytes
    buffers: list[bytes]
    shared: list[str]

    def open(self, shared: Mapping[str, bytes]) -> Any:
        """Return what was packed, given each of its `Packer.shared` objects by key."""

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, key: str) -> Any:
                return _open_once(key, shared[key])

        # The arrays must be the task's own, so that it can write to them.
        buffers = [bytearray(zlib.decompress(buffer)) for buffer in self.buffers]
        return Unpickler(io.BytesIO(self.pickled), buffers=buffers).load()


class Packer:
    """Packs one task after another.

    Attributes
    ----------
    shared
        By key, the latest objects that are sent once, packed.
    """

    def __init__(self) -> None:
        self.shared: dict[str, bytes] = {}
        self._cloudpickle = require("cloudpickle", "dask")
        # By id. Each object is held too, so that no other takes its id.
        self._keys: dict[int, tuple[str, object]] = {}
        # The last task's large arrays, compressed, by their digests.
        self._compressed: dict[bytes, bytes] = {}

    def pack(self, task: object) -> Parcel:
        """Return a parcel that may hold classes which only this process has defined."""
        self._forget_oldest()
        known = self._compressed
        self._compressed = {}
        buffers = []
        keys = set()

        def stays_inside(buffer: pickle.PickleBuffer) -> bool:
            raw = buffer.raw()
            if raw.nbytes < _LARGE_BYTES:
                return True
            digest = hashlib.sha256(raw).digest()
            self._compressed[digest] = known.get(digest) or zlib.compress(raw, 1)
            buffers.append(self._compressed[digest])
            return False

        def key_if_shared(_: pickle.Pickler, thing: object) -> str | None:
            if not getattr(type(thing), "sent_once", False):
                return None
            key = self._share(thing)
            keys.add(key)
            return key

        pickler = type("Pickler", (self._cloudpickle.Pickler,), {"persistent_id": key_if_shared})
        file = io.BytesIO()
        pickler(file, 5, stays_inside).dump(task)
        return Parcel(file.getvalue(), buffers, sorted(keys))

    def _share(self, thing: object) -> str:
        """Return an object's key, and make it the latest. A new one is packed."""
        if id(thing) in self._keys:
            key, _ = self._keys.pop(id(thing))
        else:
            key = uuid.uuid4().hex
            self.shared[key] = self._pack_shared(thing)
        self._keys[id(thing)] = (key, thing)
        return key

    def _pack_shared(self, thing: object) -> bytes:
        """Return a compressed pickle. It is streamed, so that no whole copy is ever held."""
        base = self._cloudpickle.Pickler

        def reducer_override(pickler: pickle.Pickler, item: object) -> Any:
            return _as_blank_column(item) or base.reducer_override(pickler, item)

        pickler = type("Pickler", (base,), {"reducer_override": reducer_override})
        packed = io.BytesIO()
        with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1) as file:
            pickler(file, 5).dump(thing)
        return packed.getvalue()

    def _forget_oldest(self) -> None:
        for oldest in list(self._keys)[:-_MOST_SHARED]:
            key, _ = self._keys.pop(oldest)
            del self.shared[key]


def _as_blank_column(item: object) -> tuple[Any, ...] | None:
    """Return how to unpickle a read-only array of NaN in no memory; None for anything else.

    A network has a column for everything that any format can say, and most are blank.
    """
    if type(item) is not np.ndarray or item.flags.writeable or item.dtype != np.float64:
        return None
    if not item.size or not np.isnan(item).all():
        return None
    return np.broadcast_to, (np.nan, item.shape)


def _open_once(key: str, packed: bytes) -> Any:
    """Return a shared object. All the tasks in this process get the same one."""
    with _opening:
        if key in _opened:
            thing = _opened.pop(key)
        else:
            with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
                thing = pickle.load(file)
        _opened[key] = thing
        for oldest in list(_opened)[:-_MOST_SHARED]:
            del _opened[oldest]
        return thing

"""Files that only save time, kept for each user. A damaged one or a full disk costs that time."""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

_SEAL_BYTES = 32
_VARIABLES = ("SWOPT_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME")


def load(name: str) -> bytes | None:
    """Return what was saved under a name, unless it is missing or damaged."""
    with suppress(OSError):
        if root := folder():
            sealed = (root / name).read_bytes()
            seal, content = sealed[:_SEAL_BYTES], sealed[_SEAL_BYTES:]
            return content if seal == hashlib.sha256(content).digest() else None
    return None


def save(name: str, content: bytes) -> None:
    """Keep content under a name such as `code/score`, whole or not at all."""
    if not (root := folder()):
        return
    aside = (root / name).with_name(f".{uuid.uuid4().hex}")
    with suppress(OSError):
        try:
            aside.parent.mkdir(parents=True, exist_ok=True)
            aside.write_bytes(hashlib.sha256(content).digest() + content)
            aside.replace(root / name)
        finally:
            aside.unlink(missing_ok=True)


def folder() -> Path | None:
    """Return the first of the possible folders that this user owns and can write."""
    return _first_usable(*(os.environ.get(name) or None for name in _VARIABLES))


@cache
def _first_usable(ours: str, numbas: str, general: str) -> Path | None:
    user = os.getuid() if hasattr(os, "getuid") else 0
    places: tuple[Callable[[], Path], ...] = (
        lambda: Path(ours),
        lambda: Path(numbas, "swopt"),
        lambda: Path(general or Path.home() / ".cache", "swopt"),
        lambda: Path(tempfile.gettempdir(), f"swopt-{user}"),
    )
    for place in places:
        with suppress(TypeError, OSError, RuntimeError):  # A variable that is not set is None.
            (path := place().absolute()).mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            if path.stat().st_uid == user:
                return path
    return None

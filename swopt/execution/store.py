"""Keep finished jobs' results on disk, so that a killed run can resume."""

import hashlib
import json
import logging
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from swopt.errors import InputError
from swopt.execution.executor import Found
from swopt.formats.tables.writing import atomic

_log = logging.getLogger(__name__)


class FolderStore:
    """One file per job, beside a record of all that the results depend on.

    Parameters
    ----------
    identity
        By name, the settings and digests that decide the plan.
    resume
        Keep what the folder holds, and refuse if that came from another identity.
    """

    def __init__(self, folder: Path, identity: Mapping[str, str], *, resume: bool) -> None:
        self._folder = folder
        self._failed = False
        record = folder / "run.json"
        if resume and record.exists():
            _check_same(record, identity)
            return
        if resume:
            _log.warning("%s holds no run to resume; starting afresh.", folder.parent)
        record.unlink(missing_ok=True)
        for stale in folder.glob("*.npz"):
            stale.unlink()
        with atomic(record) as temporary:
            temporary.write_text(json.dumps(identity, indent=1))

    def load(self, name: str) -> Found | None:
        """Return the result saved under this name. A damaged one counts as missing."""
        try:
            with self._path(name).open("rb") as file, np.load(file) as saved:
                counts = int(saved["evaluations"]), float(saved["seconds"])
                return Found(saved["rows"], saved["curve"], *counts)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, name: str, found: Found) -> None:
        """Save a result. A full disk costs the means to resume, and not the search."""
        try:
            with atomic(self._path(name)) as temporary:
                np.savez_compressed(temporary, **vars(found))
        except OSError as error:
            if not self._failed:
                _log.warning("Progress cannot be saved in %s: %s.", self._folder, error.strerror)
            self._failed = True

    def _path(self, name: str) -> Path:
        return self._folder / f"{hashlib.sha256(name.encode()).hexdigest()[:24]}.npz"


def _check_same(record: Path, identity: Mapping[str, str]) -> None:
    refusal = f"The run in {record.parents[1]} cannot be resumed"
    try:
        saved = dict(json.loads(record.read_text()))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{refusal}: {record} is damaged. Leave out resume=true.") from error
    if changed := sorted(key for key in {*saved, *identity} if saved.get(key) != identity.get(key)):
        raise InputError(
            f"{refusal}, because these have changed: {', '.join(changed)}. "
            "Put them back, or leave out resume=true to start afresh."
        )

"""Read a script in a process of its own, since a broken one can crash the OpenDSS engine."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from swopt.errors import InputError
from swopt.formats.extras import require
from swopt.formats.limits import check_size
from swopt.formats.opendss.places import error_at
from swopt.formats.opendss.units import check_length_unit
from swopt.language import say
from swopt.network.build import build_network
from swopt.network.network import Network

MAX_COMMAND_S = 60.0
# The worker's two files, in its working directory.
PLACE_FILE, RESULT_FILE = "place", "result"
PLACE_BYTES = 1 << 16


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
    arguments = [str(path), str(int(keep_defaults)), check_length_unit(length_unit) or ""]
    with TemporaryDirectory(prefix="swopt-") as name, _worker(arguments, Path(name)) as worker:
        # Its libraries load while the worker runs, and the worker never loads them.
        from swopt.formats.opendss.feeders import cut_feeders

        result = pickle.loads(_result(worker, path, Path(name)))
    if isinstance(result, InputError):
        raise result
    return build_network(cut_feeders(result))


def _installed() -> bool:
    with suppress(ImportError):
        return find_spec("opendssdirect") is not None
    return False


@contextmanager
def _worker(arguments: list[str], folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    (folder / PLACE_FILE).write_bytes(bytes(PLACE_BYTES))
    import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    with subprocess.Popen(
        [sys.executable, "-m", "swopt.formats.opendss.worker", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": import_path, "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as worker:
        try:
            yield worker
        finally:
            worker.kill()


def _result(worker: subprocess.Popen[bytes], path: Path, folder: Path) -> bytes:
    def place() -> str:
        return os.fsdecode((folder / PLACE_FILE).read_bytes().partition(b"\0")[0])

    earlier = ""
    while worker.returncode is None:
        try:
            _, errors = worker.communicate(timeout=MAX_COMMAND_S)
        except subprocess.TimeoutExpired:
            if (now := place()) and now == earlier:
                raise error_at(now, say("OpenDSS does not finish this command")) from None
            earlier = now
    if not (folder / RESULT_FILE).exists():
        # The engine's own report ends with its call stack, in which each line has an address.
        lines = errors.decode(errors="replace").splitlines()
        said = next((s for s in reversed(lines) if s.strip()[:1] not in ("", "$")), "").rstrip(".")
        cause = say(
            "OpenDSS crashed ({said}); check the values given here and to the elements that this "
            "refers to",
            said=said or say("status {code}", code=str(worker.returncode)),
        )
        raise error_at(place() or str(path), cause)
    return (folder / RESULT_FILE).read_bytes()

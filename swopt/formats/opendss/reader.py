"""Read a script in a process of its own, since a broken one can crash the OpenDSS engine."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from swopt.errors import InputError
from swopt.formats.extras import require
from swopt.formats.importing.repair import repair
from swopt.formats.limits import check_size
from swopt.network.build import build_network
from swopt.network.network import Network

MAX_COMMAND_S = 60.0
# The worker's two files, in its working directory.
PLACE_FILE, RESULT_FILE = "place", "result"


def read_opendss(path: str | os.PathLike[str], *, keep_defaults: bool = False) -> Network:
    """Read the circuit that a script defines. Nothing is solved, shown or written.

    Parameters
    ----------
    keep_defaults
        Keep OpenDSS's default failure data, as `RelCalc` does, instead of taking the model's.
    """
    path = Path(path).absolute()
    check_size(path)
    if not _installed():
        require("opendssdirect", "opendss")
    with TemporaryDirectory(prefix="swopt-") as folder:
        result = pickle.loads(_run_worker(path, keep_defaults, Path(folder)))
    if isinstance(result, InputError):
        raise result
    return build_network(repair(result))


def _installed() -> bool:
    with suppress(ImportError):
        return find_spec("opendssdirect") is not None
    return False


def _run_worker(path: Path, keep_defaults: bool, folder: Path) -> bytes:
    (folder / PLACE_FILE).touch()

    def place() -> str:
        return os.fsdecode((folder / PLACE_FILE).read_bytes().partition(b"\0")[0])

    arguments = [str(path), str(int(keep_defaults))]
    import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    with subprocess.Popen(
        [sys.executable, "-m", "swopt.formats.opendss.worker", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": import_path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as worker:
        try:
            earlier = ""
            while worker.returncode is None:
                try:
                    _, errors = worker.communicate(timeout=MAX_COMMAND_S)
                except subprocess.TimeoutExpired:
                    if (now := place()) and now == earlier:
                        raise InputError(f"{now}: OpenDSS does not finish this command.") from None
                    earlier = now
        finally:
            worker.kill()
    if not (folder / RESULT_FILE).exists():
        said = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(
            f"{place() or path}: OpenDSS crashed ({said or f'status {worker.returncode}'}); "
            "check the values given here and to the elements that this refers to."
        )
    return (folder / RESULT_FILE).read_bytes()

"""Choose a run's output folder, and find out before the search whether it will do."""

import itertools
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from swopt.config.schema import Config
from swopt.errors import InputError, refuse
from swopt.formats.tables.writing import atomic
from swopt.network.network import Network
from swopt.report.folder import among

_CONFIG = "config.yaml"


def claim_folder(
    config: Config, network: Network, what: str, outputs: Callable[[Path], Iterable[Path]]
) -> Path:
    """Return a writable folder in which `outputs` would replace none of the run's inputs."""
    folder = config.output_dir or new_folder(f"{network.provenance.name}_{what}")
    check_writable(folder)
    paths = [*outputs(folder), folder / _CONFIG]
    inputs = among(paths, [*config.files, *network.provenance.files])
    problems = [f"{path} is an input of this run; give another folder." for path in inputs]
    problems += [f"{path} is a folder, where a file must go." for path in paths if path.is_dir()]
    refuse("output_dir", problems)
    return folder


def new_folder(name: str) -> Path:
    """Make a folder under `outputs/` that no other run has, even one started in the same second."""
    stem = f"{time.strftime('%Y-%m-%d_%H-%M-%S')}_{folder_name(name)}"
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    with writing_to(Path("outputs")):
        Path("outputs").mkdir(exist_ok=True)
        while True:
            with suppress(FileExistsError):
                (folder := Path("outputs", next(names))).mkdir()
                return folder


def folder_name(text: str) -> str:
    """Return text as a short name that needs no quoting on any system."""
    return re.sub(r"[^\w.-]+", "-", text)[:60].strip("-.")


def check_writable(folder: Path) -> None:
    """Make a folder, and refuse it if no file can be written there."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def save_config(config: Config, folder: Path) -> Path:
    """Write the resolved config, without credentials."""
    with atomic(folder / _CONFIG) as temporary:
        temporary.write_text(config.to_yaml(), encoding="utf-8")
    return folder / _CONFIG


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a plain refusal."""
    try:
        yield
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(f"output_dir {folder} cannot be written: {cause}.") from error

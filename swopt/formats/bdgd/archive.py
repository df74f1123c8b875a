"""Find a geodatabase in its folder or zip, and check the zip's tables against their checksums."""

import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from swopt.errors import InputError
from swopt.formats.limits import check_zip
from swopt.language import say

# The tables that list and describe the others, in every file geodatabase.
SYSTEM_TABLES = (1, 4)
_CATALOGUE = "a00000001.gdbtable"
_CHUNK_BYTES = 1 << 22


def address(path: Path) -> str:
    """Return GDAL's name for the geodatabase at `path`."""
    if path.is_dir():
        if not (path / _CATALOGUE).is_file():
            raise InputError(
                say(
                    "{path} is not a file geodatabase: it has no {file}.",
                    path=path,
                    file=_CATALOGUE,
                )
            )
        return str(path.resolve())
    members = list(map(_member, check_zip(path)))
    folders = sorted({str(m.parent) for m in members if m.name.lower() == _CATALOGUE})
    if len(folders) != 1:
        found = say("several: {folders}", folders=", ".join(folders)) if folders else say("none")
        raise InputError(
            say(
                "{path} must hold one BDGD .gdb folder, and holds {found}; unzip it.",
                path=path,
                found=found,
            )
        )
    if not folders[0].lower().endswith(".gdb") and not path.name.lower().endswith(".gdb.zip"):
        raise InputError(
            say("{path} holds a geodatabase in no .gdb folder; rename it to *.gdb.zip.", path=path)
        )
    return f"/vsizip/{path.resolve().as_posix()}/{folders[0]}".removesuffix("/.")


def verify_tables(path: Path, numbers: Iterable[int]) -> None:
    """Refuse a zip in which one of these tables is damaged, which GDAL may read regardless."""
    stems = {f"a{number:08x}" for number in numbers}
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if _member(name).stem.lower() not in stems:
                    continue
                # GDAL reads Deflate64, which Windows uses for large files, and zipfile does not.
                with suppress(NotImplementedError), archive.open(name) as table:
                    while table.read(_CHUNK_BYTES):
                        pass
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            say("{path} is damaged; download or zip it again: {cause}.", path=path, cause=error)
        ) from error


def _member(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))

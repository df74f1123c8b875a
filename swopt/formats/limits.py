"""Limits on the size of input, checked before the costly work."""

import zipfile
from pathlib import Path

from swopt.errors import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_WORKBOOK_CELLS = 50_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_ID_CHARACTERS = 1_000
MAX_TEXT_BYTES = 1_000_000_000
MAX_WORKBOOK_BYTES = 1_000_000_000
MAX_ZIP_BYTES = 200_000_000_000
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_RATIO = 200
# Small archives of repetitive data compress very well and do no harm.
_RATIO_FROM_BYTES = 20_000_000


def check_size(path: Path, max_bytes: int | None = None) -> None:
    """Refuse what is not an ordinary file of at most `max_bytes` (by default, a text file's)."""
    max_bytes = MAX_TEXT_BYTES if max_bytes is None else max_bytes
    try:
        if not path.is_file():
            raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if size > max_bytes:
        raise InputError(f"{path} has {size:,} bytes; the limit is {max_bytes:,}.")


def check_count(subject: object, count: int, what: str = "rows") -> None:
    """Refuse more than `MAX_ROWS` rows, nodes or branches."""
    if count > MAX_ROWS:
        raise InputError(
            f"{subject} has more than {MAX_ROWS:,} {what}, which is the limit; "
            "split the network by substation."
        )


def check_zip(
    path: Path, max_bytes: int = MAX_ZIP_BYTES, max_ratio: float = MAX_ZIP_RATIO
) -> list[str]:
    """Refuse a zip that is damaged or expands too far, and return its members' names.

    Only the directory is read. `zipfile` never expands a member beyond the size given there.
    """
    check_size(path, max_bytes)
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path} is damaged, or is not what its name says: {error}.") from error
    if len(members) > MAX_ZIP_MEMBERS:
        raise InputError(f"{path} holds {len(members):,} files; the limit is {MAX_ZIP_MEMBERS:,}.")
    expanded = sum(member.file_size for member in members)
    if expanded > max_bytes:
        raise InputError(f"{path} expands to {expanded:,} bytes; the limit is {max_bytes:,}.")
    ratio = expanded / path.stat().st_size
    if expanded > _RATIO_FROM_BYTES and ratio > max_ratio:
        raise InputError(
            f"{path} expands to {ratio:,.0f} times its size; the limit is {max_ratio:g} times."
        )
    return [member.filename for member in members]

"""Limits on the size of input, checked before the costly work."""

import zipfile
from pathlib import Path

from swopt.errors import InputError, system_cause
from swopt.language import say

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


def unreadable(path: object, error: Exception) -> InputError:
    """Return the error for a file that the system does not give."""
    return InputError(say("{path} cannot be read: {cause}.", path=path, cause=system_cause(error)))


def damaged(path: Path, error: BaseException) -> InputError:
    """Return the error for a file that its library cannot make sense of."""
    return InputError(
        say("{path} is damaged, or is not what its name says: {cause}.", path=path, cause=error)
    )


def check_size(path: Path, max_bytes: int | None = None) -> None:
    """Refuse what is not an ordinary file of at most `max_bytes` (by default, a text file's)."""
    max_bytes = MAX_TEXT_BYTES if max_bytes is None else max_bytes
    try:
        if not path.exists():
            raise InputError(say("{path} does not exist.", path=path))
        if not path.is_file():
            raise InputError(say("{path} is not a file.", path=path))
        size = path.stat().st_size
    except OSError as error:
        raise unreadable(path, error) from error
    _check(say("{path} has {n:,} bytes", path=path, n=size), size, max_bytes)


def check_count(subject: object, count: int, what: str = "") -> None:
    """Refuse more than `MAX_ROWS` rows, or of `what` else."""
    if count > MAX_ROWS:
        raise InputError(
            say(
                "{subject} has more than {most:,} {what}, which is the limit; "
                "split the network by substation.",
                subject=subject, most=MAX_ROWS, what=what or say("rows"),
            )
        )  # fmt: skip


def check_columns(path: Path, count: int) -> None:
    """Refuse a row of more than `MAX_COLUMNS`."""
    if count > MAX_COLUMNS:
        _check(say("{path} has {n:,} columns", path=path, n=count), count, MAX_COLUMNS)


def check_cells(path: Path, count: int) -> None:
    """Refuse a sheet of more than `MAX_WORKBOOK_CELLS`."""
    if count > MAX_WORKBOOK_CELLS:
        raise InputError(
            say("{path} is over the limit of {n:,} cells.", path=path, n=MAX_WORKBOOK_CELLS)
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
        raise damaged(path, error) from error
    count, expanded = len(members), sum(member.file_size for member in members)
    _check(say("{path} holds {n:,} files", path=path, n=count), count, MAX_ZIP_MEMBERS)
    _check(say("{path} expands to {n:,} bytes", path=path, n=expanded), expanded, max_bytes)
    if expanded > _RATIO_FROM_BYTES:
        ratio = expanded / path.stat().st_size
        fact = say("{path} expands to {n:,.0f} times its size", path=path, n=ratio)
        _check(fact, ratio, max_ratio)
    return [member.filename for member in members]


def _check(fact: str, value: float, most: float) -> None:
    if value > most:
        raise InputError(say("{fact}; the limit is {most:,}.", fact=fact, most=most))

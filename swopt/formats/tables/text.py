"""Decode a text file, whatever a spreadsheet or editor saved it as."""

import codecs
import io
import re
from contextlib import suppress
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.limits import MAX_LINE_CHARACTERS, check_count, check_size

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has accents here and there. A run of different high bytes is another alphabet.
_NOT_WESTERN = re.compile(rb"([\x80-\xff])(?!\1)[\x80-\xff]{4}")


def read_lines(path: Path, notes: list[str]) -> list[str]:
    """Return the lines of `path`, with their endings. An assumed encoding goes to `notes`."""
    check_size(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    check_count(path, max(data.count(b"\n"), data.count(b"\r")), "lines")
    text = _decode(path, data, notes)
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as UTF-8 text or CSV.")
    # Old Windows tools end a file with Ctrl-Z.
    lines = io.StringIO(text.lstrip("\ufeff").rstrip("\x1a"), newline="").readlines()
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{path} line {number} is over the limit of {MAX_LINE_CHARACTERS:,} characters."
            )
    return lines


def _decode(path: Path, data: bytes, notes: list[str]) -> str:
    marked = marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        failure = error
    if not marked and _may_be_western(data):
        with suppress(UnicodeDecodeError):
            text = data.decode("cp1252")
            notes.append(f"{path.name} is not UTF-8; it was read as Windows-1252.")
            return text
    if b"\0" in data and not marked:
        raise InputError(f"{path} is not a text file; save it as UTF-8 text or CSV.")
    line = data[: failure.start].count(b"\n") + 1
    raise InputError(f"{path} line {line}: the encoding is unknown or mixed; save it as UTF-8.")


def _may_be_western(data: bytes) -> bool:
    """Whether bytes that are not UTF-8 are neither damaged UTF-8 nor another alphabet."""
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return valid < invalid and not _NOT_WESTERN.search(data)


def marked_encoding(data: bytes) -> str | None:
    """Return the Unicode encoding that the first bytes give away, if they do."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside most letters.
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None

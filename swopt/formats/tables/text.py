"""Decode a text file, whatever a spreadsheet or editor saved it as."""

import codecs
import io
import re
from contextlib import suppress
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.limits import MAX_LINE_CHARACTERS, check_count, check_size, unreadable
from swopt.language import say

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Old tools end a file with Ctrl-Z, or fill its last block with NULs.
_PADDING = "\x1a\0\r\n"
# Western text has accents here and there. A run of different high bytes is another alphabet.
_NOT_WESTERN = re.compile(rb"([\x80-\xff])(?!\1)[\x80-\xff]{4}")


def read_lines(path: Path, notes: list[str]) -> list[str]:
    """Return the lines of `path`, with their endings. An assumed encoding goes to `notes`."""
    check_size(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    check_count(path, max(data.count(b"\n"), data.count(b"\r")), say("lines"))
    text = _decode(path, data, notes).lstrip("\ufeff").rstrip(_PADDING)
    if "\0" in text:
        raise _not_text(path)
    lines = io.StringIO(text, newline="").readlines()
    if len(longest := max(lines, key=len, default="")) > MAX_LINE_CHARACTERS:
        raise InputError(
            say(
                "{path} line {line} is over the limit of {n:,} characters.",
                path=path, line=str(lines.index(longest) + 1), n=MAX_LINE_CHARACTERS,
            )
        )  # fmt: skip
    return lines


def _decode(path: Path, data: bytes, notes: list[str]) -> str:
    marked = marked_encoding(data)
    if marked and "16" in marked and len(data) % 2 and data[-1] in b"\0\x1a":
        data = data[:-1]
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        failure = error
    if not marked and _may_be_western(data):
        with suppress(UnicodeDecodeError):
            text = data.decode("cp1252")
            notes.append(say("{file} is not UTF-8; it was read as Windows-1252.", file=path.name))
            return text
    if b"\0" in data.rstrip(b"\0") and not marked:
        raise _not_text(path)
    line = data[: failure.start].count(b"\n") + 1
    raise InputError(
        say(
            "{path} line {line}: the encoding is unknown or mixed; save it as UTF-8.",
            path=path, line=str(line),
        )
    )  # fmt: skip


def _not_text(path: Path) -> InputError:
    return InputError(say("{path} is not a text file; save it as UTF-8 text or CSV.", path=path))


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
    start = data[:400].rstrip(b"\0\x1a\r\n")
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None

"""Decode a text file, whatever a spreadsheet or editor saved it as."""

import codecs
from pathlib import Path

from swopt.errors import InputError
from swopt.formats.limits import check_count, check_size

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, notes: list[str]) -> str:
    """Return the text of `path`. An encoding that had to be assumed is added to `notes`."""
    check_size(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    check_count(path, max(data.count(b"\n"), data.count(b"\r")), "lines")
    marked = _marked_encoding(data)
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
            continue
        if "\0" in text:
            raise InputError(f"{path} is not a text file; save it as UTF-8 text or CSV.")
        if encoding == "cp1252":
            notes.append(f"{path.name} is not UTF-8; it was read as Windows-1252.")
        # Old Windows tools end a file with Ctrl-Z.
        return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError(f"{path} line {line}: the text's encoding is unknown; save it as UTF-8.")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside most letters.
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None

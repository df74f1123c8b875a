"""Find and read the files that a script names, as Windows would."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from swopt.formats.limits import check_size, unreadable
from swopt.formats.tables.text import marked_encoding
from swopt.network.spelling import appearance

_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def find(name: str, folder: Path) -> Path | None:
    """Return what `name` points to from `folder`, whatever its letter case and slashes.

    An absolute path from another computer is matched by its longest tail that exists here.
    """
    windows = PureWindowsPath(name.strip())
    try:
        if (exact := folder / name.replace("\\", "/")).exists():
            return exact
        parts = windows.parts[1:] if windows.anchor else windows.parts
        for skip in range(len(parts) if windows.anchor else 1):
            if found := _follow(folder, parts[skip:]):
                return found
    except (OSError, ValueError):
        pass
    return None


def _follow(path: Path, parts: tuple[str, ...]) -> Path | None:
    for part in parts:
        if (path / part).exists():
            path /= part
            continue
        entries = sorted(path.iterdir()) if path.is_dir() else []
        matches = [e for e in entries if appearance(e.name).casefold() == part.casefold()]
        if not matches:
            return None
        path = matches[0]
    return path


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the lines that are neither blank nor in a block comment, with their numbers."""
    check_size(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    text = appearance(_decode(data))
    in_block = False
    for number, raw in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        line = raw.strip(" \t\x1a\0")  # Old programs end a file with Ctrl-Z, or pad it with NUL.
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
        elif line:
            yield number, line


def _decode(data: bytes) -> str:
    """Take each byte that is not UTF-8 as Windows-1252: scripts pass through many editors."""
    encoding = marked_encoding(data) or "utf-8-sig"
    if encoding != "utf-8-sig":
        return data.decode(encoding, "replace")
    return data.decode(encoding, "surrogateescape").translate(_WESTERN)

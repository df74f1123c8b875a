"""Find and read the files that a script names, as Windows would."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from swopt.errors import InputError
from swopt.formats.limits import check_size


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
        matches = [entry for entry in entries if entry.name.casefold() == part.casefold()]
        if not matches:
            return None
        path = matches[0]
    return path


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the lines that are neither blank nor wholly comment, with their numbers."""
    check_size(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    in_block = False
    for number, raw in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        line = raw.strip(" \t\x1a")  # Old editors end a file with Ctrl-Z.
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
        elif line and not line.startswith(("!", "//")):
            yield number, line

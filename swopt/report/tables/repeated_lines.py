"""Write many CSV files that share most of their lines, spelling each line only once."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from swopt.formats.tables.writing import atomic, escape


class RepeatedLines:
    """The lines seen so far, each under a number that the caller chooses."""

    def __init__(self, header: Sequence[str]) -> None:
        self._header = csv_line(header)
        self._lines: dict[int, str] = {}

    def unseen(self, keys: Sequence[int]) -> list[int]:
        """Return the places of the keys that have no line yet."""
        new = set(keys).difference(self._lines)
        return [at for at, key in enumerate(keys) if key in new] if new else []

    def add(self, key: int, cells: Iterable[object]) -> None:
        """Keep a line of cells."""
        self._lines[key] = csv_line(cells)

    def write(self, keys: Iterable[int], path: Path) -> None:
        """Write the header and the lines of these keys."""
        self.write_lines(map(self._lines.__getitem__, keys), path)

    def write_lines(self, lines: Iterable[str], path: Path) -> None:
        """Write the header and these lines, whole or not at all."""
        text = self._header + "".join(lines)
        with atomic(path) as temporary:
            temporary.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def csv_line(cells: Iterable[object]) -> str:
    """Return a line of a CSV file. A number is taken for money, and has two decimals."""
    return ",".join(map(_spelt, cells)) + "\r\n"


def _spelt(value: object) -> str:
    if not isinstance(value, str):
        return f"{value:.2f}"
    cell = escape(value)
    return cell if set(cell).isdisjoint(',"\r\n') else '"' + cell.replace('"', '""') + '"'

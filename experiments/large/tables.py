"""Native tables, written row by row."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path


def write_table(
    folder: Path, name: str, columns: Sequence[str], rows: Iterable[Mapping[str, object]]
) -> None:
    """Write one table. A column that a row lacks is blank."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def write_about(folder: Path, name: str) -> None:
    """Name a network, and say that it is made up."""
    about = {"name": name, "geographic": "no", "caveat": "This network is synthetic."}
    write_table(folder, "about", ("key", "value"), ({"key": k, "value": about[k]} for k in about))

"""Read and write the native format: a folder of CSV files, or one workbook."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from swopt.errors import InputError
from swopt.formats.native.about import About, about_columns, place_on_globe, read_about
from swopt.formats.native.fields import field_of, read_fields
from swopt.formats.native.finding import find_tables
from swopt.formats.native.layouts import BRANCHES, FEEDERS, NODES
from swopt.formats.tables.table import Table
from swopt.formats.tables.words import refuse_totals, warn_of_mangled
from swopt.formats.tables.writing import write_csv
from swopt.language import joined
from swopt.network.build import build_network
from swopt.network.columns import Columns, Rows, network_columns
from swopt.network.device import Device
from swopt.network.draft import BranchRow, FeederRow, NodeRow
from swopt.network.network import Network, Provenance
from swopt.network.phases import ALL_PHASES, INHERITED, phase_letters
from swopt.network.recorded import RECORDED_COLUMNS
from swopt.network.spelling import Spellings

_KINDS = {"nodes": NodeRow, "branches": BranchRow, "feeders": FeederRow}
_LETTERS = [*map(phase_letters, range(ALL_PHASES + 1))]
_WORDS = {
    "device": ["", *(device.name.lower() for device in Device if device)],
    # The last word is that of `UNCHANGED`, which is −1.
    "recorded_device": [*(device.name.lower() for device in Device), ""],
    "phases": [*_LETTERS[:-1], ""],
    "load_phases": _LETTERS,
    "regulator_phase": _LETTERS,
    "source_phase": _LETTERS,
}


def read_native(path: Path) -> Network:
    """Read a native folder or workbook, refusing it with all of its problems at once."""
    found = find_tables(path)
    tables = found.tables
    about = read_about(tables["about"]) if "about" in tables else About()
    rows = _rows({name: tables[name] for name in _KINDS if name in tables})
    warnings = (*found.warnings, *(text for table in tables.values() for text in table.warnings))
    notes = (*found.notes, *(text for table in tables.values() for text in table.notes))
    provenance = Provenance(
        name=about.name or (path.resolve().name if path.is_dir() else path.stem),
        files=tuple(found.files),
        notes=(*about.notes, *warnings, *notes),
        caveat=about.caveat,
        warnings=warnings,
        aliases=tuple(about.aliases),
    )
    problems = [problem for table in tables.values() for problem in table.problems]
    with explained_by(warnings):
        network = build_network(Columns(provenance, *rows), problems)
    return replace(network, provenance=place_on_globe(network, about.geographic))


@contextmanager
def explained_by(warnings: Sequence[str]) -> Iterator[None]:
    """Add to a refusal what was not read, since that is often its cause."""
    try:
        yield
    except InputError as error:
        error.args = (joined("\n", [error.args[0], *warnings]),)
        raise


def native_tables(network: Network) -> dict[str, dict[str, Sequence[object]]]:
    """Return the four tables by column, as they read back to the same arrays in the same order."""
    columns = network_columns(network)
    tables = {
        layout.name: {
            name: _cells(name, getattr(columns, layout.name)[field_of(name)])
            for name in layout.columns
            if network.recorded or name not in RECORDED_COLUMNS
        }
        for layout in (NODES, BRANCHES, FEEDERS)
    }
    return tables | {"about": about_columns(network.provenance)}


def write_network(network: Network, folder: str | Path) -> list[Path]:
    """Write the four native tables as CSV files."""
    return [
        write_csv(Path(folder, f"{name}.csv"), list(table), zip(*table.values(), strict=True))
        for name, table in native_tables(network).items()
    ]


def _cells(name: str, values: Any) -> Sequence[object]:
    """Leave "no" blank and whole numbers without a decimal mark, as people write them."""
    if not isinstance(values, np.ndarray):
        return values
    if name in _WORDS or values.dtype == bool:
        words = _WORDS.get(name, ["", "yes"])
        return [words[code] for code in values.tolist()]
    cells = values.astype(object)
    whole = values == np.round(values)
    cells[whole] = values[whole].astype(np.int64)
    cells[np.isnan(values)] = None
    return cells.tolist()


def _rows(tables: Mapping[str, Table]) -> list[Rows]:
    """Return the rows of the nodes, the branches and the feeders."""
    cells = tables["branches"].columns
    joining = {n for n, a, b in zip(*map(cells.get, BRANCHES.required), strict=True) if a and b}  # type: ignore[call-overload]
    real = {"nodes": {*cells["from"], *cells["to"]}, "branches": joining, "feeders": joining}
    for name, table in tables.items():
        refuse_totals(table, table.layout.required[0], real[name])
    given = dict(zip(tables, read_fields(list(tables.values())), strict=True))
    for name, table in tables.items():
        warn_of_mangled(table, given[name]["id"])

    nodes = given["nodes"]
    branches = given["branches"]
    branches.setdefault("phases", np.full(len(branches["id"]), INHERITED))
    # One table may name another's ids with other codes for the same accents and spaces.
    spellings = Spellings(set(nodes["id"]))
    for end in ("from_node", "to_node"):
        branches[end] = spellings.match_all(branches[end])
    if "feeders" in given:
        given["feeders"]["id"] = Spellings(set(branches["id"])).match_all(given["feeders"]["id"])
    return [
        Rows(kind, given[name], tables[name].places) if name in given else Rows.of(kind, [])
        for name, kind in _KINDS.items()
    ]

"""Read and write the native format: a folder of CSV files, or one workbook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import Any

from swopt.errors import InputError
from swopt.formats.native.about import (
    ABOUT,
    About,
    about_rows,
    fits_the_globe,
    looks_geographic,
    read_about,
)
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import read_table
from swopt.formats.tables.table import Layout, Table
from swopt.formats.tables.words import read_flags, read_keywords, read_texts
from swopt.formats.tables.workbook import read_sheets
from swopt.formats.tables.writing import write_csv
from swopt.network.build import build_network
from swopt.network.check_rows import BRANCH_RANGES, FEEDER_RANGES, NODE_RANGES
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Network, Provenance
from swopt.network.phases import ALL_PHASES, INHERITED, phase_letters
from swopt.network.spelling import Spellings

_NODES = Layout("nodes", ("node", "source"), tuple(NODE_RANGES))
_BRANCHES = Layout(
    "branches",
    ("branch", "from", "to"),
    (
        *("length_km", "device", "rating_a", "open", "fixed", "capacity_a", "site_cost"),
        *("failure_rate", "locate_h", "transfer_h", "repair_h"),
        *("r_ohm", "x_ohm", "phases", "regulator_pu", "charging_kvar", "tap_ratio", "crew_only"),
    ),
)
_FEEDERS = Layout(
    "feeders", ("feeder",), ("name", *FEEDER_RANGES, "rates_unknown", "group", "substation")
)
_LAYOUTS = (_NODES, _BRANCHES, _FEEDERS, ABOUT)
_ROWS: dict[str, tuple[type, Iterable[str]]] = {
    "nodes": (NodeRow, NODE_RANGES),
    "branches": (BranchRow, BRANCH_RANGES),
    "feeders": (FeederRow, FEEDER_RANGES),
}
_TEXT_FIELDS = {
    **dict.fromkeys(("node", "branch", "feeder"), "id"),
    **{
        "from": "from_node",
        "to": "to_node",
    },
    **{name: name for name in ("name", "group", "substation")},
}
_FLAGS = ("source", "open", "fixed", "crew_only", "rates_unknown")
_DEVICES = {
    "": Device.NONE,
    **{device.name.lower(): device for device in Device},
    "chave": Device.SWITCH,
    "chave_telecomandada": Device.REMOTE_SWITCH,
    "fusivel": Device.FUSE,
    "religador": Device.RECLOSER,
    "disjuntor": Device.BREAKER,
}
_PHASES = {
    "": INHERITED,
    **{
        joint.join(letters).lower(): mask
        for mask in range(1, ALL_PHASES + 1)
        for neutral in ("", "N")
        for letters in permutations(phase_letters(mask) + neutral)
        for joint in ("", "_")
    },
}
_SUFFIXES = (".csv", ".tsv", ".xlsx")
_OTHER_NETWORKS = (".xlsx", ".switch", ".dss", ".gdb", ".zip")


def read_native(path: Path) -> Network:
    """Read a native folder or workbook, refusing it with all of its problems at once."""
    tables, files = _read_folder(path) if path.is_dir() else _read_workbook(path)
    numbers = {name: Numbers(tables[name], _ROWS[name][1]) for name in _ROWS if name in tables}
    rows = [_rows(name, numbers) if name in numbers else [] for name in _ROWS]
    about = read_about(tables["about"]) if "about" in tables else About()
    provenance = Provenance(
        name=about.name or (path.resolve().name if path.is_dir() else path.stem),
        files=files,
        notes=(*about.notes, *(note for table in tables.values() for note in table.notes)),
        caveat=about.caveat,
    )
    problems = [problem for table in tables.values() for problem in table.problems]
    draft = Draft(provenance, *rows)
    _match_spellings(draft)
    network = build_network(draft, problems)

    geographic, note = bool(about.geographic), ""
    if geographic and not fits_the_globe(network):
        geographic, note = False, "x and y are out of range for longitude and latitude."
    elif about.geographic is None and looks_geographic(network):
        geographic = True
        note = "x and y were taken as longitude and latitude; the about table can say otherwise."
    notes = (*provenance.notes, note) if note else provenance.notes
    return replace(network, provenance=replace(provenance, geographic=geographic, notes=notes))


def write_network(network: Network, folder: str | Path) -> list[Path]:
    """Write the four native tables, which read back to the same arrays in the same order."""
    given: dict[str, Sequence[object]] = {
        "node": network.node_ids,
        "branch": network.branch_ids,
        "from": [network.node_ids[node] for node in network.from_node],
        "to": [network.node_ids[node] for node in network.to_node],
        "device": [Device(code).name.lower() if code else "" for code in network.device],
        "open": [index >= network.n_closed for index in range(network.n_branches)],
        "phases": ["" if mask == ALL_PHASES else phase_letters(mask) for mask in network.phases],
        "feeder": [feeder.id for feeder in network.feeders],
        **{name: [getattr(f, name) for f in network.feeders] for name in _FEEDERS.optional},
    }
    paths = []
    for layout in (_NODES, _BRANCHES, _FEEDERS):
        header = layout.required + layout.optional
        columns = [given[c] if c in given else getattr(network, c).tolist() for c in header]
        rows = ([_tidy(value) for value in row] for row in zip(*columns, strict=True))
        paths.append(write_csv(Path(folder, f"{layout.name}.csv"), header, rows))
    about = write_csv(Path(folder, "about.csv"), ABOUT.required, about_rows(network.provenance))
    return [*paths, about]


def _match_spellings(draft: Draft) -> None:
    """Let one table name another's ids with other codes for the same accents and spaces."""
    nodes = Spellings({node.id for node in draft.nodes})
    for branch in draft.branches:
        branch.from_node, branch.to_node = map(nodes.match, (branch.from_node, branch.to_node))
    branches = Spellings({branch.id for branch in draft.branches})
    for feeder in draft.feeders:
        feeder.id = branches.match(feeder.id)


def _tidy(value: object) -> object:
    """Leave "no" blank and whole numbers without a decimal mark, as people write them."""
    if value is False:
        return None
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _read_folder(folder: Path) -> tuple[dict[str, Table], tuple[Path, ...]]:
    try:
        present = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from error
    tables, files, failures = {}, [], []
    for layout in _LAYOUTS:
        found = [p for s in _SUFFIXES for p in present if p.name.lower() == layout.name + s]
        try:
            if len(found) > 1:
                raise InputError(f"{folder} holds {found[0].name} and {found[1].name}; keep one.")
            if found:
                tables[layout.name] = read_table(found[0], layout)
                files += found
            elif layout in (_NODES, _BRANCHES):
                raise InputError(f"{folder} has no {layout.name}.csv.")
        except InputError as error:
            failures.append(str(error))
    if failures and not files:
        others = [p.name for p in present if p.suffix.lower() in _OTHER_NETWORKS]
        if len(others) == 1:
            failures.append(f"To read {others[0]}, give its own path.")
        elif others:
            failures.append("To read another format, give the path of its file or master script.")
    if failures:
        raise InputError("\n".join(failures))
    return tables, tuple(files)


def _read_workbook(path: Path) -> tuple[dict[str, Table], tuple[Path, ...]]:
    tables, sheets = read_sheets(path, _LAYOUTS)
    if missing := [name for name in ("nodes", "branches") if name not in tables]:
        raise InputError(
            f"{path} has no sheet named {' or '.join(missing)}; it has {', '.join(sheets)}."
        )
    return tables, (path,)


def _rows(name: str, numbers: Mapping[str, Numbers]) -> list[Any]:
    table = numbers[name].table
    fields: dict[str, Sequence[object]] = {"place": table.places}
    for column in table.columns:
        if column in _TEXT_FIELDS:
            fields[_TEXT_FIELDS[column]] = read_texts(table, column)
        elif column in _FLAGS:
            fields[column] = read_flags(table, column)
        elif column == "device":
            wanted = "switch, remote_switch, fuse, recloser or breaker, or leave it blank"
            fields[column] = read_keywords(table, column, _DEVICES, wanted)
        elif column == "phases":
            fields[column] = read_keywords(table, column, _PHASES, "letters of ABC, such as AC")
        else:
            fields[column] = numbers[name].read(column, list(numbers.values()))
    kind = _ROWS[name][0]
    return [
        kind(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True)
    ]

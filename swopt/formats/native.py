"""Read the native format."""

import csv
from pathlib import Path
from typing import Any

from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Network, Provenance

_IDS = {"node": "id", "branch": "id", "feeder": "id", "from": "from_node", "to": "to_node"}


def read_native(path: Path) -> Network:
    """Read a folder of clean CSV files."""
    tables: list[Any] = []
    for name, kind in (("nodes", NodeRow), ("branches", BranchRow), ("feeders", FeederRow)):
        file = path / f"{name}.csv"
        lines = file.read_text("utf-8-sig").splitlines() if file.exists() else []
        rows = []
        for number, cells in enumerate(csv.DictReader(lines), 2):
            values: dict[str, Any] = {"place": f"{file.name} line {number}"}
            for key, text in cells.items():
                if key in _IDS or key == "name":
                    values[_IDS.get(key, key)] = text
                elif key in ("source", "open", "fixed", "rates_unknown"):
                    values[key] = text == "yes"
                elif text:
                    values[key] = Device[text.upper()] if key == "device" else float(text)
            rows.append(kind(**values))
        tables.append(rows)
    return build_network(Draft(Provenance(path.name), *tables))

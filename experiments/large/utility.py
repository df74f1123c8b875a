"""A utility of many towns, each of them feeder12."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from experiments.large.tables import write_about, write_table

Row = dict[str, Any]

_TOWN = Path(__file__).parents[2] / "swopt" / "data" / "feeder12"
_IDS = ("node", "branch", "from", "to", "feeder", "name")
_SCALED = ("peak_kw", "customers", "dec_hist")


def write_utility(folder: Path, feeders: int, seed: int | None = 1) -> None:
    """Write so many feeders, a multiple of 12, in towns on a square grid.

    With a seed, no two feeders are alike: load, customers and past DEC are each scaled by 0.7 to
    1.3. A tie then joins each town to the one west of it and the one south of it, so that the
    utility cannot be planned in pieces. With no seed, the towns are exact copies and stand apart.
    """
    town = {name: _read(name) for name in ("nodes", "branches", "feeders")}
    towns, rest = divmod(feeders, len(town["feeders"]))
    if rest or not towns:
        raise ValueError(f"{feeders} feeders do not make whole towns of {len(town['feeders'])}.")
    across = math.ceil(math.sqrt(towns))
    size_m = {axis: max(int(node[axis]) for node in town["nodes"]) + 100 for axis in "xy"}
    shape = (towns, len(town["feeders"]), len(_SCALED))
    scale = np.ones(shape) if seed is None else np.random.default_rng(seed).uniform(0.7, 1.3, shape)

    def rows(name: str) -> Iterator[Row]:
        for index in range(towns):
            corner = {"x": index % across * size_m["x"], "y": index // across * size_m["y"]}
            for row in town[name]:
                yield _moved(row, index, corner, scale[index])
        if name == "branches" and seed is not None:
            yield from _ties(town["nodes"], towns, across)

    for name, table in town.items():
        write_table(folder, name, list(table[0]), rows(name))
    write_about(folder, f"utility{feeders}")


def _read(name: str) -> list[Row]:
    return list(csv.DictReader((_TOWN / f"{name}.csv").read_text(encoding="utf-8").splitlines()))


def _moved(row: Row, town: int, corner: dict[str, int], scale: Any) -> Row:
    moved = row | {key: f"{town}-{row[key]}" for key in _IDS if key in row}
    moved |= {axis: int(row[axis]) + corner[axis] for axis in corner if axis in row}
    for column, key in enumerate(_SCALED):
        if row.get(key):
            # N3_17 is a node of feeder 3, and L3_1 is that feeder.
            feeder = int((row.get("node") or row["feeder"])[1:].partition("_")[0]) - 1
            value = float(row[key]) * scale[feeder, column]
            moved[key] = round(value) if key == "customers" else f"{value:.6g}"
    return moved


def _ties(nodes: list[Row], towns: int, across: int) -> Iterator[Row]:
    for axis, step in (("x", 1), ("y", across)):
        order = sorted(nodes, key=lambda node: int(node[axis]))
        for town in range(step, towns):
            if axis == "y" or town % across:
                ends = {"from": f"{town - step}-{order[-1]['node']}"}
                ends["to"] = f"{town}-{order[0]['node']}"
                yield ends | {"branch": f"{town}-T{axis}", "length_km": 0, "open": "yes"}

"""The town as native tables."""

from math import isnan
from pathlib import Path
from random import Random
from typing import NamedTuple

from experiments.town import design
from experiments.town.demand import connect_customers
from experiments.town.equipment import equip
from experiments.town.history import record_history
from experiments.town.lines import Pole, in_town, string_lines
from swopt.formats.native.about import SYNTHETIC_UTILITY
from swopt.formats.tables.writing import write_csv

Row = dict[str, object]


class _Conductor(NamedTuple):
    capacity_a: int
    r_per_km: float
    x_per_km: float


_TOWN_TRUNK = _Conductor(510, 0.19, 0.39)
_COUNTRY_TRUNK = _Conductor(340, 0.37, 0.43)
_LATERAL = _Conductor(140, 1.5, 0.48)
_REGULATOR_A = 200


def write_town(folder: Path, seed: int = design.SEED) -> None:
    """Generate the network and write its CSV files into `folder`. Coordinates are in metres."""
    for name, rows in _tables(Random(seed)).items():
        header = list(dict.fromkeys(column for row in rows for column in row))
        cells = ([_cell(row.get(column, "")) for column in header] for row in rows)
        write_csv(folder / f"{name}.csv", header, cells)


def _cell(value: object) -> object:
    return "" if isinstance(value, float) and isnan(value) else value


def _tables(rng: Random) -> dict[str, list[Row]]:
    poles = string_lines(rng)
    connect_customers(poles, rng)
    equip(poles, rng)
    record_history(poles, rng)

    substation = poles[design.SUBSTATION]
    names = _Names(substation, poles[design.HOSPITAL])
    ties = [
        _tie(f"T{number}", poles[first], poles[second], has_switch, names)
        for number, (first, second, has_switch) in enumerate(design.TIES, 1)
    ]
    about = {"name": "town", "geographic": "no", "caveat": str(SYNTHETIC_UTILITY)}
    return {
        "nodes": [_node(pole, names) for pole in substation.area()],
        "branches": [*(_branch(pole, names) for pole in names.branch), *ties],
        "feeders": [
            _feeder(feeder, head, names)
            for feeder, head in zip(design.FEEDERS, substation.below, strict=True)
        ],
        "about": [{"key": key, "value": value} for key, value in about.items()],
    }


class _Names:
    """The ids of each pole's node and branch, and its own number."""

    def __init__(self, substation: Pole, hospital: Pole) -> None:
        self.node = {pole: f"B{number}" for number, pole in enumerate(substation.area())}
        self.node[substation] = "Substation"
        self.node[hospital] = "Hospital"
        self.pole = {pole: f"P{1000 + number}" for number, pole in enumerate(substation.area())}
        self.branch = {
            pole: f"{feeder.name[0]}{number}"
            for feeder, head in zip(design.FEEDERS, substation.below, strict=True)
            for number, pole in enumerate(head.area(), 1)
        }


def _node(pole: Pole, names: _Names) -> Row:
    is_source = pole.above is None
    row: Row = {
        "node": names.node[pole],
        "source": "yes" if is_source else "",
        "kv": design.KV if is_source else "",
        "peak_kw": pole.peak_kw or "",
        "customers": pole.customers or "",
        "x": pole.x,
        "y": pole.y,
        "kva": pole.kva,
        "priority": pole.priority,
        "rural": "" if in_town(pole.square) else "yes",
        "mv_peak_kw": pole.mv_peak_kw,
        "dic_hist": round(pole.dic_h, 2) if pole.customers else "",
        "fic_hist": round(pole.fic, 2) if pole.customers else "",
    }
    if is_source:
        row["voltage_pu"] = design.SOURCE_PU
        row["source_r_ohm"] = design.SOURCE_OHM.real
        row["source_x_ohm"] = design.SOURCE_OHM.imag
    return row


def _branch(pole: Pole, names: _Names) -> Row:
    assert pole.above
    conductor = _LATERAL
    if pole.on_trunk:
        conductor = _TOWN_TRUNK if in_town(pole.square) else _COUNTRY_TRUNK
    row: Row = {
        "branch": names.branch[pole],
        "from": names.node[pole.above],
        "to": names.node[pole],
        "length_km": pole.length_km,
        "device": pole.device if pole.above.above else "breaker",
        "rating_a": pole.rating_a,
        "link": pole.link,
        "pole": names.pole[pole.above],
        "open": "",
        "phases": pole.phases,
        "capacity_a": conductor.capacity_a,
        "r_ohm": round(conductor.r_per_km * pole.length_km, 4),
        "x_ohm": round(conductor.x_per_km * pole.length_km, 4),
    }
    if pole.square == design.REGULATOR:
        row |= {"capacity_a": _REGULATOR_A, "regulator_pu": design.SOURCE_PU, "fixed": "yes"}
    return row


def _tie(name: str, first: Pole, second: Pole, has_switch: bool, names: _Names) -> Row:
    return {
        "branch": name,
        "from": names.node[first],
        "to": names.node[second],
        "length_km": 0,
        "device": "switch" if has_switch else "",
        "rating_a": 400 if has_switch else "",
        "pole": names.pole[first],
        "open": "yes",
        "phases": "ABC",
    }


def _feeder(feeder: design.FeederDesign, head: Pole, names: _Names) -> Row:
    customers = sum(pole.customers for pole in head.area())
    dec_limit, fec_limit = design.LIMITS[feeder.group]
    return {
        "feeder": names.branch[head],
        "name": feeder.name,
        "group": feeder.group,
        "dec_hist": round(sum(pole.customers * pole.dic_h for pole in head.area()) / customers, 2),
        "fec_hist": round(sum(pole.customers * pole.fic for pole in head.area()) / customers, 2),
        "dec_limit": dec_limit,
        "fec_limit": fec_limit,
    }

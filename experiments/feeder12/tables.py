"""feeder12 as native tables."""

import csv
from pathlib import Path

import numpy as np

from experiments.feeder12.circuits import string_lines
from experiments.feeder12.demand import connect_customers, measure_lines
from experiments.feeder12.design import CAVEAT, FEEDERS, KV, SEED, SUBSTATIONS
from experiments.feeder12.equipment import equip
from experiments.feeder12.streets import lay_streets

Row = tuple[object, ...]

_HEADERS = {
    "nodes": "node,source,kv,peak_kw,customers,x,y",
    "branches": "branch,from,to,length_km,device,rating_a,open,capacity_a",
    "feeders": "feeder,name,dec_hist",
    "about": "key,value",
}


def write_feeder12(folder: Path, seed: int = SEED) -> None:
    """Generate the network and write its CSV files into `folder`. Coordinates are in metres."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in _tables(np.random.default_rng(seed)).items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([_HEADERS[name].split(","), *rows])


def _tables(rng: np.random.Generator) -> dict[str, list[Row]]:
    circuits = string_lines(lay_streets(rng), rng)
    measure_lines(circuits)
    connect_customers(circuits, rng)
    tie_rating_a = equip(circuits, rng)

    poles = circuits.lines.nodes
    corner = np.min([pole["xy"] for pole in poles.values()], axis=0)
    place = {index: np.rint(pole["xy"] - corner).astype(int) for index, pole in poles.items()}
    substation = {f: "ABC"[i] for i, (_, served) in enumerate(SUBSTATIONS) for f in served}
    nodes: list[Row] = []
    branches: list[Row] = []
    feeders: list[Row] = []
    names = {}
    for feeder, source in enumerate(circuits.sources):
        number = feeder + 1
        names[source] = f"SE{substation[feeder]}_{number}"
        nodes.append((names[source], "yes", KV, "", "", *place[source]))
        feeders.append((f"L{number}_1", number, FEEDERS[feeder].dec_h))
        for order, index in enumerate(circuits.poles(feeder), start=1):
            pole = poles[index]
            names[index] = f"N{number}_{order}"
            demand = (f"{pole['peak_kw']:g}", pole["customers"])
            nodes.append((names[index], "", KV, *demand, *place[index]))
            span = (names[circuits.upstream(index)], names[index], pole["length_m"] / 1000)
            device = (pole.get("device", ""), pole.get("rating_a", ""))
            branches.append((f"L{number}_{order}", *span, *device, "", pole["capacity_a"]))
    for order, (a, b) in enumerate(circuits.ties, start=1):
        device = ("switch", tie_rating_a[a, b]) if (a, b) in tie_rating_a else ("", "")
        capacity_a = min(poles[a]["capacity_a"], poles[b]["capacity_a"])
        # A tie never fails, so none of the network's length is counted on it.
        branches.append((f"T{order}", names[a], names[b], 0, *device, "yes", capacity_a))
    about: list[Row] = [("name", "feeder12"), ("geographic", "no"), ("caveat", CAVEAT)]
    return {"nodes": nodes, "branches": branches, "feeders": feeders, "about": about}

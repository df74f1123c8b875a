"""Lengths, customers and loads, each adding up exactly to its total."""

import numpy as np

from experiments.feeder12.circuits import Circuits
from experiments.feeder12.design import FEEDERS, LENGTH_M
from swopt.arrays import FloatArray

_POLES_WITH_TRANSFORMER = 0.42
_LARGE_CUSTOMERS = 5


def measure_lines(circuits: Circuits) -> None:
    """Scale the town to its length of line, and give each pole the `length_m` that feeds it."""
    poles = circuits.lines.nodes
    spans = list(circuits.lines.edges)
    length = np.array([np.hypot(*(poles[a]["xy"] - poles[b]["xy"])) for a, b in spans])
    for pole in poles.values():
        pole["xy"] = pole["xy"] * LENGTH_M / length.sum()
    for (_, pole), length_m in zip(spans, _apportion(LENGTH_M, length), strict=True):
        poles[pole]["length_m"] = length_m


def connect_customers(circuits: Circuits, rng: np.random.Generator) -> None:
    """Give each pole `customers` and `peak_kw`, and its area's `area_m` and `area_kw`."""
    lines = circuits.lines
    for feeder, design in enumerate(FEEDERS):
        poles = circuits.poles(feeder)
        # No line is built to nowhere, so every dead end has a transformer.
        served = [
            p for p in poles if lines.out_degree(p) == 0 or rng.random() < _POLES_WITH_TRANSFORMER
        ]
        homes = np.array([lines.nodes[p]["density"] for p in served])
        homes *= rng.lognormal(0, 0.6, len(served))
        large = rng.choice(len(served), _LARGE_CUSTOMERS, replace=False)
        homes[large] = 0
        customers = 1 + np.array(_apportion(design.customers - len(served), homes))

        # Shops and factories take more of the load where customers are few.
        large_share = np.clip(1 - 0.8 * design.customers / design.peak_kw, 0.12, 0.55)
        demand = customers * rng.lognormal(0, 0.3, len(served))
        size = rng.lognormal(0, 0.6, _LARGE_CUSTOMERS)
        demand[large] = size / size.sum() * demand.sum() * large_share / (1 - large_share)
        # Quarters of a kW add up exactly in floating point.
        quarters = _apportion(4 * design.peak_kw, demand)

        for pole in poles:
            lines.nodes[pole].update(customers=0, peak_kw=0.0)
        for pole, count, quarter_kw in zip(served, customers.tolist(), quarters, strict=True):
            lines.nodes[pole].update(customers=count, peak_kw=quarter_kw / 4)
        for pole in reversed(poles):
            own, below = lines.nodes[pole], [lines.nodes[p] for p in lines[pole]]
            own["area_m"] = own["length_m"] + sum(p["area_m"] for p in below)
            own["area_kw"] = own["peak_kw"] + sum(p["area_kw"] for p in below)


def _apportion(total: int, weights: FloatArray) -> list[int]:
    """Split `total` into whole parts in proportion to `weights`."""
    marks = np.rint(np.cumsum(weights) * total / weights.sum()).astype(int)
    return np.diff(marks, prepend=0).tolist()

"""The default search against the proven least costs of the authors' networks, with ties off."""

import csv
from collections.abc import Iterator
from itertools import groupby

import numpy as np

import swopt
from experiments.benchmarks.runs import SHARED, header, row


def table() -> Iterator[str]:
    """Yield one row for each network, over its energy prices and seeds."""
    text = (SHARED / "switch" / "optimal_cost.csv").read_text(encoding="utf-8")
    yield header("Network", "Runs", "Optimal", "Worst row's mean gap", "Worst gap", "Mean s")
    for name, lines in groupby(csv.DictReader(text.splitlines()), lambda line: line["network"]):
        network = swopt.read_network(SHARED / "switch" / name)
        seeds = range(1, 2 if name.startswith("bauru") else 6)
        gaps = []
        seconds = []
        for line in lines:
            costs = swopt.Costs(energy_price=float(line["energy_price"]))
            # The published costs are rounded, so the gap is to the exact solver's own.
            least = swopt.optimize(network, "exact", costs=costs, ties=False).after.cost
            if abs(least / float(line["cost"]) - 1) > 2e-5:
                raise SystemExit(f"The exact solver gives {least} for {line}.")
            results = [swopt.optimize(network, costs=costs, ties=False, seed=s) for s in seeds]
            gaps.append([max(result.after.cost / least - 1, 0) for result in results])
            seconds += [result.seconds for result in results]
        gap = np.array(gaps)
        yield row(
            name.removesuffix(".switch"),
            gap.size,
            (gap < 1e-9).sum(),
            f"{gap.mean(axis=1).max():.4%}",
            f"{gap.max():.4%}",
            f"{np.mean(seconds):.1f}",
        )

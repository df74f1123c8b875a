"""The customers who count for more than others."""

from pathlib import Path
from typing import Any

import numpy as np

from swopt.formats.tables.writing import write_csv
from swopt.language import local
from swopt.network.essential import SuggestedPriority, suggested_priorities
from swopt.network.network import Network
from swopt.report.tables.sheets import Sheet, node_sheet, per_result
from swopt.study.result import Result

_INDICES = ("dic_h_before", "dic_h_after", "fic_before", "fic_after")


def write_priority_edits(network: Network, path: Path) -> Path:
    """Write the table of edits that would give the network's hospitals and water works priority."""
    edits = [(row.node, row.priority, local(row.note)) for row in suggested_priorities(network)]
    return write_csv(path, SuggestedPriority._fields, edits)


@per_result
def priority_sheet(result: Result) -> Sheet:
    """Return `priority.csv`: the nodes whose priority is not 1, the highest first."""
    network = result.case.network
    nodes = np.flatnonzero(np.isfinite(network.priority) & (network.priority != 1))
    nodes = nodes[np.argsort(-network.priority[nodes], kind="stable")]
    every = node_sheet(result)
    sheet: Sheet = {name: [every[name][node] for node in nodes] for name in ("node", "feeder")}
    sheet["priority"] = network.priority[nodes]
    return sheet | {name: every[name][nodes] for name in ("customers", *_INDICES)}


def priority_figures(result: Result) -> dict[str, Any] | None:
    """Count the nodes with a priority, and give their means, in which each node counts once."""
    sheet = priority_sheet(result)
    if not sheet["node"]:
        return None
    return {"nodes": len(sheet["node"])} | {name: sheet[name].mean() for name in _INDICES}

"""Single-line diagrams of feeders that have no coordinates."""

import numpy as np

from swopt.arrays import FloatArray
from swopt.network.network import Feeder, Network


def draw_feeder(network: Network, feeder: Feeder) -> FloatArray:
    """Return the positions of a feeder's source and then of each branch's end, shape (n + 1, 2).

    x is the number of branches from the source. A line runs straight on into its longest
    continuation, and laterals leave the trunk on either side. No two lines cross.
    """
    parent = np.maximum(network.parent[feeder.start : feeder.stop] - feeder.start + 1, 0).tolist()
    parent.insert(0, 0)
    x = [0] * len(parent)
    reach = [0] * len(parent)
    children: list[list[int]] = [[] for _ in parent]
    for node in range(1, len(parent)):
        x[node] = x[parent[node]] + 1
        children[parent[node]].append(node)
    for node in range(len(parent) - 1, 0, -1):
        reach[parent[node]] = max(reach[parent[node]], reach[node] + 1)

    y = [0] * len(parent)
    # The outermost row taken at each x, on each side. Lines are placed from the far end back, so
    # the stem of each passes in front of all that are there already.
    taken = np.zeros((2, reach[0] + 1), dtype=np.int64)
    lines: list[tuple[int, int | None]] = [(0, None)]
    while lines:
        node, side = lines.pop()
        row = 0
        if node:
            span = slice(x[node] - 1, x[node] + reach[node] + 1)
            side = int(taken[:, span].max(axis=1).argmin()) if side is None else side
            row = int(taken[side, span].max()) + 1
            taken[side, span] = row
        while True:
            y[node] = -row if side else row
            if not children[node]:
                break
            node, *laterals = sorted(children[node], key=lambda child: -reach[child])
            lines += [(lateral, side) for lateral in laterals]
    return np.column_stack([x, y]).astype(float)


def pack(diagrams: list[FloatArray]) -> list[FloatArray]:
    """Set diagrams in columns, in order, and stretch the whole to a shape that fills a panel."""
    if not diagrams:
        return []
    sizes = np.array([np.ptp(diagram, axis=0) for diagram in diagrams])
    sizes += np.maximum(sizes.mean(axis=0) * [0.5, 0.2], 2)
    columns = max(round(np.sqrt(len(diagrams) / 3)), 1)
    height = sizes[:, 1].sum() / columns
    packed = []
    left = 0.0
    top = 0.0
    width = 0.0
    for diagram, (wide, tall) in zip(diagrams, sizes, strict=True):
        if top and top + tall / 2 > height:
            left = left + width
            top = 0.0
            width = 0.0
        packed.append(diagram + np.array([left, -top - diagram[:, 1].max()]))
        top = top + tall
        width = max(width, wide)
    wide, tall = np.maximum(np.ptp(np.concatenate(packed), axis=0), 1)
    stretch = np.array([1, min(0.9 * wide / tall, 3)])
    return [diagram * stretch for diagram in packed]

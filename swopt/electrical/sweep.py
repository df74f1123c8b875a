"""The AC load flow of one phase of a radial network, by backward and forward sweeps.

A link of impedance r + jx that delivers p + jq at a squared voltage v takes in
p + jq + (r + jx)(p² + q²) / v, and the squared voltage behind it is
v + 2(rp + xq) + (r² + x²)(p² + q²) / v. On a tree this is exact, and needs no angles.
"""

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.electrical.circuit import Links, Loads

REGULATOR_RANGE = 0.1

_LOWEST2, _HIGHEST2 = (1 - REGULATOR_RANGE) ** 2, (1 + REGULATOR_RANGE) ** 2
_TOLERANCE = 1e-7
_MOST_SWEEPS = 200


def solve(order: IntArray, links: Links, loads: Loads, start_pu: FloatArray) -> FloatArray | None:
    """Return the voltages of the nodes in `order`, or None if the flow does not converge.

    Parameters
    ----------
    order
        Nodes, each after the one that feeds it.
    start_pu
        A guess for every node of the network, shape (n_nodes,).
    """
    v2 = np.append(start_pu * start_pu, 1.0)
    p, q, drop = np.empty((3, len(v2)))
    converged = _sweep(order, links, loads, v2, v2.copy(), p, q, drop)
    return np.sqrt(v2[order]) if converged else None


@kernel
def _sweep(
    order: IntArray,
    links: Links,
    loads: Loads,
    v2: FloatArray,
    unregulated2: FloatArray,
    p: FloatArray,
    q: FloatArray,
    drop: FloatArray,
) -> bool:
    up, ratio2, r, x, hold2 = links
    load_p, load_q, b = loads
    p[len(up)] = q[len(up)] = 0.0
    for i in order:
        p[i], q[i] = load_p[i], load_q[i] - b[i] * v2[i]
    for sweep in range(_MOST_SWEEPS):
        for place in range(len(order) - 1, -1, -1):
            i = order[place]
            current2 = (p[i] * p[i] + q[i] * q[i]) / unregulated2[i]
            drop[i] = 2 * (r[i] * p[i] + x[i] * q[i]) + (r[i] * r[i] + x[i] * x[i]) * current2
            p[up[i]] += p[i] + r[i] * current2
            q[up[i]] += q[i] + x[i] * current2
        settled = sweep > 0
        for i in order:
            v = v2[up[i]] * ratio2[i] - drop[i]
            if not v > 0:
                return False
            if abs(v - unregulated2[i]) > _TOLERANCE:
                settled = False
            unregulated2[i] = v
            if hold2[i] > 0:
                v = min(max(hold2[i], _LOWEST2 * v), _HIGHEST2 * v)
            v2[i], p[i], q[i] = v, load_p[i], load_q[i] - b[i] * v
        if settled:
            return True
    return False

"""NSGA-II's front of feeder12 against the memetic search under one limit for the system."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.runs import feeder12, header, row, solve

# How far each level lies from the cheapest point's DEC towards the most reliable one's.
LEVELS = (0.1, 0.3, 0.5, 0.7, 0.9)


def table() -> Iterator[str]:
    """Yield one row for each level of DEC. A level need not be that of any point."""
    case = feeder12()
    result = solve(case, "nsga2")
    cost, dec_h = np.array([(point.score.cost, point.score.dec_h) for point in result.front]).T
    yield (
        f"The front has {len(cost)} points, from {dec_h[0]:.2f} h at {cost[0]:,.0f} to "
        f"{dec_h[-1]:.2f} h at {cost[-1]:,.0f}, and took {result.seconds:.0f} s.\n"
    )
    yield header("DEC at most, h", "Cheapest point within", "`memetic`", "Gap")
    for level in LEVELS:
        limit_h = round(float(dec_h[0] + level * (dec_h[-1] - dec_h[0])), 2)
        ours = cost[dec_h <= limit_h].min()
        single = solve(case, dec_scope="system", dec_max=limit_h).after.cost
        yield row(limit_h, f"{ours:,.0f}", f"{single:,.0f}", f"{ours / single - 1:+.2%}")

"""The limits that a reader is shown, by feeder, by group and one by one."""

import math
from collections import Counter

import numpy as np

from swopt.arrays import FloatArray
from swopt.study.limits import Limit
from swopt.study.result import Result


def invests(result: Result) -> bool:
    """Tell whether the question is what an outlay buys, and not the least yearly cost."""
    scores_work = result.case.costs.existing == "stay" and not result.algorithm
    return result.weights is not None or scores_work


def forbids_worse(result: Result, limit: Limit) -> bool:
    """Tell whether a limit only says that an investment may not harm a feeder."""
    if limit.scope != "feeder" or not invests(result):
        return False
    return math.isclose(limit.most, limit.value(result.before), rel_tol=1e-12)


def asked_limits(result: Result) -> list[Limit]:
    """Return the limits that the user or the network's file set."""
    return [limit for limit in result.limits.each if not forbids_worse(result, limit)]


def tightest(result: Result, index: str, scope: str) -> FloatArray:
    """Return the limit that each feeder, its group or the system is asked to keep; NaN for none."""
    most = np.full(len(result.case.customers), np.nan)
    for limit in result.limits.each:
        if (limit.measure, limit.scope) == (index, scope) and not forbids_worse(result, limit):
            feeders = list(limit.feeders)
            most[feeders] = np.fmin(most[feeders], limit.most)
    return most


def system_limit(result: Result, index: str) -> float:
    """Return the whole network's limit on an index; NaN for none."""
    return float(np.fmin.reduce(tightest(result, index, "system")))


def limits_held(result: Result) -> list[dict[str, object]]:
    """Return how many limits there are of each index and scope, and how many are met."""
    limits = asked_limits(result)
    every = Counter((limit.measure, limit.scope) for limit in limits)
    met = Counter((limit.measure, limit.scope) for limit in limits if limit.met(result.after))
    return [
        {"index": index, "scope": scope, "count": count, "met": met[index, scope]}
        for (index, scope), count in every.items()
    ]


def limits_not_met(result: Result) -> list[dict[str, object]]:
    """Return a row for each limit that the plan misses, the widest scope first."""
    missed = sorted(
        result.limits.missed(result.after),
        key=lambda limit: ("system", "group", "feeder").index(limit.scope),
    )
    return [_missed(result, limit) for limit in missed]


def _missed(result: Result, limit: Limit) -> dict[str, object]:
    value = limit.value(result.after)
    feeder = result.case.network.feeders[limit.feeders[0]]
    figures = (value, limit.most, value - limit.most)
    in_hours = figures if limit.measure == "dec_h" else (None,) * 3
    return {
        "feeder": feeder.name if limit.scope == "feeder" else None,
        **dict(zip(("dec_h", "limit_h", "excess_h"), in_hours, strict=True)),
        "index": limit.measure,
        "scope": limit.scope,
        "group": limit.group or None,
        **dict(zip(("value", "limit", "excess"), figures, strict=True)),
        "reachable": result.reachable and limit.value(result.reachable),
        "worse_than_today": forbids_worse(result, limit),
    }

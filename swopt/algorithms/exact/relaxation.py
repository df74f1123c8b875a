"""The best plan when customer-hours have a price instead of a limit."""

from typing import Any, NamedTuple

import numpy as np

from swopt.algorithms.exact.forest import Forest
from swopt.algorithms.exact.zones import WORK, Zones, solve_heads, trace_best
from swopt.arrays import IntArray
from swopt.errors import InputError
from swopt.language import say
from swopt.settings import Costs

MAX_STATES = 20_000_000

# Compiled calls stay short, so that Ctrl-C is heard.
_HEADS_PER_CALL = 256


class Point(NamedTuple):
    """A plan by row of the forest, with its yearly cost and customer-hours."""

    cost: float
    hours: float
    plan: IntArray


class Relaxation:
    """One forest's dynamic program. `zones` holds the values for the last weights solved."""

    def __init__(self, forest: Forest, costs: Costs) -> None:
        self.forest = forest
        self.costs = costs
        rows = forest.rows
        states, levels, depth = rows["level"].sum(), rows["level"].max(), rows["depth"].max()
        if max(states, depth * levels) > MAX_STATES:
            raise InputError(
                say(
                    "The exact solver would need {needed:,} states for {branches:,} branches, up "
                    "to {depth:,} deep, and its limit is {most:,}. Plan fewer feeders together, "
                    "or use algorithm=memetic.",
                    needed=max(states, depth * levels),
                    branches=len(rows) - 1,
                    depth=depth,
                    most=MAX_STATES,
                )
            )
        work = np.zeros(len(rows), WORK)
        work["start"], work["chosen"] = np.cumsum(rows["level"]) - rows["level"], -1
        scratch = np.zeros(len(rows), np.int64), np.zeros(levels), np.zeros((depth + 1, levels))
        self.zones = Zones(rows, work, np.zeros(states), *scratch)

    def outage_cost(self, end_mwh: Any, hours: Any) -> Any:
        """Return the cost of so much energy not supplied and so many customer-hours."""
        return self.costs.energy_price * end_mwh + self.costs.customer_hour_price * hours

    def solve(self, cost_weight: float, hour_price: float) -> Point:
        """Return the plan with the least of cost_weight × cost + hour_price × customer-hours."""
        rows, work = self.zones.rows, self.zones.work
        work["weight"] = cost_weight * self.outage_cost(rows["mwh"], rows["customers"])
        work["weight"] += hour_price * rows["customers"]
        for control in ("manual", "remote"):
            cost = rows[f"{control}_cost"]
            work[control] = cost * np.where(np.isinf(cost), 1, cost_weight)
        work["settled"] = rows["fixed"]
        for stop in range(len(rows), 0, -_HEADS_PER_CALL):
            solve_heads(self.zones, max(stop - _HEADS_PER_CALL, 0), stop)
        plan = np.zeros(len(rows), np.int64)
        switch_cost, end_mwh, hours = trace_best(self.zones, plan)
        end_mwh += self.forest.floor_mwh
        hours += self.forest.floor_hours
        return Point(switch_cost + self.outage_cost(end_mwh, hours), hours, plan)

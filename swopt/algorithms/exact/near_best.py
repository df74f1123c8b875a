"""The cheapest plan within a limit, among all whose regret in a relaxation is small.

A plan's *regret* is how far its cost + price × customer-hours lies above the least. A plan within
the limit costs at least the Lagrangian bound plus its regret, so if none of those with a regret
up to some allowance is cheaper than the bound plus that allowance, no plan is.
"""

import numpy as np

from swopt.algorithms.exact.labels import ALONE, TALLY, Labels, label_zone
from swopt.algorithms.exact.relaxation import Point, Relaxation
from swopt.algorithms.exact.zones import spread_slack
from swopt.arrays import IntArray

_MOST_KEPT = 8_000_000
_MOST_IN_ZONE = 2_000_000
_MOST_IN_RANGE = 200_000
_STEPS_PER_STATE = 1000


class OutOfWorkError(Exception):
    """The search used up its steps or its memory."""


class NearBest:
    """Searches on a relaxation that was last solved at `hour_price`. They share `max_steps`."""

    def __init__(self, relaxation: Relaxation, hour_price: float, max_steps: int) -> None:
        self._zones = relaxation.zones
        forest = relaxation.forest
        states = len(relaxation.zones.value)
        floor_cost = relaxation.outage_cost(forest.floor_mwh, forest.floor_hours)
        self._floor = np.array([floor_cost, forest.floor_hours])
        self._slack = np.empty(states)
        # Pages that are never written take no memory.
        self._labels = Labels(
            np.empty((_MOST_KEPT, 2)),
            np.zeros(states, np.int32),
            np.zeros(states, np.int32),
            np.empty((_MOST_IN_ZONE, 4)),
            np.empty((2, _MOST_IN_RANGE, 4)),
            np.zeros(1, TALLY),
        )
        self._labels.pool[0] = 0
        self._tally = self._labels.tally[0]
        self._tally["steps"] = max_steps
        self._tally["energy_price"] = relaxation.costs.energy_price
        self._tally["customer_hour_price"] = relaxation.costs.customer_hour_price
        self._tally["hour_price"] = hour_price

    def cheapest(self, allowance: float, most_hours: float) -> Point | None:
        """Return the cheapest plan within the limit whose regret is at most `allowance`."""
        labels, tally = self._labels, self._tally
        self._slack[:], self._slack[0] = -1, allowance
        tally["steps"] -= spread_slack(self._zones, self._slack, tally["steps"])
        states = np.flatnonzero(self._slack >= 0)[::-1]
        tally["steps"] -= _STEPS_PER_STATE * len(states)
        starts = self._zones.work["start"]
        heads = np.searchsorted(starts, states, side="right") - 1
        used = 0
        for state, head in zip(states.tolist(), heads.tolist(), strict=True):
            first, stop = self._label(head, state)
            if tally["steps"] < 0 or used + stop - first > _MOST_KEPT:
                raise OutOfWorkError
            labels.first[state], labels.stop[state] = used, used + stop - first
            labels.kept[used : used + stop - first] = labels.pool[first:stop, :2]
            used += stop - first

        cost, hours = (labels.kept[labels.first[0] : used] + self._floor).T
        within = np.flatnonzero(hours <= most_hours)
        if not len(within):
            return None
        steps, tally["steps"] = tally["steps"], np.iinfo(np.int64).max
        plan = self._trace(labels.first[0] + within[0])
        tally["steps"] = steps
        return Point(float(cost[within[0]]), float(hours[within[0]]), plan)

    def _label(self, head: int, state: int) -> tuple[int, int]:
        rank = state - self._zones.work["start"][head]
        return label_zone(self._zones, self._labels, head, rank, self._slack[state])

    def _trace(self, kept: int) -> IntArray:
        """Return the plan of a kept label of state 0, by labelling its zones again."""
        rows, starts, labels = self._zones.rows, self._zones.work["start"], self._labels
        plan = np.zeros(len(rows), np.int64)
        pending = [(0, 0, kept)]
        for head, rank, label in pending:
            state = starts[head] + rank
            parts = [self._label(head, state)[0] + label - labels.first[state]]
            for part in parts:
                if part == 0:
                    continue
                link, origin = map(int, labels.pool[part, 2:])
                if link >= ALONE:
                    parts += [origin] if link == ALONE else [origin, link]
                    continue
                row, remote = divmod(ALONE - 1 - link, 2)
                plan[row] = rows["remote_kind" if remote else "manual_kind"][row]
                pending.append((row, rows["level"][row] - 1 if remote else rank, origin))
        return plan

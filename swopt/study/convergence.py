"""Gather a search's convergence curves."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from swopt.arrays import FloatArray
from swopt.execution.runner import Runner
from swopt.study.result import Convergence, Curve
from swopt.study.stages import Evolved, Group


class Trace:
    """The value of the best plan or front, against the evaluations since the trace began."""

    def __init__(self, measure: Literal["cost", "end_mwh", "hypervolume"], runner: Runner) -> None:
        self._measure, self._runner = measure, runner
        self._earlier = runner.evaluations
        self._points: list[tuple[float, float]] = []
        self._by_feeder: dict[int, Curve] = {}

    @property
    def evaluations(self) -> int:
        """The number of plans scored so far."""
        return self._runner.evaluations - self._earlier

    def record(self, value: float) -> None:
        """Add the value as of now."""
        self._points.append((self.evaluations, value))

    def record_feeders(self, evolved: Mapping[Group, Evolved]) -> None:
        """Keep each feeder's own curve."""
        for group, one in evolved.items():
            if len(group) == 1:
                self._by_feeder[group[0]] = _curve(one.found.curve)

    def record_generations(self, evolved: Mapping[Group, Evolved], joined: float) -> None:
        """Add the feeders' curves up by generation, shifted to end at their joined plan's value."""
        curves = [one.found.curve for one in evolved.values()]
        total = np.zeros((max(map(len, curves), default=0), 2))
        for curve in curves:
            padded = np.pad(curve, ((0, len(total) - len(curve)), (0, 0)), "edge")
            total[:, 0] += padded[:, 0]
            # A feeder that never meets its limit has no values.
            if np.isfinite(curve[-1, 1]):
                total[:, 1] += padded[:, 1] - curve[-1, 1]
        self._points += (total + np.array([0, joined])).tolist()

    def result(self) -> Convergence:
        """Return all the curves."""
        whole = _curve(np.array(self._points).reshape(-1, 2))
        return Convergence(self._measure, whole, self._by_feeder)


def _curve(points: FloatArray) -> Curve:
    points = points[np.isfinite(points[:, 1])]
    return Curve(points[:, 0].astype(np.int64), points[:, 1])

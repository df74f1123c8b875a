"""Load shapes on one clock, sampled as the engine samples them."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray
from swopt.formats.opendss.elements import Elements
from swopt.formats.opendss.script import Script

_YEAR_H = 8784
_MOST_SAMPLES = 5_000_000


class _Shape(NamedTuple):
    """`hours` is empty where the points are `interval_h` apart, and `q` where it follows `p`."""

    p: FloatArray
    q: FloatArray
    hours: FloatArray
    interval_h: float
    actual: bool

    @property
    def period_h(self) -> float:
        return self.hours[-1] if self.hours.size else self.interval_h * self.p.size

    @property
    def step_h(self) -> float:
        return min(self.period_h / self.p.size, 1.0) if self.hours.size else self.interval_h

    def at(self, points: FloatArray, clock_h: FloatArray) -> FloatArray:
        if self.hours.size:
            wrapped = np.where(clock_h > self.period_h, clock_h % self.period_h, clock_h)
            return np.interp(wrapped, self.hours, points)
        return points[((np.rint(clock_h / self.interval_h) - 1) % points.size).astype(np.int64)]


class Shapes:
    """The shapes that loads name, a row each. Row 0 is a constant 1, for loads with none.

    Attributes
    ----------
    rows
        The row of each shape that could be read.
    clock_h
        The moments sampled. Shape (n_moments,).
    p, q
        Multipliers of kW and kvar. Shape (n_rows, n_moments).
    actual, has_q
        Whether a row is in kW and kvar itself, and whether it has its own `q`. Shape (n_rows,).
    """

    def __init__(self, script: Script, names: Collection[str]) -> None:
        elements = Elements(script.engine, "loadshape")
        intervals, actual = elements.floats("interval"), elements.integers("useactual")
        shapes = {}
        for i, name in enumerate(elements.names):
            if name in names and name not in script.definitions.unread_shapes:
                p, q, hours = map(np.array, *elements.arrays([i], "mult", "qmult", "hour"))
                q = q if q.size == p.size else p[:0]
                hours = hours if intervals[i] <= 0 and hours.size == p.size else p[:0]
                shape = _Shape(p, q, hours, intervals[i], bool(actual[i]))
                if p.size and np.isfinite(np.r_[p, q, hours]).all() and 0 < shape.period_h < np.inf:
                    shapes[name] = shape
        self.rows = {name: row for row, name in enumerate(shapes, 1)}
        self.clock_h = _clock(shapes.values())
        self.has_q = np.array([False, *(shape.q.size > 0 for shape in shapes.values())])
        self.p = np.ones((len(shapes) + 1, self.clock_h.size))
        self.q = self.p.copy() if self.has_q.any() else self.p
        for row, shape in enumerate(shapes.values(), 1):
            # A load that exports is generation, which is off.
            self.p[row] = np.maximum(shape.at(shape.p, self.clock_h), 0)
            self.q[row] = shape.at(shape.q, self.clock_h) if shape.q.size else self.p[row]
        self.actual = np.array([False, *(shape.actual for shape in shapes.values())])

    def lit_by_night(self) -> BoolArray:
        """Return which rows are fully on at night and off by day, as street lights are."""
        hour, top = self.clock_h % 24, self.p.max(axis=1)
        day, night = self.p[:, (hour >= 9) & (hour <= 15)], self.p[:, (hour >= 22) | (hour <= 4)]
        dark_by_day = day.max(axis=1, initial=0) < 0.02 * top
        return dark_by_day & (night.min(axis=1, initial=np.inf) > 0.9 * top) & (day.size > 0)


def _clock(shapes: Collection[_Shape]) -> FloatArray:
    """Go hour by hour, or in the nearest step that some shape has, for the longest period."""
    period_h = min(max((shape.period_h for shape in shapes), default=1.0), _YEAR_H)
    steps_h = [shape.step_h for shape in shapes] or [1.0]
    step_h = min(max(steps_h), max(min(steps_h), 1.0))
    if len(shapes) * period_h > step_h * _MOST_SAMPLES:
        step_h = min(period_h / 24, 1.0)
    return step_h * np.arange(1, max(round(period_h / step_h), 1) + 1, dtype=np.float64)

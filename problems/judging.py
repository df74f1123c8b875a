"""How plans compare, by whatever objectives and constraints a problem's own code gives."""

from typing import Any, NamedTuple

import numpy as np

from problems.forms import NO_BUDGET
from problems.variables import LedgerProblem
from swopt.arrays import FloatArray, IntArray

# pymoo counts an equality as met within this.
_EQUAL = 1e-4


class Within(NamedTuple):
    """The whole problem of a part, its row around the part, and the part's places in that row."""

    problem: LedgerProblem
    row: IntArray
    places: IntArray


class JudgingProblem(LedgerProblem):
    """The part of `SitingProblem` that has the last word on a plan. It asks only `evaluate`.

    Attributes
    ----------
    held, level
        With two objectives, the one that a local search keeps at most at `level`.
    """

    n_obj: int
    max_switches: int | None = None
    held = 1
    level = np.inf
    _within: Within | None = None

    def do(self, X: IntArray, return_values_of: list[str], *args: Any, **kwargs: Any) -> Any:
        """Evaluate rows for pymoo. A plug-in's code only ever sees the whole network's plan."""
        if self._within is None:
            return super().do(X, return_values_of, *args, **kwargs)
        whole, row, places = self._within
        rows = np.tile(row, (len(X), 1))
        rows[:, places] = self.rows(X)
        self.ledger.goal["evaluations"] += len(rows)
        return whole.working_copy().do(rows, return_values_of, *args, **kwargs)

    def hold(self, level: float) -> None:
        """Of two objectives, have searches keep the one that is `held` at most at this level."""
        if self.n_obj > 1:
            self.level = level
            self.ledger.accounts["limit"][self.held_account] = _tolerated(level)

    def judge(self, X: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the rows' objectives, and by how much they break each constraint, if at all."""
        out = self.evaluate(self.rows(X), return_as_dictionary=True)
        none = np.empty((len(out["F"]), 0))
        off = np.abs(out.get("H", none))
        over = np.hstack([out.get("G", none), np.where(off <= _EQUAL, 0, off)])
        over = np.where(np.isnan(over), np.inf, over)
        return np.where(np.isnan(out["F"]), np.inf, out["F"]), np.maximum(over, 0)

    def ranks(self, X: IntArray) -> list[tuple[float, ...]]:
        """Return what orders the rows: the constraints broken, by how much, and the objectives."""
        values, over = self.judge(X)
        if self.n_obj > 1:
            above = values[:, self.held] - _tolerated(self.level)
            over = np.column_stack([over, np.maximum(above, 0)])
            values = values[:, [1 - self.held, self.held]]
        ranks = np.column_stack([(over > 0).sum(axis=1), over.sum(axis=1).round(9), values])
        return list(map(tuple, ranks.tolist()))

    def own_breaches(self, x: IntArray) -> dict[int, float]:
        """Return by how much a row breaks each constraint of a derived problem, counted from 1."""
        over = self.judge(x)[1][0]
        stock = np.maximum(LedgerProblem.constraints(self, self.score_batch(x))[0], 0)
        # The study's own columns may stand first, last or in between.
        starts = range(len(over) - len(stock) + 1)
        if found := [at for at in starts if np.array_equal(over[at : at + len(stock)], stock)]:
            over = np.delete(over, np.arange(found[0], found[0] + len(stock)))
        own = [*stock[self._own_bounds], *over]
        if self.rules.max_switches != NO_BUDGET and self.max_switches is None:
            own.append(np.count_nonzero(self.plan(x)) - self.rules.max_switches)
        return {number: float(by) for number, by in enumerate(own, 1) if by > 0}


def _tolerated(level: float) -> float:
    return level * (1 + 1e-11 * np.sign(level)) + 1e-12

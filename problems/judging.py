"""How plans compare, by whatever objectives and constraints a problem's own code gives."""

import numpy as np

from problems.variables import LedgerProblem
from swopt.arrays import FloatArray, IntArray

# pymoo counts an equality as met within this.
_EQUAL = 1e-4


class JudgingProblem(LedgerProblem):
    """The part of `SitingProblem` that has the last word on a plan. It asks only `evaluate`.

    Attributes
    ----------
    held, level
        With two objectives, the one that a local search keeps at most at `level`.
    """

    n_obj: int
    held = 1
    level = np.inf

    def hold(self, level: float) -> None:
        """Of two objectives, have searches keep the one that is `held` at most at this level."""
        if self.n_obj > 1:
            self.level = level
            self.ledger.accounts["limit"][self.held_account] = _tolerated(level)

    def judge(self, X: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the rows' objectives, and by how much they break each constraint, if at all."""
        out = self.evaluate(self.rows(X), return_as_dictionary=True)
        equalities = [np.abs(out["H"]) - _EQUAL] if "H" in out else []
        over = np.nan_to_num(np.column_stack([out["G"], *equalities]), nan=np.inf, posinf=np.inf)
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
        over, stock = self.judge(x)[1][0], self.constraints(self.score_batch(x))[0]
        appended = len(over) >= len(stock) and (over[: len(stock)] == np.maximum(stock, 0)).all()
        over = over[len(stock) :] if appended else over
        return {number: by for number, by in enumerate(over.tolist(), 1) if by > 0}


def _tolerated(level: float) -> float:
    return level * (1 + 1e-11 * np.sign(level)) + 1e-12

"""Split a large network into parts, and put a price on the constraints that they share.

At any prices, the parts' bounds add up to a bound on the whole (Lagrangian relaxation). The next
prices to try are the duals of a small program that mixes the parts' solutions so far (Dantzig
and Wolfe, 1960). A network that is small enough is one part, and needs no prices.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from swopt.arrays import FloatArray, IntArray
from swopt.bound.params import FURTHER_ROUNDS, SPLIT, Rounds
from swopt.bound.relaxation import Outcome, Relaxation
from swopt.bound.statement import Statement


class Line(NamedTuple):
    """A bound for any limits on the constraints: `intercept − multipliers @ limits`."""

    intercept: float
    multipliers: FloatArray

    def at(self, limits: FloatArray) -> float:
        """Return the bound under these limits, of which some may be infinite."""
        binding = self.multipliers > 0
        return self.intercept - float(self.multipliers[binding] @ limits[binding])


class Decomposition:
    """The parts of a problem, and the bounds that they have given so far.

    Attributes
    ----------
    outcomes
        By part, from the solve that gave the last call its best bound.
    """

    def __init__(self, statement: Statement, should_stop: Callable[[], bool]) -> None:
        self._statement = statement
        self._constants = np.array([constraint.constant for constraint in statement.constraints])
        self.parts: list[Relaxation] = []
        self.outcomes: list[Outcome] = []
        self._lines: list[Line] = []
        groups = _split(statement)
        for feeders in groups:
            if not should_stop():
                self.parts.append(Relaxation(statement, feeders))
        self._is_built = len(self.parts) == len(groups)

        n_parts = np.zeros(len(self._constants), np.int64)
        for part in self.parts:
            n_parts[part.program.constraints] += 1
        self._is_shared = n_parts > 1
        self._prices: FloatArray | None = None
        # Each solution so far: its part, its objective, and its value of each shared constraint.
        self._solutions: list[FloatArray] = []

    def bound(self, limits: FloatArray) -> float:
        """Return the best bound that is known for these limits."""
        return max((line.at(limits) for line in self._lines), default=-np.inf)

    def solve(
        self, limits: FloatArray, rounds: Rounds, passes: int, should_stop: Callable[[], bool]
    ) -> bool:
        """Tighten the bound for these limits. Return False if it is proved that none can keep them.

        `passes` is the number of prices to try, where there are any.
        """
        if not self._is_built:
            return True
        room = limits - self._constants
        is_priced = self._is_shared & np.isfinite(room)
        if not is_priced.any():
            return self._solve_at(np.zeros(len(room)), limits, rounds, should_stop)

        if self._prices is None:
            self._prices = self._first_prices(room, rounds, should_stop)
        else:
            self._prices = self._next_prices(room)
        prices = self._prices
        best = (-np.inf, self.outcomes)
        for _ in range(passes):
            n_lines = len(self._lines)
            if not self._solve_at(prices, limits, FURTHER_ROUNDS, should_stop):
                return False
            if len(self._lines) == n_lines:
                break
            if self._lines[-1].at(limits) > best[0]:
                best = (self._lines[-1].at(limits), self.outcomes)
                self._prices = prices
            prices = self._prices + SPLIT.step * (self._next_prices(room) - self._prices)
        self.outcomes = best[1]
        return True

    def _solve_at(
        self,
        prices: FloatArray,
        limits: FloatArray,
        rounds: Rounds,
        should_stop: Callable[[], bool],
    ) -> bool:
        """Solve each part at these prices, and keep the bound. Tell if all may be feasible."""
        own_room = np.where(self._is_shared, np.inf, limits - self._constants)
        total = self._statement.objective.constant
        multipliers = prices.copy()
        outcomes = []
        for number, part in enumerate(self.parts):
            if number and should_stop():
                return True
            own = part.program.constraints
            part.pose(own_room[own], prices[own])
            outcome = part.solve(rounds, should_stop)
            self._remember(number, outcome)
            total += outcome.bound
            multipliers[own] += outcome.multipliers
            outcomes.append(outcome)

        # The parts' bounds have their own limits taken off already, and the shared ones not yet.
        own_binding = (multipliers > 0) & ~self._is_shared
        total += multipliers[own_binding] @ limits[own_binding] + prices @ self._constants
        self._lines.append(Line(float(total), multipliers))
        self.outcomes = outcomes
        return not any(outcome.is_infeasible for outcome in outcomes)

    def _first_prices(
        self, room: FloatArray, rounds: Rounds, should_stop: Callable[[], bool]
    ) -> FloatArray:
        """Give each part its fair share of each shared limit, and return their middle prices."""
        at_base = np.zeros((len(self.parts), 1 + len(room)))
        for row, part in zip(at_base, self.parts, strict=True):
            row[np.append(0, 1 + part.program.constraints)] = part.base_values
        used = at_base[:, 1:]
        # Money goes by the part's size, and a limit on outages by the outages that it has.
        sizes = np.array([len(part.program.region.branches) for part in self.parts], float)
        claims = np.where(used.any(axis=0), used, sizes[:, None])
        fair = used + np.where(claims > 0, room - used.sum(axis=0), 0) * claims / claims.sum(axis=0)

        prices = np.full(used.shape, np.nan)
        for number, part in enumerate(self.parts):
            if should_stop():
                return np.zeros(len(room))
            own = part.program.constraints
            part.pose(np.where(self._is_shared, fair[number], room)[own], np.zeros(len(own)))
            outcome = part.solve(rounds, should_stop)
            self._remember(number, outcome)
            prices[number, own] = outcome.multipliers
        middle = np.zeros(len(room))
        middle[self._is_shared] = np.nanmedian(prices[:, self._is_shared], axis=0)
        return middle

    def _remember(self, number: int, outcome: Outcome) -> None:
        values = np.zeros(len(self._constants))
        values[self.parts[number].program.constraints] = outcome.values[1:]
        self._solutions.append(np.array([number, outcome.values[0], *values[self._is_shared]]))

    def _next_prices(self, room: FloatArray) -> FloatArray:
        """Return the duals of the best mix of the parts' solutions that keeps the shared limits."""
        from scipy.optimize import linprog

        assert self._prices is not None
        solutions = np.array(self._solutions)
        columns = np.arange(len(solutions))
        is_priced = self._is_shared & np.isfinite(room)
        used = solutions[:, 2:][:, is_priced[self._is_shared]].T
        # Money and an index differ by many powers of ten, which the solver's tolerances do not.
        units = np.maximum(np.abs(used).max(axis=1), np.finfo(float).tiny)
        unit = np.abs(solutions[:, 1]).max() or 1.0
        mixed = linprog(
            solutions[:, 1] / unit,
            A_ub=used / units[:, None],
            b_ub=room[is_priced] / units,
            A_eq=csr_array((np.ones(len(columns)), (solutions[:, 0].astype(int), columns))),
            b_eq=np.ones(len(self.parts)),
        )
        known = self._prices * is_priced
        if not mixed.success:
            # No mix is frugal enough, so the prices have been too low.
            return known * SPLIT.widest_factor
        prices = np.zeros(len(room))
        prices[is_priced] = np.maximum(-mixed.ineqlin.marginals, 0) * unit / units
        # Beyond the prices that were tried, the solutions say little.
        highest = np.where(known > 0, known * SPLIT.widest_factor, np.inf)
        return np.clip(prices, known / SPLIT.widest_factor, highest)


def _split(statement: Statement) -> list[IntArray]:
    """Return runs of feeders, each with about as many branches. Neighbours are mostly in order."""
    records = statement.case.grid.feeders[statement.feeders]
    sizes = records["stop"] - records["start"]
    n_parts = -(-sizes.sum() // SPLIT.part_branches)
    middles = sizes.cumsum() - sizes / 2
    part = (middles * n_parts // sizes.sum()).astype(np.int64)
    return np.split(statement.feeders, np.flatnonzero(np.diff(part)) + 1)

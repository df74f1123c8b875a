"""Split a large network into parts, and put a price on the constraints that they share.

At any prices, the parts' bounds add up to a bound on the whole (Lagrangian relaxation). The next
prices to try are the duals of a small program that mixes the parts' solutions so far (Dantzig
and Wolfe, 1960). A network that is small enough is one part, and needs no prices.
"""

import math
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


class Solved(NamedTuple):
    """A bound on the whole problem, the prices that gave it, and each part's outcome."""

    bound: float
    prices: FloatArray
    outcomes: list[Outcome]

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proved that no plan keeps the limits."""
        return any(outcome.is_infeasible for outcome in self.outcomes)


class Decomposition:
    """The parts of a problem, and the bounds that they have given so far."""

    def __init__(self, statement: Statement, should_stop: Callable[[], bool]) -> None:
        self._statement = statement
        self._constants = statement.constants
        groups = _split(statement)
        self.parts = [Relaxation(statement, feeders) for feeders in groups if not should_stop()]
        self._is_built = len(self.parts) == len(groups)

        n_parts = np.zeros(len(self._constants), np.int64)
        for part in self.parts:
            n_parts[part.program.constraints] += 1
        self._is_shared = n_parts > 1
        self._lines: list[Line] = []
        if self._is_built:
            # With no cuts and no prices, what is left is the outages that no plan changes.
            least = sum(part.program.least_objective for part in self.parts)
            self._lines.append(Line(statement.objective.constant + least, np.zeros(len(n_parts))))
        self._prices: FloatArray | None = None
        # Each solution so far: its part, its objective, and its value of each shared constraint.
        self._solutions: list[FloatArray] = []

    def bound(self, limits: FloatArray) -> float:
        """Return the best bound that is known for these limits."""
        return max((line.at(limits) for line in self._lines), default=-np.inf)

    def solve(
        self, limits: FloatArray, rounds: Rounds, passes: int, should_stop: Callable[[], bool]
    ) -> Solved | None:
        """Tighten the bound for these limits. None means that some part had no turn.

        `passes` is the most prices to try, where there are any.
        """
        if not self._is_built:
            return None
        room = limits - self._constants
        if not (self._is_shared & np.isfinite(room)).any():
            return self._solve_at(np.zeros(len(room)), limits, rounds, should_stop)

        if self._prices is None:
            prices = self._first_prices(room, rounds, should_stop)
            rounds = FURTHER_ROUNDS
        else:
            _, prices = self._mix(self._prices, room)
        best = None
        for _ in range(passes):
            solved = self._solve_at(prices, limits, rounds, should_stop)
            if solved is None:
                break
            if solved.is_infeasible:
                return solved
            if best is None or solved.bound > best.bound:
                best = solved
                self._prices = prices
            reachable, implied = self._mix(best.prices, room)
            if reachable - best.bound <= SPLIT.tolerance * abs(best.bound):
                break
            prices = best.prices + SPLIT.step * (implied - best.prices)
        return best

    def pose(self, part: Relaxation, prices: FloatArray, limits: FloatArray) -> None:
        """Hold a part to the limits that are its alone, and charge it for those that it shares."""
        own = part.program.constraints
        room = np.where(self._is_shared, np.inf, limits - self._constants)
        part.pose(room[own], prices[own])

    def _solve_at(
        self,
        prices: FloatArray,
        limits: FloatArray,
        rounds: Rounds,
        should_stop: Callable[[], bool],
    ) -> Solved | None:
        """Solve each part at these prices, and keep the bound that they give together."""
        total = self._statement.objective.constant
        multipliers = prices.copy()
        outcomes = []
        for number, part in enumerate(self.parts):
            if number and should_stop():
                return None
            self.pose(part, prices, limits)
            outcome = part.solve(rounds, should_stop)
            self._remember(number, outcome)
            total += outcome.bound
            multipliers[part.program.constraints] += outcome.multipliers
            outcomes.append(outcome)

        # The parts' bounds have their own limits taken off already, and the shared ones not yet.
        own_binding = (multipliers > 0) & ~self._is_shared
        total += float(multipliers[own_binding] @ limits[own_binding] + prices @ self._constants)
        self._lines.append(Line(total, multipliers))
        return Solved(self._lines[-1].at(limits), prices, outcomes)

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
            # A part that cannot make do with its share only repeats the penalty on its slack.
            if not outcome.breaks_limits:
                prices[number, own] = outcome.multipliers
        is_known = self._is_shared & ~np.isnan(prices).all(axis=0)
        middle = np.zeros(len(room))
        middle[is_known] = np.nanmedian(prices[:, is_known], axis=0)
        return middle

    def _remember(self, number: int, outcome: Outcome) -> None:
        values = np.zeros(len(self._constants))
        values[self.parts[number].program.constraints] = outcome.values[1:]
        self._solutions.append(np.array([number, outcome.values[0], *values[self._is_shared]]))

    def _mix(self, known: FloatArray, room: FloatArray) -> tuple[float, FloatArray]:
        """Return the value of the best mix of the parts' solutions, and the prices that it implies.

        Those stay near the `known` ones, since far from them the solutions say little.
        """
        from scipy.optimize import linprog

        solutions = np.array(self._solutions)
        is_priced = self._is_shared & np.isfinite(room)
        used = solutions[:, 2:][:, is_priced[self._is_shared]].T
        # Money and an index differ by many powers of ten, which the solver's tolerances do not.
        units = np.maximum(np.abs(used).max(axis=1), np.abs(room[is_priced]) / len(self.parts))
        units[units == 0] = 1
        unit = np.abs(solutions[:, 1]).max() or 1.0
        centre = known[is_priced] * units / unit

        # A mix may break a limit at a penalty, which is then the highest price that it can have.
        penalties = np.maximum(centre, SPLIT.least_penalty) * SPLIT.widest_factor
        columns = np.arange(len(solutions))
        shape = (len(self.parts), len(columns) + len(penalties))
        mixed = linprog(
            np.append(solutions[:, 1] / unit, penalties),
            A_ub=np.hstack([used / units[:, None], -np.eye(len(penalties))]),
            b_ub=room[is_priced] / units,
            A_eq=csr_array((np.ones(len(columns)), (solutions[:, 0].astype(int), columns)), shape),
            b_eq=np.ones(len(self.parts)),
        )
        if not mixed.success:
            return np.inf, known * is_priced
        prices = np.zeros(len(room))
        scaled = np.maximum(-mixed.ineqlin.marginals, centre / SPLIT.widest_factor)
        prices[is_priced] = scaled * unit / units
        return self._statement.objective.constant + unit * mixed.fun, prices


def _split(statement: Statement) -> list[IntArray]:
    """Return runs of feeders, each with about as many branches. Neighbours are mostly in order."""
    records = statement.case.grid.feeders[statement.feeders]
    sizes = records["stop"] - records["start"]
    n_parts = math.ceil(sizes.sum() / SPLIT.part_branches)
    middles = sizes.cumsum() - sizes / 2
    part = (middles * n_parts // sizes.sum()).astype(np.int64)
    return np.split(statement.feeders, np.flatnonzero(np.diff(part)) + 1)

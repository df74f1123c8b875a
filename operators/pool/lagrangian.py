"""A Lagrangian filter, which picks from a front's pool the columns that suit one ε.

With a multiplier on the ε-constraint, each feeder has a best column of its own. Bisection finds
the multiplier at which those just meet ε, and the columns that do well near it pass.
"""

from typing import NamedTuple

import numpy as np

from operators.params import LAGRANGIAN
from operators.pool.candidates import count_earlier_equals, hash_rows
from operators.pool.columns import ColumnPool, Columns
from operators.pool.pricing import Prices, TieOptions, price_columns, tie_needs, tie_options
from problems.evaluator.state import Evaluator
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray


class _PricedColumns(NamedTuple):
    """A feeder's columns, with what each adds to the objective and to the ε-constraint.

    `ties_used` is equal for columns that use the same ties, with the same control.
    """

    columns: Columns
    objective: FloatArray
    use: FloatArray
    ties_used: IntArray

    def best_use(self, multiplier: float) -> float:
        """Return the use of the column that is best at a multiplier."""
        return float(self.use[(self.objective + multiplier * self.use).argmin()])

    def best_at(self, multipliers: FloatArray) -> Columns:
        """Return the columns that are among the best at any of some multipliers.

        The very best are mostly slight variations of one plan. So after a few of those, only
        columns that use other ties pass, which gives the master problem a real choice.
        """
        if len(self.use) <= LAGRANGIAN.columns * len(LAGRANGIAN.multiples):
            return self.columns
        is_among_very_best = np.arange(len(self.use)) < LAGRANGIAN.very_best
        best: list[IntArray] = []
        for multiplier in multipliers:
            order = np.argsort(self.objective + multiplier * self.use, kind="stable")
            has_new_ties = count_earlier_equals(self.ties_used[order]) < LAGRANGIAN.alike
            is_crowded_out = ~(is_among_very_best | has_new_ties)
            best.append(order[np.argsort(is_crowded_out, kind="stable")[: LAGRANGIAN.columns]])
        return self.columns.pick(np.unique(best))


class LagrangianFilter:
    """Prices a pool's columns once, for any number of ε. It also thins a pool that is too full."""

    def __init__(self, problem: SitingProblem, pool: ColumnPool) -> None:
        evaluator = problem.evaluator_template
        constraint = evaluator.constraints[problem.epsilon_place]
        self._fixed = constraint["fixed"]
        self._unit = evaluator.rules["scale"][0] / constraint["span"]

        ties = tie_options(problem)
        self._by_feeder = {
            in_network: _price(
                evaluator, feeder, pool.by_feeder[in_network], ties, problem.epsilon_place
            )
            for feeder, in_network in enumerate(problem.feeders.tolist())
            if in_network in pool.by_feeder
        }
        spread = np.geomspace(1 / LAGRANGIAN.span, LAGRANGIAN.span, LAGRANGIAN.kept_multipliers)
        for feeder, priced in self._by_feeder.items():
            if len(priced.use) > LAGRANGIAN.most_kept:
                pool.by_feeder[feeder] = priced.best_at(self._unit * spread)

    def multiplier(self, epsilon: float) -> float:
        """Return the least multiplier at which the feeders' best columns together meet ε."""
        low = self._unit / LAGRANGIAN.span
        high = self._unit * LAGRANGIAN.span
        for _ in range(LAGRANGIAN.bisections):
            middle = (low * high) ** 0.5
            used = sum(priced.best_use(middle) for priced in self._by_feeder.values())
            if self._fixed + used > epsilon:
                low = middle
            else:
                high = middle
        return float(high)

    def columns_near(self, multiplier: float) -> dict[int, Columns]:
        """Return each feeder's columns that do well near a multiplier."""
        multipliers = multiplier * np.array(LAGRANGIAN.multiples)
        return {feeder: priced.best_at(multipliers) for feeder, priced in self._by_feeder.items()}


def _price(
    evaluator: Evaluator, feeder: int, columns: Columns, ties: TieOptions, epsilon_place: int
) -> _PricedColumns:
    prices, violations = price_columns(evaluator, feeder, columns)
    for_ties = _half_the_ties(evaluator, feeder, columns, ties)
    objective = np.where(violations.any(axis=1), np.inf, for_ties.objective + prices.objective)
    by_feed = (columns.needs_kw >= 0) + columns.needs_remote
    _, ties_used = np.unique(hash_rows(by_feed), return_inverse=True)
    # NumPy sorts small whole numbers several times faster.
    ties_used = ties_used.astype(np.int16)

    resource = epsilon_place - evaluator.rules["first_shared"][0]
    if resource >= 0:
        return _PricedColumns(
            columns, objective, (for_ties.uses + prices.uses)[:, resource], ties_used
        )

    # On a lone feeder, DEC is that feeder's own constraint and no shared resource.
    state = evaluator.feeders[feeder]
    terms = evaluator.terms[state["first_term"] : state["last_term"]]
    weights = terms["weights"][terms["constraint"] == epsilon_place].sum(axis=0)
    return _PricedColumns(columns, objective, columns.totals @ weights, ties_used)


def _half_the_ties(evaluator: Evaluator, feeder: int, columns: Columns, ties: TieOptions) -> Prices:
    """Return, by column, half the prices of the cheapest ties that serve it."""
    needs = tie_needs(evaluator, feeder, columns, ties)
    cheapest = np.where(needs.served_by, evaluator.grid.kinds["cost"], np.inf).argmin(axis=2)
    prices = ties.prices.at((needs.ties, cheapest))
    objective = (prices.objective * needs.needed).sum(axis=1)
    uses = (prices.uses * needs.needed[:, :, None]).sum(axis=1)
    return Prices(objective / 2, uses / 2)

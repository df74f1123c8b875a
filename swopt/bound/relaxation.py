"""Solve the relaxed problem of some feeders, by cutting planes and column generation.

Each round solves the master program, hands it the options whose reduced costs are the best, and
adds the cuts that its solution breaks. Cuts are also taken between that solution and the earlier
ones, which steadies the rounds (Ben-Ameur and Neto's in-out method, 2007).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.bound.coordination import Coordination, Inequality
from swopt.bound.master import Master, Solution
from swopt.bound.outages import Cuts
from swopt.bound.params import CUTS, MASTER, Rounds
from swopt.bound.program import build_program
from swopt.bound.statement import Statement
from swopt.bound.tables import ROUNDING
from swopt.reliability.grid import N_ROLES


class Outcome(NamedTuple):
    """What some rounds found. The constraints are the part's own, in the order of its program.

    Attributes
    ----------
    bound, multipliers
        No plan that keeps the limits does better than `bound`. For each unit by which a limit is
        raised, it falls by no more than that constraint's multiplier.
    is_infeasible, breaks_limits
        Whether it is proved that no plan keeps the limits; and whether the last solution does not.
    shares, values
        The last solution; and the master's estimate there of the objective and each constraint.
    is_settled
        Whether more rounds would not raise the bound.
    """

    bound: float
    multipliers: FloatArray
    is_infeasible: bool
    breaks_limits: bool
    shares: FloatArray
    values: FloatArray
    is_settled: bool = False


class Relaxation:
    """One part's master program, which keeps its cuts from one call of `solve` to the next.

    The master's columns are the program's variables, then a slack for each constraint, and last
    one for the restrictions. The slacks are dear, and let it have a solution with any columns.

    Attributes
    ----------
    n_rounds
        How many it has had.
    base_values
        The part's objective and constraints under the base plan.
    """

    def __init__(self, statement: Statement, feeders: IntArray) -> None:
        self.program = program = build_program(statement, feeders)
        self.n_rounds = 0
        options = program.options
        base = statement.base[program.region.branches]
        self._coordination = Coordination(
            program.region.grid, base, options.branch, options.kind, statement.coordination
        )
        self._role = program.region.grid.kinds["role"][options.kind]
        self._ceiling = np.concatenate([measure.ceiling for measure in program.measures])
        self._shares = slice(len(options))
        self._outages = slice(len(options), program.rows.shape[1])
        self._centre = np.zeros(len(options))
        self._restrictions: dict[int, tuple[Inequality, int]] = {}
        self._is_exclusive = np.zeros(len(options.first), bool)

        self._units = np.abs(program.rows).max(axis=1)
        self._units[self._units == 0] = 1
        n_constraints = len(program.constraints)
        self._penalties = np.full(n_constraints + 1, MASTER.slack_penalty)
        upper = np.full(self._outages.stop + n_constraints + 1, np.inf)
        upper[self._shares] = 1
        self._master = Master(np.zeros(len(upper)), upper)
        self._master.use_columns(np.arange(len(options), len(upper)))

        scaled = csr_array(program.rows[1:] / self._units[1:, None])
        slacks = -eye_array(n_constraints, n_constraints + 1, format="csr")
        rows = hstack([scaled, slacks], format="csr")
        self._constraint_labels = self._master.add_rows(rows, np.full(n_constraints, np.inf))
        self._lasting_labels = self._constraint_labels
        at_base = self._cuts_at(self._centre)
        self._add_cuts(at_base, np.zeros(len(upper)))
        self.base_values = program.constants + program.rows[:, self._outages] @ at_base.values

    @property
    def work(self) -> float:
        """The work so far, in the units of `Rounds.most_work`."""
        for_a_round = CUTS.round_work + CUTS.option_work * len(self.program.options)
        return self._master.work + self.n_rounds * for_a_round

    def pose(
        self, most: FloatArray, prices: FloatArray, surcharges: FloatArray | float = 0.0
    ) -> None:
        """Set each constraint's limit, and the price at which it is added to the objective.

        `surcharges` are added to the objective too, by option. Any restrictions are lifted.
        """
        self.restrict(())
        program = self.program
        self._factors = np.append(1.0, prices)
        self._master.set_most(
            self._constraint_labels, (most - program.constants[1:]) / self._units[1:]
        )
        cost = self._factors @ program.rows
        cost[self._shares] += surcharges
        self._unit = np.abs(cost).max() or 1.0
        self._master.set_cost(np.append(cost / self._unit, self._penalties))

    def restrict(self, restrictions: Sequence[Inequality]) -> None:
        """Hold the plans to these inequalities, in place of any that were given before."""
        wanted = {id(restriction): restriction for restriction in restrictions}
        lifted = [self._restrictions.pop(key)[1] for key in self._restrictions.keys() - wanted]
        self._master.set_most(np.array(sorted(lifted), np.int64), np.full(len(lifted), np.inf))
        new = [one for key, one in wanted.items() if key not in self._restrictions]
        labels = self._add_inequalities(new, has_slack=True)
        for restriction, label in zip(new, labels.tolist(), strict=True):
            self._restrictions[id(restriction)] = (restriction, label)

    def solve(
        self, rounds: Rounds, should_stop: Callable[[], bool], enough: float = np.inf
    ) -> Outcome:
        """Run rounds until the bound settles, reaches `enough`, or may take no more work."""
        best = None
        is_settled = False
        most_work = self.work + rounds.most_work
        for _ in range(rounds.most):
            self.n_rounds += 1
            solution, best = self._solve_master(MASTER.pricings, best, should_stop)
            if best.is_infeasible or best.bound >= enough or should_stop():
                return best
            self._prune(solution)
            reachable = self._tighten(solution, rounds.is_steadied)
            is_settled = reachable - best.bound <= rounds.tolerance * abs(best.bound)
            if is_settled or self.work >= most_work:
                break
        last = self._solve_master(rounds.last_pricings, best, should_stop)[1]
        if is_settled and best is not None:
            # The cuts were checked at that solution, and not at any later one.
            return last._replace(shares=best.shares, values=best.values, is_settled=True)
        return last

    def estimate(self) -> float:
        """Return the master's value with the cuts and columns that it has. It is no bound."""
        return self._value(self._master.solve())

    def savings_by_feeder(self) -> dict[int, FloatArray]:
        """Return what each option would save on each feeder, going by the master's duals."""
        program = self.program
        solution = self._master.solve()
        column_feeder = np.full(len(solution.values), -1)
        column_feeder[self._outages] = np.tile(program.outages.group_feeder, len(program.measures))
        savings = {}
        for feeder in np.unique(program.outages.group_feeder):
            added = self._master.dual_sum(solution, column_feeder == feeder)
            savings[int(program.region.feeders[feeder])] = -self._unit * added[self._shares]
        return savings

    def _solve_master(
        self, pricings: int, best: Outcome | None, should_stop: Callable[[], bool]
    ) -> tuple[Solution, Outcome]:
        """Solve, with more columns each time. Return the last solution, with the best bound."""
        for left in range(pricings, 0, -1):
            solution = self._master.solve()
            found = self._outcome(solution)
            if best is not None and best.bound > found.bound and not found.is_infeasible:
                found = found._replace(bound=best.bound, multipliers=best.multipliers)
            best = found
            if left == 1 or best.is_infeasible or should_stop() or not self._add_columns(solution):
                break
        assert best is not None
        return solution, best

    def _outcome(self, solution: Solution) -> Outcome:
        """Return the Lagrangian bound that a solution's duals give."""
        program = self.program
        least = self._least(solution, solution.reduced_costs)
        # With no objective, a positive bound says that 0 > 0 for any plan within the limits.
        without_objective = self._least(solution, solution.reduced_costs - self._master.cost)
        variables = solution.values[: self._outages.stop]
        return Outcome(
            bound=self._unit * least + float(self._factors @ program.constants),
            multipliers=self._multipliers(solution),
            is_infeasible=without_objective > MASTER.least_proved_excess,
            breaks_limits=bool((solution.values[self._outages.stop :] > ROUNDING).any()),
            shares=solution.values[self._shares],
            values=program.constants + program.rows @ variables,
        )

    def _least(self, solution: Solution, reduced_costs: FloatArray) -> float:
        """Return the least of the Lagrangian, in which each branch takes its best option."""
        by_branch = np.minimum.reduceat(
            reduced_costs[self._shares], self.program.options.first[:-1]
        )
        by_group = np.minimum(reduced_costs[self._outages], 0) * self._ceiling
        return solution.least + float(by_branch.sum() + by_group.sum())

    def _add_columns(self, solution: Solution) -> bool:
        """Hand the master the options that promise most, and tell whether there were any."""
        options = self.program.options
        gains = -solution.reduced_costs[self._shares]
        used = self._master.columns[self._master.columns < len(options)]
        gains[used] = 0
        candidates = np.flatnonzero(gains > MASTER.least_gain)
        if not len(candidates):
            return False
        candidates = candidates[np.argsort(-gains[candidates], kind="stable")]

        # Neighbouring sites do nearly the same, so each stretch of line gives its best in a role.
        branches = options.branch[candidates]
        n_closed = len(self.program.region.grid.listed)
        length = max(n_closed // MASTER.stretches, 1)
        stretch = np.where(branches < n_closed, branches // length, branches)
        _, firsts = np.unique(N_ROLES * stretch + self._role[candidates], return_index=True)
        chosen = candidates[np.sort(firsts)[: MASTER.new_columns]]
        self._master.use_columns(chosen)

        n_used = np.bincount(options.branch[np.append(used, chosen)], minlength=len(options.first))
        crowded = np.flatnonzero((n_used > 1) & ~self._is_exclusive)
        self._is_exclusive[crowded] = True
        labels = self._add_inequalities(
            [self._one_device_on(branch) for branch in crowded.tolist()]
        )
        self._lasting_labels = np.append(self._lasting_labels, labels)
        return True

    def _one_device_on(self, branch: int) -> Inequality:
        first = self.program.options.first
        variables = np.arange(first[branch] + 1, first[branch + 1])
        return Inequality(variables, np.ones(len(variables)), 1.0)

    def _prune(self, solution: Solution) -> None:
        restricting = np.array([label for _, label in self._restrictions.values()], np.int64)
        is_lasting_column = np.arange(len(solution.values)) >= self._shares.stop
        self._master.prune(
            solution, np.append(self._lasting_labels, restricting), is_lasting_column
        )

    def _tighten(self, solution: Solution, is_steadied: bool) -> float:
        """Add what a solution breaks. Return about the most that the bound could still reach."""
        shares = solution.values[self._shares]
        shares = np.where(shares > ROUNDING, shares, 0)
        broken = self._coordination.broken_by(shares)
        self._add_inequalities(broken)

        is_wanted: BoolArray | bool = True
        if is_steadied:
            self._centre += CUTS.step * (shares - self._centre)
            self._centre[self._centre < CUTS.least_share] = 0
            outages = self.program.outages
            at_centre, at_solution = outages.cuts_at_two(
                self.program.measures, self._centre, shares
            )
            is_cut = self._add_cuts(at_centre, solution.values)
            # Two cuts for each group speed up the first rounds, and then slow the solver down.
            is_wanted = ~is_cut | (self.n_rounds <= CUTS.double_rounds)
        else:
            at_solution = self._cuts_at(shares)
        self._add_cuts(at_solution, solution.values, is_wanted)
        if broken:
            return np.inf

        # A group's outages cost through the objective, and through the constraints' prices.
        factors = self._factors + np.append(0, self._multipliers(solution))
        missed = np.maximum(at_solution.values - solution.values[self._outages], 0)
        return self._value(solution) + float(factors @ self.program.rows[:, self._outages] @ missed)

    def _value(self, solution: Solution) -> float:
        """Return the master's objective, in the problem's units."""
        scaled = self._master.cost @ solution.values
        return float(self._unit * scaled + self._factors @ self.program.constants)

    def _multipliers(self, solution: Solution) -> FloatArray:
        """Return the duals of the constraints, in the problem's units."""
        return self._unit * solution.duals[: len(self._constraint_labels)] / self._units[1:]

    def _cuts_at(self, shares: FloatArray) -> Cuts:
        return self.program.outages.cuts(self.program.measures, shares)

    def _add_cuts(
        self, cuts: Cuts, values: FloatArray, is_wanted: BoolArray | bool = True
    ) -> BoolArray:
        """Add the cuts that these values of the columns break, and tell which those are."""
        excess = cuts.constants + cuts.slopes @ values[self._shares] - values[self._outages]
        is_added = is_wanted & (excess > CUTS.least_excess)
        groups = np.flatnonzero(is_added).astype(np.int32)
        shape = (len(groups), len(values) - self._shares.stop)
        starts = np.arange(len(groups) + 1, dtype=np.int32)
        own_outages = csr_array((-np.ones(len(groups)), groups, starts), shape)
        rows = hstack([cuts.slopes[groups], own_outages], format="csr")
        self._master.add_rows(rows, -cuts.constants[groups])
        return is_added

    def _add_inequalities(
        self, inequalities: Sequence[Inequality], *, has_slack: bool = False
    ) -> IntArray:
        """Add rows on the options, and return their labels."""
        if not inequalities:
            return np.zeros(0, np.int64)
        n_columns = len(self._master.cost)
        slack = np.full(int(has_slack), n_columns - 1)
        columns = [np.append(one.options, slack) for one in inequalities]
        factors = [np.append(one.factors, -np.ones(len(slack))) for one in inequalities]
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        entries = (np.concatenate(factors), np.concatenate(columns).astype(np.int32), starts)
        rows = csr_array(entries, (len(inequalities), n_columns))
        return self._master.add_rows(rows, np.array([one.most for one in inequalities]))

"""Operators that build plans from the column pool, which `operators.pool` describes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from operators.context import Random, SearchContext, context_of, current_context, draw_seed
from operators.memory import Lead, Memory, memory_of
from operators.mutation import ThreeCaseMutation
from operators.params import MUTATION, POOL
from operators.pool.highs import SolverError
from operators.pool.lagrangian import LagrangianFilter
from operators.pool.master import RestrictedMaster, StudyEnded
from operators.pool.selection import Selection
from operators.rows import best_of_run, own_epsilons
from operators.search.workload import density
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.messages import warn
from swopt.settings import check_count, check_number


class PoolRecombination(Repair):
    """Put the best plan that the pool's columns make up in the place of the worst row.

    With two objectives it rebuilds every row instead, each within its own ε.

    Parameters
    ----------
    plans
        How many candidate columns each feeder has in the master problem.
    core
        How many of all those go on from the linear relaxation to the integer program. The
        relaxation is weak, so both numbers grow with the effort and with what the plan buys.
    """

    def __init__(self, plans: int = 350, core: int = 1000) -> None:
        refuse(say("The recombination"), check_count("plans", plans) + check_count("core", core))
        super().__init__()
        self.plans = int(plans)
        self.core = int(core)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: Random = None,
        algorithm: Any = None,
        epsilons: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        context = context_of(algorithm)
        problem = problem.prepared()
        rows = problem.rows(X)
        if context.stopped() or not rows.size:
            return rows
        with context.active(), suppress(StudyEnded):
            memory = memory_of(context, problem)
            memory.pool.update(problem, rows)
            random = np.random.default_rng(draw_seed(random_state))
            if problem.n_obj == 1:
                self._replace_worst(problem, rows, algorithm, memory, context, random)
            else:
                if epsilons is None:
                    epsilons = own_epsilons(problem, rows)
                self._rebuild_each(problem, rows, epsilons, context, random)
        return rows

    def interpolate(
        self, problem: SitingProblem, rows: IntArray, epsilons: FloatArray
    ) -> Iterator[IntArray]:
        """Yield, for each of a front's rows, plans near it at other ε, from the pool alone.

        `epsilons` has a line of them for each row. The plans are proposals: they may break a
        rating or another constraint, so the caller must score them.
        """
        context = current_context()
        resource = problem.epsilon_place - problem.evaluator_template.rules["first_shared"][0]
        if resource < 0:
            return  # A lone feeder's columns have nothing to be combined with.
        memory = memory_of(context, problem)
        memory.pool.update(problem, rows)
        lagrangian = LagrangianFilter(problem, memory.pool)
        with suppress(StudyEnded):
            for row, own, wanted in zip(rows, own_epsilons(problem, rows), epsilons, strict=True):
                multiplier = lagrangian.multiplier(own)
                memory.note_epsilon_multiplier(own, multiplier)
                at_own = problem.with_epsilon(own)
                columns = lagrangian.columns_near(multiplier)
                master = RestrictedMaster(
                    at_own, row, columns, memory.multipliers(at_own), self.plans
                )
                yield np.array(master.rows_near_base(resource, multiplier, wanted - own))

    def _replace_worst(
        self,
        problem: SitingProblem,
        rows: IntArray,
        algorithm: Any,
        memory: Memory,
        context: SearchContext,
        random: np.random.Generator,
    ) -> None:
        """Solve one master problem around the best known plan, for a single objective."""
        ranks = problem.ranks(rows)
        worst = ranks.index(max(ranks))
        base = _best_known(problem, rows, algorithm)
        growth = density(problem, base) * np.clip(context.effort, *POOL.effort_bounds) ** 0.5
        n_columns = int(self.plans * growth) + 1
        multipliers = memory.multipliers(problem)
        master = RestrictedMaster(problem, base, memory.pool.by_feeder, multipliers, n_columns)
        selection = master.selection(int(self.core * growth) + 1, random)
        (taken,) = _solve([selection], 1, context)
        if taken is not None:
            rows[worst] = problem.best_row([rows[worst], master.row(taken)])

    def _rebuild_each(
        self,
        problem: SitingProblem,
        rows: IntArray,
        epsilons: FloatArray,
        context: SearchContext,
        random: np.random.Generator,
    ) -> None:
        """Replace each row of a front by the pool's best plan within its ε, if that is better."""
        share = POOL.front_core * context.effort / len(rows)
        core = min(self.core, int(np.clip(share, *POOL.front_core_bounds)))

        def select(master: RestrictedMaster) -> Selection:
            return master.selection(core, random)

        solved = _solve_at_each_epsilon(problem, rows, epsilons, self.plans, select, context)
        for row, epsilon, (_, rebuilt) in zip(rows, epsilons.tolist(), solved, strict=False):
            row[:] = problem.with_epsilon(epsilon).best_row([row, rebuilt])


class PoolMutation(ThreeCaseMutation):
    """The paper's mutation; but some rows are rebuilt from the pool under perturbed costs.

    A plan's *design* is its dear devices: remote ties, remote switches and reclosers. A new design
    looks worse than the usual one until its manual switches have been moved to suit it, so a
    recombination never takes it. Here the designs that have been seen least get the largest
    random discounts, and the local search then improves the plans that they make.

    Parameters
    ----------
    share
        The share of the rows that are rebuilt, where there is one objective. A front's
        generations rebuild none. Its filling gives `epsilons`, and then every row is rebuilt.
    """

    takes_epsilons = True

    def __init__(self, rate: float | None = None, share: float = 0.17) -> None:
        refuse(say("The mutation"), check_number("operators.mutation.share", share, most=1))
        super().__init__(rate)
        self.share = float(share)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        *args: Any,
        random_state: np.random.Generator,
        algorithm: Any = None,
        epsilons: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        context = context_of(algorithm)
        problem = problem.prepared()
        if epsilons is not None:
            rows = problem.rows(X)
            with context.active(), suppress(StudyEnded):
                self._rebuild_each(problem, rows, epsilons, context, random_state)
            return rows

        rows = super()._do(problem, X, random_state=random_state)
        # Rounded at random, so that a small batch gets its share in the long run.
        count = int(self.share * len(rows) + random_state.random())
        memory = memory_of(context, problem)
        if not (count and memory.pool.by_feeder) or problem.n_obj > 1 or context.stopped():
            return rows
        with context.active(), suppress(StudyEnded):
            base = _best_known(problem, rows, algorithm)
            # In a tree, the last rows are the children of the worst parents.
            self._rebuild(problem, rows[::-1][:count], base, context, random_state)
        return rows

    def _rebuild_each(
        self,
        problem: SitingProblem,
        rows: IntArray,
        epsilons: FloatArray,
        context: SearchContext,
        random: np.random.Generator,
    ) -> None:
        """Overwrite each row of a front with a mutant that keeps its ε."""

        def select(master: RestrictedMaster) -> Selection:
            plain = master.selection(MUTATION.core, random)
            (discount,) = master.cost_perturbations(1, random)
            return replace(plain, cost=plain.cost - discount, blocks=plain.blocks[:1])

        memory = memory_of(context, problem)
        if not memory.pool.by_feeder:
            return
        most_columns = MUTATION.columns_per_feeder
        solved = _solve_at_each_epsilon(problem, rows, epsilons, most_columns, select, context)
        leads = {}
        for row, epsilon, (master, mutant) in zip(rows, epsilons.tolist(), solved, strict=False):
            leads[epsilon] = Lead(row.copy(), master.branches_used())
            row[:] = mutant
        memory.note_leads(leads)

    def _rebuild(
        self,
        problem: SitingProblem,
        rows: IntArray,
        base: IntArray,
        context: SearchContext,
        random: np.random.Generator,
    ) -> None:
        """Overwrite each row with the pool's best plan under its own random discounts."""
        memory = memory_of(context, problem)
        multipliers = memory.multipliers(problem)
        master = RestrictedMaster(
            problem, base, memory.pool.by_feeder, multipliers, MUTATION.columns_per_feeder
        )
        plain = master.selection(MUTATION.core, random)
        discounts = master.cost_perturbations(len(rows), random)
        # Each mutant differs from the base on one block of feeders.
        selections = [
            replace(plain, cost=plain.cost - discount, blocks=[block])
            for discount, block in zip(discounts, cycle(plain.blocks))
        ]
        for row, taken in zip(rows, _solve(selections, len(rows), context), strict=True):
            if taken is not None:
                row[:] = master.row(taken)


def _solve_at_each_epsilon(
    problem: SitingProblem,
    rows: IntArray,
    epsilons: FloatArray,
    most_columns: int,
    select: Callable[[RestrictedMaster], Selection],
    context: SearchContext,
) -> list[tuple[RestrictedMaster, IntArray]]:
    """Return, for each row of a front, the master problem at its ε and the row that solves it.

    The list is shorter if the study ends first.
    """
    memory = memory_of(context, problem)
    lagrangian = LagrangianFilter(problem, memory.pool)
    multiplier_at = {epsilon: lagrangian.multiplier(epsilon) for epsilon in {*epsilons.tolist()}}
    for epsilon, multiplier in multiplier_at.items():
        memory.note_epsilon_multiplier(epsilon, multiplier)
    masters: list[RestrictedMaster] = []

    def selections() -> Iterator[Selection]:
        """Build each master while the earlier ones are being solved."""
        for row, epsilon in zip(rows, epsilons.tolist(), strict=True):
            own = problem.with_epsilon(epsilon)
            columns = lagrangian.columns_near(multiplier_at[epsilon])
            master = RestrictedMaster(own, row, columns, memory.multipliers(own), most_columns)
            masters.append(master)
            yield select(master)

    solutions = _solve(selections(), len(rows), context)
    return [
        (master, row if taken is None else master.row(taken))
        for master, row, taken in zip(masters, rows, solutions, strict=False)
    ]


def _best_known(problem: SitingProblem, rows: IntArray, algorithm: Any) -> IntArray:
    """Return the best of some rows and of the run so far."""
    best = best_of_run(problem, algorithm)
    if best is not None:
        rows = np.vstack([rows, best])
    ranks = problem.ranks(rows)
    return rows[ranks.index(min(ranks))]


def _solve(
    selections: Iterable[Selection], count: int, context: SearchContext
) -> list[IntArray | None]:
    """Return the variables that each program takes; None where the run was stopped.

    A failure of the solver costs the plan that it would have found, and is reported once a run.
    """
    results = context.run(selections, [0.0] * count)
    for found in results:
        if found and found.extras and SolverError not in context.memory:
            context.memory[SolverError] = True
            warn(
                say(
                    "HiGHS failed in a recombination ({cause}). The search goes on without that "
                    "step, so its plan may be dearer. Try: pip install --upgrade highspy",
                    cause=str(found.extras[0]),
                )
            )
    return [found.rows[0] if found else None for found in results]

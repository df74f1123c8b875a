"""Operators that build plans from the pool of all the feeder plans that a search has seen."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from operators.calls import draw_seed
from operators.choice import Choice
from operators.jobs import Random, better, each_held, own_levels, run_jobs
from operators.memory import Memory
from operators.menu import Menu, stock_pool
from operators.mutation import ThreeCaseMutation
from operators.sieve import Sieve
from operators.workload import density
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.settings import check_count, check_number

# The plans that each feeder offers to a mutation, and the core of its program or a front's.
_PLANS, _CORE = 300, 200


class PoolRecombination(Repair):
    """Put the best plan that the pool's feeder plans make up in the place of the worst row.

    A small integer program takes one plan for each feeder, pays each tie that they need once, and
    keeps the bounds that feeders share. With two objectives it does so for every row, at its level.

    Parameters
    ----------
    plans
        How many plans each feeder offers.
    core
        How many of all those go on from the linear relaxation to the integer program. The
        relaxation is weak, so both numbers grow with the effort and with what the plan buys.
    """

    def __init__(self, plans: int = 350, core: int = 1000) -> None:
        refuse(say("The recombination"), check_count("plans", plans) + check_count("core", core))
        super().__init__()
        self.plans, self.core = int(plans), int(core)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: Random = None,
        levels: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        problem.prepare()
        rows, memory = problem.rows(X), Memory.of(kwargs.get("algorithm"), problem)
        if problem.stopped() or not (problem.n_var and len(rows)):
            return rows
        stock_pool(problem, memory, rows)
        places, bases = np.arange(len(rows)), rows
        if problem.n_obj == 1:
            ranks = problem.ranks(rows)
            places, levels = places[[ranks.index(max(ranks))]], None
            bases = _best_known(problem, rows, kwargs.get("algorithm"))[None]
        levels = own_levels(problem, bases) if levels is None else levels
        more = density(problem, bases[0]) * np.clip(problem.effort, 0.1, 10) ** 0.5
        sieve, plans, core = None, int(self.plans * more) + 1, int(self.core * more) + 1
        if problem.n_obj > 1:
            sieve, plans, core = Sieve(problem, memory.pool), self.plans, min(self.core, _CORE)
            memory.price_levels({level: sieve.price(level) for level in levels.tolist()})
        random, menus = np.random.default_rng(draw_seed(random_state)), dict[int, Menu]()

        def choices() -> Generator[Choice, None, None]:
            for place, base in each_held(problem, levels, places, bases):
                menus[place] = Menu(problem, memory, base, plans, sieve)
                yield menus[place].choice(core, random)

        with closing(choices()) as jobs:
            results = run_jobs(problem, jobs, len(bases))
        for place, found in each_held(problem, levels, places, results):
            # A resumed study that is stopped has saved results for menus that it never made.
            if found and place in menus:
                rows[place] = better(problem, rows[place], menus[place].row(found.rows[0]))
                memory.note_best(problem, rows[place])
        return rows


class PoolMutation(ThreeCaseMutation):
    """The paper's mutation; but some rows become rivals of the best plan, made up from the pool.

    Plans with other remote ties, remote switches or reclosers lose until they have been searched,
    so a recombination never takes them. Here each is given a random benefit of the doubt.

    Parameters
    ----------
    share
        The share of the rows that are rebuilt, where there is one objective.
    """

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
        **kwargs: Any,
    ) -> IntArray:
        rows = super()._do(problem, X, random_state=random_state)
        count = int(self.share * len(rows) + random_state.random())
        memory = Memory.of(kwargs.get("algorithm"), problem)
        if not (count and memory.pool.shelves) or problem.n_obj > 1 or problem.stopped():
            return rows
        base = _best_known(problem, rows, kwargs.get("algorithm"))
        menu = Menu(problem, memory, base, _PLANS)
        choice = menu.choice(_CORE, random_state)
        hopes = zip(menu.hopes(count, random_state), cycle(choice.blocks))
        jobs = [replace(choice, cost=choice.cost - hope, blocks=[block]) for hope, block in hopes]
        # In a tree, the last rows are the children of the worst parents.
        for row, found in zip(rows[::-1], run_jobs(problem, jobs), strict=False):
            if found:
                row[:] = menu.row(found.rows[0])
        return rows


def _best_known(problem: SitingProblem, rows: IntArray, algorithm: Any) -> IntArray:
    known = getattr(algorithm, "opt", None)
    rows = rows if known is None else np.vstack([rows, problem.rows(known.get("X"))])
    ranks = problem.ranks(rows)
    return rows[ranks.index(min(ranks))]

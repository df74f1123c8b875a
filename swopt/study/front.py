"""The plans that no other beats in both objectives, and the searches that add to them."""

from functools import partial

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import say
from swopt.study.evolution import generations
from swopt.study.pareto import non_dominated, spread
from swopt.study.problem import PlanningProblem
from swopt.study.workshop import Workshop

MOST_POINTS = 200

# Levels are refined in so many waves, each with this share of a generation's work.
_WAVES, _WAVE_EFFORT = 3, 0.8


class Front:
    """`rows` of a problem with two objectives, and their `values`, by rising first objective.

    While no plan is feasible it holds the nearest. `seen` has the plans scored and the values after
    each generation.
    """

    def __init__(self, problem: PlanningProblem, shop: Workshop) -> None:
        self.problem, self.shop = problem, shop
        self.rows: IntArray = np.empty((0, problem.n_var), np.int16)
        self.values: FloatArray = np.empty((0, 2))
        self._over: FloatArray = np.empty(0)
        self.seen: list[tuple[int, FloatArray]] = []
        problem.prepare()
        self.add(np.array([problem.start, problem.case.in_place])[:, problem.sites])

    def add(self, rows: IntArray) -> None:
        """Judge rows, and keep those that belong on the front."""
        rows = self.problem.legalise(rows)
        values, over = self.problem.judge(rows)
        rows, values = (
            np.vstack([self.rows, rows.astype(np.int16)]),
            np.vstack([self.values, values]),
        )
        over = np.append(self._over, over.sum(axis=1))
        nearest = np.flatnonzero(over <= over.min())
        kept = nearest[non_dominated(values[nearest])]
        self.rows, self.values, self._over = rows[kept], values[kept], over[kept]

    def evolve(self) -> None:
        """Run the algorithm, and add every individual that it makes."""
        problem, shop, scored = self.problem, self.shop, partial(self.shop.scored, self.problem)
        if problem.n_var:
            shop.lend(problem, say("Searching ({name})", name=shop.method.name), 1.0, 0.2)
            for algorithm in generations(shop.method, problem, shop.next_seed(), shop.data, scored):
                self.add((algorithm.pop if algorithm.off is None else algorithm.off).get("X"))
                self.seen.append((scored(), self.values))

    def sample(self, count: int) -> None:
        """Add a curve without an algorithm: sample along it, and search each sample."""
        problem, shop = self.problem, self.shop
        if problem.n_var and not shop.interrupted:
            shop.lend(problem, say("Searching the curve"), 1.0, 0.2)
            random_state = np.random.default_rng(shop.next_seed())
            rows = shop.method.operators["sampling"].do(problem, count, random_state=random_state)
            rows = problem.legalise(rows.get("X"))
            levels = problem.judge(rows)[0][:, problem.held]
            self.search(levels, rows, 1.5, deep=True)
            self.refine(levels)

    def search(
        self, levels: FloatArray, rows: IntArray, effort: float, *, deep: bool = False
    ) -> None:
        """Add what the method's operators make of these rows, each held at a level.

        A `deep` search starts from what the pool makes of each level, if that is better.
        """
        problem, shop, method = self.problem, self.shop, self.shop.method
        if problem.n_var and not shop.out_of_time():
            shop.lend(problem, say("Searching the curve"), effort * method.schedule()[1], 0.3)
            for name in ("repair", *["recombination"] * deep, "local_search", "recombination"):
                rows = shop.apply(method.operators.get(name), problem, rows, levels=levels)
            self.add(rows)

    def refine(self, levels: FloatArray, *known: IntArray) -> None:
        """Search these levels a few times over, each from the best point that keeps it."""
        if known:
            self.add(np.array(known))
        for wave in range(_WAVES):
            # At first, a dearer point with its weakest devices taken out is the better start.
            starts = np.minimum(self.starts(levels) + (not wave), len(self.rows) - 1)
            self.search(levels, self.rows[starts], _WAVE_EFFORT, deep=not wave)

    def starts(self, levels: FloatArray) -> IntArray:
        """Return the best point that keeps each level."""
        held = self.values[:, self.problem.held]
        return np.where(held <= levels[:, None], held, -np.inf).argmax(axis=1)

    def thinned(self, kept: int) -> IntArray:
        """Return at most `MOST_POINTS` points, evenly spread, with the ends and one more."""
        return spread(self.values, MOST_POINTS, kept)

    def through(self, row: IntArray) -> list[IntArray]:
        """Return the front as it runs through one row, without the points that beat it."""
        first, second = self.problem.judge(row)[0][0]
        points = spread(self.values, MOST_POINTS - 1)
        rows, values = self.rows[points], self.values[points]
        before = (values[:, 0] < first) & (values[:, 1] > second)
        after = (values[:, 0] > first) & (values[:, 1] < second)
        return [*rows[before], row, *rows[after]]

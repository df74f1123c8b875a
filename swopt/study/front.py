"""The plans that no other beats in both objectives, and the searches that add to them."""

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import say
from swopt.study.evolution import generations
from swopt.study.pareto import hypervolume, non_dominated, spread, widths
from swopt.study.problem import PlanningProblem
from swopt.study.workshop import Workshop

MOST_POINTS = 200

# Gaps are filled in waves of so many searches, each wave with this share of a generation's work.
_WAVE, _MOST_WAVES, _WAVE_EFFORT = 24, 40, 0.4
_REFINING_WAVES = 3
# Of a site and a kind.
_FEW_CHOICES = 80
# On a full front, a gap of less than this share of it is left.
_NARROW = 1.3 / MOST_POINTS
# A level this share under a point's own rules out that point, and no other.
_JUST_BELOW = 1e-7


class Front:
    """`rows` of a problem with two objectives, and their `values`, by rising first objective.

    While no plan is feasible it holds the nearest.
    """

    def __init__(self, problem: PlanningProblem, shop: Workshop) -> None:
        self.problem, self.shop = problem, shop
        self.rows: IntArray = np.empty((0, problem.n_var), np.int16)
        self.values: FloatArray = np.empty((0, 2))
        self._over: FloatArray = np.empty(0)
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
        problem, shop, seen = self.problem, self.shop, []

        def scored() -> int:
            return shop.evaluations + problem.evaluations

        if problem.n_var:
            shop.lend(problem, say("Searching ({name})", name=shop.method.name), 1.0, 0.2)
            for algorithm in generations(shop.method, problem, shop.next_seed(), shop.data, scored):
                self.add((algorithm.pop if algorithm.off is None else algorithm.off).get("X"))
                seen.append((scored(), self.values))
        self._seen = seen

    def sample(self, count: int) -> None:
        """Add a curve without an algorithm: sample along it, and search each sample."""
        problem, shop = self.problem, self.shop
        if problem.n_var and not shop.interrupted:
            shop.lend(problem, say("Searching the curve"), 1.0, 0.2)
            random_state = np.random.default_rng(shop.next_seed())
            rows = shop.method.operators["sampling"].do(problem, count, random_state=random_state)
            rows = problem.legalise(rows.get("X"))
            levels = problem.judge(rows)[0][:, problem.held]
            self.search(levels, rows, 1.5)
            self.refine(levels)

    def search(self, levels: FloatArray, rows: IntArray, effort: float) -> None:
        """Add what the method's operators make of these rows, each held at a level."""
        problem, shop, method = self.problem, self.shop, self.shop.method
        if problem.n_var and not shop.out_of_time():
            shop.lend(problem, say("Searching the curve"), effort * method.schedule()[1], 0.3)
            for name in ("repair", "recombination", "local_search", "recombination"):
                rows = shop.apply(method.operators.get(name), problem, rows, levels=levels)
            self.add(rows)

    def refine(self, levels: FloatArray, *known: IntArray) -> None:
        """Search these levels a few times over, each from the best point that keeps it."""
        if known:
            self.add(np.array(known))
        for wave in range(_REFINING_WAVES):
            # At first, a dearer point with its weakest devices taken out is the better start.
            starts = np.minimum(self._starts(levels) + (not wave), len(self.rows) - 1)
            self.search(levels, self.rows[starts], _WAVE_EFFORT * 2)

    def _starts(self, levels: FloatArray) -> IntArray:
        held = self.values[:, self.problem.held]
        return np.where(held <= levels[:, None], held, -np.inf).argmax(axis=1)

    def fill(self, wanted: float | None) -> None:
        """Push the ends out, search the gaps in waves, and then a level that is wanted."""
        problem, shop, tried = self.problem, self.shop, set[float]()
        if shop.method.polisher and problem.n_var and not shop.out_of_time():
            shop.lend(problem, say("Polishing"), 0.0, 1.0)
            levels = np.array([np.inf, 0.0] if problem.held else [0.0, np.inf])
            self.add(shop.apply(shop.method.polisher, problem, self.rows[[0, -1]], levels=levels))
            for _ in range(int(np.ceil(_MOST_WAVES * min(shop.method.effort, 1)))):
                if not (tasks := self._gaps(tried)) or shop.out_of_time():
                    break
                levels, starts = map(np.array, zip(*tasks, strict=True))
                self.search(levels, self.rows[starts], _WAVE_EFFORT * len(tasks) / _WAVE)
            reached = wanted is not None and self.values[:, problem.held].min() <= wanted
            levels = np.array([np.inf, wanted] if reached else [np.inf])
            self.search(levels, self.rows[self._starts(levels)], _WAVE_EFFORT)
            self._complete()
        corner = self.values.max(axis=0) + 0.1 * np.abs(self.values).max(axis=0)
        seen = [*self._seen, (shop.evaluations + problem.evaluations, self.values)]
        shop.curve += [(scored, hypervolume(values, corner)) for scored, values in seen]

    def _complete(self) -> None:
        """Where the sites are few, try every change of one or two of them on every point."""
        shape, tried = (self.problem.n_var, len(self.problem.case.kinds)), set[bytes]()
        if shape[0] * shape[1] > _FEW_CHOICES:
            return
        choices = np.argwhere(np.ones(shape))
        pairs = choices[np.column_stack(np.triu_indices(len(choices)))]
        while not self.shop.out_of_time() and len(tried) < 2 * MOST_POINTS:
            if (row := next((r for r in self.rows if r.tobytes() not in tried), None)) is None:
                return
            tried.add(row.tobytes())
            rows = np.tile(row, (len(pairs), 1))
            rows[np.arange(len(pairs))[:, None], pairs[:, :, 0]] = pairs[:, :, 1]
            self.add(rows)

    def _gaps(self, tried: set[float]) -> list[tuple[float, int]]:
        """Return a new level and a start in each of the widest gaps: halfway, or else on top."""
        held, tasks = self.values[:, self.problem.held], list[tuple[float, int]]()
        gaps = widths(self.values) if len(held) > 1 else np.empty(0)
        for gap in np.argsort(-gaps, kind="stable").tolist():
            if len(tasks) == _WAVE or (len(gaps) > MOST_POINTS / 2 and gaps[gap] < _NARROW):
                break
            low, high = sorted((gap, gap + 1), key=held.__getitem__)
            below = held[high] - _JUST_BELOW * abs(held[high])
            for level, start in (((held[low] + held[high]) / 2, low), (below, high)):
                if level not in tried:
                    tried.add(level)
                    tasks.append((level, start))
                    break
        return tasks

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

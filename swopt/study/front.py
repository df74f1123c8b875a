"""The plans that no other beats in both objectives, and the searches that add to them.

Each search minimises one objective while the other is held to a limit, ε.
"""

from collections.abc import Sequence

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import say
from swopt.study.applying import apply
from swopt.study.convergence import as_curve
from swopt.study.evolution import generations
from swopt.study.params import CONVERGENCE, FRONT, TIME
from swopt.study.pareto import ROUNDING, hypervolume, non_dominated, spread
from swopt.study.problem import PlanningProblem
from swopt.study.result import Convergence
from swopt.study.study import Study

SEARCH = ("repair", "local_search", "recombination")
# This one starts from the column pool's plan for its ε, if that is better than the row given.
SEARCH_FROM_POOL = ("repair", "recombination", "local_search", "recombination")


class Front:
    """The `rows` of a problem with two objectives, and their `values`, by rising first objective.

    While no plan is feasible, it holds those that come nearest.
    """

    def __init__(self, problem: PlanningProblem, study: Study) -> None:
        self.problem = problem.prepared()
        self.rows: IntArray = np.empty((0, problem.n_var), np.int16)
        self.values: FloatArray = np.empty((0, 2))
        self._violations: FloatArray = np.empty(0)
        self._tally = study.allowance.tally
        self._runner = study.runner
        # The plans scored, the seconds and the feasible values, after each addition.
        self._history: list[tuple[int, float, FloatArray]] = []
        self.add(np.array([problem.start[problem.sites], problem.row_in_place()]))

    @property
    def epsilons(self) -> FloatArray:
        """Each point's value of the objective that searches hold to ε."""
        return self.values[:, self.problem.epsilon_objective]

    def add(self, new_rows: IntArray) -> None:
        """Evaluate rows, and keep those that belong on the front."""
        new_rows = self.problem.legalise(new_rows)
        new_values, new_violations = self.problem.objectives_and_violations(new_rows)
        rows = np.vstack([self.rows, new_rows.astype(np.int16)])
        values = np.vstack([self.values, new_values])
        violations = np.append(self._violations, new_violations.sum(axis=1))

        nearest = np.flatnonzero(violations <= violations.min())
        kept = nearest[non_dominated(values[nearest])]
        self.rows = rows[kept]
        self.values = values[kept]
        self._violations = violations[kept]
        feasible = self.values[self._violations == 0]
        self._history.append((self._tally.scored, self._runner.seconds, feasible))

    def evolve(self, study: Study) -> None:
        """Run the algorithm, and add every individual that it makes."""
        if not self.problem.n_var:
            return
        stage = say("Searching ({name})", name=study.method.name)
        context = study.context(stage, time_share=TIME.front_generation)
        n_generations = 0
        for algorithm in generations(study.method, self.problem, study.next_seed(), context):
            new = algorithm.pop if algorithm.off is None else algorithm.off
            self.add(new.get("X"))
            n_generations += 1
        study.generations.append(n_generations)

    def sample(self, study: Study, count: int) -> None:
        """Add a curve without an algorithm: sample along it, and search from each sample."""
        problem = self.problem
        if not problem.n_var or study.interrupted:
            return
        sampling = study.method.operators["sampling"]
        context = study.context(say("Searching the curve"), time_share=TIME.front_generation)
        with context.active():
            samples = sampling.do(problem, count, random_state=study.next_random())
        rows = problem.legalise(samples.get("X"))
        values, _ = problem.objectives_and_violations(rows)
        epsilons = values[:, problem.epsilon_objective]
        if study.stopped():
            self.add(rows)
        self.search(study, epsilons, rows, FRONT.sample_effort, steps=SEARCH_FROM_POOL)
        self.refine(study, epsilons)

    def search(
        self,
        study: Study,
        epsilons: FloatArray,
        rows: IntArray,
        effort: float,
        *,
        steps: Sequence[str] = SEARCH,
    ) -> None:
        """Add what the method's operators make of these rows, each held to its ε.

        `steps` names the groups of the operators to apply, in order.
        """
        if not self.problem.n_var or study.stopped():
            return
        method = study.method
        effort *= method.schedule().effort
        context = study.context(
            say("Searching the curve"), effort=effort, time_share=TIME.front_search
        )
        for name in steps:
            operator = method.operators.get(name)
            rows = apply(operator, self.problem, rows, study, context, epsilons=epsilons)
        self.add(rows)

    def refine(self, study: Study, epsilons: FloatArray) -> None:
        """Search at each ε a few times over, from the best point that keeps it."""
        # At first, the next dearer point with its weakest devices taken out is the better start.
        dearer = np.minimum(self.best_within(epsilons) + 1, len(self.rows) - 1)
        self.search(study, epsilons, self.rows[dearer], FRONT.wave_effort, steps=SEARCH_FROM_POOL)
        for _ in range(FRONT.waves - 1):
            self.search(study, epsilons, self.rows[self.best_within(epsilons)], FRONT.wave_effort)

    def best_within(self, epsilons: FloatArray) -> IntArray:
        """Return the place of the best point that keeps each ε."""
        # A plan that spends all of a budget may exceed it by a rounding.
        limits = epsilons + ROUNDING * np.abs(epsilons)
        keeps = self.epsilons <= limits[:, None]
        return np.where(keeps, self.epsilons, -np.inf).argmax(axis=1)

    def thinned(self, kept: int) -> IntArray:
        """Return the places of as many points as can be shown, with the ends and the one `kept`."""
        return spread(self.values, FRONT.most_points, kept)

    def through(self, row: IntArray) -> list[IntArray]:
        """Return the front as it runs through one row, without the points that beat it."""
        ((first, second),), _ = self.problem.objectives_and_violations(row)
        places = spread(self.values, FRONT.most_points - 1)
        rows = self.rows[places]
        values = self.values[places]
        before = (values[:, 0] < first) & (values[:, 1] > second)
        after = (values[:, 0] > first) & (values[:, 1] < second)
        return [*rows[before], row, *rows[after]]

    def convergence(self) -> Convergence:
        """Return the growth of the hypervolume, measured to a corner beyond the final front."""
        margin = CONVERGENCE.corner_margin * np.abs(self.values).max(axis=0)
        corner = self.values.max(axis=0) + margin
        points = [
            (scored, seconds, hypervolume(values, corner) if len(values) else np.nan)
            for scored, seconds, values in self._history
        ]
        return Convergence("hypervolume", as_curve(np.array(points)))

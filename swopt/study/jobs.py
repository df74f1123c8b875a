"""The two jobs of a search: run an algorithm on a part, or improve one plan of it."""

import copy
import traceback
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination

from swopt.arrays import FloatArray, IntArray
from swopt.clock import working_clock
from swopt.errors import InputError
from swopt.execution.executor import Found
from swopt.study.method import Method
from swopt.study.pareto import hypervolume
from swopt.study.problem import PlanningProblem

# pymoo breeds up to 100 times over for children that are new, each time with its local search.
_MOST_MATINGS = 2
_LIBRARIES = ("pymoo", "numpy", "scipy", "moocore", __name__)


@dataclass(frozen=True, eq=False)
class Evolution:
    """Runs a method's algorithm until its rule stops it. `reference` is the hypervolume's point."""

    method: Method
    problem: PlanningProblem
    seed: int
    reference: FloatArray | None = None

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        """Return the best rows, and the best feasible value after each generation."""
        try:
            return self._evolve(stopped)
        except InputError:
            raise
        except Exception as error:
            frames = traceback.walk_tb(error.__traceback__)
            # A fault in a plug-in's own code keeps its traceback, which its author needs.
            if all(frame.f_globals["__name__"].startswith(_LIBRARIES) for frame, _ in frames):
                raise InputError(
                    f"algorithm={self.method.name} does not fit problem={self.problem.name}, "
                    f"which has whole-number variables and constraints. pymoo says: {error}"
                ) from error
            raise

    def _evolve(self, stopped: Callable[[], bool]) -> Found:
        started, method, problem = working_clock(), self.method, self.problem
        problem.stopped = stopped
        algorithm: Algorithm = copy.deepcopy(method.algorithm)
        algorithm.setup(problem, termination=NoTermination(), seed=self.seed)
        if hasattr(algorithm, "mating"):
            algorithm.mating.n_max_iterations = _MOST_MATINGS
        # A single generation is the sampling alone, which no effort turns into a search.
        generations = method.generations or np.inf
        generations *= method.effort if generations > 1 else 1
        evaluations = (method.evaluations or np.inf) * method.effort
        curve = []
        while True:
            algorithm.next()
            curve.append((problem.evaluations, self._value(algorithm.opt)))
            done = len(curve) >= generations or problem.evaluations >= evaluations
            if done or stopped() or not algorithm.has_next():
                break
        rows = problem.legalise(algorithm.opt.get("X"))
        return Found(rows, np.array(curve), problem.evaluations, working_clock() - started)

    def _value(self, best: Population) -> float:
        if self.reference is not None:
            return hypervolume(best.get("F"), self.reference)
        return float(best[0].F[0]) if best[0].feas else np.nan


@dataclass(frozen=True, eq=False)
class Improvement:
    """Applies a repair or a local search to one row."""

    operator: Repair
    problem: PlanningProblem
    row: IntArray
    seed: int
    effort: float

    def __call__(self, stopped: Callable[[], bool]) -> Found:
        """Return the new row."""
        started, problem = working_clock(), self.problem
        problem.stopped, problem.effort = stopped, self.effort
        one = Population.new(X=self.row[None])
        improved = self.operator.do(problem, one, random_state=np.random.default_rng(self.seed))
        rows = problem.legalise(improved.get("X"))
        return Found(rows, np.empty((0, 2)), problem.evaluations, working_clock() - started)

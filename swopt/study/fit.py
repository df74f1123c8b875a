"""Refuse an algorithm that cannot solve a problem, and say why."""

from pymoo.core.algorithm import Algorithm

from swopt.algorithms.exact.solver import ExactSolver
from swopt.algorithms.iterated import IteratedLocalSearch
from swopt.algorithms.memetic import TernaryMemetic
from swopt.errors import InputError
from swopt.language import say
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem
from swopt.study.proof import check_provable


def takes_several(algorithm: object) -> bool:
    """Tell whether an algorithm is one of pymoo's for several objectives, or derives from one."""
    return _derives(algorithm, "pymoo.algorithms.moo")


def takes_one(algorithm: object) -> bool:
    """Tell whether an algorithm is known to minimise one objective only."""
    ours = isinstance(algorithm, TernaryMemetic | IteratedLocalSearch)
    return ours or (_derives(algorithm, "pymoo.algorithms.soo") and not takes_several(algorithm))


def check_fit(problem: PlanningProblem, method: Method) -> None:
    """Raise `InputError` unless the method can solve the problem."""
    algorithm = method.algorithm
    if isinstance(algorithm, ExactSolver):
        check_provable(problem)
        return
    problem.prepare()
    if not isinstance(algorithm, Algorithm):
        why = say("{name} is not a pymoo Algorithm.", name=type(algorithm).__name__)
    elif problem.n_obj > 2:
        why = say("a study takes one objective or two, and not {n}.", n=problem.n_obj)
    elif takes_several(algorithm) and problem.n_obj == 1:
        why = say("it needs two objectives. Use problem=cost_vs_dec, or algorithm=memetic or ga.")
    elif takes_one(algorithm) and problem.n_obj > 1 and not problem.invests:
        why = say("it minimises one objective. Use problem=min_cost, or algorithm=nsga2.")
    else:
        return
    raise InputError(
        say(
            "algorithm={algorithm} does not fit problem={problem}: {why}",
            algorithm=method.name,
            problem=problem.name,
            why=why,
        )
    )


def _derives(algorithm: object, package: str) -> bool:
    return any(base.__module__.startswith(package) for base in type(algorithm).__mro__)

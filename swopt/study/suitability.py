"""Refuse an algorithm that cannot solve a problem, and say why."""

import numpy as np
from pymoo.core.algorithm import Algorithm

from swopt.algorithms.iterated import IteratedLocalSearch
from swopt.algorithms.memetic import TernaryMemetic
from swopt.errors import InputError
from swopt.language import say
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem


def takes_several(algorithm: object) -> bool:
    """Tell whether an algorithm is one of pymoo's for several objectives, or derives from one."""
    return _derives(algorithm, "pymoo.algorithms.moo")


def takes_one(algorithm: object) -> bool:
    """Tell whether an algorithm is known to minimise one objective only."""
    if isinstance(algorithm, TernaryMemetic | IteratedLocalSearch):
        return True
    return _derives(algorithm, "pymoo.algorithms.soo") and not takes_several(algorithm)


def check_suitable(problem: PlanningProblem, method: Method) -> None:
    """Raise `InputError` unless the method can solve the problem."""
    if not method.searches:
        if why := _why_not_exact(problem):
            raise InputError(
                say("algorithm=exact {why} algorithm=memetic has no such limit.", why=why)
            )
    elif why := _why_not(method.algorithm, problem.prepared()):
        raise InputError(
            say(
                "algorithm={algorithm} does not fit problem={problem}: {why}",
                algorithm=method.name,
                problem=problem.name,
                why=why,
            )
        )


def _why_not(algorithm: object, problem: PlanningProblem) -> str | None:
    if not isinstance(algorithm, Algorithm):
        return say("{name} is not a pymoo Algorithm.", name=type(algorithm).__name__)
    if problem.n_obj > 2:
        return say("a study takes one objective or two, and not {n}.", n=problem.n_obj)
    if takes_several(algorithm) and problem.n_obj == 1:
        return say("it needs two objectives. Use problem=cost_vs_dec, or algorithm=memetic or ga.")
    if takes_one(algorithm) and problem.n_obj > 1 and not problem.invests:
        return say("it minimises one objective. Use problem=min_cost, or algorithm=nsga2.")
    return None


def _why_not_exact(problem: PlanningProblem) -> str | None:
    """Return why dynamic programming cannot solve a problem, if it cannot."""
    case = problem.case
    network = case.network
    is_tie = np.arange(network.n_branches) >= network.n_closed
    is_planned = np.isin(network.branch_feeders, problem.planned).any(axis=1)
    fixed_ties = np.flatnonzero(is_tie & is_planned & ~network.is_site & (network.device > 0))
    closed_sites = np.flatnonzero(~is_tie & is_planned & case.sites)
    apart = say("It needs each subtree's cost to depend only on the switches above it")

    # A subclass has no name of its own unless it gives one.
    own_name = vars(type(problem)).get("name")
    if own_name not in ("min_cost", "budget") or problem.is_black_box:
        name = type(problem).__name__
        return say("solves swopt's own min_cost and budget only, not {name}.", name=name)
    if case.kinds.offers_protection:
        return say("does not cover planned reclosers and fuses. Take them out of costs.catalogue.")
    if any(limit.measure == "fec" for limit in problem.limits.each):
        return say("does not cover limits on FEC.")
    if problem.ties:
        return say(
            "cannot plan ties. {apart}, and a tie links distant ones. Add problem.ties=false.",
            apart=apart,
        )
    if len(fixed_ties):
        tie = network.branch_ids[fixed_ties[0]]
        return say("cannot score the fixed switch on tie {tie}. {apart}.", tie=tie, apart=apart)
    if case.costs.existing != "replace":
        return say(
            "cannot keep switches in place. {apart}. Use costs.existing=replace.", apart=apart
        )
    if problem.decisions.rows:
        return say("does not take problem.decisions.")
    if not np.isin(closed_sites, problem.sites).all():
        return say("does not take problem.sites.")
    return None


def _derives(algorithm: object, package: str) -> bool:
    return any(base.__module__.startswith(package) for base in type(algorithm).__mro__)

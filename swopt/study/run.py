"""One study, from a problem and a method to a result."""

from dataclasses import replace

from pymoo.core.algorithm import Algorithm

from swopt.algorithms.exact.solver import ExactSolver
from swopt.algorithms.memetic import TernaryMemetic
from swopt.arrays import IntArray
from swopt.errors import InputError
from swopt.execution.runner import Runner
from swopt.study.best_plan import find_best_plan
from swopt.study.convergence import Trace
from swopt.study.evaluation import case_notes
from swopt.study.front import FrontSearch
from swopt.study.limits import tolerated, untied_dec_h
from swopt.study.method import Method
from swopt.study.problem import PlanningProblem
from swopt.study.proof import check_provable, prove
from swopt.study.result import Baseline, Point, Result
from swopt.study.stages import Stages


def check_fit(problem: PlanningProblem, method: Method) -> None:
    """Refuse an algorithm that cannot solve the problem."""
    algorithm = method.algorithm
    if isinstance(algorithm, ExactSolver):
        check_provable(problem)
        return
    modules = [base.__module__ for base in type(algorithm).__mro__]
    several = any(module.startswith("pymoo.algorithms.moo") for module in modules)
    one = any(module.startswith("pymoo.algorithms.soo") for module in modules)
    if not isinstance(algorithm, Algorithm):
        why = f"{type(algorithm).__name__} is not a pymoo Algorithm."
    elif several and problem.n_obj == 1:
        why = "it needs two objectives. Use problem=cost_vs_dec, or algorithm=memetic or ga."
    elif (isinstance(algorithm, TernaryMemetic) or (one and not several)) and problem.n_obj > 1:
        why = "it minimises one objective. Use problem=min_cost, or algorithm=nsga2."
    else:
        return
    raise InputError(f"algorithm={method.name} does not fit problem={problem.name}: {why}")


def run_study(
    problem: PlanningProblem, method: Method, seed: int = 1, runner: Runner | None = None
) -> Result:
    """Search for the problem's best plan or front. Ctrl-C gives the best so far."""
    check_fit(problem, method)
    case, runner = problem.case, runner or Runner()
    today = Result(
        case, case.in_place, case.before, case.before, problem.target, problem.planned,
        method.name, problem.name, seed, notes=(*case_notes(case), *_lost_ties(problem)),
    )  # fmt: skip
    with runner.running():
        if isinstance(method.algorithm, ExactSolver):
            result = prove(problem, method.algorithm, runner, today)
        else:
            result = _search(problem, Stages(case, method, seed, runner), today)
        if method.baseline and not runner.stop.is_set():
            result = replace(result, baseline=_baseline(problem, method.baseline, seed, runner))
    return replace(result, seconds=runner.seconds, interrupted=runner.stop.is_set())


def _lost_ties(problem: PlanningProblem) -> list[str]:
    case = problem.case
    today, untied = case.before.by_feeder.dec_h, untied_dec_h(case, problem.planned, problem.ties)
    return [
        f"Feeder {feeder.name} is not planned, but problem.ties=false takes out a tie that it "
        f"shares: its DEC rises from {today[index]:.2f} h to {untied[index]:.2f} h."
        for index, feeder in enumerate(case.network.feeders)
        if index not in problem.planned and untied[index] > tolerated(today[index])
    ]


def _search(problem: PlanningProblem, stages: Stages, today: Result) -> Result:
    def point(plan: IntArray) -> Point:
        return Point(plan, problem.case.score(plan))

    trace = Trace(problem.measure, stages.runner)
    if problem.n_obj == 1:
        best, others = find_best_plan(problem, stages, trace)
        chosen, result = point(best.plan), replace(today, alternatives=tuple(map(point, others)))
    else:
        search = FrontSearch(problem, stages, trace)
        search.run()
        front = tuple(map(point, search.archive.plans))
        chosen = front[search.archive.cheapest_within(search.target_h)]
        result = replace(today, front=front, feeder_fronts=search.feeder_fronts)
    return replace(
        result, plan=chosen.plan, after=chosen.score, evaluations=trace.evaluations,
        feeder_seconds=stages.feeder_seconds, convergence=trace.result(),
    )  # fmt: skip


def _baseline(
    problem: PlanningProblem, method: Method, seed: int, runner: Runner
) -> Baseline | None:
    result = run_study(problem, method, seed, replace(runner, time_limit_s=None))
    if result.interrupted or result.feeder_seconds is None:
        return None
    return Baseline(method.name, result.after, result.feeder_seconds)

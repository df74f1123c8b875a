"""swopt from Python. Nothing is written or tracked unless asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from itertools import repeat
from os import PathLike
from typing import TYPE_CHECKING, Any

from swopt.config.assembly import load_network
from swopt.config.objects import split_objects
from swopt.config.overrides import from_mapping
from swopt.config.schema import Config, load_config
from swopt.config.sources import OPERATORS, is_built_in
from swopt.errors import InputError
from swopt.formats import read_network
from swopt.language import ENGLISH, say
from swopt.messages import told_in
from swopt.network.digest import network_digest
from swopt.network.network import Network
from swopt.pipeline import Evaluator, carry_out, explain_one, prepare
from swopt.reliability.case import Case
from swopt.reliability.fault import FaultExplanation
from swopt.reliability.plans import PlanEntry, as_entries, resolve_plan
from swopt.settings import Costs, Model, Protection
from swopt.study.result import Result

if TYPE_CHECKING:
    from swopt.simulation.result import SimulationResult

Location = str | PathLike[str]

_THE_PLAN = say("The plan")
_PLAIN = (str, int, float, type(None))


def optimize(
    network: Network | Location | Any,
    algorithm: str | Any = "memetic",
    *,
    problem: str | Any = None,
    feeders: Sequence[str] | None = None,
    model: Model | None = None,
    costs: Costs | None = None,
    protection: Protection | str | None = None,
    output_dir: Location | None = None,
    track: bool = False,
    seed: int = 1,
    effort: float = 1.0,
    max_scored: int | None = None,
    jobs: int | None = None,
    time_limit_s: float | None = None,
    overrides: Mapping[str, object] | None = None,
    language: str = ENGLISH,
    **problem_keys: object,
) -> Result:
    """Search for the best plan. Ctrl-C returns the best so far, with `interrupted` set.

    Parameters
    ----------
    network
        A network, a path, a pandapower net, or a case, which brings its own settings.
        It may also be the problem, as an object.
    algorithm, problem
        Each is an object, or a config's name: swopt's or one in `./configs`. The algorithm
        chooses the default problem.
    max_scored
        Stop after about so many plans have been scored, and not by the algorithm's own rule.
    feeders
        The names of the feeders to plan; all by default.
    protection
        `count`, `graded`, or a `Protection` with your own figures.
    output_dir
        Where to write the command's output files.
    track
        Whether to record the run in MLflow.
    overrides
        Any other key of the command: `{"operators/settle": "none", "resume": True}`. An
        operator may be an object here too.
    language
        Of the files written, the warnings and the errors: `en` or `pt_BR`.
    **problem_keys
        The `problem.` keys, such as `dec_ratio=0.8` or `ties=False`. Unknown ones are refused.
        An operator that is an object may stand here under its role, as in `mutation=`.
    """
    keys: dict[str, object] = {
        "algorithm": algorithm,
        "seed": seed,
        "effort": effort,
        "jobs": jobs,
        "language": language,
        "time_limit_s": time_limit_s,
    }
    if max_scored is not None:
        keys["max_scored"] = max_scored
    if problem is None and _is_problem(network):
        problem = network
    if problem:
        keys["problem"] = problem
    for role in OPERATORS:
        if hasattr(problem_keys.get(role), "do"):
            keys[f"operators/{role}"] = problem_keys.pop(role)
    keys |= _setting_keys(model, costs, protection)
    keys |= _run_keys(feeders, output_dir, track, problem_keys)
    return _run(network, keys | dict(overrides or {}))


def evaluate(
    network: Network | Location | Any,
    plan: Mapping[str, str] | Sequence[PlanEntry] | Location | None = None,
    *,
    problem: str | Any = "min_cost",
    feeders: Sequence[str] | None = None,
    model: Model | None = None,
    costs: Costs | None = None,
    protection: Protection | str | None = None,
    output_dir: Location | None = None,
    track: bool = False,
    overrides: Mapping[str, object] | None = None,
    language: str = ENGLISH,
    **problem_keys: object,
) -> Result:
    """Score a plan against the switches in place. Other parameters are those of `optimize`.

    A network or a case is prepared once for many calls that differ only in the plan, provided
    that they name no file, have no `overrides`, and write and track nothing.

    Parameters
    ----------
    plan
        Catalogue types by branch id, a result's `switches`, or a plan's file. None is the switches
        in place, and `{}` is no switch at all.
    """
    is_file = not isinstance(plan, dict) and isinstance(plan, (str, PathLike))
    plain = not (is_file or overrides or output_dir or track) and _are_plain(problem_keys)
    try:
        if isinstance(network, (Network, Case)) and plain and is_built_in("problem", problem):
            names = feeders if feeders is None or isinstance(feeders, str) else tuple(feeders)
            evaluator = _evaluator(
                network, problem, names, model, costs, protection, language, **problem_keys
            )
            case = evaluator.case
            if plan is None:
                return evaluator(case.in_place)
            given = plan if isinstance(plan, dict) else _entries(plan)
            return evaluator(resolve_plan(case.network, case.kinds, case.costs, given, _THE_PLAN))
        entries = None if is_file or plan is None else _entries(plan)
    except InputError:
        with told_in(language):  # Setting the language takes longer than scoring a plan.
            raise
    keys: dict[str, object] = {"task": "evaluate", "problem": problem, "language": language}
    keys["plan"] = plan if entries is None else None
    keys |= _setting_keys(model, costs, protection)
    keys |= _run_keys(feeders, output_dir, track, problem_keys)
    return _run(network, keys | dict(overrides or {}), entries)


def explain_fault(
    network: Network | Location | Any,
    branch: str,
    plan: Mapping[str, str] | Sequence[PlanEntry] | Location | None = None,
    *,
    model: Model | None = None,
    costs: Costs | None = None,
    protection: Protection | str | None = None,
    overrides: Mapping[str, object] | None = None,
    language: str = ENGLISH,
) -> FaultExplanation:
    """Tell what trips after a fault on a branch, what is switched, and who waits how long.

    The result has this `before`, with the switches in place, and `after` if there is a plan.
    Other parameters are those of `evaluate`.
    """
    with told_in(language):
        entries = None if isinstance(plan, str | PathLike | None) else _entries(plan)
        keys: dict[str, object] = {"task": "fault", "fault": str(branch), "language": language}
        keys["plan"] = plan if entries is None else None
        keys |= _setting_keys(model, costs, protection) | _run_keys()
        config, given = _configured(network, keys | dict(overrides or {}))
        explanation, _, _ = explain_one(config, network=given, entries=entries)
    return explanation


def simulate(
    network: Network | Location | Any,
    plan: Mapping[str, str] | Sequence[PlanEntry] | Location | None = None,
    *,
    years: int | None = None,
    duration_sigma: float | None = None,
    dec_limit: float | None = None,
    fec_limit: float | None = None,
    model: Model | None = None,
    costs: Costs | None = None,
    protection: Protection | str | None = None,
    output_dir: Location | None = None,
    track: bool = False,
    seed: int = 1,
    jobs: int | None = None,
    overrides: Mapping[str, object] | None = None,
    language: str = ENGLISH,
) -> "SimulationResult":
    """Simulate many years of faults on today's network and, if one is given, on a plan.

    Ctrl-C returns the years so far. Other parameters are those of `evaluate` and `optimize`.

    Parameters
    ----------
    years, duration_sigma, dec_limit, fec_limit
        The `simulate.` keys. None leaves a key at its default.
    """
    from swopt.simulating import carry_out_simulation  # No other task needs its imports.

    settings = {
        "simulate.years": years,
        "simulate.duration_sigma": duration_sigma,
        "simulate.dec_limit": dec_limit,
        "simulate.fec_limit": fec_limit,
    }
    with told_in(language):
        entries = None if isinstance(plan, str | PathLike | None) else _entries(plan)
        keys: dict[str, object] = {"task": "simulate", "seed": seed, "jobs": jobs}
        keys |= {"plan": plan if entries is None else None, "language": language}
        keys |= {key: value for key, value in settings.items() if value is not None}
        keys |= _setting_keys(model, costs, protection) | _run_keys(None, output_dir, track)
        config, given = _configured(network, keys | dict(overrides or {}))
        result, _ = carry_out_simulation(config, network=given, entries=entries)
    return result


@lru_cache(maxsize=2, typed=True)
def _evaluator(
    network: Network | Case,
    problem: str,
    feeders: Sequence[str] | None,
    model: Model | None,
    costs: Costs | None,
    protection: Protection | str | None,
    language: str,
    /,
    **problem_keys: object,
) -> Evaluator:
    keys: dict[str, object] = {"task": "evaluate", "problem": problem, "language": language}
    keys |= _setting_keys(model, costs, protection)
    keys |= _run_keys(feeders, problem_keys=problem_keys)
    with told_in(language):
        config, given = _configured(network, keys)
        return Evaluator(config, prepare(config, given))


def _are_plain(keys: Mapping[str, object]) -> bool:
    """Tell whether the problem's keys can be hashed, and name no file."""
    if "sites" in keys or "decisions" in keys:
        return False
    return all(isinstance(value, _PLAIN) for value in keys.values())


def _entries(plan: object) -> Sequence[PlanEntry]:
    if isinstance(plan, Sequence) and all(map(isinstance, plan, repeat(PlanEntry))):
        return plan
    if isinstance(plan, Mapping):
        return as_entries(plan)
    raise InputError(
        say(
            "The plan is a {kind}; give a result's switches, {{branch: type}} or a file.",
            kind=type(plan).__name__,
        )
    )


def _setting_keys(
    model: Model | None, costs: Costs | None, protection: Protection | str | None
) -> dict[str, object]:
    """Return the keys for the settings that a case holds."""
    keys: dict[str, object] = {}
    if isinstance(protection, str):
        keys["protection"] = protection
    elif protection is not None:
        keys["protection"] = protection.rules
    for section, settings in {"model": model, "costs": costs, "protection": protection}.items():
        if settings is not None and not isinstance(settings, str):
            keys |= {f"{section}.{key}": value for key, value in asdict(settings).items()}
    return keys


def _run_keys(
    feeders: Sequence[str] | None = None,
    output_dir: Location | None = None,
    track: bool = False,
    problem_keys: Mapping[str, object] | None = None,
) -> dict[str, object]:
    """Return the keys for what is planned, and for where the result goes."""
    keys: dict[str, object] = {"output_dir": output_dir, "tracking": "mlflow" if track else "none"}
    keys["network.feeders"] = feeders if isinstance(feeders, str | None) else list(feeders)
    return keys | {f"problem.{key}": value for key, value in (problem_keys or {}).items()}


def _run(
    source: Any, keys: dict[str, object], entries: Sequence[PlanEntry] | None = None
) -> Result:
    with told_in(keys["language"]):
        config, network = _configured(source, keys)
        return carry_out(config, network=network, entries=entries).result


def _configured(source: Any, keys: dict[str, object]) -> tuple[Config, Network | Case | None]:
    """Return the config, and the network unless the config names its file."""
    keys, objects = split_objects(keys)
    if "algorithm" in objects:
        keys = _defaults_for(objects["algorithm"]) | keys
    if "problem" in objects:
        source = _case_of(objects["problem"], source)

    if isinstance(source, str | PathLike):
        return load_config(from_mapping({**keys, "network.path": source}), objects=objects), None
    if not isinstance(source, Case):
        config = load_config(from_mapping(keys), objects=objects)
        return config, load_network(config, source)
    own_protection = None if "protection" in keys else source.protection
    own = _setting_keys(source.model, source.costs, own_protection)
    config = load_config(from_mapping(own | keys), objects=objects)
    network = load_network(config, source.given)
    return config, source if network is source.given else network


def _defaults_for(algorithm: object) -> dict[str, object]:
    """Return the config files that go with an algorithm that is an object."""
    from swopt.study.suitability import takes_several  # Imports pymoo, which only a search needs.

    # The file of `constructive` chooses no operators of its own.
    problem = "cost_vs_dec" if takes_several(algorithm) else "min_cost"
    return {"algorithm": "constructive", "problem": problem}


def _is_problem(thing: object) -> bool:
    return hasattr(type(thing), "prepared") and isinstance(getattr(thing, "case", None), Case)


def _case_of(problem: Any, source: Any) -> Case:
    """Return the case of a problem that is an object. Refuse it if it has another network."""
    if not _is_problem(problem):
        name = type(problem).__name__
        raise InputError(say("problem is a {name}, which is no SitingProblem.", name=name))
    case: Case = problem.case
    if source is problem or source is case or source is case.given:
        return case
    if isinstance(source, Case) and source.settings != case.settings:
        raise InputError(say("The problem was built for another network, model or costs."))
    network = source.given if isinstance(source, Case) else read_network(source, model=case.model)
    if network_digest(network) != network_digest(case.given):
        raise InputError(say("The problem was built for another network, model or costs."))
    return case
